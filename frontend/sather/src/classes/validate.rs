//! Checks the declarations of the program's classes, whether or not `main` reaches them. Bodies are left alone.

use svm_frontend_base::diagnostics::{Diagnostic, closest};

use super::inclusion::{Inclusion, Part};
use super::{Category, MemberKind, Origin, TypeId, Universe};
use crate::syntax::tree::{self, ClassKind, ElementKind, Mode, Visibility};

impl<'a> Universe<'a> {
    /// The program's classes that have no parameters, in the order they were written.
    pub fn plain_program_classes(&mut self) -> Vec<TypeId> {
        let mut definitions = self.catalog.of_program();
        definitions.retain(|&definition| self.catalog.get(definition).parameter_count == 0);
        definitions.into_iter().map(|definition| self.instantiate(definition, &[], None)).collect()
    }

    /// Every instantiation so far of a class of the program.
    pub fn program_classes(&self) -> &[TypeId] {
        &self.types.of_program
    }

    /// Validates the classes without parameters, and every instantiation of a program's class that they lead to.
    pub fn validate_program(&mut self) {
        self.plain_program_classes();
        // All types come first, since any of them may add to the subtype relation.
        let mut collected = 0;
        while let Some(&ty) = self.types.of_program.get(collected) {
            collected += 1;
            if self.category(ty) != Category::Partial
                && let Some(composition) = self.composition(ty)
            {
                self.collect_types(&composition.root);
            }
        }
        for position in 0..collected {
            self.validate(self.types.of_program[position]);
        }
    }

    fn collect_types(&mut self, part: &Part<'a>) {
        if part.scope.origin == Origin::Program {
            part.class.written_types.iter().for_each(|written| _ = self.resolve(written, part.scope));
            part.inclusions.iter().for_each(|inclusion| self.collect_types(&inclusion.part));
        }
    }

    pub fn validate(&mut self, ty: TypeId) {
        if self.category(ty) == Category::Partial {
            return;
        }
        let Some(root) = self.composition(ty).map(|composition| composition.root) else { return };
        self.check_modifiers(&root);
        self.check_bodies_exist(ty, root.class);
        match root.class.kind {
            ClassKind::Abstract if self.is_ancestor(ty, ty) => {
                return self.error(root.class.name.span, format!("`{}` is its own supertype", self.type_name(ty)));
            }
            ClassKind::Abstract => self.check_uses_of_same(root.class),
            ClassKind::External(language) => self.validate_external(ty, root.class, language),
            _ => _ = self.layout(ty),
        }
        for &(supertype, clause) in self.declared_supertypes(ty) {
            self.check_conformance(ty, supertype, clause);
        }
        for (subtype, clause) in self.declared_subtypes(ty) {
            if subtype != TypeId::ERROR {
                self.check_conformance(subtype, ty, clause);
            }
        }
    }

    fn check_bodies_exist(&mut self, ty: TypeId, class: &tree::Class) {
        for id in self.all_members(ty) {
            let member = self.member(id);
            if let MemberKind::Routine(tree::Routine { body: tree::Body::Builtin(name), .. }, _) = member.kind
                && member.origin() == Origin::Program
            {
                self.error(name.span, "only the standard library can have `builtin` routines");
            }
            if let Some(stub) = member.span().filter(|_| member.is_stub()) {
                let message = format!("`{}` must define `{}`", self.type_name(ty), self.member_text(&member));
                let error = Diagnostic::error(member.included_at.unwrap_or(class.name.span), message);
                self.report(error.related(stub, "only a partial class can keep a stub"));
            }
        }
    }

    fn check_uses_of_same(&mut self, class: &tree::Class) {
        for element in class.elements {
            let ElementKind::Routine(routine) = element.kind else { continue };
            for parameter in routine.parameters {
                if parameter.mode != Mode::Out && matches!(parameter.ty.kind, tree::TypeKind::Same) {
                    self.error(parameter.ty.span, "in an abstract class, `SAME` can only be a result or an `out` type");
                }
            }
        }
    }

    fn check_modifiers(&mut self, part: &Part<'a>) {
        if !self.validates(part.scope.origin) {
            return;
        }
        for inclusion in part.inclusions {
            for position in 0..inclusion.clause.modifiers.len() {
                let fault = self.modifier_fault(inclusion, position);
                self.diagnostics.extend(fault);
            }
            self.check_modifiers(&inclusion.part);
        }
    }

    fn modifier_fault(&mut self, inclusion: &Inclusion<'a>, position: usize) -> Option<Diagnostic> {
        let modifiers = inclusion.clause.modifiers;
        let tree::Modifier { from, to } = modifiers[position];
        let features = self.features(&inclusion.part, from.symbol);
        let name = self.names.text(from.symbol);
        if let Some(earlier) = modifiers[..position].iter().find(|earlier| earlier.from.symbol == from.symbol) {
            let error = Diagnostic::error(from.span, format!("`{name}` has two modifiers"));
            return Some(error.related(earlier.from.span, "the first one"));
        }
        if features.is_empty() {
            let message = format!("`{}` has no feature `{name}`", self.names.text(inclusion.part.class.name.symbol));
            // Programs drop private features of GNU's library that ours has no need of.
            let is_harmless = to.is_none() && !self.validates(inclusion.part.scope.origin);
            let fault = if is_harmless {
                Diagnostic::warning(from.span, message)
            } else {
                Diagnostic::error(from.span, message)
            };
            let names = inclusion.part.names(|_| true);
            return Some(fault.suggest(closest(name, names.iter().map(|&other| self.names.text(other)))));
        }
        let (visibility, renamed) = to?;
        if self.names.is_iterator(from.symbol) != self.names.is_iterator(renamed.symbol) {
            return Some(Diagnostic::error(renamed.span, "renaming cannot add or remove the `!` of an iterator"));
        }
        let has_writer = features.iter().any(|feature| matches!(feature.kind, MemberKind::Writer(_)));
        (visibility == Visibility::Readonly && !has_writer)
            .then(|| Diagnostic::error(from.span, format!("`{name}` has no writer for `readonly` to hide")))
    }
}
