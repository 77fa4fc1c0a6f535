//! Gathers the members of one name that a class declares, includes and inherits, and reports those that conflict.

use svm_frontend_base::diagnostics::Diagnostic;

use super::generic::is_support_feature;
use super::inclusion::{Inclusion, Part, composition, declared_names};
use super::{
    Category, Member, MemberKind, Origin, Parameter, Scope, Signature, TypeId, Universe, Variable, VariableKey,
};
use crate::syntax::tree::{ElementKind, Mode, VariableKind, Visibility};
use crate::syntax::{Known, Symbol};

/// How many supertypes an abstract class may have. It bounds the recursion that finds inherited signatures.
const MOST_SUPERTYPES: usize = 1_000;
/// Walking fewer parts than this costs less than indexing them.
const FEWEST_PARTS_INDEXED: u32 = 16;

/// The features called `name` that `part` has once its own have replaced those it includes.
pub(super) fn features<'a>(universe: &mut Universe<'a>, part: &Part<'a>, name: Symbol) -> Vec<Member<'a>> {
    let mut offered = declared_members(universe, part, name);
    for inclusion in part.inclusions {
        offered.extend(included_members(universe, inclusion, name));
    }
    let mut features: Vec<Member> = Vec::new();
    for member in offered {
        // A stub gives way to anything.
        if !member.is_stub() {
            features.retain(|kept| !(kept.is_stub() && conflict(universe, kept.signature, member.signature)));
        }
        match features.iter().find(|kept| conflict(universe, kept.signature, member.signature)) {
            None => features.push(member),
            Some(_) if member.is_stub() || !universe.validates(part.scope.origin) => {}
            // A program cannot be asked to rename what is no part of the library's interface.
            Some(kept) if is_support_feature(universe, kept) && is_support_feature(universe, &member) => {}
            Some(kept) => universe.reports.extend(clash(universe, kept, &member)),
        }
    }
    features
}

/// The error, if it is one, for `later` conflicting with `kept`. A class's own features come first.
fn clash(universe: &Universe, kept: &Member, later: &Member) -> Option<Diagnostic> {
    let (kept_span, later_span) = (kept.span()?, later.span()?);
    let [kept_text, later_text] = [kept, later].map(|member| member.text(universe));
    let name = universe.names.text(kept.name);
    let error = match (kept.included_at, later.included_at) {
        (_, None) => Diagnostic::error(later_span, format!("`{later_text}` conflicts with `{kept_text}`"))
            .related(kept_span, "the other one")
            .note("overloads must differ in a concrete argument type, or in abstract ones that are subtypes"),
        (Some(first), Some(second)) => {
            Diagnostic::error(second, format!("`{later_text}` conflicts with another included feature"))
                .related(first, format!("`{kept_text}` is included here"))
                .help(format!("drop one with `{name} ->`, rename one, or define `{name}` in this class"))
        }
        // Whether a library class stores a value or computes it is its own affair.
        (None, Some(clause))
            if kept.variable().is_none() && later.variable().is_some() && later.origin() == Origin::Program =>
        {
            Diagnostic::error(kept_span, format!("a routine cannot replace the included accessor `{later_text}`"))
                .related(clause, "included here")
                .help(format!("drop it first, with `{name} ->` in the include clause"))
        }
        (None, Some(_)) => return None,
    };
    Some(universe.types.in_instantiation(error, kept.owner))
}

fn included_members<'a>(universe: &mut Universe<'a>, inclusion: &Inclusion<'a>, name: Symbol) -> Vec<Member<'a>> {
    let modifiers = inclusion.clause.modifiers;
    let mut members = Vec::new();
    if modifiers.iter().all(|modifier| modifier.from.symbol != name) {
        members = included_features(universe, &inclusion.part, name);
        members.iter_mut().for_each(|member| member.is_private |= inclusion.is_private);
    }
    for modifier in modifiers {
        let Some((visibility, _)) = modifier.to.filter(|(_, renamed)| renamed.symbol == name) else { continue };
        let renamed = included_features(universe, &inclusion.part, modifier.from.symbol).into_iter();
        members.extend(renamed.map(|member| Member { name, is_private: is_hidden(visibility, member.kind), ..member }));
    }
    members.iter_mut().for_each(|member| member.included_at = Some(inclusion.clause.ty.span));
    members
}

/// As [`features`] for an included `part`, except that where each was included is left to the caller.
fn included_features<'a>(universe: &mut Universe<'a>, part: &Part<'a>, name: Symbol) -> Vec<Member<'a>> {
    if part.end - part.number < FEWEST_PARTS_INDEXED {
        return features(universe, part, name);
    }
    let Some(whole) = composition(universe, part.scope.same) else { return Vec::new() };
    let index = universe.compositions.part_index(&whole);
    let Some((deepest, is_private)) = index.narrow(part, name) else { return Vec::new() };
    let mut features = features(universe, &deepest, name);
    features.iter_mut().for_each(|feature| feature.is_private |= is_private);
    features
}

/// The members called `name` that the text of `part` itself declares.
fn declared_members<'a>(universe: &mut Universe<'a>, part: &Part<'a>, name: Symbol) -> Vec<Member<'a>> {
    let (scope, is_iterator) = (part.scope, universe.names.is_iterator(name));
    let mut members = Vec::new();
    for &(element, position) in universe.compositions.declarations(part).get(&name).into_iter().flatten() {
        let kinds = match element.kind {
            ElementKind::Routine(routine) if universe.types.is_abstract(scope.same) => {
                [Some(MemberKind::Abstract(routine, scope)), None]
            }
            ElementKind::Routine(routine) => [Some(MemberKind::Routine(routine, scope)), None],
            ElementKind::Variables(declaration) => {
                let ty = match &declaration.ty {
                    Some(written) => universe.resolve(written, scope),
                    None => universe.builtin(Known::Int),
                };
                let name = declared_names(element)[position].symbol;
                let key = VariableKey { owner: scope.same, part: part.number, name };
                let variable = Variable { key, ty, declaration, position, scope };
                let has_writer = declaration.kind != VariableKind::Constant;
                [Some(MemberKind::Reader(variable)), has_writer.then_some(MemberKind::Writer(variable))]
            }
            ElementKind::Include(_) => continue,
        };
        for kind in kinds.into_iter().flatten() {
            let (signature, is_private) = (signature_of(universe, kind), is_hidden(element.visibility, kind));
            members.push(Member {
                owner: scope.same,
                name,
                signature,
                is_iterator,
                is_private,
                kind,
                included_at: None,
            });
        }
    }
    members
}

fn signature_of<'a>(universe: &mut Universe<'a>, kind: MemberKind<'a>) -> Signature<'a> {
    match kind {
        MemberKind::Routine(routine, scope) | MemberKind::Abstract(routine, scope) => {
            let parameters = routine.parameters.iter().map(|parameter| (parameter.mode, parameter.ty));
            universe.resolve_signature(parameters, routine.result.as_ref(), scope)
        }
        MemberKind::Reader(variable) => Signature { parameters: &[], result: Some(variable.ty) },
        MemberKind::Writer(Variable { key, ty, declaration, .. }) => {
            let gives_copy =
                declaration.kind == VariableKind::Attribute && universe.category(key.owner) == Category::Immutable;
            let parameters = universe.arena.alloc([Parameter { mode: Mode::In, ty }]);
            Signature { parameters, result: gives_copy.then_some(key.owner) }
        }
        MemberKind::ClosureCall => unreachable!("no text declares a closure's call"),
    }
}

/// The signatures called `name` of an abstract class: its own, and the inherited ones that they do not replace.
pub(super) fn signatures<'a>(universe: &mut Universe<'a>, class: &Part<'a>, name: Symbol) -> Vec<Member<'a>> {
    let owner = class.scope.same;
    let mut signatures = features(universe, class, name);
    let own_count = signatures.len();
    if universe.supertypes(owner).len() > MOST_SUPERTYPES {
        let message = format!("`{}` has more than {MOST_SUPERTYPES} supertypes", universe.types.name(owner));
        universe.reports.error(class.class.name.span, message);
        return signatures;
    }
    for &(supertype, clause) in universe.declared_supertypes(owner) {
        for &id in universe.members_named(supertype, name) {
            let MemberKind::Abstract(routine, scope) = universe.members[id].kind else { continue };
            let kind = MemberKind::Abstract(routine, Scope { same: owner, ..scope });
            let inherited = Member { owner, kind, signature: signature_of(universe, kind), ..universe.members[id] };
            match signatures.iter().position(|kept| conflict(universe, kept.signature, inherited.signature)) {
                None => signatures.push(inherited),
                Some(kept) if kept < own_count || signatures[kept].signature == inherited.signature => {}
                Some(kept) if universe.validates(class.scope.origin) => {
                    let [first, second] = [&signatures[kept], &inherited].map(|member| member.text(universe));
                    let message = format!("`{}` inherits both `{first}` and `{second}`", universe.types.name(owner));
                    let help = "restate the signature in this class";
                    universe.reports.add(Diagnostic::error(clause, message).help(help));
                }
                Some(_) => {}
            }
        }
    }
    signatures
}

/// Whether two signatures of one name cannot both belong to a class.
fn conflict(universe: &mut Universe, first: Signature, second: Signature) -> bool {
    if first.parameters.len() != second.parameters.len() || first.result.is_some() != second.result.is_some() {
        return false;
    }
    let (mut differ, mut all_related) = (false, true);
    for (&Parameter { ty: a, .. }, &Parameter { ty: b, .. }) in first.parameters.iter().zip(second.parameters) {
        if a == b && a != TypeId::ERROR {
            continue;
        }
        let both_closures = universe.types.closure(a).is_some() && universe.types.closure(b).is_some();
        if !(both_closures || (universe.types.is_abstract(a) && universe.types.is_abstract(b))) {
            return false;
        }
        differ = true;
        all_related &= universe.is_subtype(a, b) || universe.is_subtype(b, a);
    }
    !(differ && all_related)
}

fn is_hidden(visibility: Visibility, kind: MemberKind) -> bool {
    match visibility {
        Visibility::Public => false,
        Visibility::Readonly => matches!(kind, MemberKind::Writer(_)),
        Visibility::Private => true,
    }
}
