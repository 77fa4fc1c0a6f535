//! Checks the declarations of all the program's classes, whether or not they are used.

use rustc_hash::FxHashMap;
use svm_frontend_base::diagnostics::Diagnostic;

use super::{Basic, Scope, TypeId, Universe};
use crate::syntax::tree::{Code, Definition, FeatureKind, Item, Name};

/// Well within the registers of a routine, and the parameters of a selector.
const MOST_ARGUMENTS: usize = 1_000;

impl<'a> Universe<'a> {
    pub fn validate_program(&mut self) {
        for class in self.program_classes() {
            if self.has_passed_limit {
                return;
            }
            let text = self.class(class);
            let arguments = self.arena.alloc_slice_fill_copy(text.parameters.len(), TypeId::ERROR);
            let scope = Scope { class, arguments, self_type: self.instance(class, arguments) };
            self.require_distinct(text.parameters.iter().copied(), "type parameter");
            if self.is_c_class(scope.self_type) {
                self.validate_c_class(scope);
                continue;
            }
            // Making the shape reports the errors of inheritance.
            self.shape(scope.self_type);
            let basic = self.basic(scope.self_type);
            basic.into_iter().for_each(|basic| self.validate_basic_parents(scope, basic));
            for item in text.items {
                if let Item::Definition(definition) = item {
                    self.validate_definition(definition, scope);
                }
            }
        }
    }

    fn require_distinct(&mut self, names: impl Iterator<Item = Name<'a>>, what: &str) {
        let mut seen = FxHashMap::default();
        for name in names {
            if let Some(first) = seen.insert(name.text, name.span) {
                let error = Diagnostic::error(name.span, format!("the {what} `{}` is declared twice", name.text));
                self.report(error.related(first, "first declared here"));
            }
        }
    }

    fn validate_basic_parents(&mut self, scope: Scope<'a>, basic: Basic) {
        let text = self.class(scope.class);
        for item in text.items {
            let Item::Parent(spec) = item else { continue };
            let parent = self.resolve(spec, scope);
            let is_parameter = text.parameters.iter().any(|parameter| parameter.text == spec.name.text);
            if is_parameter || (parent != TypeId::ERROR && self.basic(parent) != Some(basic)) {
                let message = format!("the basic class `{}` cannot inherit from `{}`", text.name.text, spec.name.text);
                let note = format!("it is declared at {}", self.place(text.name.span));
                let rule = "all the parents of a basic class descend from one built-in class";
                self.report(Diagnostic::error(spec.span, message).note(note).note(rule));
            }
        }
    }

    fn validate_definition(&mut self, definition: &Definition<'a>, scope: Scope<'a>) {
        let name = definition.names[0];
        self.require_distinct(definition.parameters.iter().map(|parameter| parameter.name), "argument");
        for spec in definition.parameters.iter().map(|parameter| &parameter.ty).chain(&definition.ty) {
            self.resolve(spec, scope);
        }
        if definition.parameters.len() > MOST_ARGUMENTS {
            self.error(name.span, format!("`{}` has more than {MOST_ARGUMENTS} arguments", name.text));
        }
        match (definition.kind, definition.code) {
            (FeatureKind::Routine, Code::None) => {
                let error = Diagnostic::error(name.span, format!("the routine `{}` has no body", name.text));
                self.report(error.help("write `is end` for one that only its heirs fill in"));
            }
            (FeatureKind::Attribute, _) if self.basic(scope.self_type).is_some() => {
                let error = Diagnostic::error(name.span, "a basic class cannot have attributes");
                self.report(error.note("its values are held in place, and have no room for any"));
            }
            _ => {}
        }
    }
}
