//! Malformed FIBRE: the message gives its position, and what was expected there.

use crate::run;

#[track_caller]
fn assert_refused(ty: &str, cases: &[(&str, &str)]) {
    let program = format!("define main function main(n : integer; x : {ty} returns integer) n end function");
    for (input, message) in cases {
        let run = run(&program, format!("1 % the first\n{input}"), "").fails(70, &format!("standard input:{message}"));
        assert!(run.output.is_empty() && run.errors.contains("(in argument 2 of `main`, `x`)"), "{run:#?}");
    }
}

#[test]
fn numbers() {
    assert_refused(
        "integer",
        &[
            ("", "2:1: expected integer, found the end of the input"),
            ("  1.5", "2:3: expected integer, found `1.5`"),
            ("-", "2:1: expected integer, found `-`"),
            ("-2147483648", "2:1: expected integer from -2147483647 to 2147483647"),
            ("é", "2:1: expected integer, found a byte with the code 195"),
        ],
    );
    assert_refused(
        "real",
        &[
            ("3", "2:1: expected real, which has a point or an exponent, found `3`"),
            ("1e", "2:1: expected real, found `1e`"),
            (".", "2:1: expected real, found `.`"),
            ("inf", "2:1: expected real, found `inf`"),
            ("1e39", "2:1: expected a number within the range of real"),
        ],
    );
    assert_refused("double_real", &[("1d309", "2:1: expected a number within the range of double_real")]);
}

#[test]
fn words_and_characters() {
    assert_refused("boolean", &[("true", "2:1: expected boolean, which is `T` or `F`, found `true`")]);
    assert_refused("null", &[("[", "2:1: expected null, which is `nil`, found `[`")]);
    assert_refused(
        "character",
        &[
            ("'ab'", "2:3: expected `'` to end the character, found `b`"),
            (r"'\200'", "2:2: expected an ASCII character, found the code 128"),
        ],
    );
    assert_refused(
        "array[character]",
        &[("\"ab\ncd\"", "2:4: expected `\"` to end array[character], found the end of the line")],
    );
}

#[test]
fn compound_values() {
    assert_refused(
        "array[integer]",
        &[
            ("\"text\"", "2:1: expected array[integer], found `\"`"),
            ("[1 2]", "2:4: expected `:` after the bounds of array[integer], found `2`"),
            ("[1: 2\n 'x']", "3:2: expected integer, found `'`"),
            ("[1: 2", "2:6: expected `]` to end array[integer], found the end of the input"),
        ],
    );
    assert_refused(
        "record[a, b : integer]",
        &[
            ("<1>", "2:3: expected integer, found `>`"),
            ("<1 2 3>", "2:6: expected `>` to end record[a: integer; b: integer], found `3`"),
        ],
    );
    assert_refused(
        "union[a, b]",
        &[("(2: nil)", "2:2: expected the position of a tag of union[a: null; b: null], from 0 to 1")],
    );
}

#[test]
fn what_follows_the_last_argument_is_not_read() {
    assert_eq!(
        run("define main function main(n : integer returns integer) n end function", "7 ]?", "").succeeds(),
        "7\n"
    );
}

const SUM: &str = "define main function main(a, b : integer returns integer) a + b end function";

#[test]
fn a_byte_order_mark_and_any_line_ends_are_understood() {
    for (mark, end) in [("\u{feff}", "\n"), ("", "\r\n"), ("", "\r"), ("\u{feff}", "\r\n")] {
        assert_eq!(run(SUM, format!("{mark}3 # first{end}4{end}"), "").succeeds(), "7\n");
        run(SUM, format!("{mark}3{end}{end} x"), "").fails(70, "standard input:3:2: expected integer");
        run(SUM, format!("{mark}x"), "").fails(70, "standard input:1:1: expected integer");
    }
}

#[test]
fn other_encodings_are_named() {
    for utf16 in [b"\xff\xfe3\0", b"\xfe\xff\x003"] {
        run(SUM, utf16, "").fails(70, "1:1: expected ASCII or UTF-8, found the byte-order mark of UTF-16");
    }
    run(SUM, "３ 4", "").fails(70, "1:1: expected ASCII, found a byte with the code 239");
}

#[test]
fn a_profile_shows_reading_as_compiled() {
    let program = "define main function main(a : array[integer] returns integer) array_size(a) end function";
    let errors = run(program, format!("[1: {}]", "12345 ".repeat(100_000)), "--profile --tier jit").errors;
    let rows = errors.lines().filter(|line| line.contains("FIBRE_INPUT"));
    let milliseconds = |row: &str| row.split_whitespace().nth(1).unwrap().parse::<u32>().unwrap();
    assert!(rows.map(milliseconds).sum::<u32>() > 0, "{errors}");
}
