//! No program, however deep or long, overflows the compiler's stack.

use crate::run;

fn program(body: &str) -> String {
    format!("define main type Nest = array[Nest] function main(n : integer returns integer) {body} end function")
}

fn nested(open: &str, close: &str, depth: usize) -> String {
    program(&format!("{} n {}", open.repeat(depth), close.repeat(depth)))
}

#[test]
fn deep_nesting_is_refused() {
    let forms = [
        ("(", ")"),
        ("- ", ""),
        ("if n = 0 then 0 else ", " end if"),
        ("for i in 1, 1 returns value of ", " end for"),
        ("function f(returns integer) ", " end function 0"),
    ];
    for (open, close) in forms {
        run(&nested(open, close, 100_000), "", "").fails(65, "nested more than 500 deep");
    }
    let long_chains = [
        format!("if n = 0 then 0 {} else 0 end if", "elseif n = 1 then 1 ".repeat(1000)),
        format!("for i in 1, 2 {} returns value of 1 end for", "cross i in 1, 2 ".repeat(1000)),
        format!("error[{}]", "array[".repeat(1000)),
    ];
    for body in long_chains {
        run(&program(&body), "", "").fails(65, "nested more than 500 deep");
    }
}

#[test]
fn nested_loops_do_not_multiply_the_code() {
    let loops = nested("for i in n, n returns value of sum i / 3 + ", " end for", 40);
    assert_eq!(run(&loops, "3", "--tier interp").succeeds(), "43\n");
}

#[test]
fn long_chains_are_not_nesting() {
    assert_eq!(run(&program(&format!("n{}", " + n".repeat(3000))), "2", "-O0").succeeds(), "6002\n");
    let subscripts = format!("array_size(array Nest []{})", "[n]".repeat(1000));
    assert_eq!(run(&program(&subscripts), "1", "-O0").succeeds(), "error\n");
}

#[test]
fn endless_recursion_is_a_fatal_error_with_a_backtrace() {
    run(&program("1 + main(n)"), "1", "").fails(70, "app.sis:1:");
}
