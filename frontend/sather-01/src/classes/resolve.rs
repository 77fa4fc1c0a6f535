//! From type specifications to types.

use svm_frontend_base::diagnostics::Diagnostic;

use super::{ClassIndex, TypeId, Universe, counted};
use crate::syntax::tree::TypeSpec;

/// What the names in a class's text stand for.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    /// The class in which the text is written, and the arguments for its parameters.
    pub class: ClassIndex,
    pub arguments: &'a [TypeId],
    /// The class that has inherited the text.
    pub self_type: TypeId,
}

impl<'a> Universe<'a> {
    pub fn resolve(&mut self, spec: &TypeSpec<'a>, scope: Scope<'a>) -> TypeId {
        let ty = self.resolve_name(spec, scope);
        if !spec.is_dispatched {
            return ty;
        }
        if self.basic(ty).is_some() {
            let error =
                Diagnostic::error(spec.span, format!("the basic class `{}` cannot be dispatched", self.type_name(ty)));
            self.report(error.note("a basic value has no tag that says which class it has"));
            return TypeId::ERROR;
        }
        self.dispatched(ty)
    }

    fn resolve_name(&mut self, spec: &TypeSpec<'a>, scope: Scope<'a>) -> TypeId {
        let arguments: Vec<TypeId> = spec.arguments.iter().map(|argument| self.resolve(argument, scope)).collect();
        let (name, parameters) = (spec.name.text, self.class(scope.class).parameters);
        let argument = parameters.iter().position(|parameter| parameter.text == name).map(|at| scope.arguments[at]);
        let wrong_count = |wanted: usize| {
            let wanted = counted(wanted, "type argument");
            Diagnostic::error(spec.span, format!("`{name}` takes {wanted}, but has {}", arguments.len()))
        };
        let error = match (argument.or((name == "SELF_TYPE").then_some(scope.self_type)), self.find_class(spec.name)) {
            (Some(ty), _) if arguments.is_empty() => return ty,
            (Some(_), _) => wrong_count(0),
            (None, Some(class)) => match self.class(class).parameters.len() {
                wanted if wanted == arguments.len() => return self.instantiate(class, &arguments, spec.span),
                wanted => wrong_count(wanted),
            },
            (None, None) => self.unknown_class(spec.name, parameters),
        };
        self.report(error);
        TypeId::ERROR
    }
}
