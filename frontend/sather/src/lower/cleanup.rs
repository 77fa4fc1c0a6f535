//! Statements after which something must run, however control leaves them.

use svm_bytecode::Type;
use svm_frontend_ir::{Handler, Terminator};

use super::FunctionLowering;
use crate::check::typed::Block;

impl<'a> FunctionLowering<'a, '_, '_> {
    /// `cleanup` must not raise, or leave in any other way.
    pub(super) fn finally(&mut self, body: Block<'a>, cleanup: Block<'a>) {
        let [guarded, ended, raised, broken, done] = [(); 5].map(|()| self.code.block());
        let exception = self.code.var(Type::Any);
        let outer = self.code.handler.replace(Handler { target: raised, exception });
        let loop_exit = self.loops.last_mut().map(|innermost| std::mem::replace(&mut innermost.exit, broken));
        self.cleanups.push(cleanup);
        self.code.fall_into(guarded);
        self.block(body);
        self.cleanups.pop();
        self.code.handler = outer;

        self.code.fall_into(ended);
        self.block(cleanup);
        self.code.end(Terminator::Jump(done), raised);
        self.block(cleanup);
        self.code.end(Terminator::Reraise(exception), broken);
        if let Some(exit) = loop_exit {
            self.innermost_loop().exit = exit;
            self.block(cleanup);
            self.code.leave(Terminator::Jump(exit));
        }
        self.code.fall_into(done);
    }

    /// Runs the cleanups that a `return` or a `quit` passes.
    pub(super) fn clean_up_all(&mut self) {
        for cleanup in self.cleanups.clone().into_iter().rev() {
            self.block(cleanup);
        }
    }
}
