//! The start and the end of a body: parameters, results and finalisers.

use svm_frontend_base::source::Span;
use svm_frontend_ir::{BlockId, Op, Terminator, Var};

use super::layout::{is_hot, is_passed_at_start};
use super::{FunctionLowering, Task, Value};
use crate::check::typed::{Body, LocalId};
use crate::check::{self, Job};
use crate::classes::{MemberId, MemberKind};

/// What happens at each `return` and `resume`.
#[derive(Default)]
pub(super) struct Exit {
    /// The result, and the parameters that pass out.
    outputs: Vec<LocalId>,
    /// What each resumption sets, the parameter that takes it from there, and whether that needs its own copy.
    hot: Vec<(Var, LocalId, bool)>,
    checks_invariant: bool,
    finalized: Vec<(LocalId, MemberId)>,
    /// If there is more to do than to return: the block that does it.
    epilogue: Option<BlockId>,
}

impl FunctionLowering<'_, '_, '_> {
    pub(super) fn body(&mut self, job: Job) {
        let checked = check::check(self.program.universe, job);
        self.program.note_uses(job, &checked.members);
        self.program.checked.push((job, checked.uses));
        let Some(body) = checked.body else {
            checked.members.into_iter().for_each(|member| self.program.reach(member));
            checked.created.into_iter().for_each(|class| _ = self.program.request(Task::Body(Job::Creation(class))));
            return;
        };
        self.locals = body.locals.iter().map(|&ty| (ty, self.var(ty))).collect();
        self.exit.outputs.extend(body.result);
        let class = self.program.universe.type_name(body.locals[0]);
        let span = match job {
            Job::Member(id) => self.receive_arguments(id, &body),
            Job::Creation(ty) => {
                self.show_in_backtraces(format!("#{class}"));
                let bounds = &self.locals[1..=self.program.universe.table(ty).bounds.len()];
                self.code.function.params = bounds.iter().map(|bound| bound.1).collect();
                Span::NOWHERE
            }
            Job::Shared(_) => {
                self.show_in_backtraces(format!("{class} (shared attributes)"));
                Span::NOWHERE
            }
        };
        self.code.function.results =
            self.exit.outputs.iter().map(|local| self.code.type_of(self.locals[local.0].1)).collect();
        self.exit.finalized = body.finalized;
        if self.exit.finalized.is_empty() && !self.exit.checks_invariant {
            self.block(&body.statements);
            return self.return_now();
        }
        let epilogue = self.code.block();
        self.exit.epilogue = Some(epilogue);
        if self.exit.finalized.is_empty() {
            self.block(&body.statements);
        } else {
            self.on_exception(|it| it.block(&body.statements), Self::finalize_all);
        }
        self.code.fall_into(epilogue);
        self.locate(span);
        self.finalize_all();
        self.check_own_invariant();
        self.return_now();
    }

    /// Gives the place of the method.
    fn receive_arguments(&mut self, id: MemberId, body: &Body) -> Span {
        let member = self.program.universe.member(id);
        self.member = Some(id);
        self.show_in_backtraces(self.program.universe.qualified_name(&member));
        self.locate(member.name.span);
        self.code.function.params.push(self.locals[0].1);
        // The library changes no value that it is passed, and keeps only copies.
        let is_own =
            matches!(member.kind, MemberKind::Method(method) if !self.program.universe.is_predefined(method.name.span));
        let needs_copies = is_own && (member.is_stream || !body.changes_nothing);
        for (position, &(mode, ty)) in member.signature.parameters.iter().enumerate() {
            let local = LocalId::parameter(position);
            self.exit.outputs.extend(mode.passes_out().then_some(local));
            let needs_copy = needs_copies || mode.passes_out();
            if is_passed_at_start(mode, member.is_stream) {
                let given = self.var(ty);
                self.code.function.params.push(given);
                self.declare(local, Value { var: given, is_fresh: !needs_copy });
            } else if is_hot(mode) {
                let given = self.var(ty);
                self.exit.hot.push((given, local, needs_copy));
            }
        }
        self.code.function.hot_params = member.is_stream.then(|| self.exit.hot.iter().map(|hot| hot.0).collect());
        self.receive_hot_arguments();
        self.exit.checks_invariant = is_own
            && !["init", "invariant"].contains(&member.name.text)
            && self.program.invariant_of(member.owner).is_some();
        member.name.span
    }

    fn receive_hot_arguments(&mut self) {
        for (var, local, needs_copy) in self.exit.hot.clone() {
            self.declare(local, Value { var, is_fresh: !needs_copy });
        }
    }

    pub(super) fn declare(&mut self, local: LocalId, value: Value) {
        let (ty, var) = self.locals[local.0];
        let value = self.own(value, ty);
        // A declaration in a loop ends the life of its last object.
        if let Some(&(_, finalizer)) = self.exit.finalized.iter().find(|it| it.0 == local) {
            self.finalize(local, finalizer);
        }
        self.code.emit(Op::Move, &[value], &[var]);
    }

    fn finalize(&mut self, local: LocalId, finalizer: MemberId) {
        let var = self.locals[local.0].1;
        self.unless_void(var, |it| {
            let object = it.code.copy(var);
            it.code.emit(Op::Const(0), &[], &[var]);
            it.invoke(finalizer, Value::held(object), &[]);
        });
    }

    fn finalize_all(&mut self) {
        self.exit.finalized.clone().into_iter().rev().for_each(|(local, finalizer)| self.finalize(local, finalizer));
    }

    pub(super) fn return_statement(&mut self) {
        match self.exit.epilogue {
            Some(epilogue) => self.code.leave(Terminator::Jump(epilogue)),
            None => self.return_now(),
        }
    }

    fn return_now(&mut self) {
        let values = self.exit.outputs.iter().map(|local| self.locals[local.0].1).collect();
        self.code.leave(if self.code.function.is_iterator() { Terminator::Quit } else { Terminator::Return(values) });
    }

    pub(super) fn resume(&mut self) {
        self.check_own_invariant();
        let outputs: Vec<_> = self.exit.outputs.iter().map(|local| self.locals[local.0]).collect();
        let values = outputs.into_iter().map(|(ty, var)| self.own(Value::held(var), ty)).collect();
        let resume = self.code.block();
        self.code.end(Terminator::Yield { values, resume }, resume);
        self.receive_hot_arguments();
    }

    fn check_own_invariant(&mut self) {
        if self.exit.checks_invariant {
            let (ty, object) = self.locals[0];
            self.check_invariant(object, ty);
        }
    }
}
