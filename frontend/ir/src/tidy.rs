//! The clean-up that lets every other pass be careless about empty blocks, dead blocks and unused variables.

use super::{Block, BlockId, Cfg, Function, Inst, Terminator, Var};

/// Skips empty blocks, joins straight lines and drops unreachable blocks. Afterwards the blocks are in reverse
/// postorder, nothing jumps to the entry, and only blocks that can raise have handlers.
pub fn tidy(function: &mut Function) {
    for block in &mut function.blocks {
        if block.handler.is_some() && !block.terminator.may_raise() && !block.insts.iter().any(Inst::may_raise) {
            block.handler = None;
        }
    }
    if function.blocks.len() == 1 && function.blocks[0].successors().next().is_none() {
        return;
    }
    move_entry(function);
    skip_empty_blocks(function);
    let cfg = Cfg::new(function);
    let order = join_straight_lines(function, &cfg);
    reorder_blocks(function, &order);
}

/// Keeps only the blocks in `order`, which starts with the entry and holds every block that it leads to.
pub fn reorder_blocks(function: &mut Function, order: &[BlockId]) {
    let mut new_id = vec![BlockId::ENTRY; function.blocks.len()];
    for (position, block) in order.iter().enumerate() {
        new_id[block.index()] = BlockId(position as u32);
    }
    let blocks = order.iter().map(|&id| {
        let mut block = take_block(function, id);
        block.for_each_successor_mut(|target| *target = new_id[target.index()]);
        block
    });
    function.blocks = blocks.collect();
}

/// Renumbers the variables, leaving out those that nothing mentions.
pub fn drop_unused_vars(function: &mut Function) {
    let mut new_var = vec![None; function.vars.len()];
    let mut types = Vec::new();
    let mut renumber = |var: &mut Var| {
        *var = *new_var[var.index()].get_or_insert_with(|| {
            types.push(function.vars[var.index()]);
            Var(types.len() as u32 - 1)
        });
    };
    function.params.iter_mut().chain(function.hot_params.iter_mut().flatten()).for_each(&mut renumber);
    function.blocks.iter_mut().for_each(|block| block.for_each_var_mut(&mut renumber));
    function.vars = types;
}

fn take_block(function: &mut Function, id: BlockId) -> Block {
    std::mem::replace(&mut function[id], Block::new(Vec::new(), Terminator::Quit))
}

/// Leaves a mere jump as the entry, so that every edge to it can be skipped.
fn move_entry(function: &mut Function) {
    let entry = take_block(function, BlockId::ENTRY);
    let moved = function.add_block(entry);
    function[BlockId::ENTRY].terminator = Terminator::Jump(moved);
}

fn skip_empty_blocks(function: &mut Function) {
    let mut destination: Vec<Option<BlockId>> = vec![None; function.blocks.len()];
    let mut chain = Vec::new();
    // The moved entry goes first: if it is on a cycle of empty blocks, the cycle then ends there and not at the entry.
    for start in function.block_ids().rev() {
        let mut at = start;
        while destination[at.index()].is_none() {
            destination[at.index()] = Some(at);
            if let (Terminator::Jump(next), []) = (&function[at].terminator, &function[at].insts[..]) {
                chain.push(at);
                at = *next;
            }
        }
        for skipped in chain.drain(..) {
            destination[skipped.index()] = destination[at.index()];
        }
    }
    for block in &mut function.blocks {
        block.for_each_successor_mut(|target| *target = destination[target.index()].unwrap_or(*target));
        if let Terminator::Branch { no: last, .. } | Terminator::Switch { otherwise: last, .. } = block.terminator
            && block.terminator.targets().all(|target| target == last)
        {
            block.terminator = Terminator::Jump(last);
        }
    }
}

/// Gives the blocks that remain.
fn join_straight_lines(function: &mut Function, cfg: &Cfg) -> Vec<BlockId> {
    let mut absorbed = vec![false; function.blocks.len()];
    let mut remaining = Vec::with_capacity(cfg.order.len());
    for &id in &cfg.order {
        if absorbed[id.index()] {
            continue;
        }
        remaining.push(id);
        while let Terminator::Jump(next) = function[id].terminator
            && cfg.predecessors(next).len() == 1
            && function[id].handler.is_none()
            && function[next].handler.is_none()
        {
            absorbed[next.index()] = true;
            let mut tail = take_block(function, next);
            let block = &mut function[id];
            block.insts.append(&mut tail.insts);
            (block.terminator, block.end_at) = (tail.terminator, tail.end_at);
        }
    }
    remaining
}
