//! Finds the routine that starts the program.

use svm_frontend_base::diagnostics::{Diagnostic, closest};

use super::classes::{Category, Member, MemberId, MemberKind, Parameter, TypeId, Universe, inclusion};
use super::syntax::Known;
use super::syntax::tree::Mode;

/// The `main` of the class called `requested` or, by default, of `MAIN` or of the only class that has one.
/// Gives nothing after reporting an error, or if no class was asked for and none has a `main`.
pub(super) fn find_main(universe: &mut Universe, requested: Option<&str>) -> Option<MemberId> {
    let mut classes = candidates(universe);
    // The `main` of a library is most likely its demonstration or its test.
    classes.retain(|&class| requested.is_some() || !universe.is_precompiled(class));
    let names: Vec<String> = classes.iter().map(|&class| universe.types.name(class)).collect();
    let wanted = requested.unwrap_or(universe.names.text(Known::MainClass.into()));
    if let Some(position) = names.iter().position(|name| name == wanted) {
        return main_of(universe, classes[position]);
    }
    if requested.is_some() {
        let error = Diagnostic::general(format!("the program has no class `{wanted}` that could be its main class"));
        universe.reports.add(error.suggest(closest(wanted, names.iter().map(String::as_str))));
        return None;
    }
    classes.retain(|&class| !public_mains(universe, class).is_empty());
    match classes[..] {
        [] => None,
        [only] => main_of(universe, only),
        _ => {
            let names: Vec<String> = classes.iter().map(|&class| format!("`{}`", universe.types.name(class))).collect();
            let error = Diagnostic::general(format!("several classes have a `main`: {}", names.join(", ")));
            universe.reports.add(error.help("choose one with `--main CLASS`"));
            None
        }
    }
}

/// The names of the program's own classes that include `TEST` and have a `main`, in the order they were written.
pub(super) fn test_classes(universe: &mut Universe) -> Vec<String> {
    let mut classes = candidates(universe);
    classes
        .retain(|&class| !universe.is_precompiled(class) && inclusion::includes(universe, class, Known::Test.into()));
    classes.retain(|&class| !public_mains(universe, class).is_empty());
    classes.into_iter().map(|class| universe.types.name(class)).collect()
}

/// The classes of which a main object could be made.
fn candidates(universe: &mut Universe) -> Vec<TypeId> {
    let mut classes = universe.plain_program_classes();
    classes.retain(|&class| matches!(universe.category(class), Category::Reference | Category::Immutable));
    classes
}

pub(super) fn no_main() -> Diagnostic {
    Diagnostic::general("the program has no `main` routine")
        .help("a program starts at `class MAIN is main is ... end end`")
}

fn public_mains(universe: &mut Universe, class: TypeId) -> Vec<MemberId> {
    let members = universe.members_named(class, Known::Main.into()).iter().copied();
    members.filter(|&id| !universe.members[id].is_private).collect()
}

fn main_of(universe: &mut Universe, class: TypeId) -> Option<MemberId> {
    let mut mains = public_mains(universe, class);
    let first = mains.first().and_then(|&id| universe.members[id].span());
    mains.retain(|&id| can_start(universe, &universe.members[id]));
    let (fault, span) = match mains[..] {
        [only] => return Some(only),
        [] if first.is_none() => ("has no public `main`", universe.class_text(class).map(|(class, _)| class.name.span)),
        [] => ("has no `main` of a form that can start a program", first),
        [_, second, ..] => ("has more than one `main`", universe.members[second].span()),
    };
    let mut error = Diagnostic::general(format!("the main class `{}` {fault}", universe.types.name(class)));
    error.span = span;
    let forms = "the forms are `main`, `main:INT`, `main(args:ARRAY{STR})` and `main(args:ARRAY{STR}):INT`";
    universe.reports.add(error.note(forms));
    None
}

fn can_start(universe: &Universe, main: &Member) -> bool {
    let is = |ty, name| ty == TypeId::ERROR || universe.types.is_builtin(ty, name);
    let takes_arguments = match *main.signature.parameters {
        [] | [Parameter { ty: TypeId::ERROR, .. }] => true,
        [Parameter { mode: Mode::In, ty }] => {
            universe.types.array_element(ty).is_some_and(|element| is(element, Known::StrClass))
        }
        _ => false,
    };
    takes_arguments
        && matches!(main.kind, MemberKind::Routine(..))
        && main.signature.result.is_none_or(|ty| is(ty, Known::Int))
}
