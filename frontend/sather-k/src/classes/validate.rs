//! The rules for a class as a whole, and for the arguments of a generic class.

use rustc_hash::{FxHashMap, FxHashSet};
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::{Home, Member, MemberId, MemberKind, Scope, Table, Type, TypeId, Universe, no_locals};
use crate::syntax::tree::{Class, Feature, Mode};

impl<'a> Universe<'a> {
    /// Checks the classes and instantiations that have come into use since the last call.
    pub fn validate(&mut self) {
        loop {
            if let Some(ty) = self.unvalidated_classes.pop() {
                self.validate_class(ty);
            } else if let Some((ty, span)) = self.unvalidated_instantiations.pop() {
                self.validate_arguments(ty, span);
            } else {
                return;
            }
        }
    }

    /// The types of the program's classes that have no parameters. Makes their tables, so that they are validated.
    pub fn plain_classes(&mut self) -> Vec<TypeId> {
        let mut plain = Vec::new();
        for id in self.own_classes() {
            let parameters = self.class(id).parameters;
            let mut names = FxHashSet::default();
            if let Some(again) = parameters.iter().find(|parameter| !names.insert(parameter.name.text)) {
                self.error(again.name.span, format!("there are two class parameters called `{}`", again.name.text));
            }
            if parameters.is_empty() {
                plain.push(self.plain(id));
                self.table(plain[plain.len() - 1]);
            }
        }
        plain
    }

    fn validate_class(&mut self, ty: TypeId) {
        let Some(class) = self.declaration(ty).filter(|class| !self.is_predefined(class.name.span)) else { return };
        let table = self.table(ty);
        for &id in &table.members {
            if let Some(error) = self.member_fault(class, &self.member(id), &table) {
                self.report(error);
            }
        }
        self.validate_overloads(class, &table);
        if table.scalar.is_some() && (!class.is_value || table.array.is_some() || !class.bounds.is_empty()) {
            self.error(class.name.span, "a class that inherits a simple value class must be a plain `value class`");
        }
        if class.is_value && self.contains_itself(ty) {
            let error =
                Diagnostic::error(class.name.span, format!("the value class `{}` contains itself", class.name.text));
            self.report(error.help("give the attribute a polymorphic type, or make this a reference class"));
        }
        let root = (!class.is_external).then(|| (self.predefined("OB"), class.name.span));
        for &(supertype, span) in table.supertypes.iter().chain(&root) {
            for requirement in self.unmet_requirements(ty, supertype) {
                let message = format!("`{}` does not conform to `{}`", self.type_name(ty), self.type_name(supertype));
                let error = self.explain_unmet(Diagnostic::error(span, message), ty, requirement);
                self.report(error);
            }
        }
    }

    fn member_fault(&mut self, class: &Class, member: &Member, table: &Table) -> Option<Diagnostic> {
        let (name, signature) = (member.name, member.signature);
        let is_predefined = self.is_predefined(self.class(self.scope(member.scope).text.class).name.span);
        let is_in_object = self.is_in_object(member);
        let fault = match name.text {
            _ if is_predefined => return None,
            _ if member.is_deferred() && !class.is_abstract && !class.is_external => {
                let message = format!(
                    "`{}` is not abstract, but leaves `{}` deferred",
                    class.name.text,
                    self.member_text(member)
                );
                return Some(match self.scope(member.scope).heir {
                    Some(_) if class.inheritances.len() > 1 => Diagnostic::error(class.name.span, message)
                        .related(name.span, "deferred here")
                        .note("of two inherited methods with the same parameters the later stays, even if deferred"),
                    Some(_) => Diagnostic::error(class.name.span, message).related(name.span, "deferred here"),
                    None => Diagnostic::error(name.span, message),
                });
            }
            _ if class.is_external && (member.is_stream || is_in_object) => {
                "an external class has only routines and shared attributes"
            }
            _ if class.is_external && member.attribute().is_none() && table.named(name.text).len() > 1 => {
                "the routines of an external class cannot be overloaded"
            }
            _ if class.is_external => return None,
            _ if is_in_object && table.scalar.is_some() => "a simple value class can have no attributes",
            "type" => "the predefined feature `type` must not be redefined",
            "self" | "res" => "`self` and `res` cannot be the names of features",
            "invariant"
                if member.is_stream
                    || !signature.parameters.is_empty()
                    || !signature.result.is_some_and(|result| result == TypeId::ERROR || self.is(result, "BOOL")) =>
            {
                "an invariant must be a routine with no parameters that gives a `BOOL`"
            }
            _ => return None,
        };
        Some(Diagnostic::error(name.span, fault))
    }

    /// Reports the methods in the text of `class` that a later one replaces, or whose overloads differ in privacy.
    fn validate_overloads(&mut self, class: &'a Class<'a>, table: &Table) {
        let members = table.members.iter().map(|&id| self.member(id).kind);
        let kept: FxHashSet<Span> = members
            .filter_map(|kind| if let MemberKind::Method(method) = kind { Some(method.name.span) } else { None })
            .collect();
        let mut privacy = FxHashMap::default();
        for feature in class.features {
            let Feature::Method(method) = feature else { continue };
            let name = method.name;
            if !kept.contains(&name.span) {
                // In a generic class, two signatures may meet for only some arguments.
                if class.parameters.is_empty() {
                    let message = format!("this `{}` is discarded: a later one has the same parameters", name.text);
                    self.report(Diagnostic::warning(name.span, message));
                }
            } else if *privacy.entry(name.text).or_insert(method.is_private) != method.is_private {
                self.error(
                    name.span,
                    format!("`{}` is overloaded, so it cannot be both private and public", name.text),
                );
            }
        }
    }

    fn contains_itself(&mut self, ty: TypeId) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![ty]);
        while let Some(next) = pending.pop() {
            let table = self.table(next);
            let attributes = table.attributes.iter().map(|&(_, id)| self.attribute(id));
            let fields = attributes.filter(|attribute| attribute.home == Home::Object).map(|attribute| attribute.ty);
            for part in fields.chain(table.array.filter(|array| array.length.is_some()).map(|row| row.element)) {
                if part == ty {
                    return true;
                }
                pending.extend((self.is_value(part) && seen.insert(part)).then_some(part));
            }
        }
        false
    }

    /// The public members of the class `supertype` to which no member of `ty` conforms.
    fn unmet_requirements(&mut self, ty: TypeId, supertype: TypeId) -> Vec<MemberId> {
        let mut unmet = self.table(supertype).members.clone();
        unmet.retain(|&id| {
            let required = self.member(id);
            let result = self.implementation(ty, id).and_then(|actual| self.member(actual).signature.result);
            // The predefined routines that give a `STRING` may give a `STR` instead, as `STRING::str` does.
            let may_give_str = required.signature.result.is_some_and(|it| self.is(it, "STRING"))
                && self.is_predefined(required.name.span)
                && (required.name.text == "str" || result.is_some_and(|it| self.is(it, "STR")));
            // A redefinition of `type` has a message of its own.
            !required.is_private
                && !may_give_str
                && required.name.text != "type"
                && self.conforming_member(ty, id).is_none()
        });
        unmet
    }

    fn explain_unmet(&mut self, error: Diagnostic, ty: TypeId, requirement: MemberId) -> Diagnostic {
        let required = self.member(requirement);
        let mut error = error.label(format!("it lacks `{}`", self.member_text(&required)));
        for &id in self.table(ty).named(required.name.text) {
            let (member, text) = (self.member(id), self.member_text(&self.member(id)));
            error = error.related(
                member.name.span,
                format!("this is {}`{text}`", if member.is_private { "the private " } else { "" }),
            );
        }
        if required.signature.parameters.iter().any(|parameter| parameter.mode == Mode::In) {
            error = error.note("a parameter must take all that the promised one takes");
        }
        error
    }

    /// Holds the arguments of the instantiation `ty` to the type bounds of their parameters.
    fn validate_arguments(&mut self, ty: TypeId, span: Span) {
        let Type::Class(text) = self.ty(ty) else { return };
        for (parameter, &argument) in self.class(text.class).parameters.iter().zip(text.arguments) {
            let Some(written) = &parameter.bound else { continue };
            let scope = self.scopes.add(Scope { text, same: ty, heir: None });
            let bound = self.resolve(written, scope, &no_locals);
            let class = self.base(bound);
            let names = [argument, bound].map(|ty| self.type_name(ty));
            let error = Diagnostic::error(span, format!("`{}` does not conform to the bound `{}`", names[0], names[1]))
                .related(written.span, format!("the bound of `{}`", parameter.name.text));
            if self.declaration(class).is_none() || self.is(class, "VALUE") || self.is(class, "REFERENCE") {
                let wanted = self.polymorphic(class);
                if !self.conforms(argument, wanted) {
                    self.report(error);
                }
            } else if !self.is(class, "OB")
                && !self.is_subtype(self.base(argument), class)
                && let Some(&requirement) = self.unmet_requirements(argument, class).first()
            {
                let error = self.explain_unmet(error, argument, requirement);
                self.report(error);
            }
        }
    }
}
