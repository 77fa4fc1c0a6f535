//! Decides which functions are worth the optimiser's full effort.
//!
//! In a small program all are. In a large one a fixed budget goes to those that have the most loops around their code,
//! their callers' loops included, so that build time grows only with the cost of the quick treatment.

use std::cmp::Reverse;

use svm_frontend_ir as ir;
use svm_frontend_ir::{Function, Loops, Op};

use super::call_graph::{CallGraph, Node};

/// How many instructions, counted before inlining, may get [`Effort::Thorough`].
pub(super) const BUDGET: usize = 30_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    /// Small calls are inlined, and each pass runs once.
    Quick,
    Thorough,
}

/// Gives the effort for each function.
pub(super) fn allot(functions: &[Function], graph: &CallGraph, budget: usize) -> Vec<Effort> {
    let sizes: Vec<usize> =
        functions.iter().map(|function| function.blocks.iter().map(|block| block.insts.len() + 1).sum()).collect();
    let mut efforts = vec![Effort::Thorough; functions.len()];
    if sizes.iter().sum::<usize>() <= budget {
        return efforts;
    }
    let heat = heat(functions, graph);
    let mut ranking: Vec<usize> = (0..functions.len()).collect();
    ranking.sort_by_key(|&function| Reverse(heat[function]));
    let mut left = budget;
    for function in ranking {
        match left.checked_sub(sizes[function]) {
            Some(rest) => left = rest,
            None => efforts[function] = Effort::Quick,
        }
    }
    efforts
}

/// For each function, the most loops and recursions that can be running around any of its code.
fn heat(functions: &[Function], graph: &CallGraph) -> Vec<u32> {
    let nestings = ir::map_in_parallel(functions.iter(), |function| Nesting::of(function, graph));
    let mut around = vec![0; graph.node_count()];
    for component in graph.components.iter().rev() {
        let outside = component.iter().map(|&node| around[node]).max().unwrap_or(0);
        let inside = outside + u32::from(graph.is_recursive(component[0]));
        for &node in component {
            let plain_calls = graph.callees(node).iter().map(|&callee| (callee, 0));
            let looped_calls = nestings.get(node).into_iter().flat_map(|nesting| nesting.looped_calls.iter().copied());
            for (callee, depth) in plain_calls.chain(looped_calls) {
                around[callee] = around[callee].max(inside + depth);
            }
        }
    }
    nestings.iter().zip(around).map(|(nesting, around)| around + nesting.deepest).collect()
}

/// How a function's own loops nest.
struct Nesting {
    deepest: u32,
    /// The calls in loops, each with how many are around it.
    looped_calls: Vec<(Node, u32)>,
}

impl Nesting {
    fn of(function: &Function, graph: &CallGraph) -> Self {
        let (cfg, loops) = Loops::of(function);
        let mut nesting = Self { deepest: 0, looped_calls: Vec::new() };
        for &block in cfg.order.iter().filter(|&&block| loops.depth(block) > 0) {
            nesting.deepest = nesting.deepest.max(loops.depth(block));
            for inst in &function[block].insts {
                if let Op::Call(callee) = inst.op {
                    nesting.looped_calls.push((graph.node(callee), loops.depth(block)));
                }
            }
        }
        nesting
    }
}
