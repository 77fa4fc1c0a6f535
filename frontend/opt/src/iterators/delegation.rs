//! Turns each [pass-through loop](super::pass_through) that is part of a recursion into an [`Op::Delegate`].
//!
//! The inner iterator then need not be resumed through the outer one. The outer one waits until the inner one has quit,
//! and meanwhile each resumption goes straight to the innermost frame, so it takes constant time at any depth.
//!
//! The recursion may be mutual, and may go through selectors, each of which gets a [dispatcher](super::dispatchers).

use rustc_hash::FxHashMap;
use svm_bytecode::RoutineId;
use svm_frontend_ir as ir;
use svm_frontend_ir::{Block, Callee, Function, Inst, Op, Program, Terminator};

use super::dispatchers::add_dispatcher;
use super::pass_through::{PassThrough, pass_throughs};
use crate::call_graph::CallGraph;

/// The program must be pruned, so that only classes with objects have methods.
pub(crate) fn form_delegations(program: &mut Program) {
    let loops: Vec<Vec<PassThrough>> = program.functions.iter().map(pass_throughs).collect();
    let graph = CallGraph::of_calls(program, |caller| loops[caller.index()].iter().map(|found| found.callee));
    let mut dispatchers = FxHashMap::default();
    for (id, loops) in (0..).map(RoutineId::new).zip(&loops).filter(|(id, _)| graph.is_recursive(id.index())) {
        let leads_back = |callee| graph.call_each_other(Callee::Direct(id), callee);
        for found in loops.iter().filter(|found| leads_back(found.callee)) {
            let inner = match found.callee {
                Callee::Direct(inner) => inner,
                Callee::Dispatch(selector) => *(dispatchers.entry(selector))
                    .or_insert_with(|| add_dispatcher(program, selector, |method| leads_back(Callee::Direct(method)))),
            };
            delegate(&mut program.functions[id.index()], found, inner);
        }
        ir::tidy(&mut program.functions[id.index()]);
    }
}

fn delegate(function: &mut Function, found: &PassThrough, inner: RoutineId) {
    if let Terminator::IfStarted { no, .. } = function[found.testing].terminator {
        function[found.testing].terminator = Terminator::Jump(no);
    }
    let start = function[found.starting].insts.pop().expect("the block ends by starting the site");
    if let Callee::Dispatch(_) = found.callee {
        function[found.starting].insts.push(Inst::new(Op::Require, &start.args[..1], &[]).located(start.at));
    }
    let delegation = Inst::new(Op::Delegate(inner), &start.args, &[]).located(function[found.resuming].end_at);
    function[found.resuming] = Block::new(vec![delegation], Terminator::Jump(found.quit));
}

/// The iterators that `function` delegates to, perhaps with repeats.
pub(super) fn delegates(function: &Function) -> impl Iterator<Item = RoutineId> {
    function.insts().filter_map(|inst| if let Op::Delegate(inner) = inst.op { Some(inner) } else { None })
}
