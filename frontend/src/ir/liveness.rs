//! Which variables may still be read at the start of each block.
//!
//! Each variable is followed backwards from its reads, so the work is proportional to the size of the answer.

use smallvec::SmallVec;

use super::{BlockId, Cfg, Function, Terminator, Var};

pub(crate) struct Liveness {
    live_in: Vec<SmallVec<[Var; 6]>>,
}

const NONE: u32 = u32::MAX;

impl Liveness {
    pub fn new(function: &Function, cfg: &Cfg) -> Self {
        Self::of_some(function, cfg, |_| true)
    }

    /// Follows only the variables that are `wanted`.
    pub fn of_some(function: &Function, cfg: &Cfg, wanted: impl Fn(Var) -> bool) -> Self {
        let (mut reads, mut writes) = reads_and_writes(function, cfg, wanted);
        reads.sort_unstable();
        writes.sort_unstable();
        let mut writes = writes.into_iter().peekable();
        let mut live_in = vec![SmallVec::<[Var; 6]>::new(); function.blocks.len()];
        let mut written_var = vec![NONE; function.blocks.len()];
        let mut pending = Vec::new();
        for (var, reader) in reads {
            while let Some((written, block)) = writes.next_if(|write| write.0 <= var) {
                written_var[block.index()] = written.0;
            }
            pending.push(reader);
            while let Some(block) = pending.pop() {
                if live_in[block.index()].last() == Some(&var) {
                    continue;
                }
                live_in[block.index()].push(var);
                pending.extend(cfg.predecessors(block).iter().filter(|&&from| {
                    reaches_handler(function, from, block, var)
                        || (written_var[from.index()] != var.0 && passes_terminator(function, from, block, var))
                }));
            }
        }
        Self { live_in }
    }

    /// In ascending order.
    pub fn live_in(&self, block: BlockId) -> &[Var] {
        &self.live_in[block.index()]
    }

    pub fn is_live_in(&self, block: BlockId, var: Var) -> bool {
        self.live_in(block).binary_search(&var).is_ok()
    }
}

type Occurrences = Vec<(Var, BlockId)>;

/// The reads that no write precedes in their block, and the writes of the variables that have such a read.
fn reads_and_writes(function: &Function, cfg: &Cfg, wanted: impl Fn(Var) -> bool) -> (Occurrences, Occurrences) {
    let (mut reads, mut writes) = (Vec::new(), Vec::new());
    let mut written_in = vec![NONE; function.vars.len()];
    let mut crosses_blocks = vec![false; function.vars.len()];
    for &id in &cfg.order {
        let block = &function[id];
        let steps = block.insts.iter().map(|inst| (&inst.args[..], &inst.results[..]));
        for (args, results) in steps.chain([(block.terminator.args(), &[][..])]) {
            for &arg in args.iter().filter(|&&arg| written_in[arg.index()] != id.0 && wanted(arg)) {
                crosses_blocks[arg.index()] = true;
                reads.push((arg, id));
            }
            for &result in results {
                written_in[result.index()] = id.0;
                writes.push((result, id));
            }
        }
    }
    writes.retain(|(var, _)| crosses_blocks[var.index()]);
    (reads, writes)
}

/// An exception may leave a block before any of its writes.
fn reaches_handler(function: &Function, from: BlockId, to: BlockId, var: Var) -> bool {
    function[from].handler.is_some_and(|handler| handler.target == to && handler.exception != var)
}

fn passes_terminator(function: &Function, from: BlockId, to: BlockId, var: Var) -> bool {
    let block = &function[from];
    if block.handler.is_some_and(|handler| handler.target == to) && !block.terminator.targets().contains(&to) {
        return false;
    }
    match &block.terminator {
        Terminator::Resume { results, quit, .. } => to == *quit || !results.contains(&var),
        Terminator::Yield { .. } => !function.hot_params.iter().flatten().any(|&hot| hot == var),
        _ => true,
    }
}
