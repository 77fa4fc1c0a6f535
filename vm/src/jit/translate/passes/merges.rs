//! Removes the block parameters that always get the same value.
//!
//! A register that a loop with branches never writes still gets a parameter at each merge in it. Cranelift removes
//! those only if the value does not come from an earlier merge. The rest would hide that it is invariant.

use cranelift_codegen::Context;
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{Block, DataFlowGraph, Function, Inst, Value};

/// A round settles one level of nested loops. The limit keeps the pass linear.
const MOST_ROUNDS: usize = 8;

/// The value that each needless parameter stands for.
#[derive(Default)]
struct Replacements(SecondaryMap<Value, Option<Value>>);

/// A parameter, and what each branch to its block passes for it.
struct Merge {
    param: Value,
    incoming: Vec<Value>,
}

pub(super) fn remove_needless(context: &mut Context) {
    let Context { func, domtree, .. } = context;
    let blocks: Vec<Block> = domtree.cfg_rpo().copied().collect();
    let branches: Vec<Inst> = blocks.iter().filter_map(|&block| func.layout.last_inst(block)).collect();
    let (mut merges, mut replacements) = (merges_in(func, &blocks, &branches), Replacements::default());
    for _ in 0..MOST_ROUNDS {
        let before = merges.len();
        merges.retain(|merge| !replacements.replace(merge));
        if merges.len() == before {
            break;
        }
    }
    branches.iter().for_each(|&branch| replacements.drop_arguments(func, branch));
    blocks.iter().for_each(|&block| replacements.drop_params(func, block));
}

/// In the order of `blocks`.
fn merges_in(function: &Function, blocks: &[Block], branches: &[Inst]) -> Vec<Merge> {
    let graph = &function.dfg;
    let (mut merges, mut first_of) = (Vec::new(), SecondaryMap::new());
    for &block in blocks {
        first_of[block] = merges.len();
        merges.extend(graph.block_params(block).iter().map(|&param| Merge { param, incoming: Vec::new() }));
    }
    let edges = |&branch: &Inst| graph.insts[branch].branch_destination(&graph.jump_tables, &graph.exception_tables);
    for edge in branches.iter().flat_map(edges) {
        let params = &mut merges[first_of[edge.block(&graph.value_lists)]..];
        for (merge, argument) in params.iter_mut().zip(edge.args(&graph.value_lists)) {
            merge.incoming.extend(argument.as_value().map(|value| graph.resolve_aliases(value)));
        }
    }
    merges
}

impl Replacements {
    fn resolve(&self, value: Value) -> Value {
        std::iter::successors(Some(value), |&value| self.0[value]).last().unwrap_or(value)
    }

    /// Tells whether `merge` gets only one value besides its own.
    fn replace(&mut self, merge: &Merge) -> bool {
        let mut others = merge.incoming.iter().map(|&value| self.resolve(value)).filter(|&value| value != merge.param);
        let only = others.next().filter(|&first| others.all(|other| other == first));
        self.0[merge.param] = only;
        only.is_some()
    }

    fn drop_arguments(&self, function: &mut Function, branch: Inst) {
        let DataFlowGraph { insts, blocks, jump_tables, exception_tables, value_lists, .. } = &mut function.dfg;
        for edge in insts[branch].branch_destination_mut(jump_tables, exception_tables) {
            let passed = edge.args(value_lists).zip(blocks[edge.block(value_lists)].params(value_lists));
            let kept: Vec<_> = passed.filter(|&(_, &param)| self.0[param].is_none()).map(|it| it.0).collect();
            edge.clear(value_lists);
            edge.extend(kept, value_lists);
        }
    }

    fn drop_params(&self, function: &mut Function, block: Block) {
        let params = function.dfg.detach_block_params(block);
        for param in params.as_slice(&function.dfg.value_lists).to_vec() {
            match self.0[param] {
                Some(value) => function.dfg.change_to_alias(param, self.resolve(value)),
                None => function.dfg.attach_block_param(block, param),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use cranelift_codegen::cursor::{Cursor, FuncCursor};
    use cranelift_codegen::ir::{InstBuilder, types};
    use cranelift_codegen::{settings, verify_function};

    use super::*;

    #[test]
    fn a_loop_keeps_only_the_parameters_that_it_changes() {
        let mut function = Function::new();
        let blocks @ [entry, before, header, middle, exit] = [(); 5].map(|()| function.dfg.make_block());
        blocks.into_iter().for_each(|block| function.layout.append_block(block));
        let [merged, kept, counter, kept_in_middle, counter_in_middle] =
            [before, header, header, middle, middle].map(|block| function.dfg.append_block_param(block, types::I32));
        let mut at = FuncCursor::new(&mut function).at_bottom(entry);
        let [one, two] = [1, 2].map(|number| at.ins().iconst(types::I32, number));
        at.ins().brif(one, before, &[one.into()], before, &[two.into()]);
        at.goto_bottom(before);
        at.ins().jump(header, &[merged.into(), merged.into()]);
        at.goto_bottom(header);
        let next = at.ins().iadd(counter, kept);
        at.ins().brif(next, middle, &[kept.into(), next.into()], middle, &[kept.into(), counter.into()]);
        at.goto_bottom(middle);
        at.ins().brif(next, header, &[kept_in_middle.into(), counter_in_middle.into()], exit, &[]);
        at.goto_bottom(exit);
        at.ins().return_(&[]);

        let mut context = Context::for_function(function);
        context.flowgraph();
        remove_needless(&mut context);

        let graph = &context.func.dfg;
        assert_eq!(
            [before, header, middle].map(|it| graph.block_params(it)),
            [[merged], [counter], [counter_in_middle]]
        );
        assert_eq!([kept, kept_in_middle].map(|it| graph.resolve_aliases(it)), [merged; 2]);
        verify_function(&context.func, &settings::Flags::new(settings::builder())).unwrap();
    }
}
