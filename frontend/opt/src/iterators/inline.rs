//! Inlines the iterators that are known statically and are not recursive.
//!
//! Each inlined site gets a state variable that says where its next resumption goes, so the site's operations become
//! assignments and switches. Threading then removes the variable wherever that is cheap.

use std::mem::take;

use rustc_hash::FxHashMap;
use svm_bytecode::Type;
use svm_frontend_ir as ir;
use svm_frontend_ir::{BlockId, Callee, Function, Inst, Loops, Op, Program, SiteId, Terminator, Var};

use super::delegation::delegates;
use super::threading::thread_states;
use crate::call_graph::CallGraph;
use crate::splice::{Splice, Template};
use crate::waves::{self, Finished, Locations};

/// An iterator up to this size is inlined everywhere, since a site that is not inlined costs as much.
const TINY: usize = 24;
const MAX_SIZE: usize = 160;
const MAX_SIZE_WITH_ONE_SITE: usize = 800;
/// How much larger iterators may add to one function.
const MAX_GROWTH: usize = 4000;
/// Each site of a loop keeps variables alive through the blocks of all the others, which is quadratic.
const MAX_SITES_PER_LOOP: usize = 24;

const NOT_STARTED: i64 = 0;
/// The state of a site that is about to run its first instruction. Those after it are its yields.
const STARTED: i32 = 1;

pub(crate) fn inline_iterators(program: &mut Program) {
    let graph = CallGraph::new(program, |op| match op {
        Op::StartIterator(_, callee @ Callee::Direct(_)) => Some(callee),
        _ => None,
    });
    let Program { functions, debug, .. } = program;
    waves::rewrite_callees_first(functions, &mut debug.locations, &graph, |id, function, finished, locations| {
        let depth = inline_sites(function, finished, locations);
        if !function.is_iterator() || graph.is_recursive(id.index()) || delegates(function).next().is_some() {
            return None;
        }
        Template::new(function, depth, if graph.is_called_once(id) { MAX_SIZE_WITH_ONE_SITE } else { MAX_SIZE })
    });
}

struct InlinedSite<'a> {
    state: Var,
    callee: &'a Function,
    template: &'a Template,
    splice: Splice,
}

/// Gives the depth of inlining in the result.
fn inline_sites(function: &mut Function, finished: Finished, locations: &mut Locations) -> u32 {
    let loops = (function.site_count as usize > MAX_SITES_PER_LOOP).then(|| Loops::of(function).1);
    let mut sites_in_loop: FxHashMap<BlockId, usize> = FxHashMap::default();
    let own_blocks = function.block_ids();
    let mut sites: FxHashMap<SiteId, InlinedSite> = FxHashMap::default();
    let mut states = Vec::new();
    let mut growth = 0;
    for id in function.block_ids() {
        let Terminator::Resume { site, callee: Callee::Direct(callee), .. } = function[id].terminator else {
            continue;
        };
        let Some((callee, template)) = finished.inlinable(callee) else { continue };
        if let Some(header) = loops.as_ref().and_then(|loops| loops.innermost(id)) {
            let count = sites_in_loop.entry(header).or_default();
            *count += 1;
            if *count > MAX_SITES_PER_LOOP {
                continue;
            }
        }
        if template.size > TINY {
            if growth + template.size > MAX_GROWTH {
                continue;
            }
            growth += template.size;
        }
        let splice = Splice::new(function, callee, function[id].end_at, function[id].handler, locations);
        let inlined = InlinedSite { state: function.add_var(Type::I32), callee, template, splice };
        inlined.connect(function, id);
        states.push(inlined.state);
        sites.insert(site, inlined);
    }
    let Some(depth) = sites.values().map(|site| site.template.depth + 1).max() else { return 0 };
    own_blocks.for_each(|id| rewrite_site_operations(function, id, &sites));
    thread_states(function, &states);
    clear_on_reset(function, &sites);
    ir::tidy(function);
    ir::drop_unused_vars(function);
    depth
}

impl InlinedSite<'_> {
    /// Joins the copied code to the block that resumes it.
    fn connect(&self, function: &mut Function, resuming: BlockId) {
        let Terminator::Resume { hot_args, results, yielded, quit, .. } = function[resuming].terminator.clone() else {
            unreachable!("sites are found by their resumptions");
        };
        let mut cases = Vec::new();
        for &id in &self.splice.blocks {
            let block = &mut function[id];
            match &block.terminator {
                Terminator::Quit => block.terminator = Terminator::Jump(quit),
                Terminator::Yield { values, resume } => {
                    let state = STARTED + 1 + cases.len() as i32;
                    cases.push((state, *resume));
                    let moves = results.iter().zip(values).map(|(&result, &value)| Inst::copy(result, value));
                    let tail = moves.chain([Inst::constant(self.state, state.into())]).collect();
                    // A block of its own has no handler, which would hide the state from threading.
                    let tail = function.add_block(ir::Block::new(tail, Terminator::Jump(yielded)));
                    function[id].terminator = Terminator::Jump(tail);
                }
                _ => {}
            }
        }
        let block = &mut function[resuming];
        block.insts.extend(self.splice.pass(self.callee.hot_params.as_deref().unwrap_or_default(), &hot_args));
        block.terminator = Terminator::Switch { subject: self.state, cases, otherwise: self.splice.blocks[0] };
    }
}

fn rewrite_site_operations(function: &mut Function, id: BlockId, sites: &FxHashMap<SiteId, InlinedSite>) {
    let block = &mut function[id];
    for inst in take(&mut block.insts) {
        match inst.op {
            Op::ResetIterator(site) if let Some(site) = sites.get(&site) => {
                block.insts.push(Inst::constant(site.state, NOT_STARTED));
            }
            Op::StartIterator(site, _) if let Some(site) = sites.get(&site) => {
                block.insts.extend(site.splice.pass(&site.callee.params, &inst.args));
                block.insts.extend(site.splice.zero(&site.template.zeroed));
                block
                    .insts
                    .extend(site.splice.sites.iter().map(|&inner| Inst::new(Op::ResetIterator(inner), &[], &[])));
                block.insts.push(Inst::constant(site.state, STARTED.into()));
            }
            _ => block.insts.push(inst),
        }
    }
    if let Terminator::IfStarted { site, yes, no } = block.terminator
        && let Some(site) = sites.get(&site)
    {
        block.terminator = Terminator::Branch { test: site.state, yes, no };
    }
}

/// Where a state variable has survived, the iterator's variables seem to be live before its loop, and even around
/// outer loops. Clearing them with the state shows that they are not.
fn clear_on_reset(function: &mut Function, sites: &FxHashMap<SiteId, InlinedSite>) {
    let by_state: FxHashMap<Var, &InlinedSite> = sites.values().map(|site| (site.state, site)).collect();
    for block in &mut function.blocks {
        for inst in take(&mut block.insts) {
            if inst.op == Op::Const(NOT_STARTED)
                && let Some(site) = by_state.get(&inst.results[0])
            {
                block.insts.extend(site.splice.zero(&site.template.suspended));
            }
            block.insts.push(inst);
        }
    }
}
