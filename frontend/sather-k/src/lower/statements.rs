//! Statements.

use svm_bytecode::{BinaryOp, Condition, Type as IrType};
use svm_frontend_base::source::Span;
use svm_frontend_ir::{BlockId, Handler, Op, Terminator, Var};

use super::{FunctionLowering, Loop, Value};
use crate::check::typed::{Arm, Block, Check, Expr, LocalId, Statement, StatementKind};
use crate::classes::{Number, TypeId};

impl<'a> FunctionLowering<'a, '_, '_> {
    pub(super) fn block(&mut self, block: &[Statement<'a>]) {
        block.iter().for_each(|statement| self.statement(statement));
    }

    pub(super) fn statement(&mut self, Statement { kind, span }: &Statement<'a>) {
        self.locate(*span);
        match kind {
            StatementKind::Declare(local, value) => {
                let value = self.expression(value);
                self.declare(*local, value);
            }
            StatementKind::Assign(local, value) => {
                let ((ty, var), value) = (self.locals[local.0], self.expression(value));
                self.store(value, ty, |_| var, |it, value| it.code.emit(Op::Move, &[value], &[var]));
            }
            StatementKind::Initialize(object, attribute, value) => {
                let value = self.owned(value);
                self.set_attribute(self.locals[object.0].1, *attribute, value);
            }
            StatementKind::Fill(array, element) => self.fill(self.locals[array.0].1, |it, _| it.owned(element)),
            StatementKind::Evaluate(expression) => _ = self.expression(expression),
            StatementKind::Block(block) => self.block(block),
            StatementKind::If(branches, otherwise) => {
                let done = self.code.block();
                for (condition, block) in branches {
                    let next = self.code.block();
                    self.continue_if(condition, next);
                    self.block(block);
                    self.code.end(Terminator::Jump(done), next);
                }
                self.block(otherwise);
                self.code.fall_into(done);
            }
            StatementKind::Case(subject, clauses, otherwise) => self.case(subject, clauses, otherwise),
            StatementKind::Typecase(subject, arms, otherwise) => self.typecase(*subject, arms, otherwise, *span),
            StatementKind::Loop(body) => self.repeat(|it| it.block(body)),
            StatementKind::Break => {
                self.loops.last().map(|it| it.exit).into_iter().for_each(|exit| self.code.leave(Terminator::Jump(exit)))
            }
            StatementKind::Resume => self.resume(),
            StatementKind::Return => self.return_statement(),
            StatementKind::Protect { body, exception, caught, handler } => {
                self.protect(body, *exception, caught, handler)
            }
            StatementKind::Raise(exception) => {
                let object = self.expression(exception).var;
                self.locate(*span);
                self.raise(object, exception.ty, *span);
            }
            StatementKind::Reraise(exception) => self.code.leave(Terminator::Reraise(self.locals[exception.0].1)),
            StatementKind::Fail(check) => self.fail(*check),
            StatementKind::Assert(condition) if self.program.checks_all => {
                let holds = self.expression(condition).var;
                self.locate(*span);
                self.require(holds, Check::Assertion);
            }
            StatementKind::Assert(_) => {}
            StatementKind::CheckInvariant(object) => {
                let (ty, object) = self.locals[object.0];
                self.check_invariant(object, ty);
            }
        }
    }

    /// Adds a loop, which a `break` or the end of a stream leaves.
    pub(super) fn repeat(&mut self, body: impl FnOnce(&mut Self)) {
        let (before, start, exit) = (self.code.current(), self.code.block(), self.code.block());
        self.code.fall_into(start);
        self.loops.push(Loop { before, exit, handler: self.code.handler });
        body(self);
        self.loops.pop();
        self.code.end(Terminator::Jump(start), exit);
    }

    fn case(&mut self, subject: &Expr<'a>, clauses: &[(Vec<(i128, i128)>, Block<'a>)], otherwise: &Block<'a>) {
        let value = self.expression(subject).var;
        let is_signed = matches!(self.program.universe.number(subject.ty), Some(Number::Signed(_)));
        let starts: Vec<BlockId> = clauses.iter().map(|_| self.code.block()).collect();
        let (mut cases, done) = (Vec::new(), self.code.block());
        for ((ranges, _), &start) in clauses.iter().zip(&starts) {
            for &(low, high) in ranges {
                if low == high && self.code.type_of(value) == IrType::I32 {
                    cases.push((low as i32, start));
                } else {
                    let (is_within, next) = (self.is_within(value, (low, high), is_signed), self.code.block());
                    self.code.end(Terminator::Branch { test: is_within, yes: start, no: next }, next);
                }
            }
        }
        if !cases.is_empty() {
            let unmatched = self.code.block();
            self.code.end(Terminator::Switch { subject: value, cases, otherwise: unmatched }, unmatched);
        }
        self.block(otherwise);
        for ((_, block), start) in clauses.iter().zip(starts) {
            self.code.end(Terminator::Jump(done), start);
            self.block(block);
        }
        self.code.fall_into(done);
    }

    /// Both ends are values of the variable's type.
    pub(super) fn is_within(&mut self, value: Var, (low, high): (i128, i128), is_signed: bool) -> Var {
        let [low, high] = [low, high].map(|end| self.integer(end, self.code.type_of(value)));
        let at_most = if is_signed { Condition::Le } else { Condition::LeU };
        let tests = [(low, value), (value, high)].map(|(small, large)| self.code.compare(at_most, small, large));
        self.code.binary(BinaryOp::And, tests[0], tests[1])
    }

    fn typecase(&mut self, subject: LocalId, arms: &[Arm<'a>], otherwise: &Block<'a>, span: Span) {
        let (object, done) = (self.locals[subject.0].1, self.code.block());
        for arm in arms {
            let (matches, next) = (self.is_instance(object, arm.ty), self.code.block());
            self.code.continue_if(matches, next);
            let narrowed = self.narrow(object, self.locals[arm.local.0].0);
            self.declare(arm.local, Value::held(narrowed));
            self.block(&arm.body);
            self.code.end(Terminator::Jump(done), next);
            self.locate(span);
        }
        self.block(otherwise);
        self.code.fall_into(done);
    }

    fn protect(&mut self, body: &Block<'a>, exception: LocalId, caught: &[TypeId], clauses: &Block<'a>) {
        let (start, done, outer) = (self.code.block(), self.code.block(), self.code.handler);
        let handler = Handler { target: self.code.block(), exception: self.locals[exception.0].1 };
        self.program.note_handler(self.id, handler, outer, caught);
        self.code.handler = Some(handler);
        self.code.fall_into(start);
        self.block(body);
        self.code.handler = outer;
        self.code.end(Terminator::Jump(done), handler.target);
        self.block(clauses);
        self.code.fall_into(done);
    }
}
