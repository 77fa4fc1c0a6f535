//! Puts `Share` nodes where a value gets a second holder. It walks backwards, knowing what is still needed.

use rustc_hash::{FxHashMap, FxHashSet};
use svm_frontend_base::source::Span;

use super::{Facts, Loan, Place, takes_input};
use crate::graph::{Node, Op, Region, Value, Values};

/// A value that lies within more containers than this is always shared, never moved out of them.
const DEEPEST_MOVE: usize = 8;

/// How much of a value the code that follows needs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    Whole,
    /// It is only going to be replaced at this index, so the element there may be moved out.
    ExceptAt(Value),
}

#[derive(Clone, Default)]
struct Needs(FxHashMap<Value, Need>);

impl Needs {
    fn add(&mut self, value: Value, need: Need) {
        self.0.entry(value).and_modify(|old| *old = if *old == need { need } else { Need::Whole }).or_insert(need);
    }

    fn merge(&mut self, other: Needs) {
        other.0.into_iter().for_each(|(value, need)| self.add(value, need));
    }
}

/// `is_taken` tells which of the function's parameters are its own.
pub(super) fn insert_shares(body: &mut Region, is_taken: &[bool], facts: Facts) {
    let mut sharing = Sharing { facts, outliving: FxHashSet::default() };
    let mut needs = Needs::default();
    sharing.read(body.params.iter().zip(is_taken).filter(|(_, taken)| !**taken).map(|(&param, _)| param), &mut needs);
    sharing.region(body, &mut needs);
}

struct Sharing<'f> {
    facts: Facts<'f>,
    /// Borrowed values that are still needed when their container is moved. They are shared from the start.
    outliving: FxHashSet<Value>,
}

impl Sharing<'_> {
    /// Turns what is needed after `region` into what is needed before it.
    fn region(&mut self, region: &mut Region, needs: &mut Needs) {
        let mut backwards = self.take(region.results.iter().map(|&result| (result, Need::Whole)), needs);
        while let Some(mut node) = region.nodes.pop() {
            for output in &node.outputs {
                needs.0.remove(output);
                backwards.extend(self.outliving.contains(output).then(|| share(Values::from_elem(*output, 1))));
            }
            self.regions_of(&mut node, needs);
            let shares = self.inputs_of(&node, needs);
            backwards.push(node);
            backwards.extend(shares);
        }
        backwards.reverse();
        region.nodes = backwards;
        region.params.iter().for_each(|param| _ = needs.0.remove(param));
    }

    fn regions_of(&mut self, node: &mut Node, needs: &mut Needs) {
        let repeats = matches!(node.op, Op::Loop | Op::Each(_));
        let invariants = if repeats { self.facts.graph.captured_by(&node.regions) } else { Vec::new() };
        match (&node.op, &mut node.regions[..]) {
            (_, []) => {}
            (Op::Loop, [head, again, exits @ ..]) => {
                let mut when_repeating = needs.clone();
                self.read(invariants, &mut when_repeating);
                self.region(again, &mut when_repeating);
                self.alternatives(exits, needs);
                needs.merge(when_repeating);
                self.region(head, needs);
            }
            (Op::Each(_), regions) => {
                self.read(invariants, needs);
                regions.iter_mut().rev().for_each(|region| self.region(region, needs));
            }
            (_, arms) => self.alternatives(arms, needs),
        }
    }

    fn alternatives(&mut self, arms: &mut [Region], needs: &mut Needs) {
        let after = needs.clone();
        for arm in arms {
            let mut own = after.clone();
            self.region(arm, &mut own);
            needs.merge(own);
        }
    }

    /// Gives the nodes that must come before `node`.
    fn inputs_of(&mut self, node: &Node, needs: &mut Needs) -> Vec<Node> {
        // The bounds of an array are not in its storage.
        if matches!(node.op, Op::Measure(_)) {
            return Vec::new();
        }
        let modes = self.facts.modes;
        let (taken, read): (Vec<_>, Vec<_>) = (0..node.inputs.len()).partition(|&at| takes_input(node, at, modes));
        self.read(read.into_iter().map(|position| node.inputs[position]), needs);
        let need = |position| match (&node.op, position) {
            (Op::Replace, 0) => Need::ExceptAt(node.inputs[1]),
            _ => Need::Whole,
        };
        self.take(taken.into_iter().map(|position| (node.inputs[position], need(position))), needs)
    }

    fn read(&self, values: impl IntoIterator<Item = Value>, needs: &mut Needs) {
        values
            .into_iter()
            .filter(|&value| self.facts.is_tracked(value))
            .for_each(|value| needs.add(value, Need::Whole));
    }

    /// Takes `values` all at once, and gives the nodes that must come first.
    fn take(&mut self, values: impl Iterator<Item = (Value, Need)>, needs: &mut Needs) -> Vec<Node> {
        let (mut taken, mut is_last_use) = (Vec::new(), FxHashMap::default());
        for (value, need) in values.filter(|&(value, _)| self.facts.is_tracked(value)) {
            if is_last_use.insert(value, !needs.0.contains_key(&value)).is_none() {
                taken.push(value);
            }
            needs.add(value, need);
            if !is_last_use[&value] {
                needs.add(value, Need::Whole);
            }
        }
        let mut shares = Vec::new();
        for value in taken {
            let mut inputs = Values::from_elem(value, 1);
            if is_last_use[&value] && self.can_leave_containers(value, needs) {
                self.protect_borrowers(value, needs, |other| is_last_use.get(&other) == Some(&true));
                inputs.extend(self.facts.loans.chain(value).map(|loan| loan.container));
                if inputs.len() == 1 {
                    continue;
                }
            }
            shares.push(share(inputs));
        }
        shares
    }

    /// Whether no container of `value` will look for it again.
    fn can_leave_containers(&self, value: Value, needs: &Needs) -> bool {
        self.facts.loans.chain(value).all(|Loan { container, place, depth, .. }| {
            let need = needs.0.get(&container).copied();
            depth <= DEEPEST_MOVE
                && match place {
                    Place::InBox => need.is_none(),
                    Place::AtIndex(index) => need == Some(Need::ExceptAt(index)),
                    Place::AtOffset => false,
                }
        })
    }

    /// Notes the borrowed values that are still needed and may overlap `moved`: be the same, lie within it or hold it.
    fn protect_borrowers(&mut self, moved: Value, needs: &Needs, is_taken_too: impl Fn(Value) -> bool) {
        let loans = self.facts.loans;
        let lies_in = |inner, outer| loans.chain(inner).take(DEEPEST_MOVE).any(|loan| loan.container == outer);
        let path = |value| loans.chain(value).map(|loan| loan.leaf).collect::<Vec<_>>().into_iter().rev();
        for &other in needs.0.keys().filter(|&&other| other != moved) {
            let Some(loan) = loans.get(other).filter(|loan| loan.root == loans.root(moved)) else { continue };
            // Its containers have allowed the move, and an element that is taken with it has been dealt with.
            let is_settled = lies_in(moved, other) || (is_taken_too(other) && lies_in(other, moved));
            if !is_settled && (loan.depth > DEEPEST_MOVE || path(other).zip(path(moved)).all(|(a, b)| a == b)) {
                self.outliving.insert(other);
            }
        }
    }
}

fn share(inputs: Values) -> Node {
    Node { op: Op::Share, inputs, regions: Vec::new(), outputs: Values::new(), span: Span::NOWHERE }
}
