//! Lowers the nodes that build an array, update one or take an element, with the operations of [`super::arrays`].

use svm_bytecode::Condition;
use svm_frontend_ir::{BlockId, Var};

use super::arrays::{Array, End};
use super::body::Body;
use super::code::Slots;
use super::flow::Flow;
use crate::graph::{Node, Op};

impl<'p> Body<'_, 'p> {
    pub(super) fn update(&mut self, node: &'p Node) -> Slots {
        let (array, others) = (self.array(node.inputs[0]), self.leaves(&node.inputs[1..]));
        match node.op {
            Op::Replace => {
                let is_exclusive = self.exclusive.contains(&node.inputs[0]);
                self.replace(array, is_exclusive, others[0], &others[1..])
            }
            Op::AddHigh => self.add_high(array, &others),
            Op::AddLow => self.add_low(array, &others),
            Op::RemoveHigh => self.remove(array, End::High),
            Op::RemoveLow => self.remove(array, End::Low),
            Op::SetLow => Array { low: self.as_low(others[0]), ..array }.slots(),
            Op::Cut => Array { cut: self.limited(array.cut, Condition::Ge, 1), ..array }.slots(),
            _ => unreachable!("{:?} is no update", node.op),
        }
    }

    pub(super) fn build(&mut self, node: &'p Node) -> Slots {
        let element = self.contained(node.outputs[0]);
        let elements = node.inputs.chunks(self.lowering.program.types.leaves(element).len());
        let count = self.int(elements.len() as i32);
        let array = self.new_array(element, count, 0);
        for (offset, leaves) in (0..).zip(elements) {
            let (slots, position) = (self.leaves(leaves), self.int(offset));
            self.store(array.buffer, position, &slots);
        }
        array.slots()
    }

    pub(super) fn element(&mut self, node: &'p Node) -> Slots {
        let (plan, array) = (self.plan, self.array(node.inputs[0]));
        let (kinds, is_used) = (plan.graph.kinds(&node.outputs), |leaf: usize| plan.is_used(node.outputs[leaf]));
        if let Some(&position) = self.strides.get(&node.outputs[0]) {
            let position = self.sum_of(position);
            return self.load(array.buffer, position, &kinds, is_used);
        }
        self.attempt(
            |body, outside| {
                let index = body.integer_or_fail(node.inputs[1], outside);
                let position = body.position_of(node, array, index, outside);
                body.load(array.buffer, position, &kinds, is_used)
            },
            |body| {
                (0..kinds.len()).filter(|&leaf| is_used(leaf)).flat_map(|leaf| body.errors(&[kinds[leaf]])).collect()
            },
        )
    }

    /// Where in the buffer the `AtIndex` or `AtOffset` `node` finds `place`.
    pub(super) fn position_of(&mut self, node: &Node, array: Array, place: Var, outside: BlockId) -> Var {
        if node.op == Op::AtIndex {
            self.require_index(array, place, outside);
            return self.position(array, place);
        }
        self.require(place, Condition::LtU, array.count, outside);
        self.add(place, array.start)
    }
}
