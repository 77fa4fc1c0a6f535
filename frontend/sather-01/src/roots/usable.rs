//! Finds the features that are worth checking and exporting, when no `main` says which are used.
//!
//! Inherited text need not suit an heir, and text that suits an heir need not suit the class that it is written in.
//! So each feature is checked on trial. One that fails is kept, for its errors to be reported, only if it is its
//! class's own text and no heir can use that text either.

use rustc_hash::{FxHashMap, FxHashSet};

use super::own_classes;
use crate::check::check;
use crate::check::typed::Need;
use crate::classes::{FeatureId, Universe};

/// The features of the program's classes that have no parameters, without those that were not meant to work there.
pub(crate) fn usable_features(universe: &mut Universe, debug_keys: &[String]) -> Vec<FeatureId> {
    let mut features: Vec<FeatureId> = Vec::new();
    own_classes(universe).into_iter().for_each(|class| features.extend(&universe.shape(class).features));
    features.retain(|&id| !universe.is_in_standard_library(universe.feature(id).name.span));
    let faulty = faulty_features(universe, &features, debug_keys);
    let text = |id| universe.feature(id).name.span;
    let working_texts: FxHashSet<_> = features.iter().filter(|id| !faulty.contains(id)).map(|&id| text(id)).collect();
    features.retain(|&id| !faulty.contains(&id) || universe.is_own_text(id) && !working_texts.contains(&text(id)));
    features
}

/// Those of `features`, and of all that they call directly, which have an error or call one that has.
fn faulty_features(universe: &mut Universe, features: &[FeatureId], debug_keys: &[String]) -> FxHashSet<FeatureId> {
    let mut callers: FxHashMap<FeatureId, Vec<FeatureId>> = features.iter().map(|&id| (id, Vec::new())).collect();
    let (mut unchecked, mut failing) = (features.to_vec(), Vec::new());
    while let Some(id) = unchecked.pop().filter(|_| !universe.has_passed_limit()) {
        let reported = universe.diagnostics.len();
        for (need, _) in check(universe, id, debug_keys).map_or(Vec::new(), |body| body.needs) {
            if let Need::Apply(ty, operation) = need
                && !universe.is_dispatched(ty)
                && let Some(callee) = universe.target(ty, operation)
            {
                unchecked.extend((!callers.contains_key(&callee)).then_some(callee));
                callers.entry(callee).or_default().push(id);
            }
        }
        failing.extend(universe.diagnostics.drain(reported..).any(|it| it.is_error()).then_some(id));
    }
    let mut faulty = FxHashSet::default();
    while let Some(id) = failing.pop() {
        if faulty.insert(id) {
            failing.extend(&callers[&id]);
        }
    }
    faulty
}
