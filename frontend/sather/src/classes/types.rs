//! Types: instantiated classes and closure types, each stored once.

use rustc_hash::{FxHashMap, FxHashSet};
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::catalog::DefinitionId;
use super::{Origin, Universe};
use crate::syntax::tree::{self, ClassKind, ClosureKind, Mode};
use crate::syntax::{Known, Symbol};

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
    Class(DefinitionId, &'a [TypeId]),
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Category {
    Reference,
    Immutable,
    Abstract,
    Partial,
    External,
    Closure,
    Error,
}

impl Category {
    /// Whether its values are held in place, and boxed for an abstract type. That of an external class is an address.
    pub fn is_value(self) -> bool {
        matches!(self, Category::Immutable | Category::External)
    }
}

/// What the type names in some text stand for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scope<'a> {
    pub same: TypeId,
    pub origin: Origin,
    pub(super) parameters: &'a [tree::TypeParameter<'a>],
    pub arguments: &'a [TypeId],
}

impl Scope<'_> {
    /// Whether the text is that of a generic class.
    pub fn is_generic(&self) -> bool {
        !self.parameters.is_empty()
    }
}

#[derive(Clone, Copy)]
struct Type<'a> {
    kind: TypeKind<'a>,
    size: u32,
    /// The text that first named it.
    first_use: Option<Span>,
}

pub(super) struct Types<'a> {
    all: Vec<Type<'a>>,
    ids: FxHashMap<TypeKind<'a>, TypeId>,
    /// Set once a limit is passed. No more types are made after that.
    is_exhausted: bool,
    /// Unknown classes that have been reported, which saves looking for similar names again.
    unknown: FxHashSet<Span>,
    /// The instantiations of the program's classes, in the order they were made.
    pub of_program: Vec<TypeId>,
}

impl Types<'_> {
    pub fn new() -> Self {
        let all = vec![Type { kind: TypeKind::Error, size: 0, first_use: None }];
        Self { all, ids: Default::default(), is_exhausted: false, unknown: Default::default(), of_program: Vec::new() }
    }
}

impl<'a> Universe<'a> {
    pub(super) fn kind(&self, ty: TypeId) -> TypeKind<'a> {
        self.types.all[ty.0 as usize].kind
    }

    pub(super) fn first_use(&self, ty: TypeId) -> Option<Span> {
        self.types.all[ty.0 as usize].first_use
    }

    fn intern(&mut self, kind: TypeKind<'a>, at: Option<Span>) -> TypeId {
        if let Some(&ty) = self.types.ids.get(&kind) {
            return ty;
        }
        let parts = match kind {
            TypeKind::Class(_, arguments) => arguments.to_vec(),
            TypeKind::Closure(closure) => closure.signature.types().collect(),
            TypeKind::Error => return TypeId::ERROR,
        };
        if parts.contains(&TypeId::ERROR) || (self.types.is_exhausted && !parts.is_empty()) {
            return TypeId::ERROR;
        }
        let size = parts.iter().fold(1_u32, |size, part| size.saturating_add(self.types.all[part.0 as usize].size));
        if let Some(at) = at.filter(|_| !parts.is_empty() && (size > LARGEST_TYPE || self.types.all.len() > MOST_TYPES))
        {
            self.types.is_exhausted = true;
            let limit = format!("a type may hold {LARGEST_TYPE} class names, and a program {MOST_TYPES} types");
            let error = Diagnostic::error(at, "instantiating this type goes on without end").note(limit);
            self.report(error.help("a generic class `C{T}` cannot use an ever larger type such as `C{C{T}}`"));
            return TypeId::ERROR;
        }
        let ty = TypeId(self.types.all.len() as u32);
        self.types.all.push(Type { kind, size, first_use: at });
        self.types.ids.insert(kind, ty);
        if self.origin(ty) == Origin::Program {
            self.types.of_program.push(ty);
            self.expect_subtype_clause(ty);
        }
        ty
    }

    pub(super) fn instantiate(&mut self, definition: DefinitionId, arguments: &[TypeId], at: Option<Span>) -> TypeId {
        self.intern(TypeKind::Class(definition, self.arena.alloc_slice_copy(arguments)), at)
    }

    pub fn closure_type(&mut self, closure: Closure<'a>, at: Span) -> TypeId {
        self.intern(TypeKind::Closure(closure), Some(at))
    }

    /// The class without parameters that text from `origin` means by `name`.
    pub fn plain_class(&mut self, origin: Origin, name: Symbol) -> Option<TypeId> {
        self.find_definition(origin, name, 0).map(|definition| self.instantiate(definition, &[], None))
    }

    /// A library class that the language itself relies on, whatever classes the program defines.
    pub fn builtin(&mut self, name: Known) -> TypeId {
        self.plain_class(Origin::Library, name.into()).unwrap_or_else(|| {
            self.report(Diagnostic::general(format!("the library has no class `{}`", self.names.text(name.into()))));
            TypeId::ERROR
        })
    }

    /// The type arguments of `ty`, if it is the library's class `name`.
    pub fn builtin_arguments(&self, ty: TypeId, name: Known) -> Option<&'a [TypeId]> {
        let TypeKind::Class(definition, arguments) = self.kind(ty) else { return None };
        let definition = self.catalog.get(definition);
        (definition.origin == Origin::Library && definition.name == name).then_some(arguments)
    }

    pub fn is_builtin(&self, ty: TypeId, name: Known) -> bool {
        self.builtin_arguments(ty, name).is_some_and(<[_]>::is_empty)
    }

    /// `T`, if `ty` is the library's `ARRAY{T}`.
    pub fn array_element(&self, ty: TypeId) -> Option<TypeId> {
        self.builtin_arguments(ty, Known::Array)?.first().copied()
    }

    pub fn closure(&self, ty: TypeId) -> Option<Closure<'a>> {
        if let TypeKind::Closure(closure) = self.kind(ty) { Some(closure) } else { None }
    }

    /// Where the class of `ty` is defined. Closure types count as the library's.
    pub fn origin(&self, ty: TypeId) -> Origin {
        match self.kind(ty) {
            TypeKind::Class(definition, _) => self.catalog.get(definition).origin,
            _ => Origin::Library,
        }
    }

    /// As [`Category::Abstract`], but without parsing the class.
    pub fn is_spread(&mut self, ty: TypeId) -> bool {
        self.class_text(ty).is_some_and(|(class, _)| class.kind == ClassKind::Spread)
    }

    pub fn is_abstract(&self, ty: TypeId) -> bool {
        let TypeKind::Class(definition, _) = self.kind(ty) else { return false };
        self.names.text(self.catalog.get(definition).name).starts_with('$')
    }

    pub fn category(&mut self, ty: TypeId) -> Category {
        match self.kind(ty) {
            TypeKind::Error => Category::Error,
            TypeKind::Closure(_) => Category::Closure,
            _ if self.is_abstract(ty) => Category::Abstract,
            _ if self.primitive(ty).is_some() => Category::Immutable,
            TypeKind::Class(definition, _) => match self.syntax(definition).kind {
                ClassKind::Reference | ClassKind::Spread => Category::Reference,
                ClassKind::Immutable => Category::Immutable,
                ClassKind::Abstract => Category::Abstract,
                ClassKind::Partial => Category::Partial,
                ClassKind::External(_) => Category::External,
            },
        }
    }

    /// The text of the class `ty`, and what the type names in it stand for.
    pub fn class_text(&mut self, ty: TypeId) -> Option<(&'a tree::Class<'a>, Scope<'a>)> {
        let TypeKind::Class(definition, arguments) = self.kind(ty) else { return None };
        let class = self.syntax(definition);
        Some((class, Scope { same: ty, origin: self.origin(ty), parameters: class.parameters, arguments }))
    }

    /// The type that `written` stands for.
    pub fn resolve(&mut self, written: &tree::Type, scope: Scope) -> TypeId {
        match written.kind {
            tree::TypeKind::Same => scope.same,
            tree::TypeKind::Named(name, arguments) => {
                let is_named = |parameter: &tree::TypeParameter| parameter.name.symbol == name.symbol;
                if let Some(position) = scope.parameters.iter().position(is_named).filter(|_| arguments.is_empty()) {
                    return scope.arguments[position];
                }
                let arguments: Vec<_> = arguments.iter().map(|argument| self.resolve(argument, scope)).collect();
                let origin = self.origin_searched(scope.origin, name, arguments.len());
                if let Some(definition) = self.find_definition(origin, name.symbol, arguments.len()) {
                    return self.instantiate(definition, &arguments, Some(written.span));
                }
                if self.types.unknown.insert(name.span) || self.distrusts_library {
                    self.report(self.unknown_class(origin, name, arguments.len()));
                }
                TypeId::ERROR
            }
            tree::TypeKind::Closure { kind, parameters, result } => {
                let signature = self.resolve_signature(parameters.iter().copied(), result, scope);
                let closure = Closure { is_iterator: kind == ClosureKind::Iterator, signature };
                let ty = self.closure_type(closure, written.span);
                if kind == ClosureKind::Foreign { self.foreign_routine_type(ty, written.span) } else { ty }
            }
        }
    }

    pub(super) fn resolve_signature<'t>(
        &mut self,
        parameters: impl ExactSizeIterator<Item = (Mode, tree::Type<'t>)>,
        result: Option<&tree::Type>,
        scope: Scope,
    ) -> Signature<'a> {
        let arena = self.arena;
        let parameters = parameters.map(|(mode, ty)| Parameter { mode, ty: self.resolve(&ty, scope) });
        let parameters = arena.alloc_slice_fill_iter(parameters);
        Signature { parameters, result: result.map(|result| self.resolve(result, scope)) }
    }
}
