//! Appends nodes to a graph. Those that make no array are shared with their equals, and cheap ones are placed outside
//! the loops that they do not depend on.

use rustc_hash::FxHashMap;
use svm_frontend_base::source::Span;

use super::{Constant, Graph, Measure, Node, Op, Region, Scalar, Value, Values};
use crate::types::LeafKind;

pub(crate) struct Builder {
    pub graph: Graph,
    /// What each new node gets.
    pub span: Span,
    /// The regions that are being built, from the function's own inwards.
    open: Vec<OpenRegion>,
    /// For each value, the position in `open` that its region has or had.
    depths: Vec<usize>,
    constants: FxHashMap<(LeafKind, Constant), Value>,
}

#[derive(Default)]
struct OpenRegion {
    region: Region,
    repeats: bool,
    shareable: FxHashMap<(Op, Values, LeafKind), Values>,
}

impl Builder {
    pub fn new(span: Span) -> Self {
        let (graph, depths, constants) = Default::default();
        Self { graph, span, open: vec![OpenRegion::default()], depths, constants }
    }

    pub fn finish(mut self, results: Values) -> Graph {
        self.graph.body = self.close(results);
        self.graph
    }

    /// Starts a region that runs at most once each time that the present one does.
    pub fn open(&mut self) {
        self.open.push(OpenRegion::default());
    }

    pub fn open_loop(&mut self) {
        self.open.push(OpenRegion { repeats: true, ..OpenRegion::default() });
    }

    pub fn close(&mut self, results: Values) -> Region {
        Region { results, ..self.open.pop().expect("regions are opened and closed in pairs").region }
    }

    pub fn region(&mut self, results: impl FnOnce(&mut Self) -> Values) -> Region {
        self.open();
        let results = results(self);
        self.close(results)
    }

    pub fn is_in_loop(&self) -> bool {
        self.open.iter().any(|open| open.repeats)
    }

    /// Names the present region for [`Self::param_at`].
    pub fn depth(&self) -> usize {
        self.open.len() - 1
    }

    pub fn param(&mut self, kind: LeafKind) -> Value {
        self.param_at(self.depth(), kind)
    }

    pub fn param_at(&mut self, depth: usize, kind: LeafKind) -> Value {
        let param = self.value(kind, None, depth);
        self.open[depth].region.params.push(param);
        param
    }

    fn value(&mut self, kind: LeafKind, constant: Option<Constant>, depth: usize) -> Value {
        self.graph.values.push((kind, constant));
        self.depths.push(depth);
        Value(self.depths.len() as u32 - 1)
    }

    pub fn kind(&self, value: Value) -> LeafKind {
        self.graph.kind(value)
    }

    pub fn kinds(&self, values: &[Value]) -> Vec<LeafKind> {
        self.graph.kinds(values)
    }

    pub fn constant(&mut self, kind: LeafKind, constant: Constant) -> Value {
        let value = self.constants.get(&(kind, constant)).copied();
        let value = value.unwrap_or_else(|| self.value(kind, Some(constant), 0));
        self.constants.insert((kind, constant), value);
        value
    }

    pub fn integer(&mut self, value: i32) -> Value {
        self.constant(LeafKind::Integer, Constant::Bits(value.into()))
    }

    pub fn byte(&mut self, value: impl Into<i64>) -> Value {
        self.constant(LeafKind::Byte, Constant::Bits(value.into()))
    }

    /// A number of any kind, which must be able to hold `value`.
    pub fn number(&mut self, kind: LeafKind, value: f64) -> Value {
        let constant = match kind {
            _ if !value.is_finite() => Constant::Error,
            LeafKind::Real => Constant::Bits((value as f32).to_bits().into()),
            LeafKind::Double => Constant::Bits(value.to_bits() as i64),
            _ => Constant::Bits(value as i64),
        };
        self.constant(kind, constant)
    }

    pub fn errors(&mut self, kinds: &[LeafKind]) -> Values {
        kinds.iter().map(|&kind| self.constant(kind, Constant::Error)).collect()
    }

    /// A node with outputs of these `kinds`.
    pub fn node(&mut self, op: Op, inputs: &[Value], kinds: &[LeafKind]) -> Values {
        // Sharing a node that makes an array would give that array two holders.
        let is_shareable = match op {
            Op::Call(_) => kinds.iter().all(|kind| kind.is_scalar()),
            _ => matches!(op, Op::Scalar(_) | Op::Measure(_) | Op::AtIndex | Op::AtOffset | Op::Variant | Op::Open(_)),
        };
        if !is_shareable {
            return self.structure(op, inputs, Vec::new(), kinds);
        }
        let needed = inputs.iter().map(|input| self.depths[input.index()]).max().unwrap_or(0);
        let key = (op.clone(), Values::from_slice(inputs), kinds[0]);
        if let Some(known) = self.open[needed..].iter().find_map(|open| open.shareable.get(&key)) {
            return known.clone();
        }
        // A box may be opened only where its variant has been tested, and a call may be costly or have no end.
        let may_leave_loops = !matches!(op, Op::Open(_) | Op::Call(_) | Op::Scalar(Scalar::Maths(_) | Scalar::Power));
        let outside = (needed..self.depth()).find(|&depth| may_leave_loops && self.open[depth + 1].repeats);
        let depth = outside.unwrap_or(self.depth());
        let outputs = self.append(depth, op, inputs, Vec::new(), kinds);
        self.open[depth].shareable.insert(key, outputs.clone());
        outputs
    }

    pub fn structure(&mut self, op: Op, inputs: &[Value], regions: Vec<Region>, kinds: &[LeafKind]) -> Values {
        self.append(self.depth(), op, inputs, regions, kinds)
    }

    fn append(&mut self, depth: usize, op: Op, inputs: &[Value], regions: Vec<Region>, kinds: &[LeafKind]) -> Values {
        let outputs: Values = kinds.iter().map(|&kind| self.value(kind, None, depth)).collect();
        let node = Node { op, inputs: inputs.into(), regions, outputs: outputs.clone(), span: self.span };
        self.open[depth].region.nodes.push(node);
        outputs
    }

    /// An operation whose result is a boolean if it is a test, and otherwise of the kind of its first input.
    pub fn scalar(&mut self, op: Scalar, inputs: &[Value]) -> Value {
        let is_test = matches!(op, Scalar::Compare(_) | Scalar::IsError);
        let kind = if is_test { LeafKind::Byte } else { self.kind(inputs[0]) };
        self.folded(op, inputs).unwrap_or_else(|| self.node(Op::Scalar(op), inputs, &[kind])[0])
    }

    /// The few constants that change what is generated: negative literals, and the lengths of loops.
    fn folded(&mut self, op: Scalar, inputs: &[Value]) -> Option<Value> {
        let first = self.graph.integer(inputs[0])?;
        match op {
            Scalar::Negate => Some(self.integer(-first)),
            Scalar::Extent => {
                let extent = self.graph.integer(inputs[1])?.checked_sub(first)?.checked_add(1)?;
                Some(self.integer(extent.max(0)))
            }
            _ => None,
        }
    }

    pub fn measure(&mut self, measure: Measure, array: Value) -> Value {
        let is_test = matches!(measure, Measure::IsCut | Measure::IsError);
        self.node(Op::Measure(measure), &[array], &[if is_test { LeafKind::Byte } else { LeafKind::Integer }])[0]
    }

    /// An operation that makes an array from `array` and `others`.
    pub fn update(&mut self, op: Op, array: Value, others: &[Value]) -> Value {
        self.node(op, &[&[array], others].concat(), &[self.kind(array)])[0]
    }

    /// `And` or `Or` of two values that have both been computed.
    pub fn logical(&mut self, op: Op, lhs: Value, rhs: Value) -> Value {
        let rhs = self.region(|_| Values::from_elem(rhs, 1));
        self.structure(op, &[lhs], vec![rhs], &[LeafKind::Byte])[0]
    }

    /// An `If` whose results are all errors if `test` is.
    pub fn choose(&mut self, test: Value, yes: Region, no: Region) -> Values {
        let kinds = self.kinds(&yes.results);
        let failed = self.region(|this| this.errors(&kinds));
        self.structure(Op::If, &[test], vec![yes, no, failed], &kinds)
    }

    /// The results of `yes` if `test` is true, and otherwise errors.
    pub fn only_if(&mut self, test: Value, yes: Region) -> Values {
        let kinds = self.kinds(&yes.results);
        let no = self.region(|this| this.errors(&kinds));
        self.choose(test, yes, no)
    }
}
