//! Booleans as three-way branches, and the structures that test them: `If` and `Case`.

use svm_bytecode::Condition::Eq;
use svm_bytecode::Type;
use svm_frontend_ir::{BlockId, Terminator};

use super::body::Body;
use super::code::Slots;
use super::flow::Join;
use super::slots::BYTE_ERROR;
use crate::graph::{Node, Op, Region, Scalar, Value};

/// Where to go if a boolean is true, false or an error.
type Targets = [BlockId; 3];

impl<'p> Body<'_, 'p> {
    pub(super) fn targets(&mut self) -> Targets {
        [self.block(), self.block(), self.rare_block()]
    }

    pub(super) fn branch(&mut self, boolean: Value, [yes, no, failed]: Targets) {
        match self.plan.deferred(boolean) {
            Some(node) if node.op == Op::Scalar(Scalar::Not) => self.branch(node.inputs[0], [no, yes, failed]),
            Some(node) if !node.regions.is_empty() => self.logical(node, [yes, no, failed]),
            _ => {
                let test = self.proper(boolean, failed);
                self.leave(Terminator::Branch { test, yes, no });
            }
        }
    }

    /// The second operand can settle the result even if the first is an error.
    fn logical(&mut self, node: &'p Node, [yes, no, failed]: Targets) {
        let (second, has_failed) = (&node.regions[0], self.int(0));
        let [test_second, unsettled, first_failed] = self.targets();
        let targets =
            |otherwise, failed| if node.op == Op::And { [otherwise, no, failed] } else { [yes, otherwise, failed] };
        self.branch(node.inputs[0], targets(test_second, first_failed));
        self.enter(first_failed);
        self.set(has_failed, 1);
        self.fall_into(test_second);
        self.nodes(second, &[]);
        self.branch(second.results[0], targets(unsettled, failed));
        self.enter(unsettled);
        self.require(has_failed, Eq, 0, failed);
        self.jump(if node.op == Op::And { yes } else { no });
    }

    pub(super) fn logical_value(&mut self, node: &'p Node) -> Slots {
        let (targets, mut join) = (self.targets(), Join::new(self));
        self.logical(node, targets);
        for (target, bits) in targets.into_iter().zip([1, 0, BYTE_ERROR]) {
            self.enter(target);
            let value = self.constant(Type::I32, bits);
            join.arrive(self, &[value]);
        }
        join.finish(self)
    }

    /// Lowers each of `arms` at its block, and gives the results of whichever has run.
    pub(super) fn arms(&mut self, blocks: &[BlockId], arms: &'p [Region]) -> Slots {
        let mut join = Join::new(self);
        for (&block, arm) in blocks.iter().zip(arms) {
            self.enter(block);
            let results = self.region(arm, &[]);
            join.arrive(self, &results);
        }
        join.finish(self)
    }

    pub(super) fn conditional(&mut self, node: &'p Node) -> Slots {
        let targets = self.targets();
        self.branch(node.inputs[0], targets);
        self.arms(&targets, &node.regions)
    }

    pub(super) fn case(&mut self, node: &'p Node, table: &[usize]) -> Slots {
        let blocks: Vec<BlockId> = node.regions.iter().map(|_| self.block()).collect();
        let subject = self.proper(node.inputs[0], blocks[blocks.len() - 1]);
        let otherwise = blocks[table[0]];
        let cases = (0..).zip(table).map(|(variant, &arm)| (variant, blocks[arm])).filter(|case| case.1 != otherwise);
        let cases = cases.collect();
        self.leave(Terminator::Switch { subject, cases, otherwise });
        self.arms(&blocks, &node.regions)
    }
}
