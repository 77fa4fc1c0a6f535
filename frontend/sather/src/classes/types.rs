//! Types: instantiated classes and closure types, each stored once. Nothing here needs the text of a class.

use rustc_hash::FxHashMap;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::catalog::Definition;
use super::{Origin, Scalar};
use crate::reports::Reports;
use crate::syntax::Known;
use crate::syntax::tree::Mode;

/// How many class names one type may be made of. It stops `C{C{T}}` inside `C{T}` from going on for ever.
const LARGEST_TYPE: u32 = 256;
/// How many types a program may have. It stops instantiation that grows in breadth.
const MOST_TYPES: usize = 200_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TypeId(u32);

impl TypeId {
    /// The type of whatever an error has been reported about. It fits everywhere, so that no more errors follow.
    pub const ERROR: TypeId = TypeId(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum TypeKind<'a> {
    Error,
    Class(&'a Definition<'a>, &'a [TypeId]),
    Closure(Closure<'a>),
}

/// A `ROUT` or `ITER` type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Closure<'a> {
    pub is_iterator: bool,
    pub signature: Signature<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Signature<'a> {
    pub parameters: &'a [Parameter],
    pub result: Option<TypeId>,
}

impl Signature<'_> {
    pub fn types(&self) -> impl Iterator<Item = TypeId> {
        self.parameters.iter().map(|parameter| parameter.ty).chain(self.result)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Parameter {
    pub mode: Mode,
    pub ty: TypeId,
}

#[derive(Clone, Copy)]
struct Type<'a> {
    kind: TypeKind<'a>,
    size: u32,
    /// The text that first named it.
    first_use: Option<Span>,
}

pub(crate) struct Types<'a> {
    all: Vec<Type<'a>>,
    ids: FxHashMap<TypeKind<'a>, TypeId>,
    /// Set once a limit is passed. No more types are made after that.
    is_exhausted: bool,
    of_program: Vec<TypeId>,
}

impl<'a> Types<'a> {
    pub(super) fn new() -> Self {
        let all = vec![Type { kind: TypeKind::Error, size: 0, first_use: None }];
        Self { all, ids: FxHashMap::default(), is_exhausted: false, of_program: Vec::new() }
    }

    /// The type of this `kind`, which the text `at` names.
    pub(super) fn intern(&mut self, kind: TypeKind<'a>, at: Option<Span>, reports: &mut Reports) -> TypeId {
        if let Some(&ty) = self.ids.get(&kind) {
            return ty;
        }
        let parts = match kind {
            TypeKind::Class(_, arguments) => arguments.to_vec(),
            TypeKind::Closure(closure) => closure.signature.types().collect(),
            TypeKind::Error => return TypeId::ERROR,
        };
        if parts.contains(&TypeId::ERROR) || (self.is_exhausted && !parts.is_empty()) {
            return TypeId::ERROR;
        }
        let size = parts.iter().fold(1_u32, |size, part| size.saturating_add(self.all[part.0 as usize].size));
        if let Some(at) = at.filter(|_| !parts.is_empty() && (size > LARGEST_TYPE || self.all.len() > MOST_TYPES)) {
            self.is_exhausted = true;
            let limit = format!("a type may hold {LARGEST_TYPE} class names, and a program {MOST_TYPES} types");
            let error = Diagnostic::error(at, "instantiating this type goes on without end").note(limit);
            reports.add(error.help("a generic class `C{T}` cannot use an ever larger type such as `C{C{T}}`"));
            return TypeId::ERROR;
        }
        let ty = TypeId(self.all.len() as u32);
        self.all.push(Type { kind, size, first_use: at });
        self.ids.insert(kind, ty);
        if self.origin(ty) == Origin::Program {
            self.of_program.push(ty);
        }
        ty
    }

    /// The instantiations of the program's classes so far, in the order they were made.
    pub fn of_program(&self) -> &[TypeId] {
        &self.of_program
    }

    pub(super) fn kind(&self, ty: TypeId) -> TypeKind<'a> {
        self.all[ty.0 as usize].kind
    }

    pub(super) fn first_use(&self, ty: TypeId) -> Option<Span> {
        self.all[ty.0 as usize].first_use
    }

    pub fn closure(&self, ty: TypeId) -> Option<Closure<'a>> {
        if let TypeKind::Closure(closure) = self.kind(ty) { Some(closure) } else { None }
    }

    /// Where the class of `ty` is defined. Closure types count as the library's.
    pub fn origin(&self, ty: TypeId) -> Origin {
        if let TypeKind::Class(definition, _) = self.kind(ty) { definition.origin } else { Origin::Library }
    }

    /// The language gives a `$` to the name of every abstract class, and to no other.
    pub fn is_abstract(&self, ty: TypeId) -> bool {
        matches!(self.kind(ty), TypeKind::Class(definition, _) if definition.spelling.starts_with('$'))
    }

    /// The definition and the type arguments of `ty`, if its class is the library's.
    pub(super) fn library_class(&self, ty: TypeId) -> Option<(&'a Definition<'a>, &'a [TypeId])> {
        let TypeKind::Class(definition, arguments) = self.kind(ty) else { return None };
        (definition.origin == Origin::Library).then_some((definition, arguments))
    }

    /// The type arguments of `ty`, if it is the library's class `name`.
    pub fn builtin_arguments(&self, ty: TypeId, name: Known) -> Option<&'a [TypeId]> {
        let (definition, arguments) = self.library_class(ty)?;
        (definition.name == name).then_some(arguments)
    }

    pub fn is_builtin(&self, ty: TypeId, name: Known) -> bool {
        self.builtin_arguments(ty, name).is_some_and(<[_]>::is_empty)
    }

    /// `T`, if `ty` is the library's `ARRAY{T}`.
    pub fn array_element(&self, ty: TypeId) -> Option<TypeId> {
        self.builtin_arguments(ty, Known::Array)?.first().copied()
    }

    /// The machine value that `ty` is, if it is one of the library's primitive classes.
    pub fn primitive(&self, ty: TypeId) -> Option<Scalar> {
        let (definition, []) = self.library_class(ty)? else { return None };
        Scalar::of_primitive(definition.spelling)
    }
}
