//! Where checking starts: at `main`, at what a library exports, or at everything that the program has written.

use svm_frontend_base::diagnostics::{Diagnostic, closest};

use super::check::BodyId;
use super::classes::{Home, MemberId, MemberKind, Parameter, TypeId, Universe};
use super::syntax::tree::Mode;

fn is_written_here(universe: &Universe, class: TypeId) -> bool {
    universe.declaration(class).is_some_and(|class| universe.is_in_program(class.name.span))
}

/// The `main` of the class called `requested` or, by default, of `MAIN` or of the only class that has one.
/// Gives nothing after reporting an error, or if no class was asked for and none has a `main`.
pub(super) fn find_main(universe: &mut Universe, classes: &[TypeId], requested: Option<&str>) -> Option<MemberId> {
    // The `main` of a library module is most likely its demonstration.
    let mut classes: Vec<_> =
        classes.iter().copied().filter(|&it| requested.is_some() || is_written_here(universe, it)).collect();
    let names: Vec<String> = classes.iter().map(|&class| universe.type_name(class)).collect();
    if let Some(position) = names.iter().position(|name| name == requested.unwrap_or("MAIN")) {
        return main_of(universe, classes[position]);
    }
    if let Some(wanted) = requested {
        let error = Diagnostic::general(format!("the program has no class `{wanted}` that could be its main class"));
        universe.report(error.suggest(closest(wanted, names.iter().map(String::as_str))));
        return None;
    }
    classes.retain(|&class| universe.is_concrete(class) && !universe.table(class).named("main").is_empty());
    if let [_, _, ..] = classes[..] {
        let names: Vec<String> = classes.iter().map(|&class| format!("`{}`", universe.type_name(class))).collect();
        let error = Diagnostic::general(format!("several classes have a `main`: {}", names.join(", ")));
        universe.report(error.help("choose one with `--main CLASS`"));
        return None;
    }
    main_of(universe, *classes.first()?)
}

fn main_of(universe: &mut Universe, class: TypeId) -> Option<MemberId> {
    let (table, name) = (universe.table(class), universe.declaration(class)?.name);
    let (fault, span) = match *table.named("main") {
        _ if !universe.is_concrete(class) => ("must be concrete", name.span),
        [] => ("has no `main`", name.span),
        [only] if can_start(universe, only) => return Some(only),
        [only] => ("has no `main` of a form that can start a program", universe.member(only).name.span),
        [.., last] => ("has more than one `main`", universe.member(last).name.span),
    };
    let error = Diagnostic::error(span, format!("the main class `{}` {fault}", name.text));
    universe.report(error.note("`main` is a routine that may take an `ARRAY[*](STRING)`, and may give an `INT`"));
    None
}

fn can_start(universe: &mut Universe, main: MemberId) -> bool {
    let (main, string, int) = (universe.member(main), universe.predefined("STRING"), universe.predefined("INT"));
    let words = universe.predefined_array("ARRAY", 1, string);
    matches!(main.kind, MemberKind::Method(_))
        && !main.is_stream
        && (main.signature.parameters.is_empty()
            || main.signature.parameters == [Parameter { mode: Mode::In, ty: words }])
        && main.signature.result.is_none_or(|result| result == int)
}

/// The types whose public members a host can call. That of an abstract class is polymorphic.
pub(super) fn exported_classes(universe: &mut Universe, classes: &[TypeId]) -> Vec<TypeId> {
    let mut exported = Vec::new();
    for &class in classes {
        if is_written_here(universe, class) && !universe.is_external(class) && universe.scalar(class).is_none() {
            exported.push(if universe.is_concrete(class) { class } else { universe.polymorphic(class) });
        }
    }
    exported
}

/// The bodies in the text of the program's own `classes`, but for abstract ones, whose text is for their heirs.
pub(super) fn own_bodies(universe: &mut Universe, classes: &[TypeId]) -> Vec<BodyId> {
    let mut bodies = Vec::new();
    for &class in classes {
        if !is_written_here(universe, class) || !(universe.is_concrete(class) || universe.is_external(class)) {
            continue;
        }
        let table = universe.table(class);
        bodies.extend(
            (universe.is_concrete(class) && universe.scalar(class).is_none()).then_some(BodyId::Creation(class)),
        );
        for (id, member) in
            table.members.iter().map(|&id| (id, universe.member(id))).filter(|it| it.1.scope == table.scopes[0])
        {
            bodies.extend(match member.kind {
                MemberKind::Method(method) => method.body.map(|_| BodyId::Member(id)),
                MemberKind::Reader(attribute) => match universe.attribute(attribute).home {
                    Home::Constant => Some(BodyId::Member(id)),
                    Home::Shared => Some(BodyId::Shared(attribute)),
                    Home::Object | Home::Bound(_) => None,
                },
                _ => None,
            });
        }
    }
    bodies
}
