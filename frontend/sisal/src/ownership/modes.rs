//! Finds the parameters that each function takes over from its caller.

use rustc_hash::FxHashSet;

use super::{Loans, Place, for_each_taken_in};
use crate::graph::{Graph, Op};

/// For each function, and each leaf of its parameters, whether the function takes it.
pub(super) struct Modes(Vec<Vec<bool>>);

impl Modes {
    /// Starts from taking nothing, so that a recursion which only reads an array does not take it.
    pub fn infer(graphs: &[Graph], loans: &[Loans]) -> Self {
        let mut modes = Self(graphs.iter().map(|graph| vec![false; graph.body.params.len()]).collect());
        let callers = callers(graphs);
        let mut pending: Vec<usize> = (0..graphs.len()).rev().collect();
        let mut is_pending = vec![true; graphs.len()];
        while let Some(function) = pending.pop() {
            is_pending[function] = false;
            let taken = modes.taken_params(&graphs[function], &loans[function]);
            if taken != modes.0[function] {
                modes.0[function] = taken;
                pending.extend(callers[function].iter().filter(|&&it| !std::mem::replace(&mut is_pending[it], true)));
            }
        }
        modes
    }

    pub fn of(&self, function: usize) -> &[bool] {
        &self.0[function]
    }

    /// A function that takes the contents of a box takes the box. One that takes an element does not take the array:
    /// its caller would have to share a whole matrix for the sake of one row.
    fn taken_params(&self, graph: &Graph, loans: &Loans) -> Vec<bool> {
        let mut taken = FxHashSet::default();
        for_each_taken_in(&graph.body, self, &mut |value| {
            if loans.chain(value).all(|loan| loan.place == Place::InBox) {
                taken.insert(loans.root(value));
            }
        });
        graph.body.params.iter().map(|param| taken.contains(param)).collect()
    }
}

fn callers(graphs: &[Graph]) -> Vec<Vec<usize>> {
    let mut callers = vec![Vec::new(); graphs.len()];
    for (caller, graph) in graphs.iter().enumerate() {
        graph.body.walk(&mut |region| {
            for node in &region.nodes {
                if let Op::Call(callee) = node.op {
                    callers[callee.0].push(caller);
                }
            }
        });
    }
    callers
}
