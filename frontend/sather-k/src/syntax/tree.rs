//! The syntax tree. It lives in an arena, and says only what was written.

use svm_frontend_base::source::Span;

#[derive(Clone, Copy)]
pub(crate) struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) struct Class<'a> {
    pub name: Name<'a>,
    pub is_external: bool,
    pub is_abstract: bool,
    pub is_value: bool,
    /// A star has no name.
    pub bounds: &'a [Option<Name<'a>>],
    pub parameters: &'a [ClassParameter<'a>],
    pub inheritances: &'a [Inheritance<'a>],
    pub features: &'a [Feature<'a>],
}

#[derive(Clone, Copy)]
pub(crate) struct ClassParameter<'a> {
    pub name: Name<'a>,
    pub bound: Option<Type<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Inheritance<'a> {
    pub is_subtype: bool,
    pub is_private: bool,
    pub class: ClassSpecifier<'a>,
    /// Whether only the features that the modifications name are inherited.
    pub is_selective: bool,
    pub modifications: &'a [Modification<'a>],
}

#[derive(Clone, Copy)]
pub(crate) struct Modification<'a> {
    pub name: Name<'a>,
    pub signature: Option<MethodType<'a>>,
    /// The name in the heir, which is absent if the feature is undefined.
    pub becomes: Option<Name<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Type<'a> {
    pub kind: TypeKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) enum TypeKind<'a> {
    Exact(ClassSpecifier<'a>),
    Polymorphic(ClassSpecifier<'a>),
    Method(MethodKind, MethodType<'a>),
}

/// Names a class, a class parameter or `SAME`.
#[derive(Clone, Copy)]
pub(crate) struct ClassSpecifier<'a> {
    pub name: Name<'a>,
    /// A star has no expression.
    pub bounds: &'a [Option<Expr<'a>>],
    pub arguments: &'a [Type<'a>],
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum MethodKind {
    Routine,
    Stream,
    StreamObject,
}

#[derive(Clone, Copy)]
pub(crate) struct MethodType<'a> {
    pub parameters: &'a [(Mode, Type<'a>)],
    pub result: Option<&'a Type<'a>>,
}

/// How a parameter is passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Mode {
    In,
    Const,
    Out,
    Inout,
}

impl Mode {
    pub fn passes_in(self) -> bool {
        self != Self::Out
    }

    pub fn passes_out(self) -> bool {
        matches!(self, Self::Out | Self::Inout)
    }

    pub fn prefix(self) -> &'static str {
        match self {
            Self::In => "",
            Self::Const => "const ",
            Self::Out => "& ",
            Self::Inout => "&& ",
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Feature<'a> {
    Attributes(Attributes<'a>),
    Method(Method<'a>),
}

#[derive(Clone, Copy)]
pub(crate) struct Attributes<'a> {
    pub is_private: bool,
    pub is_shared: bool,
    pub is_readonly: bool,
    pub declaration: Declaration<'a>,
}

/// Declares attributes or locals.
#[derive(Clone, Copy)]
pub(crate) struct Declaration<'a> {
    pub is_const: bool,
    /// Whether it has the form `a: #T`. Its type is then `T`, and its value the constructor.
    pub is_abbreviated: bool,
    pub names: &'a [Name<'a>],
    /// Absent in `a: ##b`, and in the `a := b` of a `typecase`.
    pub ty: Option<Type<'a>>,
    pub value: Option<&'a Expr<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Method<'a> {
    pub is_private: bool,
    pub is_stream: bool,
    pub name: Name<'a>,
    pub parameter_names: &'a [Name<'a>],
    pub signature: MethodType<'a>,
    /// Absent if it is deferred.
    pub body: Option<Block<'a>>,
}

pub(crate) type Block<'a> = &'a [Statement<'a>];

#[derive(Clone, Copy)]
pub(crate) struct Statement<'a> {
    pub kind: StatementKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) enum StatementKind<'a> {
    Declare(&'a Declaration<'a>),
    Assign(&'a Expr<'a>, &'a Expr<'a>),
    Evaluate(&'a Expr<'a>),
    /// With any `except name when ...`.
    Begin(Block<'a>, Option<(Name<'a>, Choice<'a, Type<'a>>)>),
    If(&'a [(Expr<'a>, Block<'a>)], Block<'a>),
    Case(&'a Expr<'a>, Choice<'a, Label<'a>>),
    /// The declaration has no value if the variable exists already.
    Typecase(&'a Declaration<'a>, Choice<'a, Type<'a>>),
    /// With the condition of any `while`.
    Loop(Option<&'a Expr<'a>>, Block<'a>),
    Break,
    Resume,
    Return,
    Raise(Option<&'a Type<'a>>),
    Assert(&'a Expr<'a>),
}

/// Clauses of the form `when a, b then ...`, and an `else`.
#[derive(Clone, Copy)]
pub(crate) struct Choice<'a, T> {
    pub clauses: &'a [(&'a [T], Block<'a>)],
    pub otherwise: Option<Block<'a>>,
}

/// One value of a `case`, or a range of them.
#[derive(Clone, Copy)]
pub(crate) struct Label<'a> {
    pub first: Expr<'a>,
    pub last: Option<Expr<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) enum ExprKind<'a> {
    Literal(Literal<'a>),
    Void,
    /// `a`, `x.a` or `T::a`.
    Name(Qualifier<'a>, Name<'a>),
    Index(&'a Expr<'a>, &'a [Expr<'a>]),
    Call {
        callee: &'a Expr<'a>,
        is_stream: bool,
        arguments: &'a [Argument<'a>],
    },
    /// An operator, under the name of its routine.
    Operator {
        name: Name<'a>,
        left: &'a Expr<'a>,
        right: Option<&'a Expr<'a>>,
    },
    /// What stands to the left of a leading `<<` or `>>`: this attribute of `TEXT`.
    StandardText(&'static str),
    Not(&'a Expr<'a>),
    And(&'a Expr<'a>, &'a Expr<'a>),
    Or(&'a Expr<'a>, &'a Expr<'a>),
    Coerce(&'a Type<'a>, &'a Expr<'a>),
    Create(&'a ClassSpecifier<'a>),
    Aggregate(&'a Aggregate<'a>),
    /// `##x`
    CreateLike(&'a Expr<'a>),
    /// The arguments are absent if there are no parentheses, and a gap has no expression.
    Bind(&'a Expr<'a>, Option<&'a [Option<Expr<'a>>]>),
}

#[derive(Clone, Copy)]
pub(crate) enum Qualifier<'a> {
    None,
    Object(&'a Expr<'a>),
    Class(&'a Type<'a>),
}

#[derive(Clone, Copy)]
pub(crate) enum Literal<'a> {
    /// Its decimal digits.
    Integer(&'a str),
    Real(f64),
    Bits {
        digits: &'a str,
        bits_per_digit: usize,
    },
    Boolean(bool),
    Character(u8),
    String(&'a [u8]),
}

#[derive(Clone, Copy)]
pub(crate) struct Argument<'a> {
    pub mode: Mode,
    pub value: Expr<'a>,
}

#[derive(Clone, Copy)]
pub(crate) struct Aggregate<'a> {
    pub class: Option<ClassSpecifier<'a>>,
    /// The name before `@`.
    pub label: Option<Name<'a>>,
    pub elements: &'a [Element<'a>],
    pub span: Span,
}

/// `value` or `name := value`, in an aggregate.
#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    pub name: Option<Name<'a>>,
    pub value: Expr<'a>,
}
