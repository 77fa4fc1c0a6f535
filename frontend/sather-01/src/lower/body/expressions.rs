//! Expressions. None can change a local variable, so one that is read need not be copied.

use svm_bytecode::UnaryOp;
use svm_frontend_ir::{Op, Var};

use super::BodyLowering;
use crate::check::typed::{Expr, ExprKind};
use crate::lower::FunctionWriter;

impl BodyLowering<'_> {
    pub(super) fn value<'a>(&self, writer: &mut FunctionWriter<'a, '_, '_>, expr: Expr<'a>) -> Var {
        self.evaluate(writer, expr).expect("the checker lets only a statement have no value")
    }

    pub(super) fn evaluate<'a>(&self, writer: &mut FunctionWriter<'a, '_, '_>, expr: Expr<'a>) -> Option<Var> {
        let (op, operands) = match *expr.kind {
            ExprKind::Constant(bits) => (Op::Const(bits), &[][..]),
            ExprKind::Negate(ref operand) => (Op::Unary(UnaryOp::Negate), std::slice::from_ref(operand)),
            ExprKind::Binary(op, ref operands) => (Op::Binary(op), &operands[..]),
            ExprKind::Compare(condition, ref operands) => (Op::Compare(condition), &operands[..]),
            ExprKind::Text(bytes) => return Some(writer.text(bytes)),
            ExprKind::Local(local) => return Some(self.locals[local.0]),
            ExprKind::Convert(operand) => {
                let value = self.value(writer, operand);
                self.locate(writer, expr.span);
                return Some(writer.convert(value, operand.ty, expr.ty));
            }
            ExprKind::Apply { operation, receiver, arguments } => {
                let mut values = vec![self.value(writer, receiver)];
                values.extend(arguments.iter().map(|&argument| self.value(writer, argument)));
                self.locate(writer, expr.span);
                return writer.apply(receiver.ty, operation, &values);
            }
        };
        let operands: Vec<Var> = operands.iter().map(|&operand| self.value(writer, operand)).collect();
        self.locate(writer, expr.span);
        let ty = writer.program.register_type(expr.ty);
        writer.emit(op, &operands, Some(ty))
    }
}
