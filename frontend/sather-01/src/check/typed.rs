//! The typed tree of one routine or initial value in one class. Every conversion in it is explicit.

use svm_bytecode::{BinaryOp, Condition};
use svm_frontend_base::source::Span;

use crate::classes::{Operation, TypeId};

/// A position in [`Body::locals`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct LocalId(pub usize);

impl LocalId {
    pub const SELF: Self = Self(0);
}

pub(crate) struct Body<'a> {
    /// `self`, the arguments, and then all the others.
    pub locals: Vec<TypeId>,
    /// `res`, which also receives an initial value.
    pub result: Option<LocalId>,
    pub statements: Block<'a>,
    pub needs: Vec<(Need<'a>, Span)>,
}

/// What a body needs of the rest of the program: an operation on a type, or a conversion between two.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Need<'a> {
    Apply(TypeId, Operation<'a>),
    Convert { from: TypeId, to: TypeId },
}

pub(crate) type Block<'a> = &'a [Statement<'a>];

#[derive(Clone, Copy)]
pub(crate) enum Statement<'a> {
    Set(LocalId, Expr<'a>),
    Evaluate(Expr<'a>),
    If {
        branches: &'a [(Expr<'a>, Block<'a>)],
        otherwise: Block<'a>,
    },
    Loop {
        until: Option<Expr<'a>>,
        body: Block<'a>,
    },
    /// The labels can be compared with the subject as they are.
    Switch {
        subject: Expr<'a>,
        cases: &'a [(&'a [Expr<'a>], Block<'a>)],
        otherwise: Block<'a>,
    },
    Break,
    Return,
}

#[derive(Clone, Copy)]
pub(crate) struct Expr<'a> {
    pub kind: &'a ExprKind<'a>,
    /// [`TypeId::VOID`] for a call that has no result.
    pub ty: TypeId,
    /// Where a failure is reported.
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) enum ExprKind<'a> {
    /// The bits of a basic value, or 0 for void.
    Constant(i64),
    Text(&'a [u8]),
    Local(LocalId),
    /// Converts a number, or sees an object as another type, with a check unless it must conform.
    Convert(Expr<'a>),
    Negate(Expr<'a>),
    Binary(BinaryOp, [Expr<'a>; 2]),
    Compare(Condition, [Expr<'a>; 2]),
    Apply {
        operation: Operation<'a>,
        receiver: Expr<'a>,
        arguments: &'a [Expr<'a>],
    },
}
