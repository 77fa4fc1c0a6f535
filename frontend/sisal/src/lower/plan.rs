//! What lowering needs to know about the uses of a function's values.
//!
//! A scalar with one use is *deferred*: it is computed at that use, as part of an expression. All the failures in the
//! expression can then go straight to one block, and a condition becomes branches and never a value.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{Constant, Graph, Measure, Node, Op, Region, Scalar, Value};
use crate::types::{LeafKind, TypeId};

/// Bounds the recursion over an expression.
const DEEPEST_EXPRESSION: usize = 32;

pub(super) struct Plan<'p> {
    pub graph: &'p Graph,
    definers: Vec<Option<&'p Node>>,
    use_counts: Vec<u32>,
    is_deferred: Vec<bool>,
    /// The kinds of array to which the function adds elements.
    extended: FxHashSet<LeafKind>,
    shared: FxHashSet<Value>,
}

/// Where a value is used in a region.
#[derive(Clone, Copy)]
struct Use {
    /// That of the node at which it would be computed: its user, or the root of the expression that its user is
    /// deferred to. The operands of `And` and `Or` go no further than that node.
    position: usize,
    /// How deep it would lie in that expression.
    depth: usize,
}

impl<'p> Plan<'p> {
    pub fn of(graph: &'p Graph) -> Self {
        let (count, extended, shared) = (graph.value_count(), FxHashSet::default(), FxHashSet::default());
        let mut plan = Self {
            graph,
            definers: vec![None; count],
            use_counts: vec![0; count],
            is_deferred: vec![false; count],
            extended,
            shared,
        };
        graph.body.walk(&mut |region| {
            for node in &region.nodes {
                node.outputs.iter().for_each(|output| plan.definers[output.index()] = Some(node));
                plan.shared.extend((node.op == Op::Share).then(|| node.inputs[0]));
                plan.extended.extend(matches!(node.op, Op::AddLow | Op::AddHigh).then(|| graph.kind(node.inputs[0])));
            }
            let used = region.nodes.iter().flat_map(|node| &node.inputs).chain(&region.results);
            used.for_each(|value| plan.use_counts[value.index()] += 1);
        });
        graph.body.walk(&mut |region| plan.defer_in(region));
        plan
    }

    fn defer_in(&mut self, region: &Region) {
        let at_end = Use { position: region.nodes.len(), depth: 0 };
        let mut uses: FxHashMap<Value, Use> = region.results.iter().map(|&result| (result, at_end)).collect();
        let mut next_barrier = region.nodes.len();
        for (position, node) in region.nodes.iter().enumerate().rev() {
            let only_use =
                node.outputs.first().filter(|it| self.use_counts[it.index()] == 1).and_then(|it| uses.get(it));
            let deferred_to =
                only_use.copied().filter(|used| used.depth < DEEPEST_EXPRESSION).filter(|used| match node.op {
                    // Its region may look at arrays, so it must not pass what may update them.
                    Op::And | Op::Or => used.position <= next_barrier,
                    _ => is_expression(node),
                });
            let mut used = Use { position, depth: 0 };
            if let Some(outer) = deferred_to {
                self.is_deferred[node.outputs[0].index()] = true;
                used = Use {
                    position: if node.regions.is_empty() { outer.position } else { position },
                    depth: outer.depth + 1,
                };
            }
            uses.extend(node.inputs.iter().map(|&input| (input, used)));
            if !is_expression(node) && !matches!(node.op, Op::AtIndex | Op::AtOffset | Op::Open(_)) {
                next_barrier = position;
            }
        }
    }

    pub fn definer(&self, value: Value) -> Option<&'p Node> {
        self.definers[value.index()]
    }

    pub fn deferred(&self, value: Value) -> Option<&'p Node> {
        self.definer(value).filter(|_| self.is_deferred[value.index()])
    }

    pub fn is_used(&self, value: Value) -> bool {
        self.use_counts[value.index()] > 0
    }

    /// Whether the function ever marks `value` as shared.
    pub fn shares(&self, value: Value) -> bool {
        self.shared.contains(&value)
    }

    /// How many elements to leave room for at each end of what a loop builds, since adding a border is common.
    pub fn room_around(&self, element: TypeId) -> i32 {
        self.extended.contains(&LeafKind::Array(element)).into()
    }

    pub fn is_never_error(&self, value: Value) -> bool {
        let op = self.definer(value).map(|node| &node.op);
        matches!(self.graph.constant(value), Some(Constant::Bits(_)))
            || matches!(op, Some(Op::Scalar(Scalar::ProperSum | Scalar::IsError)))
            || matches!(op, Some(Op::Measure(Measure::PrefixSize | Measure::IsCut | Measure::IsError)))
    }
}

/// Whether `node` gives one scalar from what no update can change.
pub(super) fn is_expression(node: &Node) -> bool {
    matches!(node.op, Op::Scalar(_) | Op::Measure(_) | Op::Variant)
}
