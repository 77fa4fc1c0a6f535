//! Where a program can be entered: at `main`, from a library's host, and from C.

use rustc_hash::{FxHashMap, FxHashSet};

use super::check::check;
use super::check::typed::Need;
use super::classes::{FeatureId, Known, Operation, TypeId, Universe};
use super::syntax::tree::FeatureKind;
use crate::Options;
use crate::diagnostics::{Diagnostic, closest};

#[derive(Default)]
pub(super) struct Roots<'a> {
    pub main: Option<FeatureId>,
    pub exports: Vec<(TypeId, Operation<'a>)>,
    /// Each with its name in C.
    pub callbacks: Vec<(String, FeatureId)>,
}

impl<'a> Roots<'a> {
    pub fn find(universe: &mut Universe<'a>, options: &Options) -> Self {
        let wants_main = !options.library || options.main_class.is_some();
        let main = wants_main.then(|| find_main(universe, options.main_class.as_deref())).flatten();
        let exports = if options.library { exports(universe, &options.debug_keys) } else { Vec::new() };
        let mut callbacks: Vec<(String, FeatureId)> = Vec::new();
        for (symbol, name) in &options.c_names {
            match find_callback(universe, symbol, name) {
                Ok(id) if callbacks.contains(&(symbol.clone(), id)) => {}
                Ok(_) if callbacks.iter().any(|(taken, _)| taken == symbol) => {
                    universe.report(Diagnostic::general(format!("two routines are given the C name `{symbol}`")));
                }
                Ok(id) => callbacks.push((symbol.clone(), id)),
                Err(why) => {
                    universe.report(Diagnostic::general(format!("C cannot call `{name}` as `{symbol}`: {why}")))
                }
            }
        }
        Self { main, exports, callbacks }
    }

    /// What the code that enters the program needs of it.
    pub fn needs(&self, universe: &mut Universe<'a>) -> Vec<Need<'a>> {
        let called = self.main.into_iter().chain(self.callbacks.iter().map(|&(_, id)| id));
        let mut needs: Vec<_> = called.map(|id| call_of(universe, id)).collect();
        let mut helpers = Vec::new();
        helpers.extend(
            self.main.filter(|&main| !universe.feature(main).definition.parameters.is_empty()).map(|_| "arguments"),
        );
        if !self.exports.is_empty() {
            helpers.extend(["from_host", "to_host", "all_from_host", "all_to_host"]);
        }
        let runtime = universe.known(Known::Runtime);
        needs.extend(helpers.into_iter().map(|name| Need::Apply(runtime, Operation::Call(name))));
        for &(class, operation) in &self.exports {
            needs.push(Need::Apply(class, operation));
            for parameter in universe.signature(class, operation).unwrap_or_default().parameters {
                // A host makes the arrays that it passes.
                let nested = std::iter::successors(Some(parameter), |&ty| universe.array_argument(ty));
                let arrays = nested.filter(|&ty| universe.array_argument(ty).is_some());
                needs.extend(arrays.map(|array| Need::Apply(array, Operation::New)));
            }
        }
        needs
    }
}

pub(super) fn call_of<'a>(universe: &Universe<'a>, id: FeatureId) -> Need<'a> {
    let feature = universe.feature(id);
    Need::Apply(feature.scope.self_type, Operation::Call(feature.name.text))
}

pub(super) fn no_main() -> Diagnostic {
    Diagnostic::general("the program has no `main` routine")
        .help("a program starts at `class MAIN is main is ... end end`")
}

/// The `main` of the class called `requested` or, by default, of `MAIN` or of the only class that has one.
/// A class that merely inherits it counts only if none writes one.
/// Gives nothing after reporting an error, or if no class was asked for and none has a `main`.
fn find_main(universe: &mut Universe, requested: Option<&str>) -> Option<FeatureId> {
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

fn is_from_module(universe: &Universe, class: TypeId) -> bool {
    universe.get(class).is_some_and(|ty| universe.is_in_module(universe.class(ty.class).name.span))
}

fn main_of(universe: &mut Universe, class: TypeId) -> Option<FeatureId> {
    let (name, span) = (universe.type_name(class), universe.class(universe.get(class)?.class).name.span);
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

fn find_callback(universe: &mut Universe, symbol: &str, name: &str) -> Result<FeatureId, &'static str> {
    if symbol.is_empty() || !symbol.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
        return Err("that is not a name in C");
    }
    let (class, name) = name.split_once("::").ok_or("write it as `CLASS::routine`")?;
    let class = universe.program_class(class).filter(|&class| universe.class(class).parameters.is_empty());
    let class = universe.instance(class.ok_or("the program has no such class without type parameters")?, &[]);
    let id = universe.find_feature(class, name).ok_or("the class has no such feature")?;
    let (feature, signature) = (universe.feature(id), universe.feature_signature(id));
    if feature.definition.kind != FeatureKind::Routine || universe.is_c_class(class) {
        return Err("only a routine that is written in Sather can be given a C name");
    }
    if signature.parameters.len() >= svm_bytecode::limits::MAX_FOREIGN_PARAMS {
        return Err("it has too many arguments");
    }
    if signature.result.is_some_and(|ty| universe.basic(ty).is_none()) {
        return Err("its result is not of a basic class");
    }
    feature.definition.parameters.iter().for_each(|it| universe.require_from_c(&it.ty, feature.scope, true));
    Ok(id)
}

/// `new` and the public features of the classes that a host can hold objects of.
fn exports<'a>(universe: &mut Universe<'a>, keys: &[String]) -> Vec<(TypeId, Operation<'a>)> {
    let mut exports = Vec::new();
    for class in own_classes(universe) {
        exports.extend(universe.signature(class, Operation::New).map(|_| (class, Operation::New)));
    }
    for id in usable_features(universe, keys) {
        let feature = universe.feature(id);
        let (class, name) = (feature.scope.self_type, feature.name.text);
        if !feature.definition.is_private && universe.basic(class).is_none() {
            let is_variable = matches!(feature.definition.kind, FeatureKind::Attribute | FeatureKind::Shared);
            exports.push((class, Operation::Call(name)));
            exports.extend(is_variable.then_some((class, Operation::Assign(name))));
        }
    }
    exports
}

fn own_classes(universe: &mut Universe) -> Vec<TypeId> {
    let mut classes = universe.plain_program_classes();
    classes.retain(|&class| !universe.is_c_class(class) && !is_from_module(universe, class));
    classes
}

/// The features of the program's classes that have no parameters, without those that were not meant to work there.
///
/// Inherited text need not suit an heir, and text that suits an heir need not suit the class that it is written in.
pub(super) fn usable_features(universe: &mut Universe, keys: &[String]) -> Vec<FeatureId> {
    let mut features: Vec<FeatureId> = Vec::new();
    own_classes(universe).into_iter().for_each(|class| features.extend(&universe.shape(class).features));
    features.retain(|&id| !universe.is_in_standard_library(universe.feature(id).name.span));
    let faulty = faulty_features(universe, &features, keys);
    let text = |id| universe.feature(id).name.span;
    let sound: FxHashSet<_> = features.iter().filter(|id| !faulty.contains(id)).map(|&id| text(id)).collect();
    features.retain(|&id| !faulty.contains(&id) || universe.is_own_text(id) && !sound.contains(&text(id)));
    features
}

/// Those of `features`, and of all that they call directly, which have an error or call one that has.
fn faulty_features(universe: &mut Universe, features: &[FeatureId], keys: &[String]) -> FxHashSet<FeatureId> {
    let mut callers: FxHashMap<FeatureId, Vec<FeatureId>> = features.iter().map(|&id| (id, Vec::new())).collect();
    let (mut unchecked, mut spoilt) = (features.to_vec(), Vec::new());
    while let Some(id) = unchecked.pop().filter(|_| !universe.is_exhausted) {
        let reported = universe.diagnostics.len();
        for (need, _) in check(universe, id, keys).map_or(Vec::new(), |body| body.needs) {
            if let Need::Apply(ty, operation) = need
                && !universe.is_dispatched(ty)
                && let Some(callee) = universe.target(ty, operation)
            {
                unchecked.extend((!callers.contains_key(&callee)).then_some(callee));
                callers.entry(callee).or_default().push(id);
            }
        }
        spoilt.extend(universe.diagnostics.drain(reported..).any(|it| it.is_error()).then_some(id));
    }
    let mut faulty = FxHashSet::default();
    while let Some(id) = spoilt.pop() {
        if faulty.insert(id) {
            spoilt.extend(&callers[&id]);
        }
    }
    faulty
}
