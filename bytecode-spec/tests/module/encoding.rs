use proptest::prelude::*;
use proptest::sample::Index;
use svm_bytecode::*;

use crate::sample::{self, MAIN, signature};

const HEADER: usize = 16;

/// A file with a correct header, so that the reader gets as far as the body.
pub fn file(body: &[u8]) -> Vec<u8> {
    let header = [*b"\0sbc", [1, 0, 0, 0], (body.len() as u32).to_le_bytes(), crc32fast::hash(body).to_le_bytes()];
    [header.as_flattened(), body].concat()
}

fn section(name: &str, flags: u8, contents: &[u8]) -> Vec<u8> {
    [&[name.len() as u8], name.as_bytes(), &[flags, contents.len() as u8], contents].concat()
}

pub fn body(module: &Module) -> Vec<u8> {
    write(module).split_off(HEADER)
}

/// Whatever is read must survive all that a tool would do with it. Gives whether it was valid.
fn exercise(body: &[u8]) -> bool {
    let Ok(module) = read(&file(body)) else { return false };
    assert_eq!(read(&write(&module)).as_ref(), Ok(&module));
    assert!(module.routines.is_empty() || disassemble(&module).contains("\nroutine "));
    verify(&module).is_ok()
}

#[test]
fn modules_round_trip() {
    let mut stripped = sample::module();
    stripped.strip();
    assert!(write(&stripped).len() < write(&sample::module()).len());
    for module in [sample::module(), stripped, Module::default()] {
        assert_eq!(verify(&module), Ok(()));
        assert_eq!(read(&write(&module)), Ok(module));
    }
}

/// The file stands for the modules that users have stored, so it must never be regenerated.
#[test]
fn a_stored_module_of_version_1_keeps_its_meaning() {
    assert_eq!(read(include_bytes!("version1.sbc")), Ok(sample::module()));
}

#[test]
fn the_example_in_the_specification_is_what_the_writer_gives() {
    let example = include_str!("../../SPEC.md").split_once("### An example").unwrap().1.split("```").nth(1).unwrap();
    let hex = example.lines().flat_map(|line| line.split("   ").next().unwrap().split_whitespace());
    let bytes: Vec<u8> = hex.filter_map(|pair| u8::from_str_radix(pair, 16).ok()).collect();
    let routine = Routine {
        name: "f".into(),
        signature: signature(&[], &[Type::I32]),
        locals: vec![Type::I32],
        code: vec![Instruction::Const { dst: Reg(0), bits: 42 }, Instruction::Return { values: [Reg(0)].into() }],
        ..Routine::default()
    };
    assert_eq!(bytes, write(&Module { routines: vec![routine], entry: Some(RoutineId(0)), ..Module::default() }));
}

#[test]
fn every_truncation_is_refused() {
    let bytes = write(&sample::module());
    for length in 0..bytes.len() {
        let expected = if length < 4 { ReadError::NotAModule } else { ReadError::Truncated };
        assert_eq!(read(&bytes[..length]), Err(expected));
    }
    assert_eq!(read(&[bytes, vec![0]].concat()), Err(ReadError::Corrupt));
}

#[test]
fn every_flipped_bit_is_refused() {
    let original = write(&sample::module());
    for bit in 0..original.len() * 8 {
        let mut bytes = original.clone();
        bytes[bit / 8] ^= 1 << (bit % 8);
        assert!(read(&bytes).is_err(), "bit {bit}");
    }
}

#[test]
fn damage_at_any_byte_behind_a_correct_checksum_is_survived() {
    let original = body(&sample::module());
    let mut verdicts = Vec::new();
    for at in 0..original.len() {
        verdicts.push(exercise(&original[..at]));
        for byte in [0, 1, 4, 17, 0x7f, 0x80, 0xff, original[at].wrapping_add(1), original[at].wrapping_sub(1)] {
            let mut body = original.clone();
            body[at] = byte;
            verdicts.push(exercise(&body));
        }
    }
    assert!(verdicts.contains(&true) && verdicts.contains(&false));
}

#[test]
fn another_version_is_refused_by_number() {
    let mut bytes = write(&sample::module());
    bytes[4] = 2;
    assert!(is_module(&bytes) && !is_module(b"class MAIN is end"));
    assert_eq!(read(&bytes), Err(ReadError::UnsupportedVersion(2)));
}

#[test]
fn an_unknown_section_is_skipped_unless_it_is_required() {
    let with = |flags| read(&file(&[section("novelty", flags, b"new"), body(&sample::module())].concat()));
    assert_eq!(with(0), Ok(sample::module()));
    assert_eq!(with(1), Err(ReadError::UnknownSection("novelty".into())));

    let with_new_opcode = [section("routines", 1, &[1, 0, 0, 0, 0, 0, 1, 200, 0]), section("threads", 1, b"")];
    assert_eq!(read(&file(&with_new_opcode.concat())), Err(ReadError::UnknownSection("threads".into())));
}

#[test]
fn malformed_sections_are_refused_with_the_reason() {
    let cases = [
        (section("other", 2, b""), "a reserved flag"),
        (section("classes", 1, &[1, 2, 0, 0, 0, 0]), "a reserved flag"),
        (section("routines", 1, &[1, 1, 0, 0, 0, 0, 0, 0]), "a reserved flag"),
        (section("routines", 1, &[1, 0, 0, 0, 0, 0, 0, 1, 1, 0, 1, 0, 0]), "a reserved flag"),
        (section("routines", 1, &[1, 0, 0, 0, 0, 0, 1, 200, 0]), "an opcode is unknown"),
        (section("routines", 1, &[1, 0, 0, 0, 0, 0, 1, 4, 200, 0, 0, 0]), "an operator is unknown"),
        (section("globals", 1, &[1, 9]), "a type is unknown"),
        (section("globals", 1, &[1, 5]), "a narrow type"),
        (section("globals", 1, &[0, 0]), "a section has bytes left over"),
        (section("globals", 1, &[0]).repeat(2), "a section appears twice"),
        (section("classes", 1, &[0xff, 0xff, 0xff, 0xff, 0x0f]), "a length is greater"),
        (section("natives", 1, &[1, 1, 0xff, 0, 0]), "a name is not UTF-8"),
        (section("start", 1, &[2, 0, 0]), "a number is out of range"),
        (section("start", 1, &[0, 0]), "the data ends too soon"),
        (section("debug", 0, &[0, 0, 1, 1, 0, 0, 0, 0]), "a number is out of range"),
    ];
    for (body, expected) in cases {
        let result = read(&file(&body));
        let is_expected = matches!(result, Err(ReadError::Malformed { reason, .. }) if reason.starts_with(expected));
        assert!(is_expected, "expected {expected}, got {result:?}");
    }
}

proptest! {
    #![proptest_config(crate::seeded(2000))]

    #[test]
    fn numbers_of_any_size_round_trip(bits: i64, low: i32, rhs: i16, register: u16, id: u32, line: u32, name: String) {
        let mut module = sample::module();
        let (src, target) = (Reg(register), Pc(id));
        module.routines[MAIN].code[..3].clone_from_slice(&[
            Instruction::Const { dst: src, bits: bits >> (register % 64) },
            Instruction::Switch { src, low, targets: [target].into(), otherwise: target },
            Instruction::BranchImm { condition: Condition::LeU, lhs: src, rhs, target },
        ]);
        module.routines[MAIN].locations[1] = Some(LocationId(id));
        module.globals.push(Type::Ref(ClassId(id)));
        module.debug.names.push(name);
        let (file_id, routine, inlined_at) = (FileId(id), NameId(line), Some(LocationId(line)));
        module.debug.locations[1] = Location { file: file_id, line, column: id, routine, inlined_at };
        prop_assert_eq!(read(&write(&module)), Ok(module));
    }

    #[test]
    fn scattered_damage_is_survived(edits in prop::collection::vec((any::<Index>(), 0..34_u8), 2..6)) {
        let mut body = body(&sample::module());
        for (at, byte) in edits {
            *at.get_mut(&mut body) = byte;
        }
        exercise(&body);
    }
}
