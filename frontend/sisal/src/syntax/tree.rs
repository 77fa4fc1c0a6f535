//! The syntax tree. Chains of operators and of suffixes are lists, so only real nesting makes it deep.

use svm_frontend_base::source::Span;

use super::Symbol;

#[derive(Clone, Copy)]
pub(crate) struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

/// One file, with those that it includes.
pub(crate) struct Unit {
    /// What other units may call.
    pub defines: Vec<Name>,
    pub types: Vec<TypeDefinition>,
    pub globals: Vec<Header>,
    pub functions: Vec<Function>,
}

pub(crate) struct TypeDefinition {
    pub name: Name,
    pub spec: TypeSpec,
}

pub(crate) enum TypeSpec {
    Basic(Basic),
    Named(Name),
    Array(Box<TypeSpec>),
    Stream(Box<TypeSpec>),
    Record(Vec<Declaration>),
    Union(Vec<Declaration>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Basic {
    Null,
    Boolean,
    Character,
    Integer,
    Real,
    Double,
}

/// Parameters, fields, tags or values that have one type.
pub(crate) struct Declaration {
    pub names: Vec<Name>,
    pub spec: TypeSpec,
}

pub(crate) struct Header {
    pub name: Name,
    pub params: Vec<Declaration>,
    pub results: Vec<TypeSpec>,
}

pub(crate) struct Function {
    pub header: Header,
    pub body: Body,
}

pub(crate) enum Body {
    Forward,
    /// It has a syntax error.
    Lost,
    Written {
        types: Vec<TypeDefinition>,
        functions: Vec<Function>,
        values: Vec<Expr>,
    },
}

pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub(crate) enum ExprKind {
    Literal(Literal),
    Error(TypeSpec),
    Name(Name),
    Old(Name),
    Call(Name, Vec<Expr>),
    Parenthesized(Vec<Expr>),
    Convert(Basic, Box<Expr>),
    IsError(Box<Expr>),
    IsTag(Name, Box<Expr>),
    Prefix(Prefix, Box<Expr>),
    /// Applied from left to right.
    Chain(Box<Expr>, Vec<Link>),
    Suffixed(Box<Expr>, Vec<Suffix>),
    Array {
        ty: Option<Name>,
        low: Option<Box<Expr>>,
        elements: Vec<Expr>,
    },
    Stream {
        ty: Option<Name>,
        elements: Vec<Expr>,
    },
    Record {
        ty: Option<Name>,
        fields: Vec<(Name, Expr)>,
    },
    Union {
        ty: Name,
        tag: Name,
        value: Option<Box<Expr>>,
    },
    If {
        arms: Vec<(Expr, Vec<Expr>)>,
        otherwise: Vec<Expr>,
    },
    Let(Vec<Definition>, Vec<Expr>),
    Tagcase(Box<Tagcase>),
    Iteration(Box<Iteration>),
    Product(Box<Product>),
}

pub(crate) enum Literal {
    Nil,
    Boolean(bool),
    Character(u8),
    Integer(i32),
    Real(f32),
    Double(f64),
    String(Vec<u8>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Prefix {
    Plus,
    Minus,
    Not,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Infix {
    Times,
    Divide,
    Plus,
    Minus,
    Catenate,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
}

/// An operator and its right operand.
pub(crate) struct Link {
    pub operator: Infix,
    /// Of the operator.
    pub span: Span,
    pub operand: Expr,
}

pub(crate) struct Suffix {
    pub kind: SuffixKind,
    pub span: Span,
}

pub(crate) enum SuffixKind {
    Subscripts(Vec<Expr>),
    /// Subscripts, each with the values that go there.
    ReplaceElements(Vec<(Vec<Expr>, Vec<Expr>)>),
    Field(Name),
    /// Paths of fields, each with the value that goes there.
    ReplaceFields(Vec<(Vec<Name>, Expr)>),
}

/// Names with types, with values, or with both.
pub(crate) enum Definition {
    Declared(Declaration),
    Untyped(Vec<Name>, Vec<Expr>),
    Typed(Vec<Declaration>, Vec<Expr>),
}

impl Definition {
    /// The names that it gives values.
    pub fn defined(&self) -> Vec<Name> {
        match self {
            Definition::Declared(_) => Vec::new(),
            Definition::Untyped(names, _) => names.clone(),
            Definition::Typed(declarations, _) => declarations.iter().flat_map(|it| &it.names).copied().collect(),
        }
    }
}

pub(crate) struct Tagcase {
    pub name: Option<Name>,
    pub subject: Expr,
    pub arms: Vec<(Vec<Name>, Vec<Expr>)>,
    pub otherwise: Option<Vec<Expr>>,
}

/// `for initial`.
pub(crate) struct Iteration {
    pub initial: Vec<Definition>,
    pub test: Test,
    pub is_tested_first: bool,
    pub body: Vec<Definition>,
    pub clauses: Vec<Clause>,
}

/// A condition after `while` or `when`, or a negated one after `until` or `unless`.
pub(crate) struct Test {
    pub is_negated: bool,
    pub condition: Expr,
}

/// `for ... in`.
pub(crate) struct Product {
    /// Joined by `dot`, or else by `cross`.
    pub is_dotted: bool,
    pub ranges: Vec<Range>,
    pub body: Vec<Definition>,
    pub clauses: Vec<Clause>,
}

pub(crate) struct Range {
    pub name: Name,
    pub over: Vec<Expr>,
    pub indices: Vec<Name>,
}

pub(crate) struct Clause {
    pub is_old: bool,
    pub gathering: Gathering,
    pub value: Expr,
    pub mask: Option<Test>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Gathering {
    Last,
    Sum(Order),
    Product(Order),
    Least,
    Greatest,
    Catenate,
    Array,
    Stream,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Order {
    Left,
    Right,
    Tree,
}

/// From the first of `exprs`, which are not none, to the last.
pub(crate) fn span_of(exprs: &[Expr]) -> Span {
    exprs[0].span.to(exprs[exprs.len() - 1].span)
}
