//! The typed tree: one body in one instantiation, with sugar removed and every call resolved.
//!
//! Conversions are not written out. Wherever a value of one type goes where another is wanted, it is a subtype.

use svm_frontend_base::source::Span;

use crate::classes::{MemberId, TypeId};

/// An entry of [`Body::locals`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct LocalId(pub usize);

impl LocalId {
    pub const SELF: LocalId = LocalId(0);

    pub fn parameter(position: usize) -> Self {
        Self(position + 1)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Local {
    pub ty: TypeId,
    /// Whether it is passed `out` or `inout`, and so may change in the middle of an expression.
    pub is_passed_back: bool,
}

/// A routine, an iterator, or the initialiser of a constant or shared.
#[derive(Clone, Debug, Default)]
pub(crate) struct Body<'a> {
    /// `self`, the parameters, and then the variables and temporaries.
    pub locals: Vec<Local>,
    pub statements: Block<'a>,
    pub pre: Option<Expr<'a>>,
    pub post: Option<Postcondition<'a>>,
    /// Every call that was resolved, even in a body that has errors.
    pub calls: Vec<(MemberId, Span)>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Postcondition<'a> {
    /// Saves the values of its `initial` expressions.
    pub initials: Block<'a>,
    /// What it reads `result` from.
    pub result: Option<LocalId>,
    pub condition: Expr<'a>,
}

pub(crate) type Block<'a> = &'a [Stmt<'a>];

#[derive(Clone, Copy, Debug)]
pub(crate) enum Stmt<'a> {
    Assign(LocalId, Expr<'a>),
    /// A call that has no result.
    Call(&'a Call<'a>),
    If(&'a [(Expr<'a>, Block<'a>)], Option<Block<'a>>),
    Case(&'a Case<'a>),
    Typecase(&'a TypeSwitch<'a>),
    /// The switch is on the exception, and passes it on if nothing matches.
    Protect(Block<'a>, &'a TypeSwitch<'a>),
    Loop(Block<'a>),
    Break,
    Return(Option<Expr<'a>>, Span),
    Yield(Option<Expr<'a>>, Span),
    Quit,
    Raise(Expr<'a>, Span),
    Assert(Expr<'a>),
    Sequence(Block<'a>),
    /// The second block runs however control leaves the first.
    Finally(Block<'a>, Block<'a>),
    /// The threads that the block starts, and waits for, share these locals.
    Sharing(&'a [LocalId], Block<'a>),
    /// In place of a statement that has an error.
    Invalid,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Case<'a> {
    /// Holds the subject.
    pub local: LocalId,
    pub subject: Expr<'a>,
    /// Each test is a call of `is_eq` on the local.
    pub arms: &'a [(&'a [Expr<'a>], Block<'a>)],
    pub otherwise: Option<Block<'a>>,
    pub span: Span,
}

/// A choice by the class of an object.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TypeSwitch<'a> {
    pub subject: LocalId,
    /// The first arm whose local can hold the subject runs, with the subject copied there.
    pub arms: &'a [(LocalId, Block<'a>)],
    pub otherwise: Option<Block<'a>>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub ty: TypeId,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ExprKind<'a> {
    Void,
    Constant(Constant<'a>),
    Local(LocalId),
    Call(&'a Call<'a>),
    New(Option<&'a Expr<'a>>),
    Array(&'a [Expr<'a>]),
    IsVoid(&'a Expr<'a>),
    And(&'a [Expr<'a>; 2]),
    Or(&'a [Expr<'a>; 2]),
    /// A closure over a member. The operands are its receiver and its arguments; those that are absent are holes.
    Bind(MemberId, &'a [Option<Expr<'a>>]),
    /// Runs the statements, and then gives the value.
    After(Block<'a>, &'a Expr<'a>),
    /// A closure for a new thread to call.
    Thread(&'a Thread<'a>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Thread<'a> {
    /// The locals from outside that it mentions.
    pub captured: &'a [LocalId],
    /// Whether it gets its own copy even of those that are shared.
    pub copies_all: bool,
    pub body: Block<'a>,
    pub result: Option<Expr<'a>>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Constant<'a> {
    /// An INT, a CHAR or a BOOL.
    Int(i32),
    Flt(f32),
    Fltd(f64),
    Str(&'a [u8]),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Call<'a> {
    pub member: MemberId,
    pub receiver: Expr<'a>,
    pub arguments: &'a [Argument<'a>],
    /// The name or the operator.
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Argument<'a> {
    Value(Expr<'a>),
    /// For `out` and `inout`.
    Place(Place<'a>),
}

/// A variable that a call assigns. For an attribute or an element, a temporary stands in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place<'a> {
    /// Runs in the argument's turn.
    pub before: Block<'a>,
    pub local: LocalId,
    /// Runs once the local has been assigned: the writer, or the check of a near variable.
    pub after: Option<&'a Call<'a>>,
}
