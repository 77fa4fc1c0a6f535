//! The clauses after `returns`, each of which folds one value from every cycle into a state.
//!
//! In `value of sum x when x > 0`, each cycle *offers* the value `x` with the *mask* `x > 0`.

use svm_bytecode::Condition;

use super::{BodyChecker, Typed};
use crate::graph::{Builder, Constant, Measure, Op, Scalar, Value, Values};
use crate::syntax::tree::{Clause, Gathering, Order};
use crate::types::{LeafKind, Shape, TypeId};

/// What one cycle offers to a clause.
pub(super) struct Offer {
    pub value: Typed,
    /// Whether to take the value. If that is not true, the value may be anything.
    pub mask: Option<Value>,
}

impl Offer {
    pub fn leaves(&self) -> Values {
        self.value.leaves.iter().copied().chain(self.mask).collect()
    }

    /// An offer of the same form, made of the next of `leaves`.
    pub fn with_leaves(&self, leaves: &mut impl Iterator<Item = Value>) -> Self {
        let value = Typed { leaves: leaves.take(self.value.leaves.len()).collect(), ..self.value };
        Self { value, mask: self.mask.and_then(|_| leaves.next()) }
    }
}

/// How a clause is computed. Its state is the leaves of what it has so far, and then a *flag*.
pub(super) struct Fold {
    method: Method,
    /// Of the clause's result.
    pub ty: TypeId,
    /// Of each value that it is offered.
    pub offered: Vec<LeafKind>,
}

#[derive(Clone, PartialEq, Eq)]
enum Method {
    /// The flag tells whether there has been a value.
    Last,
    /// `Min` or `Max`. The flag is as for `Last`.
    Extreme(Scalar),
    /// `Add` or `Multiply`, from the left.
    Running(Scalar),
    /// The same in another order, for which the values are first put in an array.
    Deferred(Scalar, Order),
    /// `And` or `Or`. Since those can drop an error, the flag remembers one in a mask.
    Logical(Op),
    /// `AddHigh` or `Catenate`.
    Sequence(Op),
}

impl BodyChecker<'_, '_> {
    /// What `clause` is offered in the present cycle, unless `is_wanted` is false.
    pub(super) fn offer(&mut self, clause: &Clause, is_wanted: Option<Value>) -> Option<Offer> {
        let written = clause.mask.as_ref().map(|mask| self.test(mask));
        let mask = match (is_wanted, written.flatten()) {
            (Some(is_wanted), Some(written)) => Some(self.builder.logical(Op::And, is_wanted, written)),
            (is_wanted, written) => is_wanted.or(written),
        };
        let Some(test) = mask else {
            return self.value(&clause.value).filter(|_| written.is_none()).map(|value| Offer { value, mask });
        };
        // A value that is masked out may be costly, or have no end.
        self.builder.open();
        let value = self.value(&clause.value);
        let region = self.builder.close(value.iter().flat_map(|value| value.leaves.clone()).collect());
        let mut value = value.filter(|_| written != Some(None))?;
        if !region.nodes.is_empty() {
            value.leaves = self.builder.only_if(test, region);
        }
        Some(Offer { value, mask })
    }

    pub(super) fn fold(&mut self, gathering: Gathering, value: &Typed) -> Option<Fold> {
        let ty = value.ty;
        let arithmetic =
            |op, order| if order == Order::Left { Method::Running(op) } else { Method::Deferred(op, order) };
        let (method, ty) = match gathering {
            Gathering::Last => (Method::Last, ty),
            Gathering::Array => (Method::Sequence(Op::AddHigh), self.intern(Shape::Array(ty))),
            Gathering::Stream => (Method::Sequence(Op::AddHigh), self.intern(Shape::Stream(ty))),
            Gathering::Catenate if self.types().element(ty).is_some() => (Method::Sequence(Op::Catenate), ty),
            Gathering::Catenate => return self.unsuitable(value, "`catenate`", "arrays or streams"),
            Gathering::Sum(_) if ty == TypeId::BOOLEAN => (Method::Logical(Op::Or), ty),
            Gathering::Product(_) if ty == TypeId::BOOLEAN => (Method::Logical(Op::And), ty),
            Gathering::Sum(order) if ty.is_number() => (arithmetic(Scalar::Add, order), ty),
            Gathering::Product(order) if ty.is_number() => (arithmetic(Scalar::Multiply, order), ty),
            Gathering::Least if ty.is_number() => (Method::Extreme(Scalar::Min), ty),
            Gathering::Greatest if ty.is_number() => (Method::Extreme(Scalar::Max), ty),
            Gathering::Least | Gathering::Greatest => return self.unsuitable(value, "this reduction", "numbers"),
            _ => return self.unsuitable(value, "this reduction", "numbers or booleans"),
        };
        Some(Fold { method, ty, offered: self.builder.kinds(&value.leaves) })
    }

    /// The state before the first cycle. It is all constants.
    pub(super) fn first_state(&mut self, fold: &Fold) -> Values {
        let (kind, result_kind) = (fold.offered[0], self.kinds([fold.ty])[0]);
        let graph = &mut self.builder;
        let mut state = match fold.method {
            Method::Last => graph.errors(&fold.offered),
            Method::Extreme(op) | Method::Running(op) => Values::from_elem(identity(graph, op, kind), 1),
            Method::Deferred(..) => Values::from_elem(graph.constant(LeafKind::Array(fold.ty), Constant::Empty), 1),
            Method::Logical(ref op) => Values::from_elem(graph.byte(*op == Op::And), 1),
            Method::Sequence(_) => Values::from_elem(graph.constant(result_kind, Constant::Empty), 1),
        };
        state.push(graph.byte(!fold.needs_a_value()));
        state
    }
}

/// The operand with which `op` changes nothing, such as 0 for `Add`.
fn identity(graph: &mut Builder, op: Scalar, kind: LeafKind) -> Value {
    let largest = match kind {
        LeafKind::Real => f32::MAX.into(),
        LeafKind::Double => f64::MAX,
        _ => i32::MAX.into(),
    };
    let identity = match op {
        Scalar::Min => largest,
        Scalar::Max => -largest,
        Scalar::Multiply => 1.0,
        _ => 0.0,
    };
    graph.number(kind, identity)
}

impl Fold {
    /// Whether the result is an error if there are no values.
    pub fn needs_a_value(&self) -> bool {
        matches!(self.method, Method::Last | Method::Extreme(_))
    }

    pub fn is_sequence(&self) -> bool {
        matches!(self.method, Method::Sequence(_))
    }

    pub fn next_state(&self, graph: &mut Builder, state: &[Value], value: &[Value], mask: Option<Value>) -> Values {
        let Some(mask) = mask else { return self.with_value(graph, state, value) };
        let regions = vec![
            graph.region(|graph| self.with_value(graph, state, value)),
            graph.region(|_| state.into()),
            graph.region(|graph| self.with_failed_mask(graph, state)),
        ];
        graph.structure(Op::If, &[mask], regions, &graph.kinds(state))
    }

    fn with_value(&self, graph: &mut Builder, state: &[Value], value: &[Value]) -> Values {
        let so_far = match self.method.clone() {
            Method::Last => return value.iter().copied().chain([graph.byte(true)]).collect(),
            Method::Logical(op) => return [graph.logical(op, state[0], value[0]), state[1]].into(),
            Method::Extreme(op) | Method::Running(op) => graph.scalar(op, &[state[0], value[0]]),
            Method::Deferred(..) => graph.update(Op::AddHigh, state[0], value),
            Method::Sequence(op) => graph.update(op, state[0], value),
        };
        [so_far, graph.byte(true)].into()
    }

    fn with_failed_mask(&self, graph: &mut Builder, state: &[Value]) -> Values {
        let errors = graph.errors(&self.offered);
        match self.method {
            Method::Sequence(_) => [graph.update(Op::Cut, state[0], &[]), state[1]].into(),
            Method::Logical(_) => [errors[0], errors[0]].into(),
            _ => self.with_value(graph, state, &errors),
        }
    }

    /// The leaves of the result, given the last state.
    pub fn result(&self, graph: &mut Builder, state: &[Value]) -> Values {
        let (so_far, flag) = (&state[..state.len() - 1], state[state.len() - 1]);
        match self.method {
            Method::Extreme(_) | Method::Logical(_) => {
                let result = graph.region(|_| so_far.into());
                graph.only_if(flag, result)
            }
            Method::Deferred(op, order) => {
                let (count, zero) = (graph.measure(Measure::PrefixSize, so_far[0]), graph.integer(0));
                let has_values = graph.scalar(Scalar::Compare(Condition::Gt), &[count, zero]);
                let reduced = graph.region(|graph| graph.node(Op::Reduce(op, order), so_far, &self.offered));
                let empty = graph.region(|graph| Values::from_elem(identity(graph, op, self.offered[0]), 1));
                graph.choose(has_values, reduced, empty)
            }
            _ => so_far.into(),
        }
    }

    /// The leaves of the result, if the loop could not go on from `state`.
    pub fn result_when_cut(&self, graph: &mut Builder, state: &[Value]) -> Values {
        if self.is_sequence() {
            Values::from_elem(graph.update(Op::Cut, state[0], &[]), 1)
        } else {
            graph.errors(&self.offered)
        }
    }
}
