//! Sums and products that are not taken from the left. Their values have been collected in an array.

use svm_bytecode::BinaryOp;
use svm_bytecode::Condition::{Gt, Ne};
use svm_frontend_ir::Var;

use super::code::{Code, Slots};
use super::flow::Flow;
use super::slots::INTEGER_ERROR;
use crate::graph::Scalar;
use crate::syntax::tree::Order;
use crate::types::TypeId;

impl Code<'_, '_> {
    /// The routine for a `right` or a `tree` reduction. It keeps its partial results in the array.
    pub(super) fn reduction(&mut self, ty: TypeId, op: Scalar, order: Order) -> Slots {
        let (array, kind) = (self.array_param(ty), self.lowering.program.types.leaves(ty)[0]);
        let combine = |code: &mut Self, offsets: [Var; 2], to: Var| {
            let [a, b] = offsets.map(|offset| code.load_at_offset(array, offset)[0]);
            let combined = |code: &mut Self, failed| {
                if kind.is_float() {
                    return Slots::from_elem(code.float_operation(op, &[a, b], &[]), 1);
                }
                [a, b].into_iter().for_each(|operand| code.require(operand, Ne, INTEGER_ERROR, failed));
                Slots::from_elem(code.checked(op, a, b, failed), 1)
            };
            let result = code.attempt(combined, |code| code.errors(&[kind]));
            code.store_at_offset(array, to, &result);
        };
        self.repeat(|code, done| {
            code.require(array.count, Gt, 1, done);
            let last = code.subtract(array.count, 1);
            if order == Order::Right {
                let before = code.subtract(last, 1);
                combine(code, [before, last], before);
                return code.set(array.count, last);
            }
            let (pairs, odd_one) =
                (code.calculate(BinaryOp::ShiftRight, array.count, 1), code.load_at_offset(array, last));
            code.for_range(0, pairs, |code, pair| {
                let left = code.add(pair, pair);
                let right = code.add(left, 1);
                combine(code, [left, right], pair);
            });
            // If the count is even, this lands just beyond the next level.
            code.store_at_offset(array, pairs, &odd_one);
            let next = code.subtract(array.count, pairs);
            code.set(array.count, next);
        });
        let first = self.int(0);
        self.load_at_offset(array, first)
    }
}
