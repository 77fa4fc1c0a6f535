//! From type specifiers to types.

use super::evaluation::LocalLookup;
use super::{ClassId, Instance, Parameter, ScopeId, Signature, Type, TypeId, Universe};
use crate::syntax::tree::{self, ClassSpecifier, MethodKind, MethodType, Mode, TypeKind};

const MAX_DIMENSIONS: usize = 32;

impl<'a> Universe<'a> {
    pub fn resolve(&mut self, ty: &tree::Type<'a>, scope: ScopeId, locals: LocalLookup<'_, 'a>) -> TypeId {
        match &ty.kind {
            TypeKind::Exact(class) => self.resolve_class(class, scope, locals),
            TypeKind::Polymorphic(class) => {
                let class = self.resolve_class(class, scope, locals);
                if matches!(self.ty(class), Type::Method(..)) || self.is_external(class) {
                    self.error(ty.span, format!("`{}` has no subtypes, so it takes no `$`", self.type_name(class)));
                    return TypeId::ERROR;
                }
                self.polymorphic(class)
            }
            TypeKind::Method(kind, method) => {
                let signature = self.resolve_signature(method, *kind, scope, locals);
                self.intern(Type::Method(*kind, signature), ty.span)
            }
        }
    }

    /// The type of an *entity*: an attribute, a local, a parameter or a result. No entity has an external class.
    pub fn resolve_entity(&mut self, ty: &tree::Type<'a>, scope: ScopeId, locals: LocalLookup<'_, 'a>) -> TypeId {
        let resolved = self.resolve(ty, scope, locals);
        if self.is_external(resolved) {
            self.error(ty.span, format!("there are no objects of the external class `{}`", self.type_name(resolved)));
            return TypeId::ERROR;
        }
        resolved
    }

    pub(super) fn resolve_signature(
        &mut self,
        method: &MethodType<'a>,
        kind: MethodKind,
        scope: ScopeId,
        locals: LocalLookup<'_, 'a>,
    ) -> Signature<'a> {
        let arena = self.arena;
        let parameters = arena.alloc_slice_fill_iter(method.parameters.iter().map(|(mode, ty)| {
            let refusal = match (mode, kind) {
                (Mode::Const, MethodKind::Routine) => "only a stream can have a `const` parameter",
                (Mode::Const, MethodKind::StreamObject) => "a stream object has had its `const` parameters bound",
                _ => return Parameter { mode: *mode, ty: self.resolve_entity(ty, scope, locals) },
            };
            self.error(ty.span, refusal);
            Parameter { mode: Mode::In, ty: TypeId::ERROR }
        }));
        Signature { parameters, result: method.result.map(|ty| self.resolve_entity(ty, scope, locals)) }
    }

    /// The position of the class parameter that `specifier` names.
    pub fn parameter_named(&self, specifier: &ClassSpecifier, scope: ScopeId) -> Option<usize> {
        let parameters = self.class(self.scope(scope).text.class).parameters;
        parameters.iter().position(|parameter| parameter.name.text == specifier.name.text)
    }

    pub fn resolve_class(
        &mut self,
        specifier: &ClassSpecifier<'a>,
        scope: ScopeId,
        locals: LocalLookup<'_, 'a>,
    ) -> TypeId {
        let ClassSpecifier { name, bounds, span, .. } = *specifier;
        let parameter =
            self.parameter_named(specifier, scope).map(|position| self.scope(scope).text.arguments[position]);
        if let Some(ty) = parameter.or((name.text == "SAME").then_some(self.scope(scope).same)) {
            let fits = bounds.is_empty() || bounds.len() == self.dimension(ty);
            if !specifier.arguments.is_empty() || !fits {
                self.error(span, format!("`{}` takes no such bounds or arguments", name.text));
            }
            return ty;
        }
        let arena = self.arena;
        let mut arguments = specifier.arguments.iter().map(|argument| self.resolve(argument, scope, locals));
        let arguments = &*arena.alloc_slice_fill_iter(&mut arguments);
        let (class, arguments) = match self.find_class(name.text, arguments.len(), name.span) {
            Some(class) => (class, arguments),
            None if name.text == "BITS" && arguments.is_empty() => {
                (self.predefined_class("ROW", 1), &*arena.alloc_slice_copy(&[self.predefined("BOOL")]))
            }
            None => {
                self.report(self.no_such_class(specifier));
                return TypeId::ERROR;
            }
        };
        match self.shape(class, specifier, scope, locals) {
            Ok(shape) => self.intern(Type::Class(Instance { class, shape, arguments }), span),
            Err(message) => {
                self.error(span, message);
                TypeId::ERROR
            }
        }
    }

    /// The [`Instance::shape`] that the bounds of `specifier` give to `class`, or what is wrong with them.
    fn shape(
        &mut self,
        class: ClassId,
        specifier: &ClassSpecifier<'a>,
        scope: ScopeId,
        locals: LocalLookup<'_, 'a>,
    ) -> Result<usize, String> {
        let (name, declared) = (specifier.name.text, self.class(class).bounds.len());

        match (self.predefined_name(class), specifier.bounds) {
            (Some("ROW"), bounds) => {
                let length = if let [Some(length)] = bounds { self.evaluate(length, scope, locals) } else { None };
                let length = length.and_then(|length| i32::try_from(length.integer()?).ok()?.try_into().ok());
                length.ok_or_else(|| format!("the length of a `{name}` must be one constant, of at least 0"))
            }
            (Some("ARR" | "ARRAY"), []) => Err(format!("`{name}` needs its bounds, as in `{name}[*](INT)`")),
            (Some("ARR" | "ARRAY"), bounds) if bounds.len() <= MAX_DIMENSIONS => Ok(bounds.len()),
            (Some("ARR" | "ARRAY"), _) => Err(format!("an array has at most {MAX_DIMENSIONS} dimensions")),
            (_, bounds) if bounds.is_empty() || bounds.len() == declared => Ok(declared),
            (_, bounds) => Err(format!("the number of bounds of `{name}` is {declared}, not {}", bounds.len())),
        }
    }

    /// How many bounds a specifier of `ty` has.
    pub fn dimension(&self, ty: TypeId) -> usize {
        match self.ty(self.base(ty)) {
            _ if self.is(self.base(ty), "ROW") => 1,
            Type::Class(instance) => instance.shape,
            _ => 0,
        }
    }
}
