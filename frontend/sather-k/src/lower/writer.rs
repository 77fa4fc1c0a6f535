//! One function that is being made, and the program that it is part of.

use svm_bytecode::NameId;
use svm_frontend_base::source::Span;
use svm_frontend_ir::{Builder, Op, Terminator, Var};

use super::ProgramLowering;
use super::control::Control;
use crate::check::BodyId;
use crate::check::typed::Check;
use crate::classes::{MemberId, TypeId};

pub(super) struct FunctionWriter<'a, 'u, 'p> {
    pub program: &'p mut ProgramLowering<'a, 'u>,
    pub code: Builder,
    /// Absent in generated code, which has no positions, and so no place in a backtrace.
    source: Option<SourceBody>,
}

/// The body that a function is made from.
#[derive(Clone, Copy)]
struct SourceBody {
    id: BodyId,
    /// The type of `self`.
    class: TypeId,
    /// What backtraces call it.
    name: NameId,
}

impl<'a, 'u, 'p> FunctionWriter<'a, 'u, 'p> {
    pub fn new(program: &'p mut ProgramLowering<'a, 'u>, name: String) -> Self {
        Self { program, code: Builder::new(name), source: None }
    }

    /// Says that the function is the body `id`, whose `self` is a `class`.
    pub fn set_source(&mut self, id: BodyId, class: TypeId) {
        let name = self.program.tables.add_name(self.code.function.name.clone());
        self.source = Some(SourceBody { id, class, name });
    }

    /// The member whose body this is.
    pub fn member(&self) -> Option<MemberId> {
        if let BodyId::Member(id) = self.source?.id { Some(id) } else { None }
    }

    pub fn is_inside(&self, class: TypeId) -> bool {
        self.source.is_some_and(|source| source.class == class)
    }

    /// Gives the next instructions the position of `span`.
    pub fn locate(&mut self, span: Span) {
        if let Some(SourceBody { name, .. }) = self.source.filter(|_| span != Span::NOWHERE) {
            self.code.position = Some(self.program.tables.add_location(&self.program.universe.sources, span, name));
        }
    }

    pub fn var(&mut self, ty: TypeId) -> Var {
        let ty = self.program.ir_type(ty);
        self.code.var(ty)
    }

    /// Adds a parameter after those that the function has.
    pub fn param(&mut self, ty: TypeId) -> Var {
        let ty = self.program.ir_type(ty);
        self.code.param(ty)
    }

    pub fn compute(&mut self, op: Op, args: &[Var], ty: TypeId) -> Var {
        let ty = self.program.ir_type(ty);
        self.code.compute(op, args, ty)
    }

    /// The one `STR` for this literal, which nothing may change.
    pub fn text(&mut self, bytes: &[u8]) -> Var {
        let (constant, str) = (self.program.tables.constant(bytes), self.program.universe.predefined("STR"));
        self.compute(Op::Bytes(constant), &[], str)
    }
}

impl Control for FunctionWriter<'_, '_, '_> {
    fn code(&mut self) -> &mut Builder {
        &mut self.code
    }

    fn failure(&mut self, check: Check) -> Terminator {
        self.program.check_messages.failure(&mut self.program.tables, check)
    }
}
