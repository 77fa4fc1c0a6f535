//! The tables of `SPEC.md`, which are generated from those of the code.
//!
//! After changing an instruction or an operator, run `UPDATE_SPEC=1 cargo test -p svm-bytecode --lib`.

use crate::{BinaryOp, Condition, Conversion, Fault, Instruction, UnaryOp};

/// An entry of a table, as it is written there.
pub(crate) struct Row {
    pub code: u8,
    pub mnemonic: &'static str,
    /// An instruction's operands, or the types that an operator accepts.
    pub operands: &'static [&'static str],
    pub rules: &'static [&'static str],
    pub doc: &'static [&'static str],
}

const SPEC_PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/SPEC.md");

fn code_spans(items: &[&str]) -> String {
    items.iter().map(|item| format!("`{item}`")).collect::<Vec<_>>().join(", ")
}

fn markdown(headings: &[&str], rows: &[Row], middle: fn(&Row) -> Vec<String>) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let mut text = line(headings.iter().map(ToString::to_string).collect());
    text += &line(vec!["---".into(); headings.len()]);
    for row in rows {
        let first = vec![row.code.to_string(), code_spans(&[row.mnemonic])];
        text += &line([first, middle(row), vec![row.doc.concat().trim().into()]].concat());
    }
    text
}

fn tables() -> [(&'static str, String); 6] {
    let typed = |rows| markdown(&["Code", "Name", "For", "Meaning"], rows, |row| vec![row.operands.concat()]);
    let untyped = |rows| markdown(&["Code", "Name", "Meaning"], rows, |_| Vec::new());
    let instructions = markdown(&["Opcode", "Mnemonic", "Operands", "Rules", "Effect"], Instruction::ROWS, |row| {
        vec![code_spans(row.operands), code_spans(row.rules)]
    });
    [
        ("instructions", instructions),
        ("binary operators", typed(BinaryOp::ROWS)),
        ("unary operators", typed(UnaryOp::ROWS)),
        ("conditions", typed(Condition::ROWS)),
        ("conversions", untyped(Conversion::ROWS)),
        ("faults", untyped(Fault::ROWS)),
    ]
}

#[test]
fn the_tables_of_the_specification_are_current() {
    let spec = std::fs::read_to_string(SPEC_PATH).unwrap();
    let mut current = spec.clone();
    for (name, table) in tables() {
        let opening = format!("<!-- generated: {name} -->\n");
        let start = current.find(&opening).expect(&opening) + opening.len();
        let end = start + current[start..].find("<!-- end -->").unwrap();
        current.replace_range(start..end, &table);
    }
    if std::env::var_os("UPDATE_SPEC").is_some() {
        std::fs::write(SPEC_PATH, current).unwrap();
    } else {
        assert!(spec == current, "SPEC.md is stale: run `UPDATE_SPEC=1 cargo test -p svm-bytecode --lib`");
    }
}

#[test]
fn the_specification_defines_every_rule_and_kind_of_operand() {
    let spec = include_str!("../SPEC.md");
    for row in Instruction::ROWS {
        for rule in row.rules {
            let name = rule.split_once('(').unwrap().0;
            assert!(spec.contains(&format!("\n| `{name}(")), "SPEC.md does not define the rule {name}");
        }
        for operand in row.operands {
            let kind = operand.split_once(": ").unwrap().1;
            assert!(spec.contains(&format!("`{kind}`")), "SPEC.md does not define the kind {kind}");
        }
    }
}
