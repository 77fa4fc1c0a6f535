//! Each rule of the verifier, shown to reject the sample module with one thing changed.

use svm_bytecode::Instruction::*;
use svm_bytecode::Type::*;
use svm_bytecode::limits::*;
use svm_bytecode::*;

use crate::sample::{self, MAIN, POINT, SETUP, SHOW, TEXT, r, signature};

const NO_CLASS: Type = Ref(ClassId(4));

fn verdict(change: impl FnOnce(&mut Module)) -> Result<(), String> {
    let mut module = sample::module();
    change(&mut module);
    verify(&module).map_err(|error| error.to_string())
}

#[track_caller]
fn rejects(expected: &str, change: impl FnOnce(&mut Module)) {
    let message = verdict(change).expect_err(expected);
    assert!(message.contains(expected), "expected `{expected}` in `{message}`");
}

#[track_caller]
fn rejects_code(expected: &str, instruction: Instruction) {
    rejects(expected, |m| m.routines[MAIN].code[1] = instruction);
}

#[test]
fn a_message_names_the_routine_and_the_instruction() {
    let message = verdict(|m| m.routines[MAIN].code[2] = Move { dst: r::POINT, src: r::ANY }).unwrap_err();
    assert_eq!(message, r#"routine 0 "MAIN::main", pc 2 `move r5, r4`: r4 is any, which does not fit POINT#0"#);
}

#[test]
fn ids_in_tables() {
    rejects("global 0: there is no class 4", |m| m.globals[0] = NO_CLASS);
    rejects("no class 4", |m| m.classes[0].fields.push(Storage::Full(NO_CLASS)));
    rejects("no class 4", |m| m.classes[1].element = Some(vec![Storage::Full(NO_CLASS)]));
    rejects("no class 4", |m| m.class_sets[0].classes.push(ClassId(4)));
    rejects("no class 4", |m| m.natives[0].signature.results.push(NO_CLASS));
    rejects("no class 4", |m| m.selectors[0].signature.params.push(NO_CLASS));
    rejects("no class 4", |m| m.routines[SETUP].signature.params.push(NO_CLASS));
    rejects("no class 4", |m| m.routines[SETUP].locals.push(NO_CLASS));
    rejects("no selector 1", |m| m.classes[0].methods[0].selector = SelectorId(1));
    rejects("no routine 3", |m| m.classes[0].methods[0].routine = RoutineId(3));
    rejects("initializer: there is no routine 3", |m| m.initializer = Some(RoutineId(3)));
    rejects("entry: there is no routine 3", |m| m.entry = Some(RoutineId(3)));
    rejects("thread entry: there is no routine 3", |m| m.thread_entry = Some(RoutineId(3)));
    rejects("describe: there is no selector 1", |m| m.describe = Some(SelectorId(1)));
}

#[test]
fn order() {
    rejects("classes are not in strictly ascending", |m| m.class_sets[0].classes.reverse());
    rejects("classes are not in strictly ascending", |m| m.class_sets[0].classes = vec![POINT, POINT]);
    rejects("methods are not in strictly ascending", |m| m.classes[0].methods = m.classes[0].methods.repeat(2));
}

#[test]
fn selectors_and_methods() {
    rejects("first parameter must be any", |m| m.selectors[0].signature.params.clear());
    rejects("first parameter must be any", |m| m.selectors[0].signature.params[0] = Ref(POINT));
    rejects("as its receiver", |m| m.classes[0].methods[0].routine = RoutineId::new(SETUP));
    rejects(r#"class 1 "TEXT": the method "POINT::show" does not take"#, |m| {
        m.classes[1].methods = m.classes[0].methods.clone();
    });

    let conforms = |selector: Signature, method: Signature| {
        let verdict = verdict(|m| {
            let code = vec![Jump { target: Pc(0) }];
            m.selectors.push(Selector { name: "other".into(), signature: selector });
            m.routines.push(Routine { signature: method, code, ..Routine::default() });
            m.classes[0].methods.push(Method { selector: SelectorId(1), routine: RoutineId(3) });
        });
        verdict.inspect_err(|message| assert!(message.contains("does not conform"), "{message}")).is_ok()
    };
    assert!(conforms(signature(&[Any, Ref(TEXT)], &[Any]), signature(&[Any, Any], &[Ref(TEXT)])));
    assert!(!conforms(signature(&[Any, Any], &[]), signature(&[Any, Ref(TEXT)], &[])));
    assert!(!conforms(signature(&[Any], &[Ref(TEXT)]), signature(&[Any], &[Any])));
    assert!(!conforms(signature(&[Any, I32], &[]), signature(&[Any], &[])));
    assert!(!conforms(signature(&[Any], &[]), signature(&[Any], &[I32])));
}

#[test]
fn start_signatures() {
    rejects("initializer: the routine must", |m| m.initializer = m.entry);
    rejects("thread entry: the routine must", |m| m.thread_entry = m.entry);
    rejects("entry: the routine must", |m| m.entry = m.initializer);
    rejects("entry: the routine must", |m| m.routines[MAIN].signature.params.push(I32));
    for wrong in [signature(&[Any], &[I32]), signature(&[Any], &[]), signature(&[Any, Any], &[Any])] {
        rejects("describe: the selector must", |m| {
            m.selectors.push(Selector { name: "other".into(), signature: wrong });
            m.describe = Some(SelectorId(1));
        });
    }
}

#[test]
fn limits() {
    assert_eq!(verdict(|m| m.routines[SHOW].locals.resize(MAX_REGISTERS - 1, I32)), Ok(()));
    rejects("65536 registers", |m| m.routines[SHOW].locals.resize(MAX_REGISTERS, I32));
    rejects("65536 results", |m| m.routines[SETUP].signature.results.resize(MAX_REGISTERS + 1, I32));
    rejects("65536 parameters", |m| m.natives[0].signature.params.resize(MAX_REGISTERS + 1, I32));
    rejects("4097 parameters", |m| m.selectors[0].signature.params.resize(MAX_SELECTOR_ARITY + 1, I32));
    rejects("65536 fields", |m| m.classes[0].fields.resize(MAX_FIELDS + 1, Storage::U8));
    rejects("65536 parts", |m| m.classes[0].element = Some(vec![Storage::U8; MAX_FIELDS + 1]));
    rejects("16777216 globals", |m| m.globals.resize(MAX_ENTRIES + 1, I32));
    rejects("1073741825 bytes", |m| m.constants.push(vec![0; MAX_BYTES + 1]));
}

#[test]
fn locations() {
    rejects("location 1: there is no file 1", |m| m.debug.locations[1].file = FileId(1));
    rejects("location 1: there is no name 2", |m| m.debug.locations[1].routine = NameId(2));
    rejects("an earlier location", |m| m.debug.locations[1].inlined_at = Some(LocationId(1)));
    rejects("no location 3", |m| m.routines[MAIN].locations[0] = Some(LocationId(3)));
    rejects("1 locations for 34 instructions", |m| m.routines[MAIN].locations.truncate(1));
}

#[test]
fn the_extent_of_code() {
    rejects("it has no code", |m| m.routines[SETUP].code.clear());
    rejects("run past the last", |m| m.routines[SHOW].code.truncate(1));
    let branch = BranchImm { condition: Condition::Eq, lhs: Reg(0), rhs: 0, target: Pc(0) };
    rejects("run past the last", |m| m.routines[SHOW].code.push(branch));
}

#[test]
fn handlers() {
    assert_eq!(verdict(|m| m.routines[MAIN].handlers[1].end = Pc(34)), Ok(()));
    rejects("handler 1 covers more than the code", |m| m.routines[MAIN].handlers[1].end = Pc(35));
    rejects("handler 0 covers no instruction", |m| m.routines[MAIN].handlers[0].end = Pc(23));
    rejects("handler 1 starts before", |m| m.routines[MAIN].handlers[1].start = Pc(24));
    rejects("handler 1 starts before", |m| m.routines[MAIN].handlers.reverse());
    rejects("goes to no instruction", |m| m.routines[MAIN].handlers[0].target = Pc(34));
    rejects("type any", |m| m.routines[MAIN].handlers[0].exception = r::POINT);
    rejects("type any", |m| m.routines[MAIN].handlers[0].exception = Reg(9));
}

#[test]
fn operands_that_do_not_exist() {
    let none = || Box::<[Reg]>::default();
    rejects_code("no register r9", Move { dst: Reg(9), src: r::INT });
    rejects_code("no register r9", Move { dst: r::INT, src: Reg(9) });
    rejects_code("no register r9", Return { values: [Reg(9)].into() });
    rejects_code("no register r9", Call { routine: RoutineId(0), args: none(), results: [Reg(9)].into() });
    rejects_code("no instruction 34", Jump { target: Pc(34) });
    rejects_code("no instruction 34", Switch { src: r::INT, low: 0, targets: [Pc(34)].into(), otherwise: Pc(0) });
    rejects_code("no class set 1", InstanceOf { dst: r::INT, src: r::ANY, set: ClassSetId(1) });
    rejects_code("no constant 2", Fail { fault: Fault::Other, message: ConstantId(2) });
    rejects_code("no global 2", GetGlobal { dst: r::ANY, global: GlobalId(2) });
    rejects_code("no native 1", CallNative { native: NativeId(1), args: none(), results: none() });
    rejects_code("no routine 3", Call { routine: RoutineId(3), args: none(), results: none() });
    rejects_code("no selector 1", Dispatch { selector: SelectorId(1), args: none(), results: none() });
    rejects_code("no field 3", GetField { dst: r::INT, object: r::POINT, field: FieldIndex(3) });
    rejects_code("no field 3", SetField { object: r::POINT, field: FieldIndex(3), src: r::INT });
    rejects_code("no part 1", GetElement { dst: r::INT, array: r::TEXT, index: r::INT, part: PartIndex(1) });
    rejects_code("no part 1", SetElement { array: r::TEXT, index: r::INT, part: PartIndex(1), src: r::INT });
}

/// Guards the instruction table against an operand that no rule mentions.
#[test]
fn every_register_operand_has_a_typing_rule() {
    let main = &sample::module().routines[MAIN];
    for instruction in &main.code {
        let mut count = 0;
        instruction.for_each_read(|_| count += 1);
        instruction.for_each_write(|_| count += 1);
        let variants = with_one_register_changed(instruction, |register| {
            if main.register_type(register).is_some_and(Type::is_reference) { r::DOUBLE } else { r::ANY }
        });
        assert_eq!(variants.len(), count, "{instruction:?}");
        for variant in variants {
            assert!(verdict(|m| m.routines[MAIN].code[1] = variant.clone()).is_err(), "{variant:?}");
        }
    }
}

/// Works on the encoding, in which each register of the sample is one byte, so as to need no case for each instruction.
fn with_one_register_changed(instruction: &Instruction, change: impl Fn(Reg) -> Reg) -> Vec<Instruction> {
    let registers = |instruction: &Instruction| {
        let mut registers = Vec::new();
        instruction.for_each_read(|register| registers.push(register));
        instruction.for_each_write(|register| registers.push(register));
        registers
    };
    let routine = Routine { code: vec![instruction.clone()], ..Routine::default() };
    let body = crate::encoding::body(&Module { routines: vec![routine], ..Module::default() });
    let patch = |at: usize| {
        let mut body = body.clone();
        body[at] = change(Reg(body[at].into())).0 as u8;
        read(&crate::encoding::file(&body)).ok()?.routines.pop()?.code.pop()
    };
    let variants = (0..body.len()).filter_map(patch).filter(|it| it.mnemonic() == instruction.mnemonic());
    variants.filter(|it| registers(it) != registers(instruction)).collect()
}

#[test]
fn literals() {
    rejects_code("not a value of i32", Const { dst: r::INT, bits: 1 << 31 });
    rejects_code("not a value of f32", Const { dst: r::SINGLE, bits: -1 });
    rejects_code("not a value of any", Const { dst: r::ANY, bits: 8 });
    rejects_code("not a value of POINT", Const { dst: r::POINT, bits: 8 });
    rejects_code("element is one u8", Bytes { dst: r::PAIRS, constant: ConstantId(0) });
    rejects_code("with an array portion", Bytes { dst: r::POINT, constant: ConstantId(0) });
}

#[test]
fn arithmetic() {
    let binary = |op, dst, rhs| Binary { op, dst, lhs: dst, rhs };
    let convert = |conversion, dst, src| Convert { conversion, dst, src };
    rejects_code("r1 is i64, but must be i32, as r0 is", binary(BinaryOp::Add, r::INT, r::LONG));
    rejects_code("add is not defined for any", binary(BinaryOp::Add, r::ANY, r::ANY));
    rejects_code("rem is not defined for f64", binary(BinaryOp::Rem, r::DOUBLE, r::DOUBLE));
    rejects_code("sqrt is not defined for i32", Unary { op: UnaryOp::Sqrt, dst: r::INT, src: r::INT });
    rejects_code("count_ones is not defined", Unary { op: UnaryOp::CountOnes, dst: r::SINGLE, src: r::SINGLE });
    rejects_code("must be an integer", BinaryImm { op: BinaryOp::Add, dst: r::DOUBLE, lhs: r::DOUBLE, rhs: 1 });
    rejects_code("cannot convert i32 to i32", convert(Conversion::Signed, r::INT, r::INT));
    rejects_code("cannot convert i32 to f64", convert(Conversion::Bits, r::DOUBLE, r::INT));
    rejects_code("cannot convert i64 to any", convert(Conversion::Bits, r::ANY, r::LONG));
}

#[test]
fn comparisons() {
    let branch = |condition, lhs, rhs| Branch { condition, lhs, rhs, target: Pc(0) };
    let branch_imm = |condition, lhs, rhs| BranchImm { condition, lhs, rhs, target: Pc(0) };
    rejects_code("must be i32", branch(Condition::Eq, r::INT, r::SINGLE));
    rejects_code("must be a reference", branch(Condition::Eq, r::ANY, r::LONG));
    rejects_code("lt is not defined for any", branch(Condition::Lt, r::ANY, r::ANY));
    rejects_code("lt is not defined for any", branch_imm(Condition::Lt, r::ANY, 0));
    rejects_code("1 is not a value of any", branch_imm(Condition::Eq, r::ANY, 1));
    rejects_code("an integer or a reference", branch_imm(Condition::Eq, r::DOUBLE, 0));
}

#[test]
fn objects() {
    let copy = |to, from| CopyElements { to, to_index: r::INT, from, from_index: r::INT, count: r::INT };
    rejects_code("with no array portion", New { dst: r::TEXT });
    rejects_code("with an array portion", NewArray { dst: r::POINT, length: r::INT });
    rejects_code("with an array portion", Length { dst: r::INT, array: r::POINT });
    rejects_code("with an array portion", copy(r::POINT, r::POINT));
    rejects_code("different element types", copy(r::PAIRS, r::TEXT));
    rejects_code("different element types", copy(r::POINT, r::TEXT));
    rejects_code("a reference to one class", New { dst: r::ANY });
    rejects_code("a reference to one class", Length { dst: r::INT, array: r::ANY });
    rejects_code("a reference to one class", Cast { dst: r::ANY, src: r::POINT });
    rejects_code("a reference to one class", GetField { dst: r::INT, object: r::ANY, field: FieldIndex(1) });
}

#[test]
fn any_never_narrows_without_a_cast() {
    let index = r::INT;
    rejects_code("does not fit", Move { dst: r::POINT, src: r::TEXT });
    rejects_code("does not fit", Select { dst: r::POINT, test: r::INT, yes: r::ANY, no: r::POINT });
    rejects_code("does not fit", Select { dst: r::POINT, test: r::INT, yes: r::POINT, no: r::ANY });
    rejects_code("does not fit", SetField { object: r::POINT, field: FieldIndex(2), src: r::ANY });
    rejects_code("cannot hold", GetField { dst: r::POINT, object: r::PAIRS, field: FieldIndex(1) });
    rejects_code("does not fit", SetElement { array: r::PAIRS, index, part: PartIndex(1), src: r::ANY });
    rejects_code("cannot hold", GetElement { dst: r::POINT, array: r::PAIRS, index, part: PartIndex(2) });
    rejects_code("does not fit", SetGlobal { global: GlobalId(0), src: r::ANY });
    rejects_code("cannot hold", GetGlobal { dst: r::POINT, global: GlobalId(1) });
}

#[test]
fn calls_and_returns() {
    let show =
        |args: &[Reg], results: &[Reg]| Call { routine: RoutineId(1), args: args.into(), results: results.into() };
    rejects_code("it has 0 arguments, and the signature 1", show(&[], &[r::TEXT]));
    rejects_code("it has 2 results, and the signature 1", show(&[r::POINT], &[r::TEXT, r::TEXT]));
    rejects_code("does not fit", show(&[r::ANY], &[r::TEXT]));
    rejects_code("cannot hold", show(&[r::POINT], &[r::POINT]));
    rejects_code("cannot hold", Dispatch { selector: SelectorId(0), args: [r::ANY].into(), results: [r::TEXT].into() });
    rejects_code("it has 0 results, and the signature 1", Return { values: [].into() });
    rejects_code("does not fit", Return { values: [r::LONG].into() });
}
