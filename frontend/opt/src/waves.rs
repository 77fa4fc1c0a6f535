//! Rewrites every function after those that it calls, so that what it inlines is already as small as it will get.
//!
//! The functions of one *wave* call only those of earlier waves, recursion aside, so threads can share a wave.

use std::mem::take;

use svm_bytecode::{Location, LocationId, RoutineId};
use svm_frontend_ir as ir;
use svm_frontend_ir::Function;

use super::call_graph::CallGraph;
use super::splice::Template;

/// The functions of earlier waves.
#[derive(Clone, Copy)]
pub(super) struct Finished<'a> {
    functions: &'a [Function],
    templates: &'a [Option<Template>],
}

impl<'a> Finished<'a> {
    /// Gives nothing unless the function is finished and may be inlined.
    pub fn inlinable(self, id: RoutineId) -> Option<(&'a Function, &'a Template)> {
        Some((&self.functions[id.index()], self.templates[id.index()].as_ref()?))
    }
}

/// The program's source positions, followed by those that inlining has added for one function.
pub(super) struct Locations<'a> {
    shared: &'a [Location],
    added: Vec<Location>,
}

impl Locations<'_> {
    pub fn get(&self, id: LocationId) -> Location {
        *self.shared.get(id.index()).unwrap_or_else(|| &self.added[id.index() - self.shared.len()])
    }

    pub fn add(&mut self, location: Location) -> LocationId {
        self.added.push(location);
        LocationId::new(self.shared.len() + self.added.len() - 1)
    }
}

/// `rewrite` gives the template of its function, if that may be inlined.
pub(super) fn rewrite_callees_first(
    functions: &mut [Function],
    locations: &mut Vec<Location>,
    graph: &CallGraph,
    rewrite: impl Fn(RoutineId, &mut Function, Finished, &mut Locations) -> Option<Template> + Sync,
) {
    let mut templates: Vec<Option<Template>> = functions.iter().map(|_| None).collect();
    for wave in waves(graph) {
        let jobs: Vec<_> = wave.into_iter().map(|id| (id, take(&mut functions[id.index()]))).collect();
        let (finished, shared) = (Finished { functions, templates: &templates }, &locations[..]);
        let results = ir::map_in_parallel(jobs.into_iter(), |(id, mut function)| {
            let mut locations = Locations { shared, added: Vec::new() };
            let template = rewrite(id, &mut function, finished, &mut locations);
            (id, function, template, locations.added)
        });
        let shared_count = locations.len();
        for (id, mut function, template, added) in results {
            publish_locations(&mut function, added, shared_count, locations);
            (functions[id.index()], templates[id.index()]) = (function, template);
        }
    }
}

fn waves(graph: &CallGraph) -> Vec<Vec<RoutineId>> {
    let mut waves: Vec<Vec<RoutineId>> = Vec::new();
    // For each node, how many waves must pass before it is finished.
    let mut ready_after = vec![0; graph.node_count()];
    for &node in graph.components.iter().flatten() {
        let wave = graph.callees(node).iter().map(|&callee| ready_after[callee]).max().unwrap_or(0);
        ready_after[node] = wave;
        if let Some(id) = graph.function(node) {
            ready_after[node] += 1;
            waves.resize(waves.len().max(wave + 1), Vec::new());
            waves[wave].push(id);
        }
    }
    waves
}

/// Appends `added`, which were numbered from `shared_count`, to `locations`.
fn publish_locations(
    function: &mut Function,
    mut added: Vec<Location>,
    shared_count: usize,
    locations: &mut Vec<Location>,
) {
    if added.is_empty() {
        return;
    }
    let shift = locations.len() - shared_count;
    let in_code = function
        .blocks
        .iter_mut()
        .flat_map(|block| block.insts.iter_mut().map(|inst| &mut inst.at).chain([&mut block.end_at]));
    for id in in_code.chain(added.iter_mut().map(|location| &mut location.inlined_at)).flatten() {
        if id.index() >= shared_count {
            *id = LocationId::new(id.index() + shift);
        }
    }
    locations.append(&mut added);
}
