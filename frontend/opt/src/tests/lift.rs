//! Reads a module back as IR, a block for each instruction, so that the evaluator can check the emitter too.

use svm_bytecode::{Instruction as I, Module, Pc, Reg, Routine};
use svm_frontend_ir::{Block, BlockId, Callee, Function, Handler, Inst, Op, Program, Terminator, Var};

pub fn lift(module: Module) -> Program {
    let functions = module.routines.iter().map(|routine| lift_routine(routine, &module)).collect();
    let Module { classes, class_sets, globals, natives, entry, debug, .. } = module;
    Program { classes, class_sets, globals, natives, functions, entry, debug, ..Program::default() }
}

fn var(register: &Reg) -> Var {
    Var(register.0.into())
}

fn block(pc: &Pc) -> BlockId {
    BlockId(pc.0)
}

fn lift_routine(routine: &Routine, module: &Module) -> Function {
    let mut function = Function {
        params: (0..routine.signature.params.len() as u32).map(Var).collect(),
        vars: [&routine.signature.params[..], &routine.locals].concat(),
        resumes_chain: matches!(routine.code[0],
            I::CallNative { native, .. } if module.natives[native.index()].name == "backtrace_chain"),
        ..Function::default()
    };
    for (pc, instruction) in (0..).map(Pc).zip(&routine.code) {
        let at = routine.locations[pc.index()];
        let (insts, terminator) = lift_instruction(&mut function, instruction, BlockId(pc.0 + 1));
        let insts = insts.into_iter().map(|inst| inst.located(at)).collect();
        let handler =
            routine.handler_at(pc).map(|it| Handler { target: block(&it.target), exception: var(&it.exception) });
        function.add_block(Block { insts, terminator, end_at: at, handler });
    }
    function
}

fn lift_instruction(function: &mut Function, instruction: &I, next: BlockId) -> (Vec<Inst>, Terminator) {
    let mut insts = Vec::new();
    let test = function.add_var(svm_bytecode::Type::I32);
    let mut immediate = |lhs: &Reg, rhs: &i16| {
        let constant = function.add_var(function.type_of(var(lhs)));
        insts.push(Inst::constant(constant, (*rhs).into()));
        [var(lhs), constant]
    };
    let branch = |target| Terminator::Branch { test, yes: block(target), no: next };
    let (inst, terminator) = match instruction {
        I::BinaryImm { op, dst, lhs, rhs } => {
            (Some(Inst::new(Op::Binary(*op), &immediate(lhs, rhs), &[var(dst)])), Terminator::Jump(next))
        }
        I::BranchImm { condition, lhs, rhs, target } => {
            (Some(Inst::new(Op::Compare(*condition), &immediate(lhs, rhs), &[test])), branch(target))
        }
        I::Branch { condition, lhs, rhs, target } => {
            (Some(Inst::new(Op::Compare(*condition), &[var(lhs), var(rhs)], &[test])), branch(target))
        }
        I::Jump { target } => (None, Terminator::Jump(block(target))),
        I::Switch { src, low, targets, otherwise } => {
            let cases = targets.iter().zip(0..).map(|(target, offset)| (low + offset, block(target))).collect();
            (None, Terminator::Switch { subject: var(src), cases, otherwise: block(otherwise) })
        }
        I::Return { values } => (None, Terminator::Return(values.iter().map(var).collect())),
        I::Raise { src } | I::Reraise { src } => (None, Terminator::Raise(var(src))),
        I::Fail { fault, message } => (None, Terminator::Fail(*fault, *message)),
        other => (Some(lift_operation(other)), Terminator::Jump(next)),
    };
    insts.extend(inst);
    (insts, terminator)
}

fn lift_operation(instruction: &I) -> Inst {
    let inst = |op, args: &[Reg], results: &[Reg]| Inst {
        op,
        args: args.iter().map(var).collect(),
        results: results.iter().map(var).collect(),
        at: None,
        continues_value: false,
    };
    match *instruction {
        I::Move { dst, src } => inst(Op::Move, &[src], &[dst]),
        I::Const { dst, bits } => inst(Op::Const(bits), &[], &[dst]),
        I::Select { dst, test, yes, no } => inst(Op::Select, &[test, yes, no], &[dst]),
        I::Unary { op, dst, src } => inst(Op::Unary(op), &[src], &[dst]),
        I::Binary { op, dst, lhs, rhs } => inst(Op::Binary(op), &[lhs, rhs], &[dst]),
        I::Convert { conversion, dst, src } => inst(Op::Convert(conversion), &[src], &[dst]),
        I::Compare { condition, dst, lhs, rhs } => inst(Op::Compare(condition), &[lhs, rhs], &[dst]),
        I::New { dst } => inst(Op::New, &[], &[dst]),
        I::NewArray { dst, length } => inst(Op::NewArray, &[length], &[dst]),
        I::GetField { dst, object, field } => inst(Op::GetField(field), &[object], &[dst]),
        I::SetField { object, field, src } => inst(Op::SetField(field), &[object, src], &[]),
        I::Length { dst, array } => inst(Op::Length, &[array], &[dst]),
        I::GetElement { dst, array, index, part } => inst(Op::GetElement(part), &[array, index], &[dst]),
        I::SetElement { array, index, part, src } => inst(Op::SetElement(part), &[array, index, src], &[]),
        I::GetGlobal { dst, global } => inst(Op::GetGlobal(global), &[], &[dst]),
        I::SetGlobal { global, src } => inst(Op::SetGlobal(global), &[src], &[]),
        I::Require { src } => inst(Op::Require, &[src], &[]),
        I::Cast { dst, src } => inst(Op::Cast, &[src], &[dst]),
        I::InstanceOf { dst, src, set } => inst(Op::InstanceOf(set), &[src], &[dst]),
        I::Call { routine, ref args, ref results } => inst(Op::Call(Callee::Direct(routine)), args, results),
        I::Dispatch { selector, ref args, ref results } => inst(Op::Call(Callee::Dispatch(selector)), args, results),
        I::CallForeign { import, ref args, ref results } => inst(Op::CallForeign(import), args, results),
        I::CallNative { native, ref args, ref results } => inst(Op::CallNative(native), args, results),
        _ => panic!("the tests do not use {instruction:?}"),
    }
}
