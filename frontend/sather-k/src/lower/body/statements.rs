//! Statements.

use svm_frontend_base::source::Span;
use svm_frontend_ir::{BlockId, Terminator};

use super::FunctionLowering;
use super::locals::Local;
use crate::check::typed::{Arm, Block, Check, Clause, Expr, LocalId, Statement, StatementKind};
use crate::classes::TypeId;
use crate::lower::control::Control;
use crate::lower::loops::Loop;
use crate::lower::ownership::Value;
use crate::lower::places::Place;
use crate::lower::writer::FunctionWriter;
use crate::lower::{exceptions, invariants, labels, objects};

impl FunctionLowering<'_> {
    pub(super) fn block(&self, writer: &mut FunctionWriter, block: &[Statement]) {
        block.iter().for_each(|statement| self.statement(writer, statement));
    }

    pub(super) fn statement(&self, writer: &mut FunctionWriter, Statement { kind, span }: &Statement) {
        writer.locate(*span);
        match kind {
            StatementKind::Declare(local, value) => {
                let value = self.expression(writer, value);
                self.locals.declare(writer, *local, value);
            }
            StatementKind::Assign(local, value) => {
                let (Local { ty, var }, value) = (self.locals[*local], self.expression(writer, value));
                Place::variable(var, ty).assign(writer, value);
            }
            StatementKind::Initialize(object, attribute, value) => {
                let value = self.owned(writer, value);
                Place::attribute(writer.program, self.locals[*object].var, *attribute).store(writer, value);
            }
            StatementKind::Fill(array, element) => {
                objects::fill(writer, self.locals[*array].var, |writer, _| self.owned(writer, element))
            }
            StatementKind::Evaluate(expression) => _ = self.expression(writer, expression),
            StatementKind::Block(block) => self.block(writer, block),
            StatementKind::If(branches, otherwise) => self.conditional(writer, branches, otherwise),
            StatementKind::Case(subject, clauses, otherwise) => self.case(writer, subject, clauses, otherwise),
            StatementKind::Typecase(subject, arms, otherwise) => {
                self.typecase(writer, *subject, arms, otherwise, *span)
            }
            StatementKind::Loop(body) => {
                Loop::add(writer, |writer, inner| Self { innermost_loop: Some(inner), ..*self }.block(writer, body))
            }
            StatementKind::Break => {
                if let Some(within) = self.innermost_loop {
                    writer.code.leave(Terminator::Jump(within.exit()));
                }
            }
            StatementKind::Resume => self.boundary.resume_statement(writer),
            StatementKind::Return => self.boundary.return_statement(&mut writer.code),
            StatementKind::Protect { body, exception, caught, handler } => {
                self.except(writer, body, *exception, caught, handler)
            }
            StatementKind::Raise(exception) => {
                let object = self.expression(writer, exception).var;
                writer.locate(*span);
                exceptions::raise(writer, object, exception.ty, *span);
            }
            StatementKind::Reraise(exception) => writer.code.leave(Terminator::Reraise(self.locals[*exception].var)),
            StatementKind::Fail(check) => writer.fail(*check),
            StatementKind::Assert(condition) if writer.program.checks_all => {
                let holds = self.expression(writer, condition).var;
                writer.locate(*span);
                writer.fail_unless(holds, Check::Assertion);
            }
            StatementKind::Assert(_) => {}
            StatementKind::CheckInvariant(object) => {
                let Local { ty, var } = self.locals[*object];
                invariants::check(writer, var, ty);
            }
        }
    }

    fn conditional(&self, writer: &mut FunctionWriter, branches: &[(Expr, Block)], otherwise: &Block) {
        let done = writer.code.block();
        for (condition, block) in branches {
            let next = writer.code.block();
            self.continue_if(writer, condition, next);
            self.block(writer, block);
            writer.code.end(Terminator::Jump(done), next);
        }
        self.block(writer, otherwise);
        writer.code.fall_into(done);
    }

    fn case(&self, writer: &mut FunctionWriter, subject: &Expr, clauses: &[Clause], otherwise: &Block) {
        let value = self.expression(writer, subject).var;
        let number = writer.program.universe.number(subject.ty);
        let code = &mut writer.code;
        let starts: Vec<BlockId> = clauses.iter().map(|_| code.block()).collect();
        let labels =
            clauses.iter().zip(&starts).flat_map(|(clause, &start)| clause.labels.iter().map(move |it| (it, start)));
        labels::choose(code, value, number, labels.collect());
        let done = code.block();
        self.block(writer, otherwise);
        for (clause, start) in clauses.iter().zip(starts) {
            writer.code.end(Terminator::Jump(done), start);
            self.block(writer, &clause.body);
        }
        writer.code.fall_into(done);
    }

    fn typecase(&self, writer: &mut FunctionWriter, subject: LocalId, arms: &[Arm], otherwise: &Block, span: Span) {
        let (object, done) = (self.locals[subject].var, writer.code.block());
        for arm in arms {
            let (matches, next) = (objects::is_instance(writer, object, arm.ty), writer.code.block());
            writer.code.continue_if(matches, next);
            let narrowed = objects::narrow(writer, object, self.locals[arm.local].ty);
            self.locals.declare(writer, arm.local, Value::held(narrowed));
            self.block(writer, &arm.body);
            writer.code.end(Terminator::Jump(done), next);
            writer.locate(span);
        }
        self.block(writer, otherwise);
        writer.code.fall_into(done);
    }

    /// `begin body except clauses end`, where the clauses take the exceptions of the `caught` types.
    fn except(
        &self,
        writer: &mut FunctionWriter,
        body: &Block,
        exception: LocalId,
        caught: &[TypeId],
        clauses: &Block,
    ) {
        let outer = writer.code.handler;
        let done = writer.protect(self.locals[exception].var, |writer| {
            if let Some(handler) = writer.code.handler {
                writer.program.note_handler(self.routine, handler, outer, caught);
            }
            self.block(writer, body);
        });
        self.block(writer, clauses);
        writer.code.fall_into(done);
    }
}
