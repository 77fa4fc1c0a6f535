//! Finds what a library offers its host, which is also what is checked in a program that has no `main`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::is_from_module;
use crate::sather_01::check::check;
use crate::sather_01::check::typed::Need;
use crate::sather_01::classes::{FeatureId, Operation, TypeId, Universe};
use crate::sather_01::syntax::tree::FeatureKind;

/// `new` and the public features of the classes that a host can hold objects of.
pub(super) fn exports<'a>(universe: &mut Universe<'a>, keys: &[String]) -> Vec<(TypeId, Operation<'a>)> {
    let mut exports = Vec::new();
    for class in own_classes(universe) {
        exports.extend(universe.basic(class).is_none().then_some((class, Operation::New)));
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
pub(crate) fn usable_features(universe: &mut Universe, keys: &[String]) -> Vec<FeatureId> {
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
