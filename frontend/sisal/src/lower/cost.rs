//! Estimates what the cycles of product loops cost, and so which may be worth running on several workers.

use crate::graph::{Graph, Node, Op, Region, Scalar};

/// In nodes, each of which takes a tenth of a nanosecond or more. Less work than this does not repay waking a worker.
const WORTH_SPREADING: u32 = 200_000;
/// A cost above this counts as unknown.
const MOST_KNOWN: u32 = 2_000;
/// A cheaper cycle is limited by filling memory, which more workers do no faster.
const LEAST_TO_BUILD: u32 = 4;
/// A cheaper cycle is limited by its fold, which stays on one worker.
const LEAST_TO_FOLD: u32 = 24;
/// Bounds the recursion over the call graph.
const DEEPEST_CALLS: usize = 64;

/// How a product loop is run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Policy {
    Serial,
    /// Offered to the workers if it has at least so many cycles.
    SpreadFrom(u32),
    /// Always offered. The run-time library times it, and so learns whether to accept.
    Measured,
}

/// For each function, its cost, unless that depends on its arguments.
pub(super) struct Costs(Vec<Option<u32>>);

impl Costs {
    pub fn of(graphs: &[Graph]) -> Self {
        let (mut costs, mut is_started) = (Self(vec![None; graphs.len()]), vec![false; graphs.len()]);
        (0..graphs.len()).for_each(|function| costs.estimate(graphs, function, &mut is_started, 0));
        costs
    }

    /// A recursive call finds the cost of its callee still unknown, as it should be.
    fn estimate(&mut self, graphs: &[Graph], function: usize, is_started: &mut [bool], depth: usize) {
        if depth > DEEPEST_CALLS || std::mem::replace(&mut is_started[function], true) {
            return;
        }
        let (graph, mut callees) = (&graphs[function], Vec::new());
        graph.body.walk(&mut |region| {
            callees.extend(
                region
                    .nodes
                    .iter()
                    .filter_map(|node| if let Op::Call(callee) = node.op { Some(callee.0) } else { None }),
            );
        });
        callees.into_iter().for_each(|callee| self.estimate(graphs, callee, is_started, depth + 1));
        self.0[function] = self.region(graph, &graph.body);
    }

    fn region(&self, graph: &Graph, region: &Region) -> Option<u32> {
        region
            .nodes
            .iter()
            .try_fold(0, |sum: u32, node| sum.checked_add(self.node(graph, node)?).filter(|&it| it <= MOST_KNOWN))
    }

    fn node(&self, graph: &Graph, node: &Node) -> Option<u32> {
        let mut regions = node.regions.iter().map(|region| self.region(graph, region));
        match node.op {
            Op::Loop => None,
            Op::Each(_) => (graph.integer(node.inputs[0])? as u32).checked_mul(1 + regions.sum::<Option<u32>>()?),
            Op::Call(callee) => self.0[callee.0].map(|cost| cost + 2),
            Op::Scalar(Scalar::Maths(_) | Scalar::Power) | Op::Catenate | Op::Adjust | Op::Reduce(..) => Some(40),
            Op::Scalar(Scalar::Divide | Scalar::Modulo | Scalar::SquareRoot) | Op::Build | Op::Box(_) => Some(6),
            _ => regions.try_fold(1, |most, cost| Some(most.max(1 + cost?))),
        }
    }

    /// `node` is an `Each`.
    pub fn policy(&self, graph: &Graph, node: &Node) -> Policy {
        let Some(cost) = self.region(graph, &node.regions[0]) else { return Policy::Measured };
        let least = if node.regions[1].params.is_empty() { LEAST_TO_BUILD } else { LEAST_TO_FOLD };
        let cycles = WORTH_SPREADING / cost.max(1);
        let is_short = graph.integer(node.inputs[0]).is_some_and(|count| (count as u32) < cycles);
        if cost < least || is_short { Policy::Serial } else { Policy::SpreadFrom(cycles) }
    }

    pub fn has_parallel_loop(&self, graphs: &[Graph]) -> bool {
        let mut found = false;
        for graph in graphs {
            let is_parallel =
                |node: &Node| matches!(node.op, Op::Each(_)) && self.policy(graph, node) != Policy::Serial;
            graph.body.walk(&mut |region| found = found || region.nodes.iter().any(is_parallel));
        }
        found
    }
}
