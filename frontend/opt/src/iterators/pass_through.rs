//! Finds the loops in which an iterator does nothing but pass on what another yields: `loop yield inner! end`.

use rustc_hash::FxHashMap;
use svm_frontend_ir::{BlockId, Callee, Cfg, Function, Inst, Liveness, Op, Terminator, Var};

pub(super) struct PassThrough {
    pub callee: Callee,
    /// Tests whether the site has been started.
    pub testing: BlockId,
    /// Ends by starting it.
    pub starting: BlockId,
    pub resuming: BlockId,
    pub quit: BlockId,
}

pub(super) fn pass_throughs(function: &Function) -> Vec<PassThrough> {
    let Some(hot_params) = &function.hot_params else { return Vec::new() };
    let loops: Vec<_> = function.block_ids().filter_map(|id| loop_from(function, id, hot_params)).collect();
    // The inner iterator will see the hot arguments as the consumer gives them.
    if loops.is_empty() || assigns_any(function, hot_params) {
        return Vec::new();
    }
    let liveness = Liveness::new(function, &Cfg::new(function));
    let leaves_no_trace = |(found, copies): &(PassThrough, Copies)| {
        copies.origins.keys().all(|&written| !liveness.is_live_in(found.quit, written))
    };
    loops.into_iter().filter(leaves_no_trace).map(|(found, _)| found).collect()
}

fn assigns_any(function: &Function, vars: &[Var]) -> bool {
    function.blocks.iter().any(|block| {
        let yielded = if let Terminator::Resume { results, .. } = &block.terminator { &results[..] } else { &[] };
        let exception = block.handler.iter().map(|handler| &handler.exception);
        block.insts.iter().flat_map(|inst| &inst.results).chain(yielded).chain(exception).any(|var| vars.contains(var))
    })
}

/// Follows one turn of the loop from the block `resuming`. Also gives what the turn writes.
fn loop_from(function: &Function, resuming: BlockId, hot_params: &[Var]) -> Option<(PassThrough, Copies)> {
    let Terminator::Resume { site, callee, ref hot_args, ref results, yielded, quit } = function[resuming].terminator
    else {
        return None;
    };
    let mut copies = Copies::default();
    copies.follow(&function[resuming].insts)?;
    // A handler has to be on the stack when the inner iterator raises.
    if function[resuming].handler.is_some() || !copies.hold(hot_args, hot_params) {
        return None;
    }
    copies.origins.extend(results.iter().map(|&result| (result, Some(result))));
    let yielding = copies.follow_jumps(function, yielded)?;
    let Terminator::Yield { ref values, resume } = function[yielding].terminator else { return None };
    if !copies.hold(values, results) {
        return None;
    }
    let testing = copies.follow_jumps(function, resume)?;
    let Terminator::IfStarted { site: tested, yes, .. } = function[testing].terminator else { return None };
    let starting = function.block_ids().find(|&id| {
        function[id].insts.last().is_some_and(|inst| inst.op == Op::StartIterator(site, callee))
            && matches!(function[id].terminator, Terminator::Jump(next) if next == resuming)
    })?;
    (tested == site && yes == resuming).then_some((PassThrough { callee, testing, starting, resuming, quit }, copies))
}

/// The effect of code that only moves values and sets constants.
#[derive(Default)]
struct Copies {
    /// For each variable that it writes, the one that it is a copy of.
    origins: FxHashMap<Var, Option<Var>>,
}

impl Copies {
    fn origin(&self, var: Var) -> Option<Var> {
        self.origins.get(&var).copied().unwrap_or(Some(var))
    }

    fn hold(&self, vars: &[Var], originals: &[Var]) -> bool {
        vars.iter().map(|&var| self.origin(var)).eq(originals.iter().copied().map(Some))
    }

    /// Gives nothing if `insts` do more than that.
    fn follow(&mut self, insts: &[Inst]) -> Option<()> {
        for inst in insts {
            let origin = match inst.op {
                Op::Move => self.origin(inst.args[0]),
                Op::Const(_) => None,
                _ => return None,
            };
            self.origins.insert(inst.results[0], origin);
        }
        Some(())
    }

    /// Gives the first block that does not end in a jump.
    fn follow_jumps(&mut self, function: &Function, mut block: BlockId) -> Option<BlockId> {
        for _ in function.block_ids() {
            self.follow(&function[block].insts)?;
            let Terminator::Jump(next) = function[block].terminator else { return Some(block) };
            block = next;
        }
        None
    }
}
