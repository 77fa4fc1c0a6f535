//! Statements.

use rustc_hash::FxHashSet;
use svm_bytecode::{Condition, Type};
use svm_frontend_ir::{BlockId, Op, Terminator, Var};

use super::BodyLowering;
use crate::check::typed::{Block, Expr, Statement};
use crate::lower::FunctionWriter;

impl BodyLowering<'_> {
    pub(super) fn block<'a>(&self, writer: &mut FunctionWriter<'a, '_, '_>, statements: Block<'a>) {
        for statement in statements {
            match *statement {
                Statement::Set(local, value) => {
                    let value = self.value(writer, value);
                    writer.code.emit(Op::Move, &[value], &[self.locals[local.0]]);
                }
                Statement::Evaluate(expr) => _ = self.evaluate(writer, expr),
                Statement::If { branches, otherwise } => self.conditional(writer, branches, otherwise),
                Statement::Loop { until, body } => self.repetition(writer, until, body),
                Statement::Switch { subject, cases, otherwise } => self.switch(writer, subject, cases, otherwise),
                Statement::Break => {
                    if let Some(exit) = self.loop_exit {
                        writer.code.leave(Terminator::Jump(exit));
                    }
                }
                Statement::Return => writer.code.return_values(self.result.as_slice()),
            }
        }
    }

    fn conditional<'a>(
        &self,
        writer: &mut FunctionWriter<'a, '_, '_>,
        branches: &[(Expr<'a>, Block<'a>)],
        otherwise: Block<'a>,
    ) {
        let done = writer.code.block();
        for &(test, body) in branches {
            let (test, next) = (self.value(writer, test), writer.code.block());
            writer.code.continue_if(test, next);
            self.block(writer, body);
            writer.code.end(Terminator::Jump(done), next);
        }
        self.block(writer, otherwise);
        writer.code.fall_into(done);
    }

    fn repetition<'a>(&self, writer: &mut FunctionWriter<'a, '_, '_>, until: Option<Expr<'a>>, body: Block<'a>) {
        let (start, exit) = (writer.code.block(), writer.code.block());
        writer.code.fall_into(start);
        if let Some(test) = until {
            let (test, pass) = (self.value(writer, test), writer.code.block());
            writer.code.end(Terminator::Branch { test, yes: exit, no: pass }, pass);
        }
        Self { loop_exit: Some(exit), ..*self }.block(writer, body);
        writer.code.end(Terminator::Jump(start), exit);
    }

    fn switch<'a>(
        &self,
        writer: &mut FunctionWriter<'a, '_, '_>,
        subject: Expr<'a>,
        cases: &[(&[Expr<'a>], Block<'a>)],
        otherwise: Block<'a>,
    ) {
        let (subject, unmatched, done) = (self.value(writer, subject), writer.code.block(), writer.code.block());
        let targets: Vec<BlockId> = cases.iter().map(|_| writer.code.block()).collect();
        let labels =
            cases.iter().zip(&targets).flat_map(|(&(labels, _), &target)| labels.iter().map(move |&it| (it, target)));
        self.choose(writer, subject, &labels.collect::<Vec<_>>(), unmatched);
        self.block(writer, otherwise);
        for (&(_, body), target) in cases.iter().zip(targets) {
            writer.code.end(Terminator::Jump(done), target);
            self.block(writer, body);
        }
        writer.code.fall_into(done);
    }

    /// Goes to the block of the first label that equals `subject`, and otherwise goes on in `unmatched`.
    fn choose<'a>(
        &self,
        writer: &mut FunctionWriter<'a, '_, '_>,
        subject: Var,
        labels: &[(Expr<'a>, BlockId)],
        unmatched: BlockId,
    ) {
        let known = labels.iter().map(|&(label, target)| Some((writer.program.fold(label)? as i32, target)));
        if let Some(mut cases) = known.collect::<Option<Vec<_>>>().filter(|_| writer.code.type_of(subject) == Type::I32)
        {
            let mut seen = FxHashSet::default();
            cases.retain(|&(value, _)| seen.insert(value));
            return writer.code.end(Terminator::Switch { subject, cases, otherwise: unmatched }, unmatched);
        }
        for &(label, target) in labels {
            let (label, next) = (self.value(writer, label), writer.code.block());
            let test = writer.code.compare(Condition::Eq, subject, label);
            writer.code.end(Terminator::Branch { test, yes: target, no: next }, next);
        }
        writer.code.fall_into(unmatched);
    }
}
