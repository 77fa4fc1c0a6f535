//! Finds the routine that starts the program.

use svm_frontend_base::diagnostics::{Diagnostic, closest};

use super::is_from_module;
use crate::classes::{FeatureId, Known, TypeId, Universe};
use crate::syntax::tree::FeatureKind;

pub(crate) fn no_main() -> Diagnostic {
    Diagnostic::general("the program has no `main` routine")
        .help("a program starts at `class MAIN is main is ... end end`")
}

/// The `main` of the class called `requested` or, by default, of `MAIN` or of the only class that has one.
/// A class that merely inherits it counts only if none writes one.
/// Gives nothing after reporting an error, or if no class was asked for and none has a `main`.
pub(super) fn find_main(universe: &mut Universe, requested: Option<&str>) -> Option<FeatureId> {
    let mut classes = universe.plain_program_classes();
    classes.retain(|&class| !universe.is_c_class(class) && (requested.is_some() || !is_from_module(universe, class)));
    let names: Vec<String> = classes.iter().map(|&class| universe.type_name(class)).collect();
    // The compiler of 1991 was run as `cs task_trial`.
    let wanted = requested.unwrap_or("MAIN").to_uppercase();
    if let Some(position) = names.iter().position(|name| *name == wanted) {
        return main_of(universe, classes[position]);
    }
    if requested.is_some() {
        let error = Diagnostic::general(format!("the program has no class `{wanted}` that could be its main class"));
        universe.report(error.suggest(closest(&wanted, names.iter().map(String::as_str))));
        return None;
    }
    let mut mains: Vec<FeatureId> =
        classes.into_iter().filter_map(|class| universe.find_feature(class, "main")).collect();
    if mains.iter().any(|&id| universe.is_own_text(id)) {
        mains.retain(|&id| universe.is_own_text(id));
    }
    let classes: Vec<TypeId> = mains.into_iter().map(|id| universe.feature(id).scope.self_type).collect();
    if classes.len() > 1 {
        let names: Vec<String> = classes.iter().map(|&class| format!("`{}`", universe.type_name(class))).collect();
        let error = Diagnostic::general(format!("several classes have a `main`: {}", names.join(", ")));
        universe.report(error.help("choose one with `--main CLASS`"));
        return None;
    }
    main_of(universe, *classes.first()?)
}

fn main_of(universe: &mut Universe, class: TypeId) -> Option<FeatureId> {
    let (name, span) = (universe.type_name(class), universe.class(universe.ty(class)?.class).name.span);
    let Some(id) = universe.find_feature(class, "main") else {
        if !universe.shape(class).is_incomplete {
            universe.error(span, format!("the main class `{name}` has no `main`"));
        }
        return None;
    };
    let (main, signature) = (universe.feature(id), universe.feature_signature(id));
    let (int, str) = (universe.known(Known::Int), universe.known(Known::Str));
    let words = universe.array_of(str);
    let takes_words = |&ty: &TypeId| ty == words || universe.mentions_error(ty);
    if main.definition.kind == FeatureKind::Routine
        && signature.parameters.len() <= 1
        && signature.parameters.iter().all(takes_words)
        && signature.result.is_none_or(|ty| universe.conforms(ty, int))
    {
        return Some(id);
    }
    let error = Diagnostic::error(main.name.span, "this `main` cannot start a program");
    universe.report(
        error.note("the forms are `main`, `main:INT`, `main(args:ARRAY{STR})` and `main(args:ARRAY{STR}):INT`"),
    );
    None
}
