//! The `case` statement. Its labels are tried in order, but a run of constant ones is tried all at once.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use svm_bytecode::{Fault, Type};
use svm_frontend_ir::lowering::TextKey;
use svm_frontend_ir::{BlockId, Terminator, Var};

use super::intrinsics::direct_builtin;
use super::{FunctionLowering, ProgramLowering};
use crate::check::typed::{Argument, Case, Constant, Expr, ExprKind};
use crate::syntax::Known;

/// Fewer strings than this are quicker to compare one by one.
const MIN_KEYED_STRINGS: usize = 16;

struct Label<'a> {
    /// The call of `is_eq`.
    test: &'a Expr<'a>,
    /// The integer or string that it compares the subject with, if that is all it does.
    constant: Option<Constant<'a>>,
    body: BlockId,
}

impl<'a> Label<'a> {
    fn integer(&self) -> Option<(i32, BlockId)> {
        if let Some(Constant::Int(value)) = self.constant { Some((value, self.body)) } else { None }
    }

    fn string(&self) -> Option<&'a [u8]> {
        if let Some(Constant::Str(text)) = self.constant { Some(text) } else { None }
    }
}

impl<'a> FunctionLowering<'a, '_, '_> {
    pub(super) fn case(&mut self, case: &Case<'a>) {
        let subject = self.value(&case.subject);
        self.assign(case.local, &subject);
        let bodies: Vec<BlockId> = case.arms.iter().map(|_| self.code.block()).collect();
        let mut labels = Vec::new();
        for (&(tests, _), &body) in case.arms.iter().zip(&bodies) {
            labels.extend(tests.iter().map(|test| Label { test, constant: self.case_constant(test), body }));
        }
        let subject = self.local(case.local);
        for run in labels.chunk_by(|a, b| a.constant.is_some() == b.constant.is_some()) {
            let integers: Option<Vec<_>> = run.iter().map(Label::integer).collect();
            let strings: Option<Vec<_>> = run.iter().map(Label::string).collect();
            match (&subject[..], integers, strings) {
                (&[subject], Some(cases), _) if self.code.type_of(subject) == Type::I32 => {
                    self.try_integers(subject, cases)
                }
                (&[subject], _, Some(texts)) if texts.len() >= MIN_KEYED_STRINGS => {
                    self.try_strings(subject, run, &texts)
                }
                _ => run.iter().for_each(|label| self.try_label(label)),
            }
        }
        if case.otherwise.is_none() {
            self.locate(case.span);
            self.fail(Fault::Other, "no branch of the `case` matches, and it has no `else`");
        }
        self.block(case.otherwise.unwrap_or_default());
        let done = self.code.block();
        for ((_, body), block) in case.arms.iter().zip(bodies) {
            self.code.end(Terminator::Jump(done), block);
            self.block(body);
        }
        self.code.fall_into(done);
    }

    /// This and the next two go to the body of a label that matches, and otherwise go on.
    fn try_label(&mut self, label: &Label<'a>) {
        let next = self.code.block();
        self.branch(label.test, label.body, next, next);
    }

    fn try_integers(&mut self, subject: Var, mut cases: Vec<(i32, BlockId)>) {
        let (mut seen, otherwise) = (FxHashSet::default(), self.code.block());
        cases.retain(|&(value, _)| seen.insert(value));
        self.code.end(Terminator::Switch { subject, cases, otherwise }, otherwise);
    }

    fn try_strings(&mut self, subject: Var, labels: &[Label<'a>], texts: &[&[u8]]) {
        let key = TextKey::for_labels(texts);
        let mut by_key: BTreeMap<i32, Vec<&Label<'a>>> = BTreeMap::new();
        labels.iter().zip(texts).for_each(|(label, text)| by_key.entry(key.of(text)).or_default().push(label));
        let cases: Vec<(i32, BlockId)> = by_key.keys().map(|&key| (key, self.code.block())).collect();
        let (subject, otherwise) = (key.compute(&mut self.code, subject), self.code.block());
        let mut pending = Terminator::Switch { subject, cases: cases.clone(), otherwise };
        for (candidates, (_, block)) in by_key.values().zip(cases) {
            self.code.end(std::mem::replace(&mut pending, Terminator::Jump(otherwise)), block);
            candidates.iter().for_each(|label| self.try_label(label));
        }
        self.code.end(pending, otherwise);
    }

    fn case_constant(&mut self, test: &Expr<'a>) -> Option<Constant<'a>> {
        let ExprKind::Call(call) = test.kind else { return None };
        let [Argument::Value(value)] = call.arguments else { return None };
        let ProgramLowering { folder, universe, bodies, checks, .. } = self.program;
        let is_built_in = direct_builtin(universe, *checks, call.member) == Some("IS_EQ");
        let on_strings = [call.receiver.ty, value.ty].iter().all(|&ty| universe.types.is_builtin(ty, Known::StrClass));
        if !is_built_in && !on_strings {
            return None;
        }
        let constant = folder.expression(universe, bodies, value)?;
        matches!(constant, Constant::Int(_) | Constant::Str(_)).then_some(constant)
    }
}
