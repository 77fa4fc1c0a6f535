//! Types and members as text.

use svm_frontend_base::diagnostics::Diagnostic;

use super::types::TypeKind;
use super::{Member, Origin, Signature, TypeId, Types, Universe};
use crate::syntax::Known;

impl Types<'_> {
    /// The name of `ty` as programs see it, such as `FMAP{STR,ARRAY{INT}}`.
    pub fn name(&self, ty: TypeId) -> String {
        match self.kind(ty) {
            TypeKind::Error => "?".to_owned(),
            TypeKind::Class(_, &[closure]) if self.builtin_arguments(ty, Known::ForeignRout).is_some() => {
                format!("F_{}", self.name(closure))
            }
            TypeKind::Class(definition, arguments) => {
                let arguments = arguments.iter().map(|&argument| self.name(argument));
                definition.spelling.to_owned() + &bracketed(arguments, ['{', '}'])
            }
            TypeKind::Closure(closure) => {
                let keyword = if closure.is_iterator { "ITER" } else { "ROUT" };
                keyword.to_owned() + &self.signature_text(closure.signature, ['{', '}'])
            }
        }
    }

    /// The names of two different types, which are marked if a class of the program hides one of the library.
    pub fn distinct_names(&self, types: [TypeId; 2]) -> [String; 2] {
        let are_alike = self.name(types[0]) == self.name(types[1]);
        types.map(|ty| match self.origin(ty) {
            Origin::Library if are_alike => format!("the library's `{}`", self.name(ty)),
            Origin::Program if are_alike => format!("the program's `{}`", self.name(ty)),
            _ => format!("`{}`", self.name(ty)),
        })
    }

    fn signature_text(&self, signature: Signature, brackets: [char; 2]) -> String {
        let parameters = signature.parameters.iter().map(|it| it.mode.prefix().to_owned() + &self.name(it.ty));
        let result = signature.result.map(|result| format!(":{}", self.name(result)));
        bracketed(parameters, brackets) + &result.unwrap_or_default()
    }

    /// Adds to an error in the declarations of `ty` where that was instantiated, if it is generic.
    pub(super) fn in_instantiation(&self, error: Diagnostic, ty: TypeId) -> Diagnostic {
        match (self.kind(ty), self.first_use(ty)) {
            (TypeKind::Class(_, [_, ..]), Some(at)) => error.related(at, format!("in `{}`, used here", self.name(ty))),
            _ => error,
        }
    }
}

impl Member<'_> {
    /// Such as `plus(INT):INT`.
    pub fn text(&self, universe: &Universe) -> String {
        universe.names.text(self.name).to_owned() + &universe.types.signature_text(self.signature, ['(', ')'])
    }

    /// Such as `INT::plus`.
    pub fn qualified_name(&self, universe: &Universe) -> String {
        format!("{}::{}", universe.types.name(self.owner), universe.names.text(self.name))
    }
}

fn bracketed(items: impl Iterator<Item = String>, [open, close]: [char; 2]) -> String {
    let items: Vec<String> = items.collect();
    if items.is_empty() { String::new() } else { format!("{open}{}{close}", items.join(",")) }
}
