//! Checks the subscripts of an innermost product loop once, before it starts.
//!
//! An index that is the number of the cycle plus or minus values from outside the loop grows by one each cycle. If it
//! is within its array in the first cycle and the last, then it is in all, and no sum in it overflows. The loop gets a
//! second copy for that case, without those tests, and unrolled if it is small.

use rustc_hash::{FxHashMap, FxHashSet};
use svm_bytecode::Condition;
use svm_frontend_ir::{BlockId, Var};

use super::arrays::Array;
use super::body::Body;
use super::flow::Flow;
use crate::graph::{Graph, Node, Op, Region, Scalar, Value};

const MOST_COPIED_NODES: usize = 200;
const MOST_UNROLLED_NODES: usize = 24;
const UNROLLED_COPIES: i64 = 4;
const MOST_TERMS: usize = 6;

/// A subscripting whose index moves with the cycle.
struct Stride<'p> {
    node: &'p Node,
    /// The sums that lead from the number of the cycle to the index, each with its other operand.
    sums: Vec<(&'p Node, Value)>,
}

/// Where a stride is in its buffer: the sum of these.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub counter: Var,
    /// Shared by strides that differ only by a constant, as those of a stencil do, since registers are few.
    pub distance: Var,
    pub constant: i64,
}

impl Stride<'_> {
    /// The array and the terms that are not constant, each with its sign; and the sum of the constant terms.
    fn split(&self, graph: &Graph) -> (Vec<(i64, Value)>, i64) {
        let (mut variable, mut constant) = (vec![(0, self.node.inputs[0])], 0);
        for &(sum, other) in &self.sums {
            let sign = if sum.op == Op::Scalar(Scalar::Subtract) { -1 } else { 1 };
            match graph.integer(other) {
                Some(term) => constant += sign * i64::from(term),
                None => variable.push((sign, other)),
            }
        }
        (variable, constant)
    }
}

impl<'p> Body<'_, 'p> {
    /// Runs `region` for the cycles from `first` to below `end`, and stores the elements of `built`. `offer` gets the
    /// number and the other results of each cycle, in order.
    pub(super) fn cycles(
        &mut self,
        region: &'p Region,
        built: &[Array],
        [first, end]: [Var; 2],
        offer: impl Fn(&mut Self, Var, &[Var]),
    ) {
        // Nothing is stored until all of a group have run, so that neighbouring cycles can share their loads.
        let run_group = |body: &mut Self, counter, copies, positions: &[(Value, Position)]| {
            let run = |copy| {
                let moved =
                    |&(output, it): &(Value, Position)| (output, Position { constant: it.constant + copy, ..it });
                body.strides = positions.iter().map(moved).collect();
                let cycle = body.add(counter, copy);
                (cycle, body.region(region, &[cycle]))
            };
            let mut group: Vec<_> = (0..copies).map(run).collect();
            // The ends come first, as in `touch_ends`.
            for copy in (0..group.len()).cycle().skip(group.len() - 1).take(group.len()) {
                let (cycle, results) = &mut group[copy];
                *results = body.store_built(built, *cycle, results).into();
            }
            group.iter().for_each(|(cycle, offered)| offer(body, *cycle, offered));
        };
        let (size, counter) = (region.size_without_loops().unwrap_or(usize::MAX), self.copy(first));
        let strides = if size <= MOST_COPIED_NODES { self.strides_in(region) } else { Vec::new() };
        self.proven.insert(region.params[0]);
        if strides.is_empty() {
            return self.count_in_steps(region, [counter, end], 1, |body| run_group(body, counter, 1, &[]));
        }
        let copies = if size <= MOST_UNROLLED_NODES { UNROLLED_COPIES } else { 1 };
        self.skippable(|body, unproven| {
            let limit = body.subtract(end, copies - 1);
            body.require(first, Condition::Lt, limit, unproven);
            let positions = body.check_strides(&strides, [counter, end], unproven);
            let sums = || strides.iter().flat_map(|stride| &stride.sums).map(|(sum, _)| sum.outputs[0]);
            body.proven.extend(sums());
            body.count_in_steps(region, [counter, limit], copies, |body| {
                body.touch_ends(&strides, &positions, copies);
                run_group(body, counter, copies, &positions);
            });
            sums().for_each(|sum| _ = body.proven.remove(&sum));
        });
        self.for_range(counter, end, |body, cycle| run_group(body, cycle, 1, &[]));
    }

    /// Runs `group`, which is made from `region`, for every `step` cycles until `counter` has reached `end`.
    fn count_in_steps(&mut self, region: &Region, [counter, end]: [Var; 2], step: i64, group: impl FnOnce(&mut Self)) {
        let done = self.block();
        self.repeat_with_detours(&[region], |body| {
            body.require(counter, Condition::Lt, end, done);
            group(body);
            let next = body.add(counter, step);
            body.set(counter, next);
        });
        self.enter(done);
    }

    /// Loads the lowest and the highest element that a group of `copies` cycles reads through each distance. Compiled
    /// code then needs no check of those between.
    fn touch_ends(&mut self, strides: &[Stride<'p>], positions: &[(Value, Position)], copies: i64) {
        for (stride, &(_, own)) in strides.iter().zip(positions) {
            let family = || positions.iter().filter(|(_, it)| it.distance == own.distance).map(|(_, it)| it.constant);
            let lowest = (family().min() == Some(own.constant)).then_some(own.constant);
            let highest = (family().max() == Some(own.constant)).then_some(own.constant + copies - 1);
            let (array, kinds) = (self.array(stride.node.inputs[0]), self.plan.graph.kinds(&stride.node.outputs));
            for constant in lowest.into_iter().chain(highest).filter(|_| copies > 1) {
                let position = self.sum_of(Position { constant, ..own });
                self.load(array.buffer, position, &kinds, |leaf| leaf == 0);
            }
        }
    }

    pub(super) fn sum_of(&mut self, Position { counter, distance, constant }: Position) -> Var {
        let base = self.add(counter, distance);
        self.add(base, constant)
    }

    /// Only subscripts that every cycle evaluates count. One under a condition is often outside at the ends.
    fn strides_in(&self, region: &'p Region) -> Vec<Stride<'p>> {
        let varying: FxHashSet<Value> =
            region.nodes.iter().flat_map(|node| &node.outputs).chain(&region.params).copied().collect();
        let stride = |node: &'p Node| {
            let (mut index, mut sums) = (node.inputs[1], Vec::new());
            while index != region.params[0] {
                let sum = self.plan.definer(index).filter(|_| varying.contains(&index) && sums.len() < MOST_TERMS)?;
                let other;
                (index, other) = match (&sum.op, &sum.inputs[..]) {
                    (Op::Scalar(Scalar::Add | Scalar::ProperSum | Scalar::Subtract), &[a, b])
                        if !varying.contains(&b) =>
                    {
                        (a, b)
                    }
                    (Op::Scalar(Scalar::Add | Scalar::ProperSum), &[a, b]) if !varying.contains(&a) => (b, a),
                    _ => return None,
                };
                sums.insert(0, (sum, other));
            }
            Some(Stride { node, sums })
        };
        let subscripts = region.nodes.iter().filter(|node| matches!(node.op, Op::AtIndex | Op::AtOffset));
        subscripts.filter(|node| !varying.contains(&node.inputs[0])).filter_map(stride).collect()
    }

    /// Goes to `outside` unless all of `strides` are within their arrays from `counter` to below `end`. Gives
    /// the position of each, under its first output.
    fn check_strides(
        &mut self,
        strides: &[Stride<'p>],
        [counter, end]: [Var; 2],
        outside: BlockId,
    ) -> Vec<(Value, Position)> {
        let (last, mut families) = (self.subtract(end, 1), FxHashMap::default());
        let position = |stride: &Stride<'p>| {
            let [at_first, _] = [counter, last].map(|cycle| self.position_in(stride, cycle, outside));
            let (distance, (terms, constant)) = (self.subtract(at_first, counter), stride.split(self.plan.graph));
            let &mut (distance, base) = families.entry((&stride.node.op, terms)).or_insert((distance, constant));
            (stride.node.outputs[0], Position { counter, distance, constant: constant - base })
        };
        strides.iter().map(position).collect()
    }

    /// Where in its buffer `stride` is in `cycle`.
    fn position_in(&mut self, stride: &Stride<'p>, cycle: Var, outside: BlockId) -> Var {
        let index = stride.sums.iter().fold(cycle, |index, &(sum, other)| {
            let (constant, other) = (self.plan.graph.integer(other).map(i64::from), self.proper(other, outside));
            match (&sum.op, constant) {
                (Op::Scalar(Scalar::Add), Some(step)) => self.plus_constant(index, step, outside),
                (Op::Scalar(Scalar::Subtract), Some(step)) => self.plus_constant(index, -step, outside),
                (&Op::Scalar(op @ (Scalar::Add | Scalar::Subtract)), _) => self.checked(op, index, other, outside),
                _ => self.add(index, other),
            }
        });
        let array = self.array(stride.node.inputs[0]);
        self.position_of(stride.node, array, index, outside)
    }
}
