//! The syntax tree. It keeps sugar as it was written, and lives in an arena.

use svm_frontend_base::source::Span;

use super::Symbol;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Class<'a> {
    pub kind: ClassKind,
    pub name: Name,
    pub parameters: &'a [TypeParameter<'a>],
    pub supertypes: &'a [Type<'a>],
    pub subtypes: &'a [Type<'a>],
    pub elements: &'a [Element<'a>],
    /// Every type that is written anywhere in the class, other than as part of another type.
    pub written_types: &'a [Type<'a>],
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ClassKind {
    Reference,
    Immutable,
    Abstract,
    Partial,
    Spread,
    External(Language),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    C,
    Fortran,
    /// The program that embeds the VM.
    Host,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct TypeParameter<'a> {
    pub name: Name,
    pub bound: Option<Type<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Type<'a> {
    pub kind: TypeKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum TypeKind<'a> {
    Same,
    /// A class, or a type parameter.
    Named(Name, &'a [Type<'a>]),
    Closure {
        kind: ClosureKind,
        parameters: &'a [(Mode, Type<'a>)],
        result: Option<&'a Type<'a>>,
    },
}

/// `ROUT`, `ITER` or `F_ROUT`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ClosureKind {
    Routine,
    Iterator,
    Foreign,
}

/// How an argument is passed. An `In` argument of an iterator is hot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Mode {
    In,
    Once,
    Out,
    Inout,
}

impl Mode {
    /// Whether a value comes back to the caller.
    pub fn copies_back(self) -> bool {
        matches!(self, Mode::Out | Mode::Inout)
    }

    /// What is written before the argument.
    pub fn prefix(self) -> &'static str {
        match self {
            Mode::In => "",
            Mode::Once => "once ",
            Mode::Out => "out ",
            Mode::Inout => "inout ",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Visibility {
    Public,
    Readonly,
    Private,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Element<'a> {
    pub visibility: Visibility,
    pub kind: ElementKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ElementKind<'a> {
    Variables(&'a Variables<'a>),
    Include(&'a Include<'a>),
    Routine(&'a Routine<'a>),
}

/// A declaration of attributes, shareds or constants.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Variables<'a> {
    pub kind: VariableKind,
    pub names: &'a [Name],
    /// Absent for an enumeration of INT constants.
    pub ty: Option<Type<'a>>,
    /// The value of the first name.
    pub value: Option<&'a Expr<'a>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum VariableKind {
    Attribute,
    Shared,
    Constant,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Include<'a> {
    pub ty: Type<'a>,
    pub modifiers: &'a [Modifier],
}

/// `from -> to`; without `to`, the feature is dropped.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Modifier {
    pub from: Name,
    pub to: Option<(Visibility, Name)>,
}

/// A routine, an iterator, a stub, or a signature in an abstract class.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Routine<'a> {
    pub name: Name,
    pub parameters: &'a [Parameter<'a>],
    pub result: Option<Type<'a>>,
    pub pre: Option<&'a Expr<'a>>,
    pub post: Option<&'a Expr<'a>>,
    pub body: Body<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Parameter<'a> {
    pub mode: Mode,
    pub name: Name,
    pub ty: Type<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Body<'a> {
    /// `end` is the closing keyword.
    Statements {
        statements: Block<'a>,
        end: Span,
    },
    Builtin(Name),
    Stub,
    /// An abstract signature, or a foreign routine.
    Absent,
}

pub(crate) type Block<'a> = &'a [Stmt<'a>];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Stmt<'a> {
    pub kind: StmtKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum StmtKind<'a> {
    /// `a, b:T`
    Declare(&'a [Name], &'a Type<'a>),
    /// `a:T := e` or `a ::= e`
    Define(Name, Option<&'a Type<'a>>, &'a Expr<'a>),
    Assign(&'a Expr<'a>, &'a Expr<'a>),
    Expr(&'a Expr<'a>),
    If(&'a [Branch<'a, &'a Expr<'a>>], Option<Block<'a>>),
    Case(&'a Expr<'a>, &'a [Branch<'a, &'a [Expr<'a>]>], Option<Block<'a>>),
    Typecase(Name, &'a [Branch<'a, Type<'a>>], Option<Block<'a>>),
    Protect(Block<'a>, &'a [Branch<'a, &'a [Type<'a>]>], Option<Block<'a>>),
    Loop(Block<'a>),
    While(&'a Expr<'a>),
    Until(&'a Expr<'a>),
    Break,
    Return(Option<&'a Expr<'a>>),
    Yield(Option<&'a Expr<'a>>),
    Quit,
    Raise(&'a Expr<'a>),
    Assert(&'a Expr<'a>),
    Parallel(&'a Parallel<'a>),
}

/// Statements, and what selects them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Branch<'a, Test> {
    pub test: Test,
    pub body: Block<'a>,
}

/// A statement of pSather. `sync` and `unlock(x)` parse as calls, since serial programs may use the names.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Parallel<'a> {
    Par(Block<'a>),
    Fork(Fork<'a>),
    Parloop(Block<'a>, Fork<'a>),
    /// `gate :- value`
    Attach(&'a Expr<'a>, &'a Expr<'a>),
    /// Also `try`, which is a lock with one branch and an `else`.
    Lock(&'a [Branch<'a, LockTest<'a>>], Option<Block<'a>>),
    Unlock(&'a Expr<'a>),
    /// `with a, self near ... else ... end`
    WithNear(&'a [Expr<'a>], Block<'a>, Option<Block<'a>>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Fork<'a> {
    pub place: Option<Place<'a>>,
    pub body: Block<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct LockTest<'a> {
    pub guard: Option<&'a Expr<'a>>,
    pub locks: &'a [Expr<'a>],
}

/// What follows `@`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Place<'a> {
    Any,
    Cluster(&'a Expr<'a>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
    /// The length of the longest path down from here. The parser limits it, so that passes may recurse.
    pub height: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ExprKind<'a> {
    Literal(Literal<'a>),
    SelfValue,
    Void,
    IsVoid(&'a Expr<'a>),
    New(Option<&'a Expr<'a>>),
    /// `#T(arguments)`
    Create(Option<&'a Type<'a>>, &'a [Argument<'a>]),
    /// `|a, b|`
    Array(&'a [Expr<'a>]),
    /// Also a local variable, which looks the same.
    Call(&'a Call<'a>),
    /// `a[i]`, or `[i]`
    Index(Option<&'a Expr<'a>>, &'a [Argument<'a>]),
    Unary(UnaryOperator, &'a Expr<'a>),
    Binary(&'a Binary<'a>),
    Exception,
    Result,
    Initial(&'a Expr<'a>),
    Bind(&'a Bind<'a>),
    /// `_` or `_:T`
    Hole(Option<&'a Type<'a>>),
    /// `e @ place`
    At(&'a Expr<'a>, Place<'a>),
    Cohort,
    Clusters,
    ClusterSize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Literal<'a> {
    Bool(bool),
    Char(u8),
    Int(i32),
    /// The value in decimal.
    Inti(&'a [u8]),
    Flt(f32),
    Fltd(f64),
    Str(&'a [u8]),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Call<'a> {
    pub receiver: Receiver<'a>,
    pub name: Name,
    pub arguments: &'a [Argument<'a>],
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Receiver<'a> {
    Implicit,
    /// `e.f`
    Value(&'a Expr<'a>),
    /// `C::f`
    Class(&'a Type<'a>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Argument<'a> {
    pub mode: Mode,
    pub value: Expr<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnaryOperator {
    Negate,
    Not,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Binary<'a> {
    pub left: Expr<'a>,
    pub operator: BinaryOperator,
    pub operator_span: Span,
    pub right: Expr<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinaryOperator {
    And,
    Or,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Plus,
    Minus,
    Times,
    Div,
    Mod,
    Pow,
}

/// `bind(target:result)`, or the same after `#ROUT`, `#ITER` or `#F_ROUT`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bind<'a> {
    pub is_foreign: bool,
    pub target: Expr<'a>,
    pub result: Option<Type<'a>>,
}
