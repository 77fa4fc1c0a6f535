//! Chooses the member that a call means, from the static types of its operands.

use smallvec::SmallVec;
use svm_frontend_base::source::Span;

use super::typed::Expr;
use crate::classes::{Category, Member, MemberId, Parameter, TypeId, Universe, conformance};
use crate::syntax::Symbol;
use crate::syntax::tree::{self, ExprKind as Syntax, Mode};

/// What becomes of a call's value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Usage {
    Value,
    Statement,
    /// A statement that was written with `:=`.
    Assignment,
    /// A statement that stands right of `:-`, with a plain `GATE` on the left.
    Attachment,
    /// A `bind` that nothing tells whether to have a result.
    Open,
}

/// An argument as the caller wrote it.
#[derive(Clone, Copy)]
pub(super) struct Operand<'a> {
    pub mode: Mode,
    pub form: Form<'a>,
    /// Its text, unless the compiler made it.
    pub syntax: Option<&'a tree::Expr<'a>>,
    pub span: Span,
    /// A call of an iterator in it.
    pub iterator_call: Option<Span>,
}

#[derive(Clone, Copy)]
pub(super) enum Form<'a> {
    Typed(Expr<'a>),
    /// `void`, `#`, `|...|` or `bind`, which is checked once the parameter's type is known.
    Untyped(&'a tree::Expr<'a>),
    /// `_`, and its type if that is written or known from the context.
    Hole(Option<TypeId>),
}

impl<'a> Operand<'a> {
    pub fn of(value: Expr<'a>) -> Self {
        Self { mode: Mode::In, form: Form::Typed(value), syntax: None, span: value.span, iterator_call: None }
    }

    pub fn ty(&self) -> Option<TypeId> {
        match self.form {
            Form::Typed(value) => Some(value.ty),
            Form::Untyped(_) => None,
            Form::Hole(ty) => ty,
        }
    }
}

/// A call to be resolved.
#[derive(Clone, Copy)]
pub(super) struct Request<'a, 'r> {
    /// The class in which the call stands, whose private members it may mean.
    pub caller: TypeId,
    pub receiver: TypeId,
    /// The text of the receiver, for advice.
    pub written_receiver: Option<Span>,
    pub name: Symbol,
    pub operands: &'r [Operand<'a>],
    pub usage: Usage,
}

/// Why a member does not fit a call, the nearest miss last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Misfit {
    Arity,
    Type(usize),
    Mode(usize),
    Result,
    Private,
}

/// The members that fit a call equally well, if there are any.
pub(super) type Unresolved = SmallVec<[MemberId; 4]>;

/// How closely a call must match. The second chance is given only when nothing fits as written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Strictness {
    AsWritten,
    /// An unmarked argument may be `out` or `inout`, and a `bind` may go where `$OB` is wanted.
    Lenient,
}

impl Request<'_, '_> {
    pub fn choose(self, universe: &mut Universe) -> Result<MemberId, Unresolved> {
        let members = universe.members_named(self.receiver, self.name);
        for strictness in [Strictness::AsWritten, Strictness::Lenient] {
            let fits = |&id: &MemberId| self.misfit(universe, universe.members[id], strictness).is_none();
            let fitting: Unresolved = members.iter().copied().filter(fits).collect();
            if !fitting.is_empty() {
                let is_typed = |at: usize| self.operands[at].ty().is_some();
                return conformance::most_specific(universe, &fitting, is_typed).ok_or(fitting);
            }
        }
        Err(Unresolved::new())
    }

    pub fn misfit(self, universe: &mut Universe, member: Member, strictness: Strictness) -> Option<Misfit> {
        let parameters = member.signature.parameters;
        if parameters.len() != self.operands.len() {
            return Some(Misfit::Arity);
        }
        for (position, (operand, parameter)) in self.operands.iter().zip(parameters).enumerate() {
            if !mode_fits(operand, parameter.mode, strictness) {
                return Some(Misfit::Mode(position));
            }
            if !type_fits(universe, operand, parameter, strictness) {
                return Some(Misfit::Type(position));
            }
        }
        if self.usage != Usage::Open && member.signature.result.is_some() != (self.usage == Usage::Value) {
            return Some(Misfit::Result);
        }
        (member.is_private && member.owner != self.caller).then_some(Misfit::Private)
    }
}

fn type_fits(universe: &mut Universe, operand: &Operand, parameter: &Parameter, strictness: Strictness) -> bool {
    let Form::Untyped(untyped) = operand.form else {
        return operand.ty().is_none_or(|ty| universe.can_pass(parameter.mode, ty, parameter.ty));
    };
    match untyped.kind {
        _ if parameter.ty == TypeId::ERROR => true,
        Syntax::Create(..) => {
            matches!(universe.category(parameter.ty), Category::Reference | Category::Immutable)
        }
        Syntax::Array(_) => universe.types.array_element(parameter.ty).is_some(),
        Syntax::Bind(_) => {
            universe.types.closure(parameter.ty).is_some()
                || (strictness == Strictness::Lenient && universe.types.is_abstract(parameter.ty))
        }
        _ => true,
    }
}

fn mode_fits(operand: &Operand, formal: Mode, strictness: Strictness) -> bool {
    match (operand.mode, formal) {
        (Mode::In, Mode::Once) => true,
        (Mode::In, Mode::Out | Mode::Inout) => {
            let kind = operand.syntax.map(|syntax| syntax.kind);
            strictness == Strictness::Lenient
                && matches!(kind, Some(Syntax::Call(_) | Syntax::Index(..) | Syntax::Hole(_)))
        }
        (actual, formal) => actual == formal,
    }
}
