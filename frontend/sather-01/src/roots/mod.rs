//! Where a program can be entered: at `main`, from a library's host, and from C.

mod callbacks;
mod exports;
mod main_class;
mod usable;

use svm_frontend_base::Options;

use super::check::typed::Need;
use super::classes::{FeatureId, Known, Operation, TypeId, Universe};
pub(super) use main_class::no_main;
pub(super) use usable::usable_features;

pub(super) struct Roots<'a> {
    pub main: Option<FeatureId>,
    pub exports: Vec<(TypeId, Operation<'a>)>,
    /// Each with its name in C.
    pub callbacks: Vec<(String, FeatureId)>,
}

impl<'a> Roots<'a> {
    pub fn find(universe: &mut Universe<'a>, options: &Options) -> Self {
        let wants_main = !options.library || options.main_class.is_some();
        let main = wants_main.then(|| main_class::find_main(universe, options.main_class.as_deref())).flatten();
        let exports = if options.library { exports::exports(universe, &options.debug_keys) } else { Vec::new() };
        Self { main, exports, callbacks: callbacks::callbacks(universe, &options.c_names) }
    }

    /// What the code that enters the program needs of it.
    pub fn needs(&self, universe: &mut Universe<'a>) -> Vec<Need<'a>> {
        let called = self.main.into_iter().chain(self.callbacks.iter().map(|&(_, id)| id));
        let mut needs: Vec<_> = called.map(|id| call_of(universe, id)).collect();
        let mut runtime_routines = Vec::new();
        if self.main.is_some_and(|main| !universe.feature(main).definition.parameters.is_empty()) {
            runtime_routines.push("arguments");
        }
        if !self.exports.is_empty() {
            runtime_routines.extend(["from_host", "to_host", "all_from_host", "all_to_host"]);
        }
        let runtime = universe.known(Known::Runtime);
        needs.extend(runtime_routines.into_iter().map(|name| Need::Apply(runtime, Operation::Call(name))));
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

fn is_from_module(universe: &Universe, class: TypeId) -> bool {
    universe.ty(class).is_some_and(|ty| universe.is_in_module(universe.class(ty.class).name.span))
}

/// The classes without parameters that are written in the program's own files, except `C`.
fn own_classes(universe: &mut Universe) -> Vec<TypeId> {
    let mut classes = universe.plain_program_classes();
    classes.retain(|&class| !universe.is_c_class(class) && !is_from_module(universe, class));
    classes
}
