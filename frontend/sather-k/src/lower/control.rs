//! Structured control flow over a [`Builder`]. Each closure adds the code of one branch or body.

use svm_bytecode::{Condition, Type as IrType};
use svm_frontend_ir::{BlockId, Builder, Handler, Terminator, Var};

use super::numbers;
use crate::check::typed::Check;

pub(super) trait Control: Sized {
    fn code(&mut self) -> &mut Builder;

    /// What ends the program when `check` fails.
    fn failure(&mut self, check: Check) -> Terminator;

    fn when(&mut self, test: Var, then: impl FnOnce(&mut Self)) {
        let after = self.code().block();
        self.code().continue_if(test, after);
        then(self);
        self.code().fall_into(after);
    }

    fn unless_void(&mut self, reference: Var, then: impl FnOnce(&mut Self)) {
        let code = self.code();
        let void = code.zero(code.type_of(reference));
        let is_object = code.compare(Condition::Ne, reference, void);
        self.when(is_object, then);
    }

    /// Adds a loop over the integers from 0 up to but not including `limit`.
    fn count_to(&mut self, limit: Var, body: impl FnOnce(&mut Self, Var)) {
        let code = self.code();
        let (index, test, done) = (code.int(0), code.block(), code.block());
        code.fall_into(test);
        let is_below = code.compare(Condition::Lt, index, limit);
        code.continue_if(is_below, done);
        body(self, index);
        numbers::increment(self.code(), index);
        self.code().end(Terminator::Jump(test), done);
    }

    /// Adds `work` under a new handler, which receives the `exception`. What is added next is that handler.
    /// Gives the block at which `work` goes on if it raises nothing.
    fn protect(&mut self, exception: Var, work: impl FnOnce(&mut Self)) -> BlockId {
        let code = self.code();
        let (start, done, target) = (code.block(), code.block(), code.block());
        let outer = code.handler.replace(Handler { target, exception });
        code.fall_into(start);
        work(self);
        self.code().handler = outer;
        self.code().end(Terminator::Jump(done), target);
        done
    }

    /// Adds `work`. If that raises an exception, `cleanup` runs before it is passed on.
    fn on_exception(&mut self, work: impl FnOnce(&mut Self), cleanup: impl FnOnce(&mut Self)) {
        let exception = self.code().var(IrType::Any);
        let done = self.protect(exception, work);
        cleanup(self);
        self.code().end(Terminator::Reraise(exception), done);
    }

    fn fail(&mut self, check: Check) {
        let failure = self.failure(check);
        self.code().leave(failure);
    }

    fn fail_if(&mut self, test: Var, check: Check) {
        self.when(test, |it| it.fail(check));
    }

    fn fail_unless(&mut self, test: Var, check: Check) {
        let code = self.code();
        let (fails, holds) = (code.block(), code.block());
        code.end(Terminator::Branch { test, yes: holds, no: fails }, fails);
        self.fail(check);
        self.code().fall_into(holds);
    }
}
