//! Moves the readers of a value in front of the node that takes it, unless they depend on that node.
//!
//! In `a[i: a[j]][j: a[i]]` the second subscripting then comes before the first replacement, which need not copy.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Facts, for_each_taken};
use crate::graph::{Node, Op, Region, Value};

/// How many nodes may be visited in order to place one. This keeps the pass linear.
const MOST_VISITS: usize = 500;

pub(super) fn put_readers_first(region: &mut Region, facts: Facts) {
    for inner in region.nodes.iter_mut().flat_map(|node| &mut node.regions) {
        put_readers_first(inner, facts);
    }
    let mut schedule = Schedule::new(&region.nodes, facts);
    for node in 0..region.nodes.len() {
        schedule.visits_left = MOST_VISITS;
        schedule.try_place(node);
    }
    let mut nodes: Vec<Option<Node>> = region.nodes.drain(..).map(Some).collect();
    region.nodes = schedule.order.into_iter().filter_map(|node| nodes[node].take()).collect();
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Waiting,
    BeingPlaced,
    Placed,
}

/// Nodes are known by their positions in the region.
struct Schedule {
    /// For each node, those whose outputs it uses.
    dependencies: Vec<Vec<usize>>,
    /// For each node, the roots of what it takes.
    taken: Vec<Vec<Value>>,
    /// For each root, the nodes that read it or what is borrowed from it, and do not take any of that.
    readers: FxHashMap<Value, Vec<usize>>,
    states: Vec<State>,
    order: Vec<usize>,
    visits_left: usize,
}

impl Schedule {
    fn new(nodes: &[Node], facts: Facts) -> Self {
        let (dependencies, taken, readers, order) = Default::default();
        let states = vec![State::Waiting; nodes.len()];
        let mut schedule = Self { dependencies, taken, readers, states, order, visits_left: 0 };
        let mut definers = FxHashMap::default();
        for (position, node) in nodes.iter().enumerate() {
            let mut used = facts.graph.captured_by(&node.regions);
            used.extend(&node.inputs);
            schedule.dependencies.push(used.iter().filter_map(|value| definers.get(value).copied()).collect());
            definers.extend(node.outputs.iter().map(|&output| (output, position)));

            let (mut taken, mut roots) = (Vec::new(), FxHashSet::default());
            for_each_taken(node, facts.modes, &mut |value| {
                let root = facts.loans.root(value);
                if facts.is_tracked(value) && roots.insert(root) {
                    taken.push(root);
                }
            });
            schedule.taken.push(taken);
            used.retain(|&value| facts.is_tracked(value) && !matches!(node.op, Op::Measure(_)));
            for root in used.into_iter().map(|value| facts.loans.root(value)).filter(|&root| roots.insert(root)) {
                schedule.readers.entry(root).or_default().push(position);
            }
        }
        schedule
    }

    /// Places `node` after its dependencies, and after the readers of what it takes. Gives false if it cannot yet,
    /// because it depends on a node that is being placed.
    fn try_place(&mut self, node: usize) -> bool {
        if self.states[node] != State::Waiting || self.visits_left == 0 {
            return self.states[node] == State::Placed;
        }
        self.visits_left -= 1;
        self.states[node] = State::BeingPlaced;
        let is_ready =
            (0..self.dependencies[node].len()).all(|position| self.try_place(self.dependencies[node][position]));
        if !is_ready {
            self.states[node] = State::Waiting;
            return false;
        }
        for root in std::mem::take(&mut self.taken[node]) {
            let mut readers = self.readers.remove(&root).unwrap_or_default();
            readers.retain(|&reader| !self.try_place(reader));
            self.readers.insert(root, readers);
        }
        self.states[node] = State::Placed;
        self.order.push(node);
        true
    }
}
