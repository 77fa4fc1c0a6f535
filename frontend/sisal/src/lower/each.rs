//! Product loops. On one worker, each cycle is folded as soon as it has run; [`super::spreading`] has the other way.

use svm_bytecode::Condition;
use svm_frontend_ir::Var;

use super::arrays::Array;
use super::body::Body;
use super::code::{Code, Slots};
use super::cost::Policy;
use super::flow::Flow;
use crate::graph::{Node, Region};
use crate::types::TypeId;

/// An `Each` that is being lowered.
pub(super) struct ProductLoop<'p> {
    pub node: &'p Node,
    pub count: Var,
    /// The arrays that get an element from every cycle.
    pub built: Vec<Array>,
    /// The variables of the fold.
    pub state: Slots,
}

impl<'p> ProductLoop<'p> {
    pub fn cycle(&self) -> &'p Region {
        &self.node.regions[0]
    }
}

impl<'p> Body<'_, 'p> {
    pub(super) fn each(&mut self, node: &'p Node, elements: &[TypeId]) -> Slots {
        let (plan, count, first) = (self.plan, self.leaf(node.inputs[0])[0], self.leaves(&node.inputs[1..]));
        let new = |&element: &TypeId| self.new_array(element, count, plan.room_around(element));
        let built = elements.iter().map(new).collect();
        let product = ProductLoop { node, count, built, state: self.mutable_copies(&first) };
        match self.lowering.costs.policy(plan.graph, node) {
            Policy::Serial => self.serially(&product),
            Policy::Measured => self.spread(&product),
            Policy::SpreadFrom(least) => self.skippable(|body, done| {
                body.skippable(|body, serially| {
                    body.require(count, Condition::Ge, i64::from(least), serially);
                    let loops = body.lowering.runtime.loops();
                    let may_spread = body.call_runtime(loops.may_spread, &[])[0];
                    body.continue_if(may_spread, serially);
                    body.spread(&product);
                    body.jump(done);
                });
                body.serially(&product);
            }),
        }
        product.built.iter().flat_map(|array| array.slots()).chain(product.state).collect()
    }

    fn serially(&mut self, product: &ProductLoop<'p>) {
        let first = self.int(0);
        self.cycles(product.cycle(), &product.built, [first, product.count], |body, _, offered| {
            body.fold(product, offered)
        });
    }

    pub(super) fn fold(&mut self, product: &ProductLoop<'p>, offered: &[Var]) {
        let next = self.region(&product.node.regions[1], &[&product.state[..], offered].concat());
        self.assign(&product.state, &next);
    }
}

impl Code<'_, '_> {
    /// Stores the first of a cycle's `results` in the arrays that are being built, and gives the others.
    pub(super) fn store_built<'r>(&mut self, built: &[Array], cycle: Var, mut results: &'r [Var]) -> &'r [Var] {
        for &array in built {
            let element;
            (element, results) = results.split_at(self.lowering.slot_types_of(&[array.element]).len());
            self.store_at_offset(array, cycle, element);
        }
        results
    }
}
