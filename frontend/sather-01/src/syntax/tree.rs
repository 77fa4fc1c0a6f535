//! The syntax tree. It lives in an arena.

use svm_frontend_base::source::Span;

#[derive(Clone, Copy)]
pub(crate) struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// `NAME{arguments}`, perhaps after a `$`.
#[derive(Clone, Copy)]
pub(crate) struct TypeSpec<'a> {
    pub name: Name<'a>,
    pub arguments: &'a [TypeSpec<'a>],
    pub is_dispatched: bool,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) struct Class<'a> {
    pub name: Name<'a>,
    pub parameters: &'a [Name<'a>],
    pub items: &'a [Item<'a>],
}

/// An entry of a feature list.
#[derive(Clone, Copy)]
pub(crate) enum Item<'a> {
    Parent(TypeSpec<'a>),
    Definition(Definition<'a>),
    Undefine(&'a [Name<'a>]),
}

/// One routine, or variables that are declared together.
#[derive(Clone, Copy)]
pub(crate) struct Definition<'a> {
    pub names: &'a [Name<'a>],
    pub is_private: bool,
    pub kind: FeatureKind,
    pub parameters: &'a [Parameter<'a>],
    /// Absent only for a routine that has no result.
    pub ty: Option<TypeSpec<'a>>,
    pub code: Code<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FeatureKind {
    Attribute,
    Shared,
    Constant,
    Routine,
}

impl FeatureKind {
    pub fn description(self) -> &'static str {
        match self {
            Self::Attribute => "an attribute",
            Self::Shared => "a shared",
            Self::Constant => "a constant",
            Self::Routine => "a routine",
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Code<'a> {
    None,
    InitialValue(&'a Expr<'a>),
    Body(Block<'a>),
    /// A body with a syntax error, which is not worth checking.
    Malformed,
}

#[derive(Clone, Copy)]
pub(crate) struct Parameter<'a> {
    pub name: Name<'a>,
    pub ty: TypeSpec<'a>,
}

pub(crate) type Block<'a> = &'a [Statement<'a>];

#[derive(Clone, Copy)]
pub(crate) enum Statement<'a> {
    Declare { names: &'a [Name<'a>], ty: TypeSpec<'a>, value: Option<&'a Expr<'a>> },
    Assign { target: &'a Expr<'a>, value: &'a Expr<'a> },
    Evaluate(&'a Expr<'a>),
    If { branches: &'a [(Expr<'a>, Block<'a>)], otherwise: Block<'a> },
    Loop { until: Option<&'a Expr<'a>>, body: Block<'a> },
    Switch { subject: &'a Expr<'a>, cases: &'a [(&'a [Expr<'a>], Block<'a>)], otherwise: Block<'a> },
    Assert { key: Name<'a>, test: &'a Expr<'a> },
    Debug { key: Name<'a>, body: Block<'a> },
    Break(Span),
    Return,
}

#[derive(Clone, Copy)]
pub(crate) struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) enum ExprKind<'a> {
    Literal(Literal<'a>),
    SelfValue,
    /// A variable, or a feature.
    Access {
        receiver: Receiver<'a>,
        name: Name<'a>,
        arguments: &'a [Expr<'a>],
    },
    /// `array[indices]`, where a missing array is `self`.
    Element {
        array: Option<&'a Expr<'a>>,
        indices: &'a [Expr<'a>],
    },
    Unary(UnaryOperator, &'a Expr<'a>),
    /// The span is that of the operator.
    Binary(BinaryOperator, Span, &'a [Expr<'a>; 2]),
}

#[derive(Clone, Copy)]
pub(crate) enum Receiver<'a> {
    Implicit,
    Object(&'a Expr<'a>),
    Class(&'a TypeSpec<'a>),
}

#[derive(Clone, Copy)]
pub(crate) enum Literal<'a> {
    Void,
    Bool(bool),
    Char(u8),
    Int(i32),
    Real(f64),
    Str(&'a [u8]),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum UnaryOperator {
    Not,
    Minus,
    Plus,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BinaryOperator {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Plus,
    Minus,
    Times,
    Divide,
}
