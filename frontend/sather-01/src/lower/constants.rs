//! Works out the values of constant expressions, so that a `switch` on named constants can be a table.

use svm_bytecode::{Conversion, Type, UnaryOp};

use super::ProgramLowering;
use crate::check::typed::{Expr, ExprKind, Statement};
use crate::classes::{FeatureId, Operation};
use crate::syntax::tree::FeatureKind;

impl<'a> ProgramLowering<'a, '_> {
    /// Records the value of `variable`, if it is a constant whose value can be known.
    pub(super) fn record_constant(&mut self, variable: FeatureId) {
        let kind = self.universe.feature(variable).definition.kind;
        if let (FeatureKind::Constant, &[Statement::Set(_, value)]) = (kind, self.reach.bodies[&variable].statements)
            && let Some(bits) = self.fold(value)
        {
            self.constants.insert(variable, bits);
        }
    }

    /// The bits of `expr`, if it is a basic value that needs no call and cannot fail.
    pub(super) fn fold(&mut self, expr: Expr<'a>) -> Option<i64> {
        self.universe.basic(expr.ty)?;
        let ty = self.register_type(expr.ty);
        let cell = match *expr.kind {
            ExprKind::Constant(bits) => return Some(bits),
            ExprKind::Negate(operand) => UnaryOp::Negate.evaluate(ty, self.fold_to_cell(operand)?),
            ExprKind::Binary(op, [left, right]) => {
                op.evaluate(ty, self.fold_to_cell(left)?, self.fold_to_cell(right)?).ok()?
            }
            ExprKind::Compare(condition, [left, right]) => {
                condition.holds(self.register_type(left.ty), self.fold_to_cell(left)?, self.fold_to_cell(right)?).into()
            }
            ExprKind::Convert(operand) => match self.register_type(operand.ty) {
                source if source == ty => self.fold_to_cell(operand)?,
                source => Conversion::Signed.evaluate(source, ty, self.fold_to_cell(operand)?),
            },
            ExprKind::Apply { operation, receiver, .. } => return self.fold_access(receiver, operation),
            ExprKind::Text(_) | ExprKind::Local(_) => return None,
        };
        Some(if ty == Type::I32 { (cell as i32).into() } else { cell.cast_signed() })
    }

    /// As [`Self::fold`], in the form that the operations of the bytecode evaluate.
    fn fold_to_cell(&mut self, expr: Expr<'a>) -> Option<u64> {
        self.fold(expr).map(|bits| self.register_type(expr.ty).cell(bits))
    }

    fn fold_access(&mut self, receiver: Expr<'a>, operation: Operation<'a>) -> Option<i64> {
        let has_no_effect = matches!(receiver.kind, ExprKind::Constant(_) | ExprKind::Local(_));
        if !has_no_effect || self.reach.dispatches(self.universe, receiver.ty, operation) {
            return None;
        }
        match self.universe.target(receiver.ty, operation) {
            Some(constant) => self.constants.get(&constant).copied(),
            None => (operation == Operation::Type).then(|| receiver.ty.tag().into()),
        }
    }
}
