//! The rule for dispatch. A descendant may change or remove any feature, unless some call dispatches that feature on
//! an ancestor. Then the descendant must *agree*: its feature is of the same kind, and its signature conforms.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::{Operation, TypeId, Universe};
use crate::syntax::tree::FeatureKind;

impl Universe<'_> {
    /// The error for the `operation` at `call` on the dispatched `parent`, if `heir` does not agree with it.
    pub fn disagreement(
        &mut self,
        parent: TypeId,
        heir: TypeId,
        operation: Operation,
        call: Span,
    ) -> Option<Diagnostic> {
        let reason = self.reason_to_disagree(parent, heir, operation)?;
        let message = format!("`{}` cannot be dispatched on `{}`", operation.title(), self.type_name(parent));
        let mut error = Diagnostic::error(call, message).label(reason);
        let defined = self.target(heir, operation).map(|id| self.feature(id).name.span);
        let removed = operation.feature_name().and_then(|name| self.shape(heir).removal(name));
        if let Some(span) = defined.or(removed) {
            let note = format!("`{}` departs from the rule at {}", self.type_name(heir), self.place(span));
            error = error.related(span, "").note(note);
        }
        Some(error)
    }

    fn reason_to_disagree(&mut self, parent: TypeId, heir: TypeId, operation: Operation) -> Option<String> {
        let (shape, name) = (self.shape(heir), self.type_name(heir));
        let [required, actual] = [parent, heir].map(|ty| self.target(ty, operation).map(|id| self.feature(id)));
        if let Operation::CallIfPresent(_) = operation {
            let definition = actual.filter(|it| !self.is_in_standard_library(it.name.span))?.definition;
            let is_bare = definition.kind == FeatureKind::Routine && definition.parameters.is_empty();
            return (!is_bare || definition.ty.is_some())
                .then(|| format!("in `{name}` it must be a routine with no arguments and no result"));
        }
        if let [Some(required), Some(actual)] = [required, actual].map(|it| it.map(|it| it.definition.kind))
            && required != actual
        {
            return Some(format!("it is {}, but in `{name}` it is {}", required.description(), actual.description()));
        }
        let required = self.signature(parent, operation)?;
        let Some(actual) = self.signature(heir, operation) else {
            return (!shape.is_incomplete).then(|| format!("the descendant `{name}` does not have it"));
        };
        if actual.parameters.len() != required.parameters.len() {
            return Some(format!("in `{name}` it takes another number of arguments"));
        }
        if actual.result.is_some() != required.result.is_some() {
            return Some(format!("in `{name}` it has {} result", if actual.result.is_some() { "a" } else { "no" }));
        }
        let mut pairs =
            actual.parameters.into_iter().zip(required.parameters).chain(actual.result.zip(required.result));
        let (actual, required) = pairs.find(|&(actual, required)| !self.conforms(actual, required))?;
        let [actual, required] = [actual, required].map(|ty| self.type_name(ty));
        Some(format!("in `{name}` it has `{actual}`, which does not conform to `{required}`"))
    }
}
