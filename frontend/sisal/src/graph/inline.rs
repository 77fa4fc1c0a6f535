//! Copies a small function into its caller, where the builder shares its nodes and moves them out of loops.
//!
//! The optimiser inlines too, but by then a subscripting is a knot of branches that it cannot move.

use rustc_hash::FxHashMap;

use super::{Builder, Graph, Op, Region, Value, Values};

/// In nodes.
const LARGEST_IN_LOOP: usize = 120;
const LARGEST_ELSEWHERE: usize = 16;
/// In values. It keeps the growth of a program in bounds.
const LARGEST_CALLER: usize = 4000;

impl Builder {
    /// The results of `callee` for `arguments`, unless it is better called. The graph of a function that has yet to be
    /// checked is empty.
    pub fn inlined(&mut self, callee: &Graph, arguments: &[Value]) -> Option<Values> {
        let (body, largest) = (&callee.body, if self.is_in_loop() { LARGEST_IN_LOOP } else { LARGEST_ELSEWHERE });
        // A call that gives an array is left alone, so that update in place does not depend on the size of a function.
        let gives_scalars = !body.results.is_empty() && callee.kinds(&body.results).iter().all(|it| it.is_scalar());
        let is_small = || body.size_without_loops().is_some_and(|size| size <= largest);
        if self.graph.value_count() > LARGEST_CALLER || !gives_scalars || !is_small() || makes_calls(body) {
            return None;
        }
        let copies = body.params.iter().copied().zip(arguments.iter().copied()).collect();
        Some(Copier { callee, copies }.region(self, body))
    }
}

fn makes_calls(region: &Region) -> bool {
    region.nodes.iter().any(|node| matches!(node.op, Op::Call(_)) || node.regions.iter().any(makes_calls))
}

struct Copier<'g> {
    callee: &'g Graph,
    /// The caller's value for each of the callee's.
    copies: FxHashMap<Value, Value>,
}

impl Copier<'_> {
    fn region(&mut self, builder: &mut Builder, region: &Region) -> Values {
        for node in &region.nodes {
            let (inputs, kinds) = (self.values(builder, &node.inputs), self.callee.kinds(&node.outputs));
            let outputs = if node.regions.is_empty() {
                builder.node(node.op.clone(), &inputs, &kinds)
            } else {
                let arms = node.regions.iter().map(|arm| builder.region(|builder| self.region(builder, arm))).collect();
                builder.structure(node.op.clone(), &inputs, arms, &kinds)
            };
            self.copies.extend(node.outputs.iter().copied().zip(outputs));
        }
        self.values(builder, &region.results)
    }

    fn values(&self, builder: &mut Builder, values: &[Value]) -> Values {
        let copy = |&value: &Value| match self.callee.constant(value) {
            Some(constant) => builder.constant(self.callee.kind(value), constant),
            None => self.copies[&value],
        };
        values.iter().map(copy).collect()
    }
}
