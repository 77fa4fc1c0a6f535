//! The rule for dispatch: a descendant may change any feature, except one that some call dispatches.

use super::{Operation, TypeId, Universe};
use crate::diagnostics::Diagnostic;
use crate::sather_01::syntax::tree::FeatureKind;
use crate::source::Span;

impl Universe<'_> {
    /// Reports an error, and gives false, unless the `operation` at `call` on the dispatched `parent` suits `heir`.
    pub fn require_agreement(&mut self, parent: TypeId, heir: TypeId, operation: Operation, call: Span) -> bool {
        let Some(reason) = self.disagreement(parent, heir, operation) else { return true };
        let message = format!("`{}` cannot be dispatched on `{}`", operation.title(), self.type_name(parent));
        let mut error = Diagnostic::error(call, message).label(reason);
        let defined = self.target(heir, operation).map(|id| self.feature(id).name.span);
        let removed = operation.feature_name().and_then(|name| self.shape(heir).removal(name));
        if let Some(span) = defined.or(removed) {
            let note = format!("`{}` departs from the rule at {}", self.type_name(heir), self.place(span));
            error = error.related(span, "").note(note);
        }
        self.report(error);
        false
    }

    fn disagreement(&mut self, parent: TypeId, heir: TypeId, operation: Operation) -> Option<String> {
        let (shape, name) = (self.shape(heir), self.type_name(heir));
        let [promised, actual] = [parent, heir].map(|ty| self.target(ty, operation).map(|id| self.feature(id)));
        if let Operation::Offer(_) = operation {
            let definition = actual.filter(|it| !self.is_in_standard_library(it.name.span))?.definition;
            let is_bare = definition.kind == FeatureKind::Routine && definition.parameters.is_empty();
            return (!is_bare || definition.ty.is_some())
                .then(|| format!("in `{name}` it must be a routine with no arguments and no result"));
        }
        if let Some([promised, actual]) = promised.zip(actual).map(|it| <[_; 2]>::from(it).map(|it| it.definition.kind))
            && promised != actual
        {
            return Some(format!("it is {}, but in `{name}` it is {}", promised.description(), actual.description()));
        }
        let promised = self.signature(parent, operation)?;
        let Some(actual) = self.signature(heir, operation) else {
            return (!shape.is_incomplete).then(|| format!("the descendant `{name}` does not have it"));
        };
        if actual.parameters.len() != promised.parameters.len() {
            return Some(format!("in `{name}` it takes another number of arguments"));
        }
        if actual.result.is_some() != promised.result.is_some() {
            return Some(format!("in `{name}` it has {} result", if actual.result.is_some() { "a" } else { "no" }));
        }
        let mut pairs =
            actual.parameters.into_iter().zip(promised.parameters).chain(actual.result.zip(promised.result));
        let (actual, promised) = pairs.find(|&(actual, promised)| !self.conforms(actual, promised))?;
        let [actual, promised] = [actual, promised].map(|ty| self.type_name(ty));
        Some(format!("in `{name}` it has `{actual}`, which does not conform to `{promised}`"))
    }
}
