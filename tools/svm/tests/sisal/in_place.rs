//! Updates that must not copy. One copy for each would allocate hundreds of megabytes.

use crate::{run, statistic};

const DECLARATIONS: &str = "
    define main
    type Row = array[integer];
    type Stack = record[items : Row; spare : Row; size : integer];
    type Slot = union[vacant; held : Row];
    type Chain = record[items : Row; next : Chain]

    function peek(a : Row; i : integer returns integer) if i > 2 then peek(a, i / 2) else a[i] end if end function
    function poke(a : Row; i : integer returns Row) a[i: peek(a, i)] end function
    function sweep(a : Row; i, times : integer returns Row)
      if times = 0 then a else sweep(poke(a, i), i, times - 1) end if
    end function
    function parity(i : integer returns integer) 1 + mod(i, 2) end function
    function exchange(a : Row; i : integer returns Row, integer) a[i: 0], a[i] end function
    function push(s : Stack; x : integer returns Stack)
      record[items: array_addh(s.items, x); spare: s.spare; size: s.size + 1]
    end function";

/// Starts `x` as `first`, in which `row` is a large array, and then makes it `next` for each `i`.
#[track_caller]
fn assert_in_place(first: &str, next: &str) {
    let program = format!(
        "{DECLARATIONS}
        function main(n : integer returns boolean)
          for initial i := 1; x := let row := array_fill(1, n, 1) in {first} end let
          while i < n repeat i := old i + 1; x := {next}
          returns value of is error(x) end for
        end function"
    );
    let run = run(&program, "10000", "--stats --tier interp");
    assert_eq!(run.output, "F\n", "{run:#?}");
    assert!(statistic(&run, "MB") < 5.0, "`{next}` copies: {}", run.errors);
}

#[test]
fn replacements() {
    assert_in_place("row", "old x[i: old x[1]; 1: old x[i]]");
    assert_in_place("row", "old x[i: old x[1]][1: old x[i]]");
    assert_in_place("row", "if mod(i, 3) = 0 then old x elseif old x[i] > 0 then old x[i: 0] else old x[1: i] end if");
    assert_in_place("row", "let new := old x[i: 2]; before := old x[i] in new[1: before] end let");
    assert_in_place(
        "row",
        "for initial y := old x; k := 0 until k = 2 repeat y, k := old y[i: old k], old k + 1
         returns value of y end for",
    );
}

#[test]
fn across_calls() {
    assert_in_place("row", "poke(old x, i)");
    assert_in_place("row", "sweep(old x, i, 3)");
    assert_in_place("row", "let a, was := exchange(old x, i) in a[1: was + peek(old x, i)] end let");
}

#[test]
fn both_ends() {
    assert_in_place("row", "array_addh(array_addl(old x, i), i)");
    assert_in_place("row", "array_addh(array_reml(old x), old x[array_liml(old x)])");
    assert_in_place("row", "array_setl(array_addh(array_remh(old x), i), i)");
    assert_in_place("row", "array[1: i] || old x || array[1: i]");
    assert_in_place(
        "for y in row returns stream of y end for",
        "stream_append(stream_rest(old x), stream_first(old x))",
    );
}

#[test]
fn within_arrays() {
    assert_in_place("array[1: row, row]", "old x[1 + mod(i, 2), i: old x[1, i] + old x[2, i - 1]]");
    assert_in_place("array_fill(0, 1, row)", "old x[mod(i, 2): array_addh(old x[mod(i, 2)], i)]");
    assert_in_place("array[1: array[1: row]]", "old x[1, 1: poke(old x[1, 1], i)]");
    assert_in_place("array[1: row, row]", "old x[parity(i): poke(old x[parity(i)], i)]");
    assert_in_place("array_fill(1, n, array[1: 0])", "old x[i, 1: i]");
}

#[test]
fn within_records_and_unions() {
    let stack = "record[items: row; spare: row; size: 0]";
    assert_in_place(stack, "push(old x, i)");
    assert_in_place(stack, "old x replace [items: old x.spare[i: 0]; spare: old x.items]");
    assert_in_place(&format!("array[1: {stack}]"), "old x[1: push(old x[1], i)]");
    assert_in_place(
        "union Slot[held: row]",
        "tagcase a := old x tag held: union Slot[held: a[i: 0]] otherwise: old x end tagcase",
    );
    assert_in_place("record[items: row; next: error[Chain]]", "old x replace [items: poke(old x.items, i)]");
}
