//! Rewrites the operations on an iterator site as calls of its state machine.
//!
//! A site becomes a flag, which says whether it is started, and a variable that holds its frame. The frame outlives
//! a reset, so that the next start can use it again.

use std::mem::take;

use rustc_hash::FxHashMap;
use svm_bytecode::{RoutineId, SelectorId, Type};
use svm_frontend_ir as ir;
use svm_frontend_ir::{Block, BlockId, Callee, Function, Inst, Op, SiteId, Terminator, Var};

use super::delegation::delegates;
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
    /// Those that an iterator lets go of when it quits. A frame that kept the frames of several recursive calls for
    /// its next use would hold on to its whole call tree.
    pub dropped_frames: Vec<Var>,
}

/// `leads_back` tells whether a callee may start `function` again.
pub(super) fn lower_sites(
    function: &mut Function,
    machines: &Machines,
    leads_back: impl Fn(Callee) -> bool,
) -> SiteVars {
    if function.site_count == 0 {
        return SiteVars::default();
    }
    let mut lowering =
        Lowering { machines, flags: FxHashMap::default(), homes: FxHashMap::default(), vars: SiteVars::default() };
    lowering.assign_frames(function, leads_back);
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
    flags: FxHashMap<SiteId, Var>,
    homes: FxHashMap<SiteId, Home>,
    vars: SiteVars,
}

impl Lowering<'_> {
    fn assign_frames(&mut self, function: &mut Function, leads_back: impl Fn(Callee) -> bool) {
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
        let mut site_counts = FxHashMap::default();
        sites.iter().for_each(|site| *site_counts.entry(site.1).or_insert(0) += 1);
        let recursive_callees = site_counts.keys().filter(|&&callee| leads_back(callee)).count();
        let forks = recursive_callees > 1 || delegates(function).next().is_some();

        let mut spares = FxHashMap::default();
        for (site, callee) in sites {
            let (ty, start, resume) = self.machines.entry_points(callee);
            let is_iterator = function.is_iterator();
            let mut new_frame = || {
                let frame = function.add_var(ty);
                self.vars.frames.push(frame);
                self.vars.dropped_frames.extend((forks && leads_back(callee)).then_some(frame));
                frame
            };
            let frame = new_frame();
            let spare =
                (is_iterator && site_counts[&callee] > 1).then(|| *spares.entry(callee).or_insert_with(new_frame));
            let is_kept = is_iterator || self.homes.len() < MAX_KEPT_FRAMES;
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
                // A dispatched call has its receiver first.
                let position = if let Callee::Direct(_) = home.start { 0 } else { inst.args.len() };
                inst.args.insert(position, home.spare.unwrap_or(home.frame));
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
    pub fn of(&self, iterator: RoutineId) -> Machine {
        self.of_iterator[iterator.index()].expect("every iterator has a machine")
    }

    /// The type of the iterator's frame, and what starts and resumes it.
    fn entry_points(&self, iterator: Callee) -> (Type, Callee, Callee) {
        match iterator {
            Callee::Direct(id) => {
                let Machine { frame, start, resume } = self.of(id);
                (Type::Ref(frame), Callee::Direct(start), Callee::Direct(resume))
            }
            Callee::Dispatch(id) => {
                let resume = self.resume_selector[id.index()].expect("a site names an iterator");
                (Type::Any, iterator, Callee::Dispatch(resume))
            }
        }
    }
}
