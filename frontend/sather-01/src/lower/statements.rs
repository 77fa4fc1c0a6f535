//! Routines, initial values and their statements.

use rustc_hash::FxHashSet;
use svm_bytecode::{Condition, Type};
use svm_frontend_ir::{BlockId, Op, Terminator, Var};

use super::Writer;
use crate::check::typed::{Block, Expr, Statement};
use crate::classes::FeatureId;
use crate::syntax::tree::FeatureKind;

impl<'a> Writer<'a, '_, '_> {
    pub(super) fn feature(&mut self, id: FeatureId) {
        let (body, feature) = (&self.program.reach.bodies[&id], self.program.universe.feature(id));
        self.name = Some(self.program.tables.add_name(self.code.function.name.clone()));
        self.locals = body.locals.iter().map(|&ty| self.variable(ty)).collect();
        self.result = body.result.map(|result| self.locals[result.0]);
        self.at(feature.name.span);
        self.block(body.statements);
        match self.result.filter(|_| feature.definition.kind != FeatureKind::Routine) {
            Some(value) => {
                let global = self.program.global(id, self.code.type_of(value));
                self.code.emit(Op::SetGlobal(global), &[value], &[]);
                self.code.return_values(&[]);
            }
            None => {
                self.code.function.params = self.locals[..=feature.definition.parameters.len()].to_vec();
                self.code.return_values(self.result.as_slice());
            }
        }
    }

    fn block(&mut self, statements: Block<'a>) {
        for statement in statements {
            match *statement {
                Statement::Set(local, value) => {
                    let value = self.value(value);
                    self.code.emit(Op::Move, &[value], &[self.locals[local.0]]);
                }
                Statement::Evaluate(expr) => _ = self.evaluate(expr),
                Statement::If { branches, otherwise } => self.conditional(branches, otherwise),
                Statement::Loop { until, body } => self.repetition(until, body),
                Statement::Switch { subject, cases, otherwise } => self.switch(subject, cases, otherwise),
                Statement::Break => {
                    self.loop_exits.last().into_iter().for_each(|&exit| self.code.leave(Terminator::Jump(exit)))
                }
                Statement::Return => self.code.return_values(self.result.as_slice()),
            }
        }
    }

    fn conditional(&mut self, branches: &[(Expr<'a>, Block<'a>)], otherwise: Block<'a>) {
        let done = self.code.block();
        for &(test, body) in branches {
            let (test, next) = (self.value(test), self.code.block());
            self.code.continue_if(test, next);
            self.block(body);
            self.code.end(Terminator::Jump(done), next);
        }
        self.block(otherwise);
        self.code.fall_into(done);
    }

    fn repetition(&mut self, until: Option<Expr<'a>>, body: Block<'a>) {
        let (start, exit) = (self.code.block(), self.code.block());
        self.code.fall_into(start);
        if let Some(test) = until {
            let (test, pass) = (self.value(test), self.code.block());
            self.code.end(Terminator::Branch { test, yes: exit, no: pass }, pass);
        }
        self.loop_exits.push(exit);
        self.block(body);
        self.loop_exits.pop();
        self.code.end(Terminator::Jump(start), exit);
    }

    fn switch(&mut self, subject: Expr<'a>, cases: &[(&[Expr<'a>], Block<'a>)], otherwise: Block<'a>) {
        let (subject, unmatched, done) = (self.value(subject), self.code.block(), self.code.block());
        let targets: Vec<BlockId> = cases.iter().map(|_| self.code.block()).collect();
        let labels =
            cases.iter().zip(&targets).flat_map(|(&(labels, _), &target)| labels.iter().map(move |&it| (it, target)));
        self.choose(subject, &labels.collect::<Vec<_>>(), unmatched);
        self.block(otherwise);
        for (&(_, body), target) in cases.iter().zip(targets) {
            self.code.end(Terminator::Jump(done), target);
            self.block(body);
        }
        self.code.fall_into(done);
    }

    /// Goes to the block of the first label that equals `subject`, and otherwise goes on in `unmatched`.
    fn choose(&mut self, subject: Var, labels: &[(Expr<'a>, BlockId)], unmatched: BlockId) {
        let known = labels.iter().map(|&(label, target)| Some((self.program.fold(label)? as i32, target)));
        if let Some(mut cases) = known.collect::<Option<Vec<_>>>().filter(|_| self.code.type_of(subject) == Type::I32) {
            let mut seen = FxHashSet::default();
            cases.retain(|&(value, _)| seen.insert(value));
            return self.code.end(Terminator::Switch { subject, cases, otherwise: unmatched }, unmatched);
        }
        for &(label, target) in labels {
            let (label, next) = (self.value(label), self.code.block());
            let test = self.code.compare(Condition::Eq, subject, label);
            self.code.end(Terminator::Branch { test, yes: target, no: next }, next);
        }
        self.code.fall_into(unmatched);
    }
}
