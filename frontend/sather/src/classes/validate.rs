//! Checks the declarations of the program's classes, whether or not `main` reaches them. Bodies are left alone.

use svm_frontend_base::diagnostics::{Diagnostic, closest};

use super::conformance::check_conformance;
use super::external::validate_external;
use super::features::features;
use super::inclusion::{Inclusion, Part, composition};
use super::{Category, MemberKind, Origin, TypeId, Universe};
use crate::syntax::tree::{self, ClassKind, ElementKind, Mode, Visibility};

/// Validates the classes without parameters, and every instantiation of a program's class that they lead to.
pub(crate) fn validate_program(universe: &mut Universe) {
    universe.plain_program_classes();
    // All types come first, since any of them may add to the subtype relation.
    let mut collected = 0;
    while let Some(&ty) = universe.types.of_program().get(collected) {
        collected += 1;
        if universe.category(ty) != Category::Partial
            && let Some(composition) = composition(universe, ty)
        {
            collect_types(universe, &composition.root);
        }
    }
    for position in 0..collected {
        validate(universe, universe.types.of_program()[position]);
    }
}

fn collect_types<'a>(universe: &mut Universe<'a>, part: &Part<'a>) {
    if part.scope.origin == Origin::Program {
        part.class.written_types.iter().for_each(|written| _ = universe.resolve(written, part.scope));
        part.inclusions.iter().for_each(|inclusion| collect_types(universe, &inclusion.part));
    }
}

pub(crate) fn validate(universe: &mut Universe, ty: TypeId) {
    if universe.category(ty) == Category::Partial {
        return;
    }
    let Some(root) = composition(universe, ty).map(|composition| composition.root) else { return };
    check_modifiers(universe, &root);
    check_bodies_exist(universe, ty, root.class);
    match root.class.kind {
        ClassKind::Abstract if universe.is_ancestor(ty, ty) => {
            let message = format!("`{}` is its own supertype", universe.types.name(ty));
            return universe.reports.error(root.class.name.span, message);
        }
        ClassKind::Abstract => check_uses_of_same(universe, root.class),
        ClassKind::External(language) => validate_external(universe, ty, root.class, language),
        _ => _ = universe.layout(ty),
    }
    for &(supertype, clause) in universe.declared_supertypes(ty) {
        check_conformance(universe, ty, supertype, clause);
    }
    for (subtype, clause) in universe.declared_subtypes(ty) {
        if subtype != TypeId::ERROR {
            check_conformance(universe, subtype, ty, clause);
        }
    }
}

fn check_bodies_exist(universe: &mut Universe, ty: TypeId, class: &tree::Class) {
    for id in universe.all_members(ty) {
        let member = universe.members[id];
        if let MemberKind::Routine(tree::Routine { body: tree::Body::Builtin(name), .. }, _) = member.kind
            && member.origin() == Origin::Program
        {
            universe.reports.error(name.span, "only the standard library can have `builtin` routines");
        }
        if let Some(stub) = member.span().filter(|_| member.is_stub()) {
            let message = format!("`{}` must define `{}`", universe.types.name(ty), member.text(universe));
            let error = Diagnostic::error(member.included_at.unwrap_or(class.name.span), message);
            universe.reports.add(error.related(stub, "only a partial class can keep a stub"));
        }
    }
}

fn check_uses_of_same(universe: &mut Universe, class: &tree::Class) {
    for element in class.elements {
        let ElementKind::Routine(routine) = element.kind else { continue };
        for parameter in routine.parameters {
            if parameter.mode != Mode::Out && matches!(parameter.ty.kind, tree::TypeKind::Same) {
                let message = "in an abstract class, `SAME` can only be a result or an `out` type";
                universe.reports.error(parameter.ty.span, message);
            }
        }
    }
}

fn check_modifiers<'a>(universe: &mut Universe<'a>, part: &Part<'a>) {
    if !universe.validates(part.scope.origin) {
        return;
    }
    for inclusion in part.inclusions {
        for position in 0..inclusion.clause.modifiers.len() {
            let fault = modifier_fault(universe, inclusion, position);
            universe.reports.extend(fault);
        }
        check_modifiers(universe, &inclusion.part);
    }
}

fn modifier_fault<'a>(universe: &mut Universe<'a>, inclusion: &Inclusion<'a>, position: usize) -> Option<Diagnostic> {
    let modifiers = inclusion.clause.modifiers;
    let tree::Modifier { from, to } = modifiers[position];
    let features = features(universe, &inclusion.part, from.symbol);
    let name = universe.names.text(from.symbol);
    if let Some(earlier) = modifiers[..position].iter().find(|earlier| earlier.from.symbol == from.symbol) {
        let error = Diagnostic::error(from.span, format!("`{name}` has two modifiers"));
        return Some(error.related(earlier.from.span, "the first one"));
    }
    if features.is_empty() {
        let message = format!("`{}` has no feature `{name}`", universe.names.text(inclusion.part.class.name.symbol));
        // Programs drop private features of GNU's library that ours has no need of.
        let is_harmless = to.is_none() && !universe.validates(inclusion.part.scope.origin);
        let fault =
            if is_harmless { Diagnostic::warning(from.span, message) } else { Diagnostic::error(from.span, message) };
        let names = inclusion.part.names(|_| true);
        return Some(fault.suggest(closest(name, names.iter().map(|&other| universe.names.text(other)))));
    }
    let (visibility, renamed) = to?;
    if universe.names.is_iterator(from.symbol) != universe.names.is_iterator(renamed.symbol) {
        return Some(Diagnostic::error(renamed.span, "renaming cannot add or remove the `!` of an iterator"));
    }
    let has_writer = features.iter().any(|feature| matches!(feature.kind, MemberKind::Writer(_)));
    (visibility == Visibility::Readonly && !has_writer)
        .then(|| Diagnostic::error(from.span, format!("`{name}` has no writer for `readonly` to hide")))
}
