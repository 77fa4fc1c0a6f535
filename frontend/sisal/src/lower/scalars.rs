//! Expressions over scalars. Where an integer, a boolean or a character would be an error, control goes to a block
//! `failed` instead, so that the error value is made once for a whole expression.

use svm_bytecode::Condition::{Eq, Gt, LeU, Lt, Ne};
use svm_bytecode::{BinaryOp, Type, UnaryOp};
use svm_frontend_ir as ir;
use svm_frontend_ir::{BlockId, Var};

use super::Task;
use super::body::Body;
use super::code::{Code, Slots};
use super::flow::Flow;
use super::plan::is_expression;
use super::slots::{BYTE_ERROR, INTEGER_ERROR};
use crate::graph::{Node, Op, Rounding, Scalar, Value};
use crate::types::LeafKind;

const LARGEST_CHARACTER: i64 = 127;

impl<'p> Body<'_, 'p> {
    /// The output of `node`, which may be an error.
    pub(super) fn expression(&mut self, node: &'p Node) -> Slots {
        let kind = self.kind(node.outputs[0]);
        match node.op {
            Op::Scalar(op) if kind.is_float() && node.inputs.iter().all(|&input| self.kind(input).is_float()) => {
                let operands = self.leaves(&node.inputs);
                Slots::from_elem(self.float_expression(op, node, &operands), 1)
            }
            _ => self.attempt(
                |body, failed| Slots::from_elem(body.compute_or_fail(node, failed), 1),
                |body| body.errors(&[kind]),
            ),
        }
    }

    /// The variable of `value`. If that is an error, control goes to `failed`.
    pub(super) fn proper(&mut self, value: Value, failed: BlockId) -> Var {
        let kind = self.kind(value);
        if let Some(node) = self.plan.deferred(value).filter(|node| is_expression(node) && !kind.is_float()) {
            return self.compute_or_fail(node, failed);
        }
        let var = self.leaf(value)[0];
        if !self.plan.is_never_error(value) && !self.proven.contains(&value) {
            let is_proper = self.test_proper(kind, var);
            self.continue_if(is_proper, failed);
        }
        var
    }

    /// As [`Self::proper`], but the integer may still be an error. It is for a user whose own test catches that.
    pub(super) fn integer_or_fail(&mut self, value: Value, failed: BlockId) -> Var {
        match self.plan.deferred(value) {
            Some(node) => self.compute_or_fail(node, failed),
            None => self.leaf(value)[0],
        }
    }

    /// The output of `node`. It is proper, unless it is a float.
    fn compute_or_fail(&mut self, node: &'p Node, failed: BlockId) -> Var {
        let (input, output) = (node.inputs[0], node.outputs[0]);
        match node.op {
            Op::Measure(measure) => {
                let array = self.array(input);
                self.measure(array, measure, failed)
            }
            Op::Scalar(Scalar::IsError) => {
                let (kind, var) = (self.kind(input), self.leaf(input)[0]);
                let is_proper = self.test_proper(kind, var);
                self.test(is_proper, Eq, 0)
            }
            Op::Scalar(Scalar::Convert(rounding)) => self.conversion(input, self.kind(output), rounding, failed),
            Op::Scalar(Scalar::Power) if self.kind(output).is_float() => {
                let operands = [self.leaf(input)[0], self.proper(node.inputs[1], failed)];
                self.float_expression(Scalar::Power, node, &operands)
            }
            Op::Scalar(op @ (Scalar::ProperSum | Scalar::Add | Scalar::Subtract))
                if op == Scalar::ProperSum || self.proven.contains(&output) =>
            {
                let operands = self.leaves(&node.inputs);
                self.binary(
                    if op == Scalar::Subtract { BinaryOp::Sub } else { BinaryOp::Add },
                    operands[0],
                    operands[1],
                )
            }
            Op::Scalar(op) => self.with_constant(op, &node.inputs, failed).unwrap_or_else(|| {
                let operands: Slots = node.inputs.iter().map(|&input| self.proper(input, failed)).collect();
                self.proper_operation(op, operands[0], operands[operands.len() - 1], failed)
            }),
            _ => {
                let object = self.leaf(input)[0];
                self.variant(object, failed)
            }
        }
    }

    fn float_expression(&mut self, op: Scalar, node: &Node, operands: &[Var]) -> Var {
        if let Scalar::Convert(_) = op {
            let to = if self.kind(node.outputs[0]) == LeafKind::Real { Type::F32 } else { Type::F64 };
            return self.convert(operands[0], to);
        }
        let may_be_error = |value: Value| self.kind(value).is_float() && !self.plan.is_never_error(value);
        let may_be_errors: Slots =
            node.inputs.iter().zip(operands).filter(|it| may_be_error(*it.0)).map(|it| *it.1).collect();
        self.float_operation(op, operands, &may_be_errors)
    }

    fn conversion(&mut self, value: Value, to: LeafKind, rounding: Rounding, failed: BlockId) -> Var {
        if self.kind(value).is_float() {
            let float = self.leaf(value)[0];
            return self.rounded(float, rounding, failed);
        }
        let (number, ty) = (self.proper(value, failed), self.lowering.slot_types(&[to])[0]);
        if to == LeafKind::Byte {
            self.require(number, LeU, LARGEST_CHARACTER, failed);
        }
        self.convert(number, ty)
    }

    /// Integer arithmetic with a constant, if that is what this is.
    fn with_constant(&mut self, op: Scalar, inputs: &[Value], failed: BlockId) -> Option<Var> {
        let &[a, b] = inputs else { return None };
        let (value, constant) = match (op, [a, b].map(|input| self.plan.graph.integer(input))) {
            (Scalar::Add | Scalar::Multiply, [_, Some(constant)]) => (a, constant),
            (Scalar::Add | Scalar::Multiply, [Some(constant), _]) => (b, constant),
            (Scalar::Subtract, [_, Some(constant)]) => (a, -constant),
            _ => return None,
        };
        let operation = if op == Scalar::Multiply { Code::times_constant } else { Code::plus_constant };
        let operand = self.integer_or_fail(value, failed);
        Some(operation(self, operand, constant.into(), failed))
    }
}

impl Code<'_, '_> {
    /// A boolean that tells whether a scalar or a box is not an error.
    pub(super) fn test_proper(&mut self, kind: LeafKind, var: Var) -> Var {
        match kind {
            LeafKind::Byte => self.test(var, Ne, BYTE_ERROR),
            LeafKind::Integer => self.test(var, Ne, INTEGER_ERROR),
            LeafKind::Real | LeafKind::Double => self.test_finite(var),
            LeafKind::Array(_) | LeafKind::Box(_) => self.test(var, Ne, 0),
        }
    }

    /// An operation on proper operands that does not give a float. With one operand, `b` is `a`.
    fn proper_operation(&mut self, op: Scalar, a: Var, b: Var, failed: BlockId) -> Var {
        if matches!(op, Scalar::Divide | Scalar::Modulo) {
            self.require(b, Ne, 0, failed);
        }
        match op {
            Scalar::Add | Scalar::Subtract | Scalar::Multiply => self.checked(op, a, b, failed),
            Scalar::Divide => self.binary(BinaryOp::Div, a, b),
            Scalar::Modulo => self.modulo(a, b),
            Scalar::Negate => self.compute(ir::Op::Unary(UnaryOp::Negate), &[a], Type::I32),
            Scalar::Abs => self.compute(ir::Op::Unary(UnaryOp::Abs), &[a], Type::I32),
            Scalar::Min => self.limited(a, Lt, b),
            Scalar::Max => self.limited(a, Gt, b),
            Scalar::Compare(condition) => self.compare(condition, a, b),
            Scalar::Not => self.test(a, Eq, 0),
            Scalar::Bitwise(op) => self.bitwise(op, a, b, failed),
            Scalar::Extent => self.extent(a, b, failed),
            Scalar::Power => {
                let power = self.call(Task::IntegerPower, &[a, b], &[Type::I32])[0];
                self.require(power, Ne, INTEGER_ERROR, failed);
                power
            }
            _ => unreachable!("{op:?} has been dealt with"),
        }
    }
}
