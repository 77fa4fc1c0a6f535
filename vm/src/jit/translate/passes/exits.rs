//! Moves the ways out of a loop's middle to the end of the function.
//!
//! Cranelift puts the moves that an edge needs straight after its branch. Every cycle would have to jump over them.

use cranelift_codegen::Context;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{self, Block, BlockArg, Function, Inst, InstBuilder};

use super::loops::HotLoops;

pub(super) fn move_out_of_line(context: &mut Context, loops: &HotLoops) {
    let Context { func, domtree, loop_analysis, .. } = context;
    for &block in domtree.cfg_postorder() {
        let Some((around, branch)) = loops.innermost(loop_analysis, block).zip(func.layout.last_inst(block)) else {
            continue;
        };
        let ir::InstructionData::Brif { blocks: edges, .. } = func.dfg.insts[branch] else { continue };
        let targets = edges.map(|edge| edge.block(&func.dfg.value_lists));
        let is_last = targets.contains(&loop_analysis.loop_header(around));
        let exit = targets.iter().position(|&target| !loop_analysis.is_in_loop(target, around));
        if let Some(exit) = exit.filter(|&exit| !is_last && !func.layout.is_cold(targets[exit])) {
            make_cold(func, branch, exit, targets[exit]);
        }
    }
}

fn make_cold(function: &mut Function, branch: Inst, edge: usize, target: Block) {
    let (cold, graph) = (function.dfg.make_block(), &mut function.dfg);
    let diverted = graph.block_call(cold, &[]);
    let edges = graph.insts[branch].branch_destination_mut(&mut graph.jump_tables, &mut graph.exception_tables);
    let arguments: Vec<BlockArg> = std::mem::replace(&mut edges[edge], diverted).args(&graph.value_lists).collect();
    function.layout.append_block(cold);
    function.layout.set_cold(cold);
    FuncCursor::new(function).at_bottom(cold).ins().jump(target, &arguments);
}
