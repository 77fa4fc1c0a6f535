//! The class `C`, which declares C's functions and variables. Its parts in all the files are one class.

use rustc_hash::FxHashMap;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::{Known, Scope, TypeId, Universe};
use crate::syntax::tree::{Code, Definition, FeatureKind, Item, TypeSpec};

impl<'a> Universe<'a> {
    pub fn is_c_class(&self, ty: TypeId) -> bool {
        self.ty(ty).is_some_and(|ty| self.class(ty.class).name.text == "C")
    }

    pub(super) fn validate_c_class(&mut self, scope: Scope<'a>) {
        let class = self.class(scope.class);
        if let Some(parameter) = class.parameters.first() {
            self.error(parameter.span, "the class `C` has no type parameters");
        }
        let mut declared = FxHashMap::default();
        for item in class.items {
            let definition = match item {
                Item::Definition(definition) => definition,
                Item::Parent(parent) => {
                    self.error(parent.span, "the class `C` cannot inherit");
                    continue;
                }
                Item::Undefine(_) => continue,
            };
            self.validate_c_feature(definition, scope);
            let parameters: Vec<_> = definition.parameters.iter().map(|it| self.resolve(&it.ty, scope)).collect();
            let form = (definition.kind, parameters, definition.ty.map(|ty| self.resolve(&ty, scope)));
            for name in definition.names {
                let (first, first_form) = declared.entry(name.text).or_insert((name.span, form.clone()));
                if *first_form != form {
                    let error =
                        Diagnostic::error(name.span, format!("the declarations of `C::{}` conflict", name.text));
                    self.report(error.related(*first, "first declared here"));
                }
            }
        }
    }

    fn validate_c_feature(&mut self, definition: &Definition<'a>, scope: Scope<'a>) {
        let name = definition.names[0];
        let error = |message: &str| Diagnostic::error(name.span, message);
        match (definition.kind, definition.code) {
            (FeatureKind::Attribute | FeatureKind::Constant, _) => {
                self.report(error("the class `C` has only routines and shareds").help(format!(
                    "write `{0}:TYPE is end` for a function, or `shared {0}:TYPE` for a variable",
                    name.text
                )))
            }
            (_, Code::InitialValue(_)) => self.report(error("a variable of C gets its initial value in C")),
            (_, Code::Body([_, ..])) => self.report(error("the body of a function of C is written in C")),
            _ if definition.parameters.len() > svm_bytecode::limits::MAX_FOREIGN_PARAMS => {
                self.report(error("this function has more arguments than can be passed to C"));
            }
            (FeatureKind::Routine, _) => definition.ty.iter().for_each(|ty| self.require_passable_from_c(ty, scope)),
            (FeatureKind::Shared, _) => definition.ty.iter().for_each(|ty| self.require_basic_from_c(ty, scope)),
        }
    }

    /// C can pass a basic value, or a string, which is copied.
    pub fn require_passable_from_c(&mut self, spec: &TypeSpec<'a>, scope: Scope<'a>) {
        let ty = self.resolve(spec, scope);
        if self.is_object(ty) && ty != self.known(Known::Str) {
            self.refuse_from_c(ty, spec.span);
        }
    }

    /// A variable of C can hold only a basic value.
    fn require_basic_from_c(&mut self, spec: &TypeSpec<'a>, scope: Scope<'a>) {
        let ty = self.resolve(spec, scope);
        if self.is_object(ty) {
            self.refuse_from_c(ty, spec.span);
        }
    }

    fn refuse_from_c(&mut self, ty: TypeId, span: Span) {
        let error = Diagnostic::error(span, format!("an object of `{}` cannot come from C", self.type_name(ty)));
        self.report(error.note("the collector cannot trust a pointer that C has held").help("use `F_OB` for it"));
    }
}
