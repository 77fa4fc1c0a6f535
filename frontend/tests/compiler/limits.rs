//! Very long programs compile, and those past a limit get an error rather than a crash.

use crate::{build, main_of};

#[test]
fn long_chains_compile() {
    for link in [" + x", ".abs", " * x - x"] {
        build(main_of(&format!("x ::= 1; #OUT + (x{})", link.repeat(10_000)))).unwrap();
    }
    build(main_of(&format!("x ::= true; if x{} then #OUT + 1 end", " and x /= x".repeat(10_000)))).unwrap();
}

#[test]
fn the_tallest_expression_fits_the_stack() {
    build(main_of(&format!("x ::= true; #OUT + (x{})", " /= x".repeat(24_990)))).unwrap();
}

#[test]
fn wide_statements_compile() {
    let branches = |keyword: &str| (0..10_000).map(|n| format!("{keyword} {n} then x := {n} ")).collect::<String>();
    build(main_of(&format!("x ::= \"a\".size; case x {} end; #OUT + x", branches("when")))).unwrap();
    build(main_of(&format!("x ::= \"a\".size; if false then {} end; #OUT + x", branches("elsif x =")))).unwrap();
    build(main_of(&format!("a:ARRAY{{INT}} := |0{}|; #OUT + a.size", ", 1".repeat(20_000)))).unwrap();
}

#[test]
fn a_long_chain_of_constants_compiles() {
    let constants: String = (0..2_000).map(|n| format!("const c{}:INT := c{n} + c{n} - c{n};", n + 1)).collect();
    build(format!("class MAIN is const c0 := 1; {constants} main is #OUT + c2000 end end")).unwrap();
}

#[test]
fn too_long_a_chain_is_an_error() {
    let errors = build(main_of(&format!("x ::= 1{}", " + 1".repeat(100_000)))).unwrap_err();
    assert!(errors.contains("chains more than 25000 operations"));
}

#[test]
fn too_deep_nesting_is_one_error() {
    let shapes = [
        ("x ::= ", "(", "1", ")"),
        ("x ::= ", "~", "true", ""),
        ("x ::= ", "2^", "2", ""),
        ("x ::= ", "f(", "1", ")"),
        ("x:", "ARRAY{", "INT", "}"),
        ("x:", "ROUT:", "INT", ""),
        ("", "loop ", "", " end"),
        ("", "if true then ", "", " end"),
    ];
    for (start, open, inner, close) in shapes {
        let errors =
            build(main_of(&format!("{start}{}{inner}{}", open.repeat(20_000), close.repeat(20_000)))).unwrap_err();
        assert!(errors.contains("nested more than 1000 deep"), "{open}");
        assert_eq!(errors.matches("error:").count(), 1, "{open}");
    }
}

#[test]
fn inclusion_that_doubles_is_an_error() {
    let classes: String =
        (0..40).map(|n| format!("partial class P{} is include P{n}; include P{n} end;", n + 1)).collect();
    let errors =
        build(format!("partial class P0 is end; {classes} class MAIN is include P40; main is end end")).unwrap_err();
    assert!(errors.contains("includes more than 2000 classes"));
}

#[test]
fn long_chains_of_classes_are_errors() {
    let chain = |link: fn(usize) -> String| (0..1_002).map(link).collect::<String>();
    let values = chain(|n| format!("immutable class V{n} is attr inner:V{} end;", n + 1));
    let errors = build(format!("{values} immutable class V1002 is end; {}", main_of(""))).unwrap_err();
    assert!(errors.contains("nested too deeply"));
    let types = chain(|n| format!("abstract class $A{n} < $A{} is end;", n + 1));
    let errors = build(format!("{types} abstract class $A1002 is top end; {}", main_of(""))).unwrap_err();
    assert!(errors.contains("more than 1000 supertypes"));
}

#[test]
fn only_the_first_hundred_errors_are_shown() {
    let errors = build(main_of(&"missing;\n".repeat(150))).unwrap_err();
    assert_eq!(errors.matches("error:").count(), 100);
    assert!(errors.ends_with("and 50 more\n"));
}
