//! `Loop`. Where it can, it has one test before the first cycle and one after each.
//!
//! That has two gains. The optimiser can lead a branch of the body straight to the outcome of the test. And a shared
//! array that the body is sure to update is copied once, after the first test, so the body need not look at its mark.

use svm_bytecode::Condition;
use svm_frontend_ir::Var;

use super::arrays::Array;
use super::body::Body;
use super::code::Slots;
use super::flow::Flow;
use super::slots::with_positions;
use crate::graph::{Node, Op, Region, Value};
use crate::types::LeafKind;

/// The test is written twice only if it has no more nodes than this.
const MOST_COPIED_NODES: usize = 24;

impl<'p> Body<'_, 'p> {
    pub(super) fn iteration(&mut self, node: &'p Node) -> Slots {
        let (head, again, exits) = (&node.regions[0], &node.regions[1], &node.regions[2..]);
        let first = self.leaves(&node.inputs);
        let (state, done, failed) = (self.mutable_copies(&first), self.block(), self.block());
        let test = |body: &mut Self| {
            let passed = body.block();
            body.nodes(head, &state);
            body.branch(head.results[0], [passed, done, failed]);
            body.enter(passed);
        };
        let tests_last = self.is_only_a_test(head, &node.regions[1..]);
        if tests_last {
            test(self);
            self.unshare_updated_arrays(head, again, &state);
        }
        self.repeat_with_detours(&[head, again], |body| {
            if !tests_last {
                test(body);
            }
            let next = body.region(again, &[]);
            body.assign(&state, &next);
            if tests_last {
                test(body);
            }
        });
        self.arms(&[done, failed], exits)
    }

    /// Whether `head` is small, and `arms` use nothing that it computes.
    fn is_only_a_test(&self, head: &Region, arms: &[Region]) -> bool {
        let is_computed = |value: &Value| head.nodes.iter().any(|node| node.outputs.contains(value));
        head.size_without_loops().is_some_and(|size| size <= MOST_COPIED_NODES)
            && !self.plan.graph.captured_by(arms).iter().any(is_computed)
    }

    /// Makes exclusive each array of the state that every cycle replaces elements of, and never shares.
    fn unshare_updated_arrays(&mut self, head: &Region, again: &Region, state: &[Var]) {
        let kinds = self.plan.graph.kinds(&head.params);
        for ((&param, &next), (kind, first)) in head.params.iter().zip(&again.results).zip(with_positions(&kinds)) {
            let replaced =
                |&value: &Value| Some(self.plan.definer(value).filter(|node| node.op == Op::Replace)?.inputs[0]);
            let versions: Vec<Value> = std::iter::successors(Some(next), replaced).collect();
            let is_kept =
                next != param && versions.last() == Some(&param) && !versions.iter().any(|&it| self.plan.shares(it));
            if let (true, LeafKind::Array(element)) = (is_kept, kind) {
                let slots = &state[first..first + Array::SLOTS];
                let array = Array::new(element, slots);
                self.when(array.count, Condition::Gt, 0, |body| {
                    let own = body.writable(array, None);
                    body.assign(slots, &own.slots());
                });
                self.exclusive.extend(versions);
            }
        }
    }
}
