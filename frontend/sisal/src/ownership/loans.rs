//! Finds the values that are borrowed: the row `m[i]` still lies in `m`, and is only lent by it.

use rustc_hash::FxHashMap;

use crate::graph::{Graph, Op, Region, Value};
use crate::types::Types;

/// Where a borrowed value lies.
#[derive(Clone, Copy)]
pub(super) struct Loan {
    pub container: Value,
    pub place: Place,
    /// Which leaf of the element or the box it is.
    pub leaf: usize,
    /// The container that is not itself borrowed.
    pub root: Value,
    /// How many containers there are around it.
    pub depth: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    InBox,
    AtIndex(Value),
    AtOffset,
}

/// The borrowed values of a function.
#[derive(Default)]
pub(super) struct Loans(FxHashMap<Value, Loan>);

impl Loans {
    pub fn of(graph: &Graph, types: &Types) -> Self {
        let mut loans = Self::default();
        graph.body.walk(&mut |region: &Region| {
            for node in &region.nodes {
                let place = match node.op {
                    Op::Open(_) => Place::InBox,
                    Op::AtIndex => Place::AtIndex(node.inputs[1]),
                    Op::AtOffset => Place::AtOffset,
                    _ => continue,
                };
                let container = node.inputs[0];
                let (root, depth) = loans.get(container).map_or((container, 1), |loan| (loan.root, loan.depth + 1));
                let owned = node.outputs.iter().enumerate().filter(|&(_, &output)| types.is_owned(graph.kind(output)));
                loans.0.extend(owned.map(|(leaf, &output)| (output, Loan { container, place, leaf, root, depth })));
            }
        });
        loans
    }

    pub fn get(&self, value: Value) -> Option<Loan> {
        self.0.get(&value).copied()
    }

    /// The outermost container of `value`, or `value` itself if it is not borrowed.
    pub fn root(&self, value: Value) -> Value {
        self.get(value).map_or(value, |loan| loan.root)
    }

    /// The loan of `value`, then that of its container, and so on.
    pub fn chain(&self, value: Value) -> impl Iterator<Item = Loan> {
        std::iter::successors(self.get(value), |loan| self.get(loan.container))
    }
}
