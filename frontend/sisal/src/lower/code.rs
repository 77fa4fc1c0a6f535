//! An IR function that is being written, with structured control flow on top of [`Builder`].

use std::ops::{Deref, DerefMut};

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use svm_bytecode::{BinaryOp, Condition, Conversion, FieldIndex, RoutineId, Type};
use svm_frontend_ir::{BlockId, Builder, Callee, Function, Op, Terminator, Var};

use super::{Lowering, Task};

/// The variables that hold some leaves.
pub(super) type Slots = SmallVec<[Var; 5]>;

pub(super) struct Code<'l, 'p> {
    ir: Builder,
    pub module: &'l mut Lowering<'p>,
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
    pub fn new(module: &'l mut Lowering<'p>, name: String) -> Self {
        Self { ir: Builder::new(name), module, rare_blocks: FxHashSet::default() }
    }

    /// The function that gives the results of `body`.
    pub fn function(module: &'l mut Lowering<'p>, name: String, body: impl FnOnce(&mut Self) -> Slots) -> Function {
        let mut code = Self::new(module, name);
        let results = body(&mut code);
        code.finish(&results)
    }

    pub fn finish(mut self, results: &[Var]) -> Function {
        self.return_values(results);
        self.ir.function
    }

    pub fn give(&mut self, results: &[Var]) {
        self.leave(Terminator::Return(results.to_vec()));
    }

    pub fn params(&mut self, types: &[Type]) -> Slots {
        types.iter().map(|&ty| self.param(ty)).collect()
    }

    pub fn vars(&mut self, types: &[Type]) -> Slots {
        types.iter().map(|&ty| self.var(ty)).collect()
    }

    /// New variables that start as `values`, and may be assigned.
    pub fn variables(&mut self, values: &[Var]) -> Slots {
        values.iter().map(|&value| self.copy(value)).collect()
    }

    pub fn constant(&mut self, ty: Type, bits: i64) -> Var {
        self.compute(Op::Const(bits), &[], ty)
    }

    fn like(&mut self, model: Var, operand: impl Into<Operand>) -> Var {
        match operand.into() {
            Operand::Var(var) => var,
            Operand::Constant(bits) => self.constant(self.type_of(model), bits),
        }
    }

    pub fn calculate(&mut self, op: BinaryOp, lhs: Var, rhs: impl Into<Operand>) -> Var {
        let rhs = self.like(lhs, rhs);
        self.binary(op, lhs, rhs)
    }

    pub fn add(&mut self, lhs: Var, rhs: impl Into<Operand>) -> Var {
        self.calculate(BinaryOp::Add, lhs, rhs)
    }

    pub fn subtract(&mut self, lhs: Var, rhs: impl Into<Operand>) -> Var {
        self.calculate(BinaryOp::Sub, lhs, rhs)
    }

    pub fn test(&mut self, lhs: Var, condition: Condition, rhs: impl Into<Operand>) -> Var {
        let rhs = self.like(lhs, rhs);
        self.compare(condition, lhs, rhs)
    }

    pub fn select(&mut self, test: Var, yes: Var, no: impl Into<Operand>) -> Var {
        let (no, ty) = (self.like(yes, no), self.type_of(yes));
        self.compute(Op::Select, &[test, yes, no], ty)
    }

    /// `value` if it stands in `condition` to `limit`, and otherwise `limit`.
    pub fn limited(&mut self, value: Var, condition: Condition, limit: impl Into<Operand>) -> Var {
        let limit = self.like(value, limit);
        let holds = self.compare(condition, value, limit);
        self.select(holds, value, limit)
    }

    pub fn convert(&mut self, number: Var, to: Type) -> Var {
        if self.type_of(number) == to { number } else { self.compute(Op::Convert(Conversion::Signed), &[number], to) }
    }

    pub fn set(&mut self, variable: Var, value: impl Into<Operand>) {
        let value = self.like(variable, value);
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
        let routine = self.module.request(task);
        self.call_routine(routine, arguments, results)
    }

    pub fn call_routine(&mut self, routine: RoutineId, arguments: &[Var], results: &[Type]) -> Slots {
        let results = self.vars(results);
        self.emit(Op::Call(Callee::Direct(routine)), arguments, &results);
        results
    }

    pub fn call_native(&mut self, name: &str, arguments: &[Var], result: Type) -> Var {
        self.ir.call_native(&mut self.module.tables, name, arguments, &[result])[0]
    }
}

/// Where several paths meet, each with its own values for the same variables.
pub(super) struct Join {
    block: BlockId,
    variables: Option<Slots>,
}

impl Join {
    pub fn new(code: &mut Code) -> Self {
        Self { block: code.block(), variables: None }
    }

    pub fn arrive(&mut self, code: &mut Code, values: &[Var]) {
        let types = code.function.types_of(values);
        let variables = self.variables.get_or_insert_with(|| code.vars(&types));
        code.assign(variables, values);
        code.jump(self.block);
    }

    pub fn go_on(self, code: &mut Code) -> Slots {
        code.enter(self.block);
        self.variables.unwrap_or_default()
    }
}

/// Control structures whose parts are written by closures, for [`Code`] and for what wraps it.
pub(super) trait Flow<'l, 'p: 'l>: Sized {
    fn code(&mut self) -> &mut Code<'l, 'p>;

    /// The results of `usual`, or of `fallback` in the rare case that it goes to the block that it is given.
    fn attempt(
        &mut self,
        usual: impl FnOnce(&mut Self, BlockId) -> Slots,
        fallback: impl FnOnce(&mut Self) -> Slots,
    ) -> Slots {
        let (failed, mut join) = (self.code().rare_block(), Join::new(self.code()));
        let values = usual(self, failed);
        join.arrive(self.code(), &values);
        self.code().enter(failed);
        let values = fallback(self);
        join.arrive(self.code(), &values);
        join.go_on(self.code())
    }

    /// Runs `body`, which may go to the block that it is given to skip the rest of itself.
    fn skippable(&mut self, body: impl FnOnce(&mut Self, BlockId)) {
        let end = self.code().block();
        body(self, end);
        self.code().fall_into(end);
    }

    fn when(&mut self, lhs: Var, condition: Condition, rhs: impl Into<Operand>, body: impl FnOnce(&mut Self)) {
        self.skippable(|this, end| {
            this.code().require(lhs, condition, rhs, end);
            body(this);
        });
    }

    /// Repeats `body` until it goes to the block that it is given.
    fn repeat(&mut self, body: impl FnOnce(&mut Self, BlockId)) {
        let (start, end) = (self.code().block(), self.code().block());
        self.code().fall_into(start);
        body(self, end);
        self.code().end(Terminator::Jump(start), end);
    }

    /// Runs `body` for each integer from `first` to just below `end`.
    fn count(&mut self, first: impl Into<Operand>, end: Var, body: impl FnOnce(&mut Self, Var)) {
        let counter = self.code().var(Type::I32);
        self.code().set(counter, first);
        self.repeat(|this, done| {
            this.code().require(counter, Condition::Lt, end, done);
            body(this, counter);
            let next = this.code().add(counter, 1);
            this.code().set(counter, next);
        });
    }
}

impl<'l, 'p> Flow<'l, 'p> for Code<'l, 'p> {
    fn code(&mut self) -> &mut Self {
        self
    }
}
