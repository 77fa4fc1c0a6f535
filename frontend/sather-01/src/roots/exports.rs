//! Finds what a library offers its host.

use super::{own_classes, usable_features};
use crate::classes::{Operation, TypeId, Universe};
use crate::syntax::tree::FeatureKind;

/// `new` and the public features of the classes that a host can hold objects of.
pub(super) fn exports<'a>(universe: &mut Universe<'a>, debug_keys: &[String]) -> Vec<(TypeId, Operation<'a>)> {
    let mut exports = Vec::new();
    for class in own_classes(universe) {
        exports.extend(universe.basic(class).is_none().then_some((class, Operation::New)));
    }
    for id in usable_features(universe, debug_keys) {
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
