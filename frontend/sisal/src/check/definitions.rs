//! Definitions of values, and `let`.

use svm_frontend_base::diagnostics::Diagnostic;

use super::{BodyChecker, Typed, counted};
use crate::syntax::tree::{self, Declaration, Definition, Expr, Name};

impl BodyChecker<'_, '_> {
    pub(super) fn let_in(&mut self, definitions: &[Definition], values: &[Expr]) -> Option<Vec<Typed>> {
        self.scopes.open();
        self.definitions(definitions);
        let values = self.values(values);
        self.scopes.close();
        values
    }

    /// Adds `definitions` to the innermost block.
    pub(super) fn definitions(&mut self, definitions: &[Definition]) {
        for definition in definitions {
            match definition {
                Definition::Declared(declaration) => self.declarations(std::slice::from_ref(declaration)),
                Definition::Untyped(names, exprs) => self.define_all(names, exprs),
                Definition::Typed(declarations, exprs) => {
                    self.declarations(declarations);
                    self.define_all(&definition.defined(), exprs);
                }
            }
        }
    }

    fn declarations(&mut self, declarations: &[Declaration]) {
        self.checker.resolve_declarations(declarations).into_iter().for_each(|(name, ty)| self.declare(name, ty));
    }

    fn define_all(&mut self, names: &[Name], exprs: &[Expr]) {
        let mut values = self.values(exprs).unwrap_or_default();
        if !values.is_empty() && values.len() != names.len() {
            let (wanted, given) = (counted(names.len(), "name"), counted(values.len(), "value"));
            let error = Diagnostic::error(tree::span_of(exprs), format!("this definition has {wanted}, but {given}"));
            self.checker.report(error.related(names[0].span.to(names[names.len() - 1].span), wanted).label(given));
            values.clear();
        }
        let mut values = values.into_iter();
        names.iter().for_each(|&name| self.define(name, values.next()));
    }
}
