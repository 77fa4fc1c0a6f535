//! What happens where control enters and leaves a body: at its start, at its end, and at each `return` and `resume`.

use svm_frontend_base::source::Span;
use svm_frontend_ir::{BlockId, Builder, Terminator, Var};

use super::locals::Locals;
use crate::check::BodyId;
use crate::check::typed::{Body, LocalId};
use crate::classes::{MemberId, MemberKind, Parameter};
use crate::lower::control::Control;
use crate::lower::invariants;
use crate::lower::layout::{is_hot, is_passed_at_start};
use crate::lower::ownership::Value;
use crate::lower::writer::FunctionWriter;

pub(super) struct Boundary<'f> {
    locals: &'f Locals,
    /// The result, and the parameters that pass out.
    outputs: Vec<LocalId>,
    /// The parameters of a stream that each resumption sets, and what it sets them to.
    hot: Vec<(LocalId, Value)>,
    checks_invariant: bool,
    /// If there is more to do than to return: the block that does it.
    epilogue: Option<BlockId>,
    /// The place that a backtrace shows for the epilogue.
    span: Span,
}

impl<'f> Boundary<'f> {
    /// Gives the function its parameters and results, and adds the code that receives its arguments.
    pub fn enter(writer: &mut FunctionWriter, locals: &'f Locals, id: BodyId, body: &Body) -> Self {
        let outputs = Vec::from_iter(body.result);
        let mut boundary =
            Self { locals, outputs, hot: Vec::new(), checks_invariant: false, epilogue: None, span: Span::NOWHERE };
        match id {
            BodyId::Member(id) => boundary.enter_member(writer, id, body),
            BodyId::Creation(class) => {
                let bounds = 0..writer.program.universe.table(class).bounds.len();
                writer.code.function.params = bounds.map(|position| locals[LocalId::parameter(position)].var).collect();
            }
            BodyId::Shared(_) => {}
        }
        writer.code.function.results = writer.code.function.types_of(&boundary.output_vars());
        boundary.epilogue = (locals.has_finalizers() || boundary.checks_invariant).then(|| writer.code.block());
        boundary
    }

    /// Adds the `statements` of the body, and then its end.
    pub fn around(&self, writer: &mut FunctionWriter, statements: impl FnOnce(&mut FunctionWriter)) {
        if self.locals.has_finalizers() {
            writer.on_exception(|writer| statements(writer), |writer| self.locals.finalize_all(writer));
        } else {
            statements(writer);
        }
        if let Some(epilogue) = self.epilogue {
            writer.code.fall_into(epilogue);
            writer.locate(self.span);
            self.locals.finalize_all(writer);
            self.check_invariant(writer);
        }
        self.return_at_once(&mut writer.code);
    }

    pub fn return_statement(&self, code: &mut Builder) {
        match self.epilogue {
            Some(epilogue) => code.leave(Terminator::Jump(epilogue)),
            None => self.return_at_once(code),
        }
    }

    pub fn resume_statement(&self, writer: &mut FunctionWriter) {
        self.check_invariant(writer);
        // The stream keeps its locals, so the caller gets copies.
        let outputs = self.outputs.iter().map(|&local| self.locals[local]);
        let values = outputs.map(|local| Value::held(local.var).into_owned(writer, local.ty)).collect();
        let resume = writer.code.block();
        writer.code.end(Terminator::Yield { values, resume }, resume);
        self.receive_hot_arguments(writer);
    }

    fn enter_member(&mut self, writer: &mut FunctionWriter, id: MemberId, body: &Body) {
        let member = writer.program.universe.member(id);
        self.span = member.name.span;
        writer.locate(self.span);
        writer.code.function.params.push(self.locals[LocalId::SELF].var);
        // The library changes no value that it is passed, and keeps only copies.
        let universe = &*writer.program.universe;
        let is_program_method = matches!(member.kind, MemberKind::Method(it) if !universe.is_predefined(it.name.span));
        let needs_copies = is_program_method && (member.is_stream || !body.changes_nothing);
        for (position, &Parameter { mode, ty }) in member.signature.parameters.iter().enumerate() {
            let local = LocalId::parameter(position);
            self.outputs.extend(mode.passes_out().then_some(local));
            let argument = if needs_copies || mode.passes_out() { Value::held } else { Value::fresh };
            if is_passed_at_start(mode, member.is_stream) {
                let given = writer.param(ty);
                self.locals.declare(writer, local, argument(given));
            } else if is_hot(mode) {
                self.hot.push((local, argument(writer.var(ty))));
            }
        }
        writer.code.function.hot_params =
            member.is_stream.then(|| self.hot.iter().map(|(_, given)| given.var).collect());
        self.receive_hot_arguments(writer);
        self.checks_invariant = is_program_method
            && !["init", "invariant"].contains(&member.name.text)
            && writer.program.invariant_of(member.owner).is_some();
    }

    fn receive_hot_arguments(&self, writer: &mut FunctionWriter) {
        self.hot.iter().for_each(|&(local, given)| self.locals.declare(writer, local, given));
    }

    fn output_vars(&self) -> Vec<Var> {
        self.outputs.iter().map(|&local| self.locals[local].var).collect()
    }

    fn return_at_once(&self, code: &mut Builder) {
        code.leave(if code.function.is_iterator() { Terminator::Quit } else { Terminator::Return(self.output_vars()) });
    }

    fn check_invariant(&self, writer: &mut FunctionWriter) {
        if self.checks_invariant {
            let own = self.locals[LocalId::SELF];
            invariants::check(writer, own.var, own.ty);
        }
    }
}
