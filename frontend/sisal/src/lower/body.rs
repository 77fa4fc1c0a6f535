//! Lowers the regions of a graph, node by node.

use std::ops::{Deref, DerefMut};

use rustc_hash::{FxHashMap, FxHashSet};
use svm_bytecode::NameId;
use svm_frontend_base::source::Span;
use svm_frontend_ir::{Function, Var};

use super::arrays::Array;
use super::code::{Code, Slots};
use super::flow::Flow;
use super::plan::Plan;
use super::slots::slot_count;
use super::strides::Position;
use super::{Lowering, Task};
use crate::graph::{FunctionId, Node, Op, Region, Value};
use crate::types::{LeafKind, TypeId};

pub(super) fn lower_function(lowering: &mut Lowering, id: FunctionId) -> Function {
    let (plan, name) = (Plan::of(&lowering.program.graphs[id.0]), lowering.function_name(id));
    let (span, routine) = (lowering.program.headers[id.0].name.span, lowering.tables.add_name(name.clone()));
    let mut body = Body::new(Code::new(lowering, name), &plan, routine);
    body.locate(span);
    let types = body.lowering.slot_types(&plan.graph.kinds(&plan.graph.body.params));
    let params = body.params(&types);
    let results = body.region(&plan.graph.body, &params);
    body.code.finish(&results)
}

/// The code for a function's graph, or for the part of it that a thread runs.
pub(super) struct Body<'l, 'p> {
    pub code: Code<'l, 'p>,
    pub plan: &'l Plan<'p>,
    /// The source function.
    pub routine: NameId,
    slots: FxHashMap<Value, Slots>,
    /// Integers that are known, in the present loop, to be proper. So are the operands of the sums among them.
    pub proven: FxHashSet<Value>,
    /// Each subscripting whose index has been checked before the present loop, under its first output.
    pub strides: FxHashMap<Value, Position>,
    /// Arrays that are known not to be shared.
    pub exclusive: FxHashSet<Value>,
}

impl<'l, 'p> Deref for Body<'l, 'p> {
    type Target = Code<'l, 'p>;

    fn deref(&self) -> &Self::Target {
        &self.code
    }
}

impl DerefMut for Body<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.code
    }
}

impl<'l, 'p> Flow<'l, 'p> for Body<'l, 'p> {
    fn code(&mut self) -> &mut Code<'l, 'p> {
        &mut self.code
    }
}

impl<'l, 'p> Body<'l, 'p> {
    pub fn new(code: Code<'l, 'p>, plan: &'l Plan<'p>, routine: NameId) -> Self {
        let (slots, proven, strides, exclusive) = Default::default();
        Self { code, plan, routine, slots, proven, strides, exclusive }
    }

    pub fn locate(&mut self, span: Span) {
        let lowering = &mut *self.code.lowering;
        self.code.position = Some(lowering.tables.add_location(&lowering.files.sources, span, self.routine));
    }

    pub fn kind(&self, value: Value) -> LeafKind {
        self.plan.graph.kind(value)
    }

    /// Deals `slots` out to `values`.
    pub fn bind(&mut self, values: impl IntoIterator<Item = Value>, mut slots: &[Var]) {
        for value in values {
            let own;
            (own, slots) = slots.split_at(slot_count(self.kind(value)));
            self.slots.insert(value, own.into());
        }
    }

    /// The slots of `value`. A deferred one is computed now.
    pub fn leaf(&mut self, value: Value) -> Slots {
        let kind = self.kind(value);
        match (self.plan.graph.constant(value), self.plan.deferred(value)) {
            (Some(constant), _) => self.constant_leaf(kind, constant),
            (_, Some(node)) => self.node(node),
            _ => self.slots[&value].clone(),
        }
    }

    pub fn leaves(&mut self, values: &[Value]) -> Slots {
        values.iter().flat_map(|&value| self.leaf(value)).collect()
    }

    pub fn array(&mut self, value: Value) -> Array {
        Array::new(self.contained(value), &self.leaf(value))
    }

    /// The type of the elements of an array, or that of a box.
    pub fn contained(&self, value: Value) -> TypeId {
        match self.kind(value) {
            LeafKind::Array(ty) | LeafKind::Box(ty) => ty,
            kind => unreachable!("{kind:?} holds nothing"),
        }
    }

    pub fn region(&mut self, region: &'p Region, arguments: &[Var]) -> Slots {
        self.nodes(region, arguments);
        self.leaves(&region.results)
    }

    /// Lowers `region` up to its results.
    pub fn nodes(&mut self, region: &'p Region, arguments: &[Var]) {
        let plan = self.plan;
        self.bind(region.params.iter().copied(), arguments);
        for node in region.nodes.iter().filter(|it| it.outputs.first().is_none_or(|&it| plan.deferred(it).is_none())) {
            if node.op != Op::Share {
                self.locate(node.span);
            }
            let slots = self.node(node);
            let loads = matches!(node.op, Op::AtIndex | Op::AtOffset | Op::Open(_));
            self.bind(node.outputs.iter().copied().filter(|&output| !loads || plan.is_used(output)), &slots);
        }
    }

    /// Gives the slots of the outputs. A node that loads leaves gives only those that are used.
    fn node(&mut self, node: &'p Node) -> Slots {
        let (inputs, plan) = (&node.inputs[..], self.plan);
        match node.op {
            Op::Scalar(_) | Op::Measure(_) | Op::Variant => self.expression(node),
            Op::And | Op::Or => self.logical_value(node),
            Op::If => self.conditional(node),
            Op::Case(ref table) => self.case(node, table),
            Op::Loop => self.iteration(node),
            Op::Each(ref built) => self.each(node, built),
            Op::AtIndex | Op::AtOffset => self.element(node),
            Op::Text(ref text) => self.text(text).slots(),
            Op::Build => self.build(node),
            Op::Call(callee) => self.call_with(Task::Function(callee), node),
            Op::Catenate => self.call_with(Task::Catenate(self.contained(inputs[0])), node),
            Op::Adjust => self.call_with(Task::Adjust(self.contained(inputs[0])), node),
            Op::Reduce(op, order) => self.call_with(Task::Reduce(self.contained(inputs[0]), op, order), node),
            Op::Box(variant) => {
                let (ty, contents) = (self.contained(node.outputs[0]), self.leaves(inputs));
                Slots::from_elem(self.new_box(ty, variant, &contents), 1)
            }
            Op::Open(variant) => {
                let (ty, object) = (self.contained(inputs[0]), self.leaf(inputs[0])[0]);
                self.open(object, ty, variant, |leaf| plan.is_used(node.outputs[leaf]))
            }
            Op::Share => {
                let objects: Slots = inputs.iter().map(|&input| self.leaf(input)[0]).collect();
                match objects[..] {
                    [object] => self.share(object),
                    _ => self.share_with_containers(objects[0], &objects[1..]),
                }
                Slots::new()
            }
            _ => self.update(node),
        }
    }

    fn call_with(&mut self, task: Task, node: &'p Node) -> Slots {
        let (arguments, kinds) = (self.leaves(&node.inputs), self.plan.graph.kinds(&node.outputs));
        let results = self.lowering.slot_types(&kinds);
        self.call(task, &arguments, &results)
    }
}
