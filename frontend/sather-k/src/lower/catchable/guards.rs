//! Rewrites one block, with a test and a `raise` in front of each fault that a handler could take.

use std::mem::{replace, take};

use svm_bytecode::{BinaryOp, Condition, Conversion, Type as IrType};
use svm_frontend_ir::{BlockId, Callee, Inst, Op, Terminator, Var};

use super::handlers::Caught;
use crate::check::typed::Check;
use crate::lower::control::Control;
use crate::lower::writer::FunctionWriter;
use crate::lower::{exceptions, numbers};

pub(super) struct Guards<'g> {
    /// The checks that have a handler around the block.
    caught: Caught,
    /// For each function, whether a check that fails in it is blamed on its caller.
    blames_caller: &'g [bool],
}

impl<'g> Guards<'g> {
    pub fn new(caught: Caught, blames_caller: &'g [bool]) -> Self {
        Self { caught, blames_caller }
    }

    pub fn add_to(&self, writer: &mut FunctionWriter, id: BlockId) {
        let block = &mut writer.code.function[id];
        let (insts, terminator) = (take(&mut block.insts), replace(&mut block.terminator, Terminator::Quit));
        let end_at = block.end_at;
        writer.code.handler = block.handler;
        writer.code.enter(id);
        for mut inst in insts {
            writer.code.position = inst.at;
            if let Op::Call(Callee::Direct(routine)) | Op::StartIterator(_, Callee::Direct(routine)) = inst.op
                && self.blames_caller[routine.index()]
            {
                exceptions::record_origin(writer);
            }
            self.guard(writer, &mut inst);
            writer.code.emit(inst.op, &inst.args, &inst.results);
        }
        writer.code.position = end_at;
        match writer.program.check_messages.check_of(&terminator) {
            Some(check) if self.caught.has(check) => exceptions::raise_failure(writer, check),
            _ => writer.code.leave(terminator),
        }
    }

    /// Adds the tests that raise an exception where `inst` would fault. It may then need no check of its own.
    fn guard(&self, writer: &mut FunctionWriter, inst: &mut Inst) {
        use BinaryOp::*;
        match (inst.op, &inst.args[..]) {
            (Op::GetElement(_) | Op::SetElement(_), &[array, index, ..]) if self.caught.has(Check::Index) => {
                let length = writer.code.compute(Op::Length, &[array], IrType::I32);
                let is_outside = writer.code.compare(Condition::GeU, index, length);
                writer.when(is_outside, |writer| {
                    self.raise_if_zero(writer, array, Check::Reference);
                    writer.code.emit(Op::Require, &[array], &[]);
                    exceptions::raise_failure(writer, Check::Index);
                });
            }
            (Op::Call(Callee::Dispatch(_)), &[object, ..]) => {
                self.raise_if_zero(writer, object, Check::Reference);
                exceptions::record_origin(writer);
            }
            (
                Op::GetField(_) | Op::SetField(_) | Op::GetElement(_) | Op::SetElement(_) | Op::Require,
                &[object, ..],
            )
            | (Op::StartIterator(_, Callee::Dispatch(_)), &[object, ..]) => {
                self.raise_if_zero(writer, object, Check::Reference)
            }
            (Op::NewArray, &[length]) if self.caught.has(Check::Index) => {
                let zero = writer.code.int(0);
                let is_negative = writer.code.compare(Condition::Lt, length, zero);
                raise_if(writer, is_negative, Check::Index);
            }
            (Op::Binary(op @ (Div | DivChecked | DivUnsigned | Rem | RemUnsigned)), &[left, right])
                if !writer.code.type_of(left).is_float() =>
            {
                self.raise_if_zero(writer, right, Check::ZeroDivide);
                if op == DivChecked && self.caught.has(Check::IntegerOverflow) {
                    let ty = writer.code.type_of(right);
                    let minus_one = numbers::integer(&mut writer.code, -1, ty);
                    let negates = writer.code.compare(Condition::Eq, right, minus_one);
                    writer.when(negates, |writer| raise_on_overflow(writer, MulOverflows, left, right));
                }
            }
            (Op::Binary(op @ (AddChecked | SubChecked | MulChecked)), &[left, right])
                if self.caught.has(Check::IntegerOverflow) =>
            {
                let (test, plain) = match op {
                    AddChecked => (AddOverflows, Add),
                    SubChecked => (SubOverflows, Sub),
                    _ => (MulOverflows, Mul),
                };
                raise_on_overflow(writer, test, left, right);
                inst.op = Op::Binary(plain);
            }
            _ => {}
        }
    }

    fn raise_if_zero(&self, writer: &mut FunctionWriter, var: Var, check: Check) {
        if self.caught.has(check) {
            let is_zero = writer.code.all_zero(&[var]);
            raise_if(writer, is_zero, check);
        }
    }
}

fn raise_if(writer: &mut FunctionWriter, test: Var, check: Check) {
    writer.when(test, |writer| exceptions::raise_failure(writer, check));
}

fn raise_on_overflow(writer: &mut FunctionWriter, test: BinaryOp, left: Var, right: Var) {
    let overflows = writer.code.binary(test, left, right);
    let overflows = numbers::resize(&mut writer.code, overflows, IrType::I32, Conversion::Signed);
    raise_if(writer, overflows, Check::IntegerOverflow);
}
