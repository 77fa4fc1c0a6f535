//! The typed tree: one body with every name resolved, every coercion explicit and every operator a call.

use std::ops::RangeInclusive;

use svm_frontend_base::source::Span;

use crate::classes::{AttributeId, Constant, MemberId, TypeId};

/// A position in [`Body::locals`]. `self` comes first, and then the parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LocalId(pub usize);

impl LocalId {
    pub const SELF: Self = Self(0);

    pub fn parameter(position: usize) -> Self {
        Self(position + 1)
    }
}

pub(crate) struct Body<'a> {
    pub locals: Vec<TypeId>,
    pub result: Option<LocalId>,
    pub statements: Block<'a>,
    /// The locals that hold value objects with a `finalize`, and that routine.
    pub finalized: Vec<(LocalId, MemberId)>,
    /// Whether no object can change while it runs, so that value arguments need no copies.
    pub changes_nothing: bool,
}

pub(crate) type Block<'a> = Vec<Statement<'a>>;

pub(crate) struct Statement<'a> {
    pub kind: StatementKind<'a>,
    pub span: Span,
}

pub(crate) enum StatementKind<'a> {
    /// Gives a local its first value.
    Declare(LocalId, Expr<'a>),
    Assign(LocalId, Expr<'a>),
    /// Gives an attribute of the object in the local, or a shared one, its first value.
    Initialize(LocalId, AttributeId, Expr<'a>),
    /// Evaluates the expression once for each element of the array in the local, as its first value.
    Fill(LocalId, Expr<'a>),
    Evaluate(Expr<'a>),
    Block(Block<'a>),
    If(Vec<(Expr<'a>, Block<'a>)>, Block<'a>),
    Case(Expr<'a>, Vec<Clause<'a>>, Block<'a>),
    Typecase(LocalId, Vec<Arm<'a>>, Block<'a>),
    Loop(Block<'a>),
    Break,
    Resume,
    Return,
    /// `handler` runs with whatever `body` raises in `exception`. It raises again all but the `caught` types.
    Protect {
        body: Block<'a>,
        exception: LocalId,
        caught: Vec<TypeId>,
        handler: Block<'a>,
    },
    Raise(Expr<'a>),
    Reraise(LocalId),
    Fail(Check),
    Assert(Expr<'a>),
    CheckInvariant(LocalId),
}

/// A `when` of a `case`.
pub(crate) struct Clause<'a> {
    pub labels: Vec<RangeInclusive<i128>>,
    pub body: Block<'a>,
}

/// Runs `body` with the subject in `local`, if the subject conforms to `ty`.
pub(crate) struct Arm<'a> {
    pub ty: TypeId,
    pub local: LocalId,
    pub body: Block<'a>,
}

/// A check that the language makes at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Check {
    Index,
    Reference,
    IntegerOverflow,
    ZeroDivide,
    FloatOverflow,
    FloatUnderflow,
    Assertion,
    Invariant,
    StreamTermination,
}

impl Check {
    pub const ALL: [Self; 9] = [
        Self::Index,
        Self::Reference,
        Self::IntegerOverflow,
        Self::ZeroDivide,
        Self::FloatOverflow,
        Self::FloatUnderflow,
        Self::Assertion,
        Self::Invariant,
        Self::StreamTermination,
    ];

    /// The class of the exception that it raises.
    pub fn class_name(self) -> &'static str {
        match self {
            Self::Index => "INDEX_ERROR",
            Self::Reference => "REFERENCE_ERROR",
            Self::IntegerOverflow => "INTEGER_OVERFLOW",
            Self::ZeroDivide => "ZERO_DIVIDE",
            Self::FloatOverflow => "FLOAT_OVERFLOW",
            Self::FloatUnderflow => "FLOAT_UNDERFLOW",
            Self::Assertion => "ASSERTION_ERROR",
            Self::Invariant => "INVARIANT_ERROR",
            Self::StreamTermination => "STREAM_TERMINATION",
        }
    }
}

pub(crate) struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub ty: TypeId,
    pub span: Span,
    /// `C`, if its type was written as a class parameter `T < C`. It then has only the features of `C`.
    pub type_bound: Option<TypeId>,
}

impl<'a> Expr<'a> {
    pub fn new(kind: ExprKind<'a>, ty: TypeId, span: Span) -> Self {
        Self { kind, ty, span, type_bound: None }
    }

    pub fn error(span: Span) -> Self {
        Self::new(ExprKind::Blank, TypeId::ERROR, span)
    }

    /// Runs `statements` first.
    pub fn after(self, statements: Block<'a>) -> Self {
        let (ty, span) = (self.ty, self.span);
        if statements.is_empty() { self } else { Self::new(ExprKind::Sequence(statements, Box::new(self)), ty, span) }
    }

    pub fn into_statement(self) -> Statement<'a> {
        Statement { span: self.span, kind: StatementKind::Evaluate(self) }
    }
}

pub(crate) enum ExprKind<'a> {
    Constant(Constant<'a>),
    /// A numeric literal, or arithmetic on such, which its context may still give another type.
    Universal(Constant<'a>),
    /// Void, or zero, or a value object that nothing has initialised.
    Blank,
    Local(LocalId),
    /// The last use of a local, whose value needs no copy.
    Take(LocalId),
    Call(Box<Call<'a>>),
    Convert(Box<Expr<'a>>),
    Not(Box<Expr<'a>>),
    And(Box<[Expr<'a>; 2]>),
    Or(Box<[Expr<'a>; 2]>),
    /// Compares two references.
    Identical(Box<[Expr<'a>; 2]>),
    /// An initialised object, with these bounds.
    Create(Vec<Expr<'a>>),
    /// `##x`
    CreateLike(Box<Expr<'a>>),
    /// A zeroed object, whose array part has these extents.
    Allocate(Vec<Expr<'a>>),
    /// A bound method, with its receiver and then its arguments. Those that are left open are absent.
    Bind(MemberId, Vec<Option<Expr<'a>>>),
    /// Runs the block, and then evaluates the expression.
    Sequence(Block<'a>, Box<Expr<'a>>),
}

pub(crate) struct Call<'a> {
    pub member: MemberId,
    pub receiver: Expr<'a>,
    pub arguments: Vec<Argument<'a>>,
    /// What a backtrace shows: the name or the operator.
    pub at: Span,
}

pub(crate) struct Argument<'a> {
    pub input: Option<Expr<'a>>,
    /// The local that receives what comes out, and the statement that takes it from there.
    pub output: Option<(LocalId, Statement<'a>)>,
}
