//! Works out the values of constant expressions, so that a `switch` on named constants can be a table.

use svm_bytecode::{Conversion, Type, UnaryOp};

use super::Lowering;
use crate::check::typed::{Expr, ExprKind, Statement};
use crate::classes::{FeatureId, Operation};
use crate::syntax::tree::FeatureKind;

impl<'a> Lowering<'a, '_> {
    /// Records the value of `variable`, and gives true, if it is a constant whose value can be known.
    pub(super) fn fold_constant(&mut self, variable: FeatureId) -> bool {
        let bits = match (self.universe.feature(variable).definition.kind, self.reach.bodies[&variable].statements) {
            (FeatureKind::Constant, &[Statement::Set(_, value)]) => self.fold(value),
            _ => None,
        };
        self.made.constants.extend(bits.map(|bits| (variable, bits)));
        bits.is_some()
    }

    /// The bits of `expr`, if it is a basic value that needs no call and cannot fail.
    pub(super) fn fold(&mut self, expr: Expr<'a>) -> Option<i64> {
        self.universe.basic(expr.ty)?;
        let ty = self.register_type(expr.ty);
        let cell = match *expr.kind {
            ExprKind::Constant(bits) => return Some(bits),
            ExprKind::Negate(operand) => UnaryOp::Negate.evaluate(ty, self.cell(operand)?),
            ExprKind::Binary(op, [left, right]) => op.evaluate(ty, self.cell(left)?, self.cell(right)?).ok()?,
            ExprKind::Compare(condition, [left, right]) => {
                condition.holds(self.register_type(left.ty), self.cell(left)?, self.cell(right)?).into()
            }
            ExprKind::Convert(operand) => match self.register_type(operand.ty) {
                source if source == ty => self.cell(operand)?,
                source => Conversion::Signed.evaluate(source, ty, self.cell(operand)?),
            },
            ExprKind::Apply { operation, receiver, .. } => return self.fold_access(receiver, operation),
            ExprKind::Text(_) | ExprKind::Local(_) => return None,
        };
        Some(if ty == Type::I32 { (cell as i32).into() } else { cell.cast_signed() })
    }

    fn cell(&mut self, expr: Expr<'a>) -> Option<u64> {
        self.fold(expr).map(|bits| self.register_type(expr.ty).cell(bits))
    }

    fn fold_access(&mut self, receiver: Expr<'a>, operation: Operation<'a>) -> Option<i64> {
        let has_no_effect = matches!(receiver.kind, ExprKind::Constant(_) | ExprKind::Local(_));
        if !has_no_effect || self.reach.dispatches(self.universe, receiver.ty, operation) {
            return None;
        }
        match self.universe.target(receiver.ty, operation) {
            Some(constant) => self.made.constants.get(&constant).copied(),
            None => (operation == Operation::Type).then(|| receiver.ty.tag().into()),
        }
    }
}
