//! Files as editors save them.

use crate::{build, main_of};

const PROGRAM: &str = "-- a greeting\nclass MAIN is\n\tmain is #OUT + \"hi\" end\nend\n";

#[test]
fn line_ends_and_marks_change_nothing() {
    let utf16 = |unit: fn(u16) -> [u8; 2]| format!("\u{feff}{PROGRAM}").encode_utf16().flat_map(unit).collect();
    let variants: [Vec<u8>; 7] = [
        PROGRAM.replace('\n', "\r\n").into(),
        PROGRAM.replace('\n', "\r").into(),
        PROGRAM.trim_end().into(),
        PROGRAM.replace("-- a greeting", "#!/usr/bin/env svm").into(),
        format!("\u{feff}{PROGRAM}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for variant in variants {
        assert_eq!(build(variant), build(PROGRAM));
    }
}

#[test]
fn columns_count_characters() {
    let utf8 = main_of("s ::= \"été\"; missing");
    let latin1: Vec<u8> = utf8.chars().map(|character| u8::try_from(character).unwrap()).collect();
    let errors = build(utf8).unwrap_err();
    assert!(errors.contains("test.sa:2:14") && errors.contains("été"), "{errors}");
    assert_eq!(build(latin1).unwrap_err(), errors);
}

#[test]
fn positions_in_a_module_count_characters() {
    let module = build(main_of("s ::= \"été\"; raise s")).unwrap();
    assert!(module.debug.locations.iter().any(|location| (location.line, location.column) == (2, 14)));
}

#[test]
fn literals_keep_their_bytes() {
    let module = build(&b"class MAIN is main is #OUT + \"\xe9\\351\" end end"[..]).unwrap();
    assert!(module.constants.contains(&vec![0xe9, 0xe9]));
}
