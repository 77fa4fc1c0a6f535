//! Copies the body of one function into another: what inlining a routine and inlining an iterator share.

use rustc_hash::FxHashMap;
use svm_bytecode::{Location, LocationId};
use svm_frontend_ir::{BlockId, Cfg, Function, Handler, Inst, Liveness, Op, SiteId, Terminator, Var};

use super::waves::Locations;

/// The longest chain of inlined calls. Each level copies the source positions of those within it.
pub(super) const MAX_DEPTH: u32 = 24;

/// What an inliner needs to know of a finished function.
pub(super) struct Template {
    /// Its weight, with a little for each move and jump, which cost the compiler time even when they vanish.
    pub size: usize,
    /// The length of its longest chain of inlined calls.
    pub depth: u32,
    pub has_loop: bool,
    /// The variables that it expects to start as zero.
    pub zeroed: Vec<Var>,
    /// For an iterator, the variables that hold something while it is suspended.
    pub suspended: Vec<Var>,
}

impl Template {
    /// Gives nothing if the function must not be inlined.
    pub fn new(function: &Function, depth: u32, max_size: usize) -> Option<Self> {
        let size = function.weight() + (function.insts().count() + function.blocks.len()) / 8;
        if size > max_size || depth >= MAX_DEPTH || function.resumes_chain {
            return None;
        }
        let cfg = Cfg::new(function);
        let liveness = Liveness::new(function, &cfg);
        let is_hot = |var: &Var| function.hot_params.iter().flatten().any(|hot| hot == var);
        let at_entry = liveness.live_in(BlockId::ENTRY);
        let zeroed = at_entry.clone().filter(|var| !function.params.contains(var) && !is_hot(var)).collect();
        let resume_points = function.blocks.iter().filter_map(|block| match block.terminator {
            Terminator::Yield { resume, .. } => Some(resume),
            _ => None,
        });
        let mut suspended: Vec<Var> = resume_points.flat_map(|point| liveness.live_in(point)).chain(at_entry).collect();
        suspended.sort_unstable();
        suspended.dedup();
        Some(Self { size, depth, has_loop: cfg.has_cycle(), zeroed, suspended })
    }
}

/// Where a callee's parts have gone in the caller. Its returns, yields and quits are left for the inliner to rewrite.
pub(super) struct Splice {
    /// The entry comes first.
    pub blocks: Vec<BlockId>,
    /// The iterator sites that came with the code.
    pub sites: Vec<SiteId>,
    first_var: u32,
}

impl Splice {
    /// Copies `callee` for a call at position `at`, whose exceptions go to `handler`.
    pub fn new(
        caller: &mut Function,
        callee: &Function,
        at: Option<LocationId>,
        handler: Option<Handler>,
        locations: &mut Locations,
    ) -> Self {
        let (first_var, first_block) = (caller.vars.len() as u32, caller.blocks.len() as u32);
        caller.vars.extend(&callee.vars);
        let mut positions = Positions { locations, call: at, moved: FxHashMap::default() };
        let mut old_sites = Vec::new();
        let mut move_site = |site: &mut SiteId| {
            let position = old_sites.iter().position(|old| old == site).unwrap_or_else(|| {
                old_sites.push(*site);
                old_sites.len() - 1
            });
            *site = SiteId(caller.site_count + position as u32);
        };
        for block in &callee.blocks {
            let mut block = block.clone();
            block.for_each_var_mut(|var| var.0 += first_var);
            block.for_each_successor_mut(|target| target.0 += first_block);
            block.handler = block.handler.or(handler);
            for inst in &mut block.insts {
                inst.at = if needs_position(inst.op) { positions.inlined(inst.at) } else { None };
                if let Op::ResetIterator(site) | Op::StartIterator(site, _) = &mut inst.op {
                    move_site(site);
                }
            }
            let needs_position = block.is_cold() || block.terminator.may_raise();
            block.end_at = if needs_position { positions.inlined(block.end_at) } else { None };
            if let Terminator::IfStarted { site, .. } | Terminator::Resume { site, .. } = &mut block.terminator {
                move_site(site);
            }
            caller.blocks.push(block);
        }
        let sites: Vec<SiteId> = (caller.site_count..).take(old_sites.len()).map(SiteId).collect();
        caller.site_count += sites.len() as u32;
        Self { blocks: caller.block_ids().skip(first_block as usize).collect(), sites, first_var }
    }

    /// The copy of a variable of the callee.
    pub fn var(&self, var: Var) -> Var {
        Var(var.0 + self.first_var)
    }

    /// The moves of `args` into the copies of `params`.
    pub fn pass(&self, params: &[Var], args: &[Var]) -> impl Iterator<Item = Inst> {
        params.iter().zip(args).map(|(&param, &arg)| Inst::copy(self.var(param), arg))
    }

    /// The instructions that clear the copies of `vars`.
    pub fn zero(&self, vars: &[Var]) -> impl Iterator<Item = Inst> {
        vars.iter().map(|&var| Inst::constant(self.var(var), 0))
    }
}

/// Whether a backtrace could ever point at the operation.
pub(super) fn needs_position(op: Op) -> bool {
    match op {
        Op::Binary(op) => op.can_fault(svm_bytecode::Type::I32),
        Op::Move | Op::Const(_) | Op::Select | Op::Unary(_) | Op::Convert(_) | Op::Compare(_) | Op::Length => false,
        Op::GetGlobal(_) | Op::SetGlobal(_) | Op::InstanceOf(_) | Op::ResetIterator(_) => false,
        _ => true,
    }
}

struct Positions<'a, 'shared> {
    locations: &'a mut Locations<'shared>,
    call: Option<LocationId>,
    moved: FxHashMap<LocationId, LocationId>,
}

impl Positions<'_, '_> {
    /// The position `at`, with the call added to the end of its chain. Glue code takes the call's own position.
    fn inlined(&mut self, at: Option<LocationId>) -> Option<LocationId> {
        let (Some(at), Some(_)) = (at, self.call) else { return at.or(self.call) };
        if let Some(&moved) = self.moved.get(&at) {
            return Some(moved);
        }
        let location = self.locations.get(at);
        let inlined_at = self.inlined(location.inlined_at);
        let moved = self.locations.add(Location { inlined_at, ..location });
        self.moved.insert(at, moved);
        Some(moved)
    }
}
