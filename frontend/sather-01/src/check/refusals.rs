//! Why an operation cannot be applied: the subject lacks it, or it may not be used here.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::Checker;
use super::access::Subject;
use crate::classes::{Basic, FeatureId, Operation, TypeId, counted};
use crate::syntax::tree::FeatureKind;
use crate::syntax::{EXPONENT_ADVICE, is_exponent};

impl Checker<'_, '_> {
    /// Why `operation`, which the subject has, cannot be used here.
    pub(super) fn forbidden_use(&mut self, subject: Subject, operation: Operation, span: Span) -> Option<Diagnostic> {
        let (ty, title) = (subject.value.ty, operation.feature_name().map_or_else(|| operation.title(), str::to_owned));
        let target = self.universe.target(ty, operation);
        let kind = target.map(|id| self.universe.feature(id).definition.kind);
        let message = match (operation, kind) {
            _ if target.is_some_and(|id| self.is_hidden(id)) => {
                format!("`{title}` is private to `{}`", self.name_of(ty))
            }
            (Operation::Assign(_), Some(kind @ (FeatureKind::Constant | FeatureKind::Routine))) => {
                format!("`{title}` is {}, and cannot be assigned to", kind.description())
            }
            _ if !subject.is_class || !self.universe.needs_object(ty, operation) => return None,
            _ if subject.is_implicit => format!("`{title}` needs an object, and an initial value has no `self`"),
            _ => format!("`{title}` needs an object, and `::` gives only the class"),
        };
        Some(self.with_declaration(Diagnostic::error(span, message), target))
    }

    /// A private feature is for the class that has the code being checked, and for the one in which that is written.
    fn is_hidden(&self, id: FeatureId) -> bool {
        let (feature, here) = (self.universe.feature(id), self.feature.scope);
        let class_of = |ty| self.universe.ty(ty).map(|ty| ty.class);
        feature.definition.is_private
            && ![Some(here.class), class_of(here.self_type)].contains(&class_of(feature.scope.self_type))
    }

    fn with_declaration(&self, error: Diagnostic, feature: Option<FeatureId>) -> Diagnostic {
        feature.into_iter().fold(error, |error, id| error.related(self.universe.feature(id).name.span, "declared here"))
    }

    pub(super) fn wrong_argument_count(
        &mut self,
        ty: TypeId,
        operation: Operation,
        wanted: usize,
        found: usize,
        span: Span,
    ) -> Diagnostic {
        let wanted = counted(wanted, "argument");
        let message = format!("`{}` of `{}` takes {wanted}, but has {found}", operation.title(), self.name_of(ty));
        let target = self.universe.target(ty, operation);
        self.with_declaration(Diagnostic::error(span, message), target)
    }

    /// The error for a subject that has no `operation`.
    pub(super) fn missing_operation(&mut self, subject: Subject, operation: Operation, span: Span) -> Diagnostic {
        let (ty, class) = (subject.value.ty, self.name_of(subject.value.ty));
        let (shape, error) = (self.universe.shape(ty), |message: String| Diagnostic::error(span, message));
        let name = match (operation, shape.array) {
            (Operation::Call(name) | Operation::Assign(name) | Operation::CallIfPresent(name), _) => name,
            (Operation::New, _) => return error(format!("`new` cannot make a value of `{class}`")),
            (_, None) => return error(format!("`{class}` is not an array class, and has no `{}`", operation.title())),
            (_, Some(array)) => return error(format!("`{class}` has {}", counted(array.dimensions, "dimension"))),
        };
        if name == "res" && subject.is_implicit {
            return error(format!("`{}` has no result, and so no `res`", self.feature.name.text));
        }
        let error = error(match subject.is_implicit {
            true => format!("there is no variable `{name}`, and `{class}` has no such feature"),
            false => format!("`{class}` has no feature `{name}`"),
        });
        if let Some(removal) = shape.removal(name) {
            return error.related(removal, "removed here");
        }
        let visible = shape.features.iter().filter(|&&id| !self.is_hidden(id));
        let features = visible.map(|&id| self.universe.feature(id).name.text);
        let locals = self.locals.names().filter(|_| subject.is_implicit);
        match (self.universe.closest(name, features.chain(locals).chain(["new", "copy", "type"])), name) {
            (_, "size" | "length") if shape.array.is_some() => error.help("the number of elements is `asize`"),
            _ if is_exponent(name) && self.universe.basic(ty) == Some(Basic::Int) && !subject.is_implicit => {
                error.help(EXPONENT_ADVICE)
            }
            (None, _) if self.universe.is_dispatched(ty) => {
                error.help("for a feature of a descendant, first assign the object to a variable of that class")
            }
            (meant, _) => error.suggest(meant),
        }
    }
}
