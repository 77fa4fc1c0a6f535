//! Structured control flow in the IR: conditions, loops, and a usual path with a fallback.

use svm_bytecode::{Condition, Type};
use svm_frontend_ir::{BlockId, Terminator, Var};

use super::code::{Code, Operand, Slots};

/// Where several paths meet, each with its own values for the same variables.
pub(super) struct Join {
    block: BlockId,
    variables: Option<Slots>,
}

impl Join {
    pub fn new(code: &mut Code) -> Self {
        Self { block: code.block(), variables: None }
    }

    /// Ends the current path here, with its `values`.
    pub fn arrive(&mut self, code: &mut Code, values: &[Var]) {
        let types = code.function.types_of(values);
        let variables = self.variables.get_or_insert_with(|| code.vars(&types));
        code.assign(variables, values);
        code.jump(self.block);
    }

    /// Goes on from the meeting point, and gives the variables.
    pub fn finish(self, code: &mut Code) -> Slots {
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
        join.finish(self.code())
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
    fn for_range(&mut self, first: impl Into<Operand>, end: Var, body: impl FnOnce(&mut Self, Var)) {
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
