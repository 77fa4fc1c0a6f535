//! Expressions. None can change a local variable, so one that is read need not be copied.

use svm_bytecode::{Condition, ConstantId, Conversion, Fault, Type, UnaryOp};
use svm_frontend_ir::{Op, Terminator, Var, push};

use super::Writer;
use super::dispatch::Members;
use crate::check::typed::{Expr, ExprKind};
use crate::classes::{Known, TypeId};

impl<'a> Writer<'a, '_, '_> {
    pub(super) fn value(&mut self, expr: Expr<'a>) -> Var {
        self.evaluate(expr).expect("the checker lets only a statement have no value")
    }

    pub(super) fn evaluate(&mut self, expr: Expr<'a>) -> Option<Var> {
        let (op, operands) = match *expr.kind {
            ExprKind::Constant(bits) => (Op::Const(bits), &[][..]),
            ExprKind::Negate(ref operand) => (Op::Unary(UnaryOp::Negate), std::slice::from_ref(operand)),
            ExprKind::Binary(op, ref operands) => (Op::Binary(op), &operands[..]),
            ExprKind::Compare(condition, ref operands) => (Op::Compare(condition), &operands[..]),
            ExprKind::Text(bytes) => return Some(self.text(bytes)),
            ExprKind::Local(local) => return Some(self.locals[local.0]),
            ExprKind::Convert(operand) => {
                let value = self.value(operand);
                self.at(expr.span);
                return Some(self.convert(value, operand.ty, expr.ty));
            }
            ExprKind::Apply { operation, receiver, arguments } => {
                let mut values = vec![self.value(receiver)];
                values.extend(arguments.iter().map(|&argument| self.value(argument)));
                self.at(expr.span);
                return self.apply(receiver.ty, operation, &values);
            }
        };
        let operands: Vec<Var> = operands.iter().map(|&operand| self.value(operand)).collect();
        self.at(expr.span);
        let ty = self.program.register_type(expr.ty);
        self.invoke(op, &operands, Some(ty))
    }

    /// A literal is mutable, so each place that has one gets a constant of its own.
    pub(super) fn text(&mut self, bytes: &[u8]) -> Var {
        let constant = ConstantId::new(push(&mut self.program.tables.program.constants, [bytes, &[0]].concat()));
        let str = self.program.universe.known(Known::Str);
        self.code.compute(Op::Bytes(constant), &[], Type::Ref(self.program.class(str)))
    }

    /// `value`, which is a `from`, in a variable for a `to`. It fails at run time if the object cannot be one.
    pub(super) fn convert(&mut self, value: Var, from: TypeId, to: TypeId) -> Var {
        let (source, target) = (self.code.type_of(value), self.program.register_type(to));
        let op = match target {
            Type::Any => {
                if !self.program.universe.conforms(from, to) {
                    let is_downcast = self.program.universe.is_dispatched(from);
                    self.require_member(value, to, if is_downcast { Members::Conforming } else { Members::Held });
                }
                Op::Move
            }
            _ if source == target => return value,
            Type::Ref(_) => Op::Cast,
            _ => Op::Convert(Conversion::Signed),
        };
        self.code.compute(op, &[value], target)
    }

    fn require_member(&mut self, object: Var, ty: TypeId, members: Members) {
        let set = self.program.class_set(ty, members);
        let (test, stranger, done) =
            (self.code.compute(Op::InstanceOf(set), &[object], Type::I32), self.code.block(), self.code.block());
        self.code.end(Terminator::Branch { test, yes: done, no: stranger }, stranger);
        let exists = self.exists(object);
        self.code.continue_if(exists, done);
        self.fail(
            Fault::Cast,
            &format!("the object's class does not conform to {}", self.program.universe.type_name(ty)),
        );
        self.code.enter(done);
    }

    /// Whether `value` is neither void nor zero.
    pub(super) fn exists(&mut self, value: Var) -> Var {
        let zero = self.code.zero(self.code.type_of(value));
        self.code.compare(Condition::Ne, value, zero)
    }
}
