//! Decides where an array can be updated in place.
//!
//! The storage of an array has one sticky mark, *shared*. An update copies storage that has the mark, and otherwise
//! overwrites it. So the mark must be set whenever a second holder arises, and should be set at no other time.
//!
//! A use of a value either *reads* it, or *takes* it: to update it, to store it, or to give it as a result. Taking is a
//! move if nothing needs the value afterwards, and otherwise it is preceded by [`Op::Share`]. What is selected from an
//! array or a box is only *borrowed* from that container. Boxes that hold arrays are treated as arrays are.
//!
//! | Module | Finds |
//! | --- | --- |
//! | [`loans`] | The container of each borrowed value |
//! | [`modes`] | The parameters that each function takes. Any other is only read, and never marked |
//! | [`schedule`] | An order in which the readers of a value come before the node that takes it |
//! | [`sharing`] | Where `Share` is needed |

mod loans;
mod modes;
mod schedule;
mod sharing;
#[cfg(test)]
mod tests;

use super::graph::{Graph, Node, Op, Region, Value};
use super::types::Types;
use loans::{Loan, Loans, Place};
use modes::Modes;

pub(super) fn place_shares(graphs: &mut [Graph], types: &Types) {
    let loans: Vec<Loans> = graphs.iter().map(|graph| Loans::of(graph, types)).collect();
    let modes = Modes::infer(graphs, &loans);
    for (function, (graph, loans)) in graphs.iter_mut().zip(&loans).enumerate() {
        let mut body = std::mem::take(&mut graph.body);
        let facts = Facts { graph, types, loans, modes: &modes };
        schedule::put_readers_first(&mut body, facts);
        sharing::insert_shares(&mut body, modes.of(function), facts);
        graph.body = body;
    }
}

/// What is known about the function that is being worked on.
#[derive(Clone, Copy)]
struct Facts<'f> {
    graph: &'f Graph,
    types: &'f Types,
    loans: &'f Loans,
    modes: &'f Modes,
}

impl Facts<'_> {
    /// Whether it matters who holds `value`. A constant has no storage.
    fn is_tracked(self, value: Value) -> bool {
        self.types.is_owned(self.graph.kind(value)) && self.graph.constant(value).is_none()
    }
}

/// Whether `node` takes its input at `position`, should that be tracked.
fn takes_input(node: &Node, position: usize, modes: &Modes) -> bool {
    match node.op {
        Op::Call(callee) => modes.of(callee.0)[position],
        Op::Scalar(_) | Op::Measure(_) | Op::AtIndex | Op::AtOffset | Op::Variant | Op::Open(_) | Op::Share => false,
        _ => true,
    }
}

/// Visits the values that `node`, or anything within it, takes.
fn for_each_taken(node: &Node, modes: &Modes, visit: &mut impl FnMut(Value)) {
    let taken = node.inputs.iter().enumerate().filter(|&(position, _)| takes_input(node, position, modes));
    taken.for_each(|(_, &input)| visit(input));
    node.regions.iter().for_each(|region| for_each_taken_in(region, modes, visit));
}

fn for_each_taken_in(region: &Region, modes: &Modes, visit: &mut impl FnMut(Value)) {
    region.nodes.iter().for_each(|node| for_each_taken(node, modes, visit));
    region.results.iter().copied().for_each(visit);
}
