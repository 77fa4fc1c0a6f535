//! From the text of a type to the type, and from a type to the text of its class.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::catalog::Definition;
use super::types::TypeKind;
use super::{Closure, Origin, Parameter, Signature, TypeId, Universe};
use crate::syntax::tree::{self, ClassKind, ClosureKind, Mode};
use crate::syntax::{Known, Symbol};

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

impl<'a> Universe<'a> {
    pub(super) fn instantiate(&mut self, class: &'a Definition<'a>, arguments: &[TypeId], at: Option<Span>) -> TypeId {
        let kind = TypeKind::Class(class, self.arena.alloc_slice_copy(arguments));
        let ty = self.types.intern(kind, at, &mut self.reports);
        if class.origin == Origin::Program {
            self.graph.expect_subtype_clause(&self.types, ty);
        }
        ty
    }

    pub fn closure_type(&mut self, closure: Closure<'a>, at: Span) -> TypeId {
        self.types.intern(TypeKind::Closure(closure), Some(at), &mut self.reports)
    }

    /// The `F_ROUT` type with the signature of the `ROUT` type `closure`.
    pub fn foreign_routine_type(&mut self, closure: TypeId, at: Span) -> TypeId {
        let Some(definition) = self.catalog.find((Origin::Library, Known::ForeignRout.into(), 1), &self.names) else {
            self.reports.error(at, "the library has no class for `F_ROUT`");
            return TypeId::ERROR;
        };
        self.instantiate(definition, &[closure], Some(at))
    }

    /// The class without parameters that text from `origin` means by `name`.
    pub fn plain_class(&mut self, origin: Origin, name: Symbol) -> Option<TypeId> {
        self.catalog.find((origin, name, 0), &self.names).map(|definition| self.instantiate(definition, &[], None))
    }

    /// The program's classes that have no parameters, in the order they were written.
    pub fn plain_program_classes(&mut self) -> Vec<TypeId> {
        let plain = self.catalog.of_program().into_iter().filter(|definition| definition.parameter_count == 0);
        plain.map(|definition| self.instantiate(definition, &[], None)).collect()
    }

    /// A library class that the language itself relies on, whatever classes the program defines.
    pub fn builtin(&mut self, name: Known) -> TypeId {
        self.plain_class(Origin::Library, name.into()).unwrap_or_else(|| {
            let message = format!("the library has no class `{}`", self.names.text(name.into()));
            self.reports.add(Diagnostic::general(message));
            TypeId::ERROR
        })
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
                let key = self.catalog.key_of(scope.origin, name, arguments.len(), &self.names);
                if let Some(definition) = self.catalog.find(key, &self.names) {
                    return self.instantiate(definition, &arguments, Some(written.span));
                }
                if self.catalog.note_unknown(name.span) || self.distrusts_library {
                    self.catalog.report_unknown(key, name.span, &self.names, &mut self.reports);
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

    /// The text of the class `ty`, and what the type names in it stand for.
    pub fn class_text(&mut self, ty: TypeId) -> Option<(&'a tree::Class<'a>, Scope<'a>)> {
        let TypeKind::Class(definition, arguments) = self.types.kind(ty) else { return None };
        let class = self.catalog.syntax(definition, &mut self.names, &mut self.reports);
        Some((class, Scope { same: ty, origin: definition.origin, parameters: class.parameters, arguments }))
    }

    pub fn category(&mut self, ty: TypeId) -> Category {
        match self.types.kind(ty) {
            TypeKind::Error => Category::Error,
            TypeKind::Closure(_) => Category::Closure,
            // These two need no file to be parsed.
            _ if self.types.is_abstract(ty) => Category::Abstract,
            _ if self.types.primitive(ty).is_some() => Category::Immutable,
            TypeKind::Class(definition, _) => {
                match self.catalog.syntax(definition, &mut self.names, &mut self.reports).kind {
                    ClassKind::Reference | ClassKind::Spread => Category::Reference,
                    ClassKind::Immutable => Category::Immutable,
                    ClassKind::Abstract => Category::Abstract,
                    ClassKind::Partial => Category::Partial,
                    ClassKind::External(_) => Category::External,
                }
            }
        }
    }

    pub fn is_spread(&mut self, ty: TypeId) -> bool {
        self.class_text(ty).is_some_and(|(class, _)| class.kind == ClassKind::Spread)
    }

    /// Whether the class of `ty` came from a library module.
    pub fn is_precompiled(&mut self, ty: TypeId) -> bool {
        let source = self.class_text(ty).map(|(class, _)| class.name.span.source);
        source.is_some_and(|source| self.catalog.sources().get(source).is_precompiled())
    }
}
