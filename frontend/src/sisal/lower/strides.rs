//! Checks the subscripts of an innermost product loop once, before it starts.
//!
//! An index that is the number of the cycle plus or minus values from outside the loop grows by one each cycle. If it
//! is within its array in the first cycle and the last, then it is in all, and no sum in it overflows. The loop gets a
//! second copy for that case, without those tests.

use rustc_hash::FxHashSet;
use svm_bytecode::Condition;

use super::body::Body;
use super::code::Flow;
use crate::ir::{BlockId, Var};
use crate::sisal::graph::{Node, Op, Region, Scalar, Value};

const MOST_COPIED_NODES: usize = 200;
const MOST_TERMS: usize = 6;

/// A subscripting whose index moves with the cycle.
struct Stride<'p> {
    node: &'p Node,
    /// The sums that lead from the number of the cycle to the index, each with its other operand.
    sums: Vec<(&'p Node, Value)>,
}

impl<'p> Body<'_, 'p> {
    /// Runs `region` for the cycles from `first` to below `end`. `finish` gets the number and the results of each.
    pub(super) fn cycles(
        &mut self,
        region: &'p Region,
        [first, end]: [Var; 2],
        finish: impl Fn(&mut Self, Var, &[Var]),
    ) {
        let run = |body: &mut Self| {
            body.count(first, end, |body, cycle| {
                let results = body.region(region, &[cycle]);
                finish(body, cycle, &results);
            });
        };
        let (cycle, strides) = (region.params[0], self.strides_in(region));
        self.proven.insert(cycle);
        if strides.is_empty() {
            return run(self);
        }
        self.skippable(|body, done| {
            body.require(first, Condition::Lt, end, done);
            body.skippable(|body, unproven| {
                let last = body.subtract(end, 1);
                for stride in &strides {
                    let [position, _] = [first, last].map(|cycle| body.position_in(stride, cycle, unproven));
                    let distance = body.subtract(position, first);
                    body.strides.insert(stride.node.outputs[0], (cycle, distance));
                }
                let sums = || strides.iter().flat_map(|stride| &stride.sums).map(|(sum, _)| sum.outputs[0]);
                body.proven.extend(sums());
                run(body);
                sums().for_each(|sum| _ = body.proven.remove(&sum));
                body.strides.clear();
                body.jump(done);
            });
            run(body);
        });
    }

    /// Only subscripts that every cycle evaluates count. One under a condition is often outside at the ends.
    fn strides_in(&self, region: &'p Region) -> Vec<Stride<'p>> {
        let (mut size, mut has_loop) = (0, false);
        region.walk(&mut |inner| {
            size += inner.nodes.len();
            has_loop |= inner.nodes.iter().any(|node| matches!(node.op, Op::Loop | Op::Each(_)));
        });
        if has_loop || size > MOST_COPIED_NODES {
            return Vec::new();
        }
        let varying: FxHashSet<Value> =
            region.nodes.iter().flat_map(|node| &node.outputs).chain(&region.params).copied().collect();
        let stride = |node: &'p Node| {
            let (mut index, mut sums) = (node.inputs[1], Vec::new());
            while index != region.params[0] {
                let sum = self.plan.definer(index).filter(|_| varying.contains(&index) && sums.len() < MOST_TERMS)?;
                let other;
                (index, other) = match (&sum.op, &sum.inputs[..]) {
                    (Op::Scalar(Scalar::Add | Scalar::Offset | Scalar::Subtract), &[a, b]) if !varying.contains(&b) => {
                        (a, b)
                    }
                    (Op::Scalar(Scalar::Add | Scalar::Offset), &[a, b]) if !varying.contains(&a) => (b, a),
                    _ => return None,
                };
                sums.insert(0, (sum, other));
            }
            Some(Stride { node, sums })
        };
        let subscripts = region.nodes.iter().filter(|node| matches!(node.op, Op::Select | Op::Item));
        subscripts.filter(|node| !varying.contains(&node.inputs[0])).filter_map(stride).collect()
    }

    /// Where in its buffer `stride` is in `cycle`.
    fn position_in(&mut self, stride: &Stride<'p>, cycle: Var, outside: BlockId) -> Var {
        let index = stride.sums.iter().fold(cycle, |index, &(sum, other)| {
            let other = self.proper(other, outside);
            match sum.op {
                Op::Scalar(op @ (Scalar::Add | Scalar::Subtract)) => self.checked(op, index, other, outside),
                _ => self.add(index, other),
            }
        });
        let array = self.array(stride.node.inputs[0]);
        self.position_of(stride.node, array, index, outside)
    }
}
