//! Expressions, as values and as conditions.

use svm_bytecode::Type;
use svm_frontend_ir::{BlockId, Op, Terminator, Var};

use super::intrinsics::direct_builtin;
use super::{FunctionLowering, Value};
use crate::check::typed::{Constant, Expr, ExprKind, LocalId};
use crate::classes::TypeId;
use crate::syntax::Known;

impl<'a> FunctionLowering<'a, '_, '_> {
    /// The variables that hold the value of `expr`. They may be a local's own, and so must not be assigned.
    pub(super) fn value(&mut self, expr: &Expr<'a>) -> Value {
        match expr.kind {
            ExprKind::Void => self.void(expr.ty),
            ExprKind::Constant(constant) => self.constant(constant, expr.ty),
            ExprKind::Local(local) => self.local(local),
            ExprKind::Call(call) => self.call(call),
            ExprKind::New(length) => {
                let length = length.map(|length| self.value(length)[0]);
                self.locate(expr.span);
                one(self.allocate(expr.ty, length))
            }
            ExprKind::Array(elements) => one(self.array_literal(elements, expr)),
            ExprKind::IsVoid(operand) => {
                let operand = self.value(operand);
                one(self.code.all_zero(&operand))
            }
            ExprKind::And(_) | ExprKind::Or(_) => {
                let (result, [yes, no, done]) = (self.code.var(Type::I32), [(); 3].map(|()| self.code.block()));
                self.branch(expr, yes, no, yes);
                self.code.emit(Op::Const(1), &[], &[result]);
                self.code.end(Terminator::Jump(done), no);
                self.code.emit(Op::Const(0), &[], &[result]);
                self.code.fall_into(done);
                one(result)
            }
            ExprKind::Bind(target, operands) => one(self.bind(target, operands, expr)),
            ExprKind::After(statements, value) => {
                self.block(statements);
                self.value(value)
            }
            ExprKind::Thread(thread) => one(self.thread(thread, expr.ty)),
        }
    }

    /// The value of `expr` as its supertype `ty`.
    pub(super) fn value_as(&mut self, expr: &Expr<'a>, ty: TypeId) -> Value {
        let value = self.value(expr);
        self.convert(value, expr.ty, ty)
    }

    /// Goes to `yes` or to `no` by the value of `condition`, and goes on lowering in `next`.
    pub(super) fn branch(&mut self, condition: &Expr<'a>, yes: BlockId, no: BlockId, next: BlockId) {
        match condition.kind {
            ExprKind::And([first, second]) => {
                let undecided = self.code.block();
                self.branch(first, undecided, no, undecided);
                self.branch(second, yes, no, next);
            }
            ExprKind::Or([first, second]) => {
                let undecided = self.code.block();
                self.branch(first, yes, undecided, undecided);
                self.branch(second, yes, no, next);
            }
            ExprKind::Call(call)
                if self.program.universe.types.is_builtin(call.receiver.ty, Known::Bool)
                    && direct_builtin(self.program.universe, self.program.checks, call.member) == Some("NOT") =>
            {
                self.branch(&call.receiver, no, yes, next);
            }
            _ => {
                let test = self.value(condition)[0];
                self.code.end(Terminator::Branch { test, yes, no }, next);
            }
        }
    }

    pub(super) fn local(&mut self, local: LocalId) -> Value {
        if let Some(&frame) = self.shared.get(&local) {
            return self.read_mutable_fields(frame, 0, self.locals[local.0].0.ty);
        }
        let (local, vars) = &self.locals[local.0];
        if local.is_passed_back { vars.iter().map(|&var| self.code.copy(var)).collect() } else { vars.clone() }
    }

    pub(super) fn void(&mut self, ty: TypeId) -> Value {
        self.program.types(ty).map(|ty| self.code.zero(ty)).collect()
    }

    pub(super) fn constant(&mut self, constant: Constant, ty: TypeId) -> Value {
        let op = match constant {
            Constant::Int(value) => Op::Const(value.into()),
            Constant::Flt(value) => Op::Const(value.to_bits().into()),
            Constant::Fltd(value) => Op::Const(value.to_bits().cast_signed()),
            Constant::Str(bytes) => Op::Bytes(self.program.tables.constant(bytes)),
        };
        let value = self.variables(ty);
        self.code.emit(op, &[], &value);
        value
    }

    /// A new object of the reference class `ty`, which has an array part if there is a `length`.
    pub(super) fn allocate(&mut self, ty: TypeId, length: Option<Var>) -> Var {
        let class = Type::Ref(self.program.class(ty));
        let op = if length.is_some() { Op::NewArray } else { Op::New };
        let object = self.code.compute(op, length.as_slice(), class);
        self.replicate(object, op, length);
        object
    }
}

pub(super) fn one(var: Var) -> Value {
    Value::from_slice(&[var])
}
