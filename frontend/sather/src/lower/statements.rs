//! Statements.

use svm_bytecode::{Fault, Type};
use svm_frontend_ir::{BlockId, Handler, Op, Terminator, Var};

use super::{FunctionLowering, Loop};
use crate::check::typed::{Block, LocalId, Stmt, TypeSwitch};
use crate::syntax::Known;

impl<'a> FunctionLowering<'a, '_, '_> {
    pub(super) fn block(&mut self, statements: Block<'a>) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    pub(super) fn assign(&mut self, local: LocalId, value: &[Var]) {
        match self.shared.get(&local) {
            Some(&frame) => self.write_mutable_fields(frame, 0, value),
            None => self.code.assign(&self.locals[local.0].1, value),
        }
    }

    fn statement(&mut self, statement: &Stmt<'a>) {
        match statement {
            Stmt::Assign(local, value) => {
                let value = self.value_as(value, self.locals[local.0].0.ty);
                self.assign(*local, &value);
            }
            Stmt::Call(call) => _ = self.call(call),
            Stmt::If(branches, otherwise) => {
                let done = self.code.block();
                for (condition, body) in *branches {
                    let (yes, no) = (self.code.block(), self.code.block());
                    self.branch(condition, yes, no, yes);
                    self.arm(body, done, no);
                }
                self.arm(otherwise.unwrap_or_default(), done, done);
            }
            Stmt::Case(case) => self.case(case),
            Stmt::Typecase(switch) => {
                let done = self.code.block();
                self.type_switch(switch, done, |lowering, _| {
                    lowering.fail(Fault::Other, "no branch of the `typecase` matches, and it has no `else`");
                });
            }
            Stmt::Protect(body, handlers) => self.protect(body, handlers),
            Stmt::Loop(body) => self.repeat(body),
            Stmt::Break => {
                let exit = self.innermost_loop().exit;
                self.code.leave(Terminator::Jump(exit));
            }
            Stmt::Return(value, span) => {
                let value = self.exit_value(value.as_ref(), *span);
                self.clean_up_all();
                self.return_value(value);
            }
            Stmt::Yield(value, span) => {
                let value = self.exit_value(value.as_ref(), *span);
                self.yield_value(value);
            }
            Stmt::Quit => {
                self.clean_up_all();
                self.code.leave(Terminator::Quit);
            }
            Stmt::Raise(value, span) => {
                let ob = self.program.universe.builtin(Known::Ob);
                let exception = self.value_as(value, ob)[0];
                self.program.raised.push(value.ty);
                self.locate(*span);
                self.code.leave(Terminator::Raise(exception));
            }
            Stmt::Assert(condition) => self.require(condition, "assertion"),
            Stmt::Sequence(body) => self.block(body),
            Stmt::Finally(body, cleanup) => self.finally(body, cleanup),
            Stmt::Sharing(locals, body) => self.sharing(locals, body),
            Stmt::Invalid => unreachable!("a body with an error is not lowered"),
        }
    }

    /// Lowers one branch of a choice that ends at `done`, and goes on in `next`.
    fn arm(&mut self, body: Block<'a>, done: BlockId, next: BlockId) {
        self.block(body);
        self.code.end(Terminator::Jump(done), next);
    }

    pub(super) fn innermost_loop(&mut self) -> &mut Loop {
        self.loops.last_mut().expect("the checker allows iterators only in loops")
    }

    fn repeat(&mut self, body: Block<'a>) {
        let (before, top, exit) = (self.code.current(), self.code.block(), self.code.block());
        self.code.fall_into(top);
        self.loops.push(Loop { exit, sites: Vec::new() });
        self.arm(body, top, exit);
        for site in self.loops.pop().into_iter().flat_map(|finished| finished.sites) {
            self.code.emit_in(before, Op::ResetIterator(site), &[], &[]);
        }
    }

    fn protect(&mut self, body: Block<'a>, handlers: &TypeSwitch<'a>) {
        let (guarded, target, done) = (self.code.block(), self.code.block(), self.code.block());
        let outer = self.code.handler.replace(Handler { target, exception: self.locals[handlers.subject.0].1[0] });
        self.code.fall_into(guarded);
        self.block(body);
        self.code.handler = outer;
        self.code.end(Terminator::Jump(done), target);
        self.type_switch(handlers, done, |lowering, exception| lowering.code.leave(Terminator::Reraise(exception[0])));
    }

    /// Goes on in `done` afterwards. `unmatched` is what happens when there is no `else`.
    fn type_switch(&mut self, switch: &TypeSwitch<'a>, done: BlockId, unmatched: fn(&mut Self, &[Var])) {
        let subject = self.local(switch.subject);
        self.locate(switch.span);
        for &(local, body) in switch.arms {
            let (ty, next) = (self.locals[local.0].0.ty, self.code.block());
            let is_instance =
                self.code.compute(Op::InstanceOf(self.program.dispatch.class_set(ty)), &subject, Type::I32);
            self.code.continue_if(is_instance, next);
            let narrowed = self.narrow(subject[0], ty);
            self.assign(local, &narrowed);
            self.arm(body, done, next);
        }
        if switch.otherwise.is_none() {
            self.locate(switch.span);
            unmatched(self, &subject);
        }
        self.arm(switch.otherwise.unwrap_or_default(), done, done);
    }
}
