//! Rewrites the operations on an iterator site as calls of its state machine.
//!
//! A site becomes a flag, which says whether it is started, and a variable that holds its frame. The frame outlives
//! a reset, so that the next start can use it again.

use std::mem::take;

use rustc_hash::{FxHashMap, FxHashSet};
use svm_bytecode::{SelectorId, Type};
use svm_frontend_ir as ir;
use svm_frontend_ir::{Block, BlockId, Callee, Function, Inst, Op, SiteId, Terminator, Var};

use super::machine::Machine;

/// A frame that is kept for reuse is live throughout its routine, so only this many sites keep theirs.
const MAX_KEPT_FRAMES: usize = 64;

/// What has taken the place of the program's iterators, by their old ids.
pub(super) struct Machines {
    pub of_iterator: Vec<Option<Machine>>,
    pub resume_selector: Vec<Option<SelectorId>>,
}

/// The variables that have taken the place of a function's sites.
#[derive(Default)]
pub(super) struct SiteVars {
    pub started_flags: Vec<Var>,
    pub frames: Vec<Var>,
    /// Whether a finished frame may keep its inner frames for its next use. If they were of several kinds, the
    /// finished frames of a recursion could add up to its whole call tree.
    pub keeps_frames: bool,
}

/// A delegating site keeps its [`Terminator::Resume`], with the inner frame as its argument, for the machine to finish.
pub(super) fn lower_sites(function: &mut Function, delegating: &FxHashSet<SiteId>, machines: &Machines) -> SiteVars {
    if function.site_count == 0 {
        return SiteVars::default();
    }
    let mut lowering = Lowering {
        machines,
        delegating,
        flags: FxHashMap::default(),
        homes: FxHashMap::default(),
        vars: SiteVars::default(),
    };
    lowering.assign_frames(function);
    for id in function.block_ids() {
        for inst in take(&mut function[id].insts) {
            lowering.inst(function, id, inst);
        }
        lowering.terminator(function, id);
    }
    function.site_count = 0;
    ir::tidy(function);
    lowering.vars
}

/// Where a site keeps its frame.
#[derive(Clone, Copy)]
struct Home {
    frame: Var,
    /// Passes finished frames between the sites of an iterator that have one callee. A recursion then needs one
    /// frame for each level, and not one for each call.
    spare: Option<Var>,
    is_kept: bool,
    start: Callee,
    resume: Callee,
}

struct Lowering<'a> {
    machines: &'a Machines,
    delegating: &'a FxHashSet<SiteId>,
    flags: FxHashMap<SiteId, Var>,
    homes: FxHashMap<SiteId, Home>,
    vars: SiteVars,
}

impl Lowering<'_> {
    fn assign_frames(&mut self, function: &mut Function) {
        let starts = function.insts().filter_map(|inst| match inst.op {
            Op::StartIterator(site, callee) => Some((site, callee)),
            _ => None,
        });
        let resumptions = function.blocks.iter().filter_map(|block| match block.terminator {
            Terminator::Resume { site, callee, .. } => Some((site, callee)),
            _ => None,
        });
        let mut sites: Vec<(SiteId, Callee)> = starts.chain(resumptions).collect();
        sites.sort_by_key(|site| site.0);
        sites.dedup();
        let kind = |&(site, callee): &(SiteId, Callee)| (callee, self.delegating.contains(&site));
        let mut site_counts = FxHashMap::default();
        sites.iter().for_each(|site| *site_counts.entry(kind(site)).or_insert(0) += 1);
        self.vars.keeps_frames = site_counts.len() == 1 && matches!(sites[0].1, Callee::Direct(_));

        let mut shared = FxHashMap::default();
        for entry @ &(site, callee) in &sites {
            let (ty, start, resume) = self.machines.entry_points(callee);
            let is_iterator = function.is_iterator();
            let mut new_frame = || {
                self.vars.frames.push(function.add_var(ty));
                self.vars.frames[self.vars.frames.len() - 1]
            };
            let (frame, spare) = if self.delegating.contains(&site) {
                (*shared.entry(kind(entry)).or_insert_with(new_frame), None)
            } else if is_iterator && ty != Type::Any && site_counts[&kind(entry)] > 1 {
                (new_frame(), Some(*shared.entry(kind(entry)).or_insert_with(new_frame)))
            } else {
                (new_frame(), None)
            };
            let is_kept = is_iterator || (ty != Type::Any && self.homes.len() < MAX_KEPT_FRAMES);
            self.homes.insert(site, Home { frame, spare, is_kept, start, resume });
        }
    }

    fn flag(&mut self, function: &mut Function, site: SiteId) -> Var {
        *self.flags.entry(site).or_insert_with(|| {
            let flag = function.add_var(Type::I32);
            self.vars.started_flags.push(flag);
            flag
        })
    }

    fn inst(&mut self, function: &mut Function, block: BlockId, mut inst: Inst) {
        match inst.op {
            Op::ResetIterator(site) => {
                let dropped = self.homes.get(&site).filter(|home| !home.is_kept);
                function[block].insts.extend(dropped.map(|home| Inst::constant(home.frame, 0)));
                inst = Inst::constant(self.flag(function, site), 0);
            }
            Op::StartIterator(site, _) => {
                let home = self.homes[&site];
                if let Callee::Direct(_) = home.start {
                    inst.args.insert(0, home.spare.unwrap_or(home.frame));
                }
                function[block].insts.push(Inst::new(Op::Call(home.start), &inst.args, &[home.frame]).located(inst.at));
                function[block].insts.extend(home.spare.map(|spare| Inst::constant(spare, 0)));
                inst = Inst::constant(self.flag(function, site), 1);
            }
            _ => {}
        }
        function[block].insts.push(inst);
    }

    fn terminator(&mut self, function: &mut Function, block: BlockId) {
        function[block].terminator = match std::mem::replace(&mut function[block].terminator, Terminator::Quit) {
            Terminator::IfStarted { site, yes, no } => Terminator::Branch { test: self.flag(function, site), yes, no },
            Terminator::Resume { site, callee, quit, .. } if self.delegating.contains(&site) => {
                let hot_args = vec![self.homes[&site].frame];
                Terminator::Resume { site, callee, hot_args, results: Vec::new(), yielded: quit, quit }
            }
            Terminator::Resume { site, mut hot_args, results, yielded, quit, .. } => {
                let home = self.homes[&site];
                hot_args.insert(0, home.frame);
                // The call writes its results even when the iterator quits, which must leave the site's as they were.
                let mut outputs = vec![function.add_var(Type::I32)];
                outputs.extend(results.iter().map(|&result| function.add_var(function.type_of(result))));
                let call = Inst::new(Op::Call(home.resume), &hot_args, &outputs).located(function[block].end_at);
                function[block].insts.push(call);
                let moves = results.iter().zip(&outputs[1..]).map(|(&result, &output)| Inst::copy(result, output));
                let release =
                    home.spare.iter().flat_map(|&spare| [Inst::copy(spare, home.frame), Inst::constant(home.frame, 0)]);
                let yes = function.add_block(Block::new(moves.collect(), Terminator::Jump(yielded)));
                let no = function.add_block(Block::new(release.collect(), Terminator::Jump(quit)));
                Terminator::Branch { test: outputs[0], yes, no }
            }
            other => other,
        };
    }
}

impl Machines {
    /// The type of the iterator's frame, and what starts and resumes it.
    fn entry_points(&self, iterator: Callee) -> (Type, Callee, Callee) {
        let entry_points = match iterator {
            Callee::Direct(id) => self.of_iterator[id.index()].map(|machine| {
                (Type::Ref(machine.frame), Callee::Direct(machine.start), Callee::Direct(machine.resume))
            }),
            Callee::Dispatch(id) => {
                self.resume_selector[id.index()].map(|resume| (Type::Any, iterator, Callee::Dispatch(resume)))
            }
        };
        entry_points.expect("a site names an iterator")
    }
}
