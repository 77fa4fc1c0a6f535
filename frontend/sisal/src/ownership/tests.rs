use svm_frontend_base::source::Source;

use crate::check::check;
use crate::syntax::Files;

/// The graph of the last of `functions`, with its shares.
fn graph(functions: &str) -> String {
    let (mut files, text) = (Files::default(), format!("define f type Row = array[integer] {functions}"));
    let unit = files.parse(Source::new("test.sis", text)).unwrap();
    let mut program = check(&[unit], &mut files);
    assert!(!files.has_errors());
    super::place_shares(&mut program.graphs, &program.types);
    format!("{:?}", program.graphs.last().unwrap())
}

#[test]
fn readers_come_before_the_update() {
    let swap = graph("function f(a : Row; i, j : integer returns Row) a[i: a[j]][j: a[i]] end function");
    insta::assert_snapshot!(swap, @r"
    take (v0, v1, v2)
    (v3) := AtIndex (v0, v2)
    (v6) := AtIndex (v0, v1)
    (v5) := Replace (v0, v1, v3)
    (v7) := Replace (v5, v2, v6)
    give (v7)
    ");
}

#[test]
fn a_row_is_moved_out_unless_its_matrix_is_shared() {
    let update = graph("function f(a : array[Row]; i : integer returns array[Row]) a[i, i: i] end function");
    insta::assert_snapshot!(update, @r"
    take (v0, v1)
    (v2) := AtIndex (v0, v1)
    () := Share (v2, v0)
    (v4) := Replace (v2, v1, v1)
    (v5) := Replace (v0, v1, v4)
    give (v5)
    ");
}

#[test]
fn only_a_callee_that_takes_an_array_makes_it_shared() {
    let with = |body| {
        graph(&format!(
            "function g(a : Row returns Row) {body} end function
             function f(a : Row returns Row, Row) g(a), a end function"
        ))
    };
    assert!(!with("for x in a returns array of -x end for").contains("Share"));
    assert!(with("array_addh(a, 0)").contains("Share (v0)"));
}

#[test]
fn a_small_reader_shares_its_row_with_the_update_that_it_feeds() {
    let update = graph(
        "function cell(a : array[Row]; i, j : integer returns integer) a[i, j] end function
         function f(a : array[Row]; i, j : integer returns array[Row]) a[i, i: cell(a, i, j)] end function",
    );
    insta::assert_snapshot!(update, @r"
    take (v0, v1, v2)
    (v3) := AtIndex (v0, v1)
    (v4) := AtIndex (v3, v2)
    () := Share (v3, v0)
    (v6) := Replace (v3, v1, v4)
    (v7) := Replace (v0, v1, v6)
    give (v7)
    ");
}
