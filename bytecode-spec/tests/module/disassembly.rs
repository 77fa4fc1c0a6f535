use svm_bytecode::{Instruction, Pc, Reg, RoutineId, disassemble};

use crate::sample::{self, MAIN, r};

#[test]
fn sample_listing() {
    insta::assert_snapshot!(disassemble(&sample::module()));
}

#[test]
fn dangling_ids_and_control_characters_are_shown_harmlessly() {
    let mut module = sample::module();
    module.classes[0].name = "\x1b[2J".into();
    module.routines[MAIN].code[0] = Instruction::Call { routine: RoutineId(99), args: [].into(), results: [].into() };
    let listing = disassemble(&module);
    assert!(listing.contains("call ?#99, ()"), "{listing}");
    assert!(listing.contains(r"class \u{1b}[2J#0") && !listing.contains('\x1b'), "{listing}");
}

#[test]
fn visitors_follow_the_roles_of_operands() {
    let visit = |pc: usize| {
        let instruction = &sample::module().routines[MAIN].code[pc];
        let (mut reads, mut writes, mut targets) = (Vec::<Reg>::new(), Vec::<Reg>::new(), Vec::<Pc>::new());
        instruction.for_each_read(|register| reads.push(register));
        instruction.for_each_write(|register| writes.push(register));
        instruction.for_each_target(|target| targets.push(target));
        (instruction.mnemonic(), reads, writes, targets, instruction.falls_through())
    };
    assert_eq!(visit(3), ("select", vec![r::INT, r::POINT, r::TEXT], vec![r::ANY], vec![], true));
    assert_eq!(visit(11), ("set_field", vec![r::POINT, r::TEXT], vec![], vec![], true));
    assert_eq!(visit(25), ("call_native", vec![r::ANY, r::TEXT], vec![r::INT], vec![], true));
    assert_eq!(visit(28), ("branch_imm", vec![r::ANY], vec![], vec![Pc(30)], true));
    assert_eq!(visit(29), ("switch", vec![r::INT], vec![], vec![Pc(30), Pc(33), Pc(32)], false));
}
