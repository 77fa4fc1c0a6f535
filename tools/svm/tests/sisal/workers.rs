//! Product loops on several workers.

use crate::{run, statistic};

/// Sums that depend on their order, over more cycles than are folded at once; masks; errors; and rows that every
/// cycle updates its own copy of.
const PROGRAM: &str = "
    define main
    function noise(i : integer returns real) real(mod(i * 7919, 1009) - 504) / real(i) * 1e3 end function
    function steps(n : integer returns integer) if n < 2 then 0 else 1 + steps(n / 2) end if end function
    function digest(a : array[integer] returns integer)
      for initial i := array_liml(a); h := 0 while i <= array_limh(a)
      repeat h := mod(old h * 31 + a[old i], 1000003); i := old i + 1 returns value of h end for
    end function
    function main(n : integer returns real, real, real, integer, integer, integer, integer, integer, integer)
      let
        forwards, backwards, paired, swinging, kept, cut :=
          for i in 1, n x := noise(i)
          returns value of sum x
                  value of right sum x
                  value of tree sum x
                  value of sum if mod(i, 2) = 0 then 2000000000 else -2000000000 end if
                  array of i when x > 0.0
                  array of i when 1 / (n - 5 - i) < 2
          end for;
        grid := array_fill(1, 2, array_fill(1, 50, 0));
        joined := for i in 1, n / 100 returns value of catenate grid[1, 1 + mod(i, 50): steps(i)][1] end for
      in forwards, backwards, paired, swinging, digest(kept), array_prefixsize(cut), digest(joined), digest(grid[1]),
         for i in 1, 3 cross j in 1, n / 10 returns value of sum steps(i * j) end for
      end let
    end function";

#[test]
fn any_number_of_workers_gives_the_same_bits() {
    let alone = run(PROGRAM, "140001", "--workers 1 --stats");
    assert_eq!(statistic(&alone, "threads"), 0.0);
    let results: Vec<&str> = alone.output.lines().collect();
    assert!(results[0] != results[1] && results[0] != results[2], "the order must matter: {results:?}");
    assert_eq!((results[3], results[5], results[7]), ("-2000000000", "139995", "0"));
    for flags in ["--workers 2", "--workers 8 --tier jit", "--workers 3 --tier interp", "--workers 4 --clusters 2"] {
        let together = run(PROGRAM, "140001", &format!("{flags} --stats"));
        assert_eq!(together.output, alone.output, "{flags}");
        assert!(statistic(&together, "threads") > 0.0, "{flags}");
    }
}

#[test]
fn a_short_loop_stays_on_one_worker() {
    let program = "define main function main(n : integer returns integer)
        for i in 1, n returns value of sum exp(i, 3) / 2 end for end function";
    assert_eq!(statistic(&run(program, "100", "--workers 2 --stats"), "threads"), 0.0);
}

#[test]
fn every_cycle_runs_whether_there_are_fewer_than_workers_or_more() {
    let program = "define main
        function slowly(n : integer returns integer)
          for initial i := 0 while i < 20000 + n repeat i := old i + 1 returns value of i - 20000 end for
        end function
        function main(most : integer returns array[integer])
          for initial n := 0; total := 0 while n < most
          repeat n := old n + 1; total := for i in 1, n returns value of sum slowly(i) end for
          returns array of total end for
        end function";
    let triangles: Vec<String> = (0..=40).map(|n| (n * (n + 1) / 2).to_string()).collect();
    for workers in [2, 3, 8] {
        let run = run(program, "40", &format!("--workers {workers} --stats"));
        assert_eq!(run.output.trim(), format!("[ 1,41: {} ]", triangles.join(" ")));
        assert!(statistic(&run, "threads") > 0.0);
    }
}
