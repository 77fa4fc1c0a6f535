//! An IR function that is being written, with short ways to say what [`Builder`] needs several calls for.

use std::ops::{Deref, DerefMut};

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use svm_bytecode::{BinaryOp, Condition, Conversion, FieldIndex, RoutineId, Type};
use svm_frontend_ir::{BlockId, Builder, Callee, Function, Op, Terminator, Var};

use super::{Lowering, Task};

/// The variables that hold some leaves.
pub(super) type Slots = SmallVec<[Var; 5]>;

/// Writes one IR function. It has the methods of its [`Builder`] too.
pub(super) struct Code<'l, 'p> {
    ir: Builder,
    pub lowering: &'l mut Lowering<'p>,
    /// The blocks that few runs reach, which [`super::detours`] moves out of loops.
    pub rare_blocks: FxHashSet<BlockId>,
}

impl Deref for Code<'_, '_> {
    type Target = Builder;

    fn deref(&self) -> &Builder {
        &self.ir
    }
}

impl DerefMut for Code<'_, '_> {
    fn deref_mut(&mut self) -> &mut Builder {
        &mut self.ir
    }
}

/// A variable, or an integer constant of whatever type suits.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Var(Var),
    Constant(i64),
}

impl From<Var> for Operand {
    fn from(var: Var) -> Self {
        Operand::Var(var)
    }
}

impl From<i64> for Operand {
    fn from(value: i64) -> Self {
        Operand::Constant(value)
    }
}

impl<'l, 'p> Code<'l, 'p> {
    pub fn new(lowering: &'l mut Lowering<'p>, name: String) -> Self {
        Self { ir: Builder::new(name), lowering, rare_blocks: FxHashSet::default() }
    }

    /// The function that gives the results of `body`.
    pub fn function(lowering: &'l mut Lowering<'p>, name: String, body: impl FnOnce(&mut Self) -> Slots) -> Function {
        let mut code = Self::new(lowering, name);
        let results = body(&mut code);
        code.finish(&results)
    }

    pub fn finish(mut self, results: &[Var]) -> Function {
        self.return_values(results);
        self.ir.function
    }

    pub fn return_early(&mut self, results: &[Var]) {
        self.leave(Terminator::Return(results.to_vec()));
    }

    pub fn params(&mut self, types: &[Type]) -> Slots {
        types.iter().map(|&ty| self.param(ty)).collect()
    }

    pub fn vars(&mut self, types: &[Type]) -> Slots {
        types.iter().map(|&ty| self.var(ty)).collect()
    }

    /// New variables that start as `values`, and may be assigned.
    pub fn mutable_copies(&mut self, values: &[Var]) -> Slots {
        values.iter().map(|&value| self.copy(value)).collect()
    }

    pub fn constant(&mut self, ty: Type, bits: i64) -> Var {
        self.compute(Op::Const(bits), &[], ty)
    }

    /// `operand` as a variable. A constant gets the type of `model`.
    fn operand_like(&mut self, model: Var, operand: impl Into<Operand>) -> Var {
        match operand.into() {
            Operand::Var(var) => var,
            Operand::Constant(bits) => self.constant(self.type_of(model), bits),
        }
    }

    pub fn calculate(&mut self, op: BinaryOp, lhs: Var, rhs: impl Into<Operand>) -> Var {
        let rhs = self.operand_like(lhs, rhs);
        self.binary(op, lhs, rhs)
    }

    pub fn add(&mut self, lhs: Var, rhs: impl Into<Operand>) -> Var {
        self.calculate(BinaryOp::Add, lhs, rhs)
    }

    pub fn subtract(&mut self, lhs: Var, rhs: impl Into<Operand>) -> Var {
        self.calculate(BinaryOp::Sub, lhs, rhs)
    }

    pub fn test(&mut self, lhs: Var, condition: Condition, rhs: impl Into<Operand>) -> Var {
        let rhs = self.operand_like(lhs, rhs);
        self.compare(condition, lhs, rhs)
    }

    pub fn select(&mut self, test: Var, yes: Var, no: impl Into<Operand>) -> Var {
        let (no, ty) = (self.operand_like(yes, no), self.type_of(yes));
        self.compute(Op::Select, &[test, yes, no], ty)
    }

    /// `value` if it stands in `condition` to `limit`, and otherwise `limit`.
    pub fn limited(&mut self, value: Var, condition: Condition, limit: impl Into<Operand>) -> Var {
        let limit = self.operand_like(value, limit);
        let holds = self.compare(condition, value, limit);
        self.select(holds, value, limit)
    }

    pub fn convert(&mut self, number: Var, to: Type) -> Var {
        if self.type_of(number) == to { number } else { self.compute(Op::Convert(Conversion::Signed), &[number], to) }
    }

    pub fn set(&mut self, variable: Var, value: impl Into<Operand>) {
        let value = self.operand_like(variable, value);
        self.emit(Op::Move, &[value], &[variable]);
    }

    /// Goes to `otherwise` unless the condition holds.
    pub fn require(&mut self, lhs: Var, condition: Condition, rhs: impl Into<Operand>, otherwise: BlockId) {
        let holds = self.test(lhs, condition, rhs);
        self.continue_if(holds, otherwise);
    }

    pub fn jump(&mut self, target: BlockId) {
        self.leave(Terminator::Jump(target));
    }

    pub fn field(&mut self, object: Var, field: usize, ty: Type) -> Var {
        self.compute(Op::GetField(FieldIndex(field as u16)), &[object], ty)
    }

    pub fn set_field(&mut self, object: Var, field: usize, value: Var) {
        self.emit(Op::SetField(FieldIndex(field as u16)), &[object, value], &[]);
    }

    pub fn call(&mut self, task: Task, arguments: &[Var], results: &[Type]) -> Slots {
        let routine = self.lowering.request(task);
        self.call_routine(routine, arguments, results)
    }

    pub fn call_routine(&mut self, routine: RoutineId, arguments: &[Var], results: &[Type]) -> Slots {
        let results = self.vars(results);
        self.emit(Op::Call(Callee::Direct(routine)), arguments, &results);
        results
    }

    pub fn call_native(&mut self, name: &str, arguments: &[Var], result: Type) -> Var {
        self.ir.call_native(&mut self.lowering.tables, name, arguments, &[result])[0]
    }
}
