//! Expressions other than calls.

use svm_bytecode::{Condition, Type as IrType};
use svm_frontend_ir::{BlockId, Callee, Op, Terminator, Var};

use super::layout::scalar_storage;
use super::{FunctionLowering, Generated, Task, Value};
use crate::check::Job;
use crate::check::typed::{Expr, ExprKind};
use crate::classes::{Constant, Number, Scalar, TypeId};

impl<'a> FunctionLowering<'a, '_, '_> {
    pub(super) fn expression(&mut self, expression: &Expr<'a>) -> Value {
        let Expr { ty, span, .. } = *expression;
        Value::fresh(match &expression.kind {
            ExprKind::Constant(Constant::Text(bytes)) => return Value::held(self.text(bytes)),
            ExprKind::Constant(constant) | ExprKind::Universal(constant) => self.constant(constant, ty),
            ExprKind::Blank => self.blank(ty),
            // A later operand may assign to the local.
            ExprKind::Local(local) => return Value::held(self.code.copy(self.locals[local.0].1)),
            ExprKind::Take(local) => self.locals[local.0].1,
            ExprKind::Call(call) => return self.call(call),
            ExprKind::Convert(operand) => {
                let value = self.expression(operand);
                self.locate(span);
                return self.convert(value, operand.ty, ty);
            }
            ExprKind::Not(operand) => {
                let operand = self.expression(operand).var;
                self.code.all_zero(&[operand])
            }
            ExprKind::And(_) | ExprKind::Or(_) => {
                let (result, fails, done) = (self.code.var(IrType::I32), self.code.block(), self.code.block());
                self.continue_if(expression, fails);
                self.code.emit(Op::Const(1), &[], &[result]);
                self.code.end(Terminator::Jump(done), fails);
                self.code.emit(Op::Const(0), &[], &[result]);
                self.code.fall_into(done);
                result
            }
            ExprKind::Identical(operands) => {
                let [left, right] = operands.each_ref().map(|operand| self.expression(operand).var);
                self.code.compare(Condition::Eq, left, right)
            }
            ExprKind::Create(bounds) => {
                let bounds = self.values(bounds);
                self.locate(span);
                self.create(ty, &bounds)
            }
            ExprKind::CreateLike(model) => {
                let model = self.expression(model).var;
                self.locate(span);
                self.code.emit(Op::Require, &[model], &[]);
                self.generated_call(Generated::CreateLike, ty, &[model])
            }
            ExprKind::Allocate(extents) => {
                let extents = self.values(extents);
                self.allocate(ty, &extents)
            }
            ExprKind::Bind(member, held) => self.bind(*member, held, ty),
            ExprKind::Sequence(statements, value) => {
                self.block(statements);
                return self.expression(value);
            }
        })
    }

    fn values(&mut self, expressions: &[Expr<'a>]) -> Vec<Var> {
        expressions.iter().map(|expression| self.expression(expression).var).collect()
    }

    /// Goes to `no` unless `condition` holds.
    pub(super) fn continue_if(&mut self, condition: &Expr<'a>, no: BlockId) {
        match &condition.kind {
            ExprKind::And(operands) => operands.iter().for_each(|operand| self.continue_if(operand, no)),
            ExprKind::Or(operands) => {
                let (second, yes) = (self.code.block(), self.code.block());
                self.continue_if(&operands[0], second);
                self.code.end(Terminator::Jump(yes), second);
                self.continue_if(&operands[1], no);
                self.code.fall_into(yes);
            }
            _ => {
                let test = self.expression(condition).var;
                self.code.continue_if(test, no);
            }
        }
    }

    pub(super) fn create(&mut self, ty: TypeId, bounds: &[Var]) -> Var {
        let creation = self.program.request(Task::Body(Job::Creation(ty)));
        self.compute(Op::Call(Callee::Direct(creation)), bounds, ty)
    }

    /// The one `STR` for this literal, which nothing may change.
    pub(super) fn text(&mut self, bytes: &[u8]) -> Var {
        let (constant, str) = (self.program.tables.constant(bytes), self.program.universe.predefined("STR"));
        self.compute(Op::Bytes(constant), &[], str)
    }

    /// The low bits of `value`.
    pub(super) fn integer(&mut self, value: i128, ty: IrType) -> Var {
        self.code.compute(Op::Const(if ty == IrType::I32 { (value as i32).into() } else { value as i64 }), &[], ty)
    }

    pub(super) fn real(&mut self, value: f64, ty: IrType) -> Var {
        let bits = if ty == IrType::F32 { (value as f32).to_bits().into() } else { value.to_bits() as i64 };
        self.code.compute(Op::Const(bits), &[], ty)
    }

    fn constant(&mut self, constant: &Constant, ty: TypeId) -> Var {
        let Some(scalar) = self.program.universe.scalar(ty) else {
            let digits = self.text(constant.clone().integer().unwrap_or_default().to_string().as_bytes());
            return self.call_class("INTINF", "from_str", &[digits]);
        };
        let register = scalar_storage(scalar).register_type();
        let ordinal = constant.clone().ordinal(scalar).unwrap_or_default();
        match (scalar, constant.real()) {
            (Scalar::Number(Number::Float(_)), Some(value)) => self.real(value, register),
            (Scalar::Number(Number::Float(_)), None) => self.code.compute(Op::Const(ordinal as i64), &[], register),
            _ => self.integer(ordinal, register),
        }
    }
}
