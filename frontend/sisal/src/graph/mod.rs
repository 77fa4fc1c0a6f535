//! The dataflow graph of a function: what the checker makes, and what is lowered to the IR.
//!
//! A [`Value`] is one [leaf](super::types::Kind), defined once. Nodes have no effects and cannot fail, so they may be
//! shared, moved and dropped freely. That is what lets [`super::ownership`] put the readers of an array before its
//! update. Control structures are nodes with nested [`Region`]s, which may use the values around them.

mod builder;
mod inline;
mod print;
mod prune;

use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use svm_bytecode::{BinaryOp, Condition};
use svm_frontend_base::source::Span;

use super::syntax::tree::Order;
use super::types::{Kind, TypeId};
pub(super) use builder::Builder;
pub(super) use prune::prune;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Value(u32);

impl Value {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub(super) type Values = SmallVec<[Value; 2]>;

/// A position among the functions of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct FunctionId(pub usize);

/// A value that no node defines, and that every region may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Constant {
    Error,
    /// A proper scalar, as the IR spells it.
    Bits(i64),
    /// An array with the low bound 1, or a stream.
    Empty,
}

#[derive(Default)]
pub(super) struct Graph {
    values: Vec<(Kind, Option<Constant>)>,
    pub body: Region,
}

impl Graph {
    pub fn value_count(&self) -> usize {
        self.values.len()
    }

    pub fn kind(&self, value: Value) -> Kind {
        self.values[value.index()].0
    }

    pub fn kinds(&self, values: &[Value]) -> Vec<Kind> {
        values.iter().map(|&value| self.kind(value)).collect()
    }

    pub fn constant(&self, value: Value) -> Option<Constant> {
        self.values[value.index()].1
    }

    /// The value of a proper constant integer.
    pub fn integer(&self, value: Value) -> Option<i32> {
        if let (Kind::Integer, Some(Constant::Bits(bits))) = self.values[value.index()] {
            Some(bits as i32)
        } else {
            None
        }
    }

    /// The values that `regions` take from around them, each once.
    pub fn captured_by(&self, regions: &[Region]) -> Vec<Value> {
        let (mut used, mut excluded) = (Vec::new(), FxHashSet::default());
        for outer in regions {
            outer.walk(&mut |region| {
                excluded
                    .extend(region.params.iter().chain(region.nodes.iter().flat_map(|node| &node.outputs)).copied());
                used.extend(region.nodes.iter().flat_map(|node| &node.inputs).chain(&region.results).copied());
            });
        }
        used.retain(|&value| self.constant(value).is_none() && excluded.insert(value));
        used
    }
}

/// Nodes in an order in which they can run.
#[derive(Default)]
pub(super) struct Region {
    pub params: Values,
    pub nodes: Vec<Node>,
    pub results: Values,
}

impl Region {
    /// How many nodes are within it, unless one of them is a loop.
    pub fn size_without_loops(&self) -> Option<usize> {
        let size = |node: &Node| match node.op {
            Op::Loop | Op::Each(_) => None,
            _ => node.regions.iter().map(Region::size_without_loops).sum::<Option<usize>>().map(|inner| 1 + inner),
        };
        self.nodes.iter().map(size).sum()
    }

    /// Visits this region, and then those within it.
    pub fn walk<'r>(&'r self, visit: &mut impl FnMut(&'r Region)) {
        visit(self);
        self.nodes.iter().flat_map(|node| &node.regions).for_each(|inner| inner.walk(visit));
    }
}

pub(super) struct Node {
    pub op: Op,
    pub inputs: Values,
    pub regions: Vec<Region>,
    pub outputs: Values,
    pub span: Span,
}

/// What a node does. The inputs are in parentheses, where `leaves` are those of one element.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    Scalar(Scalar),
    /// Asks about `(array)` without looking at its elements.
    Measure(Measure),

    /// An array of characters.
    Text(Rc<[u8]>),
    /// An array with the low bound 1, of `(leaves...)`.
    Build,
    /// `(array, index)`
    Select,
    /// `(array, offset)`, where the first element is at 0, whatever the low bound.
    Item,
    /// `(array, index, leaves)`
    Replace,
    /// `(array, leaves)`
    AddHigh,
    /// `(array, leaves)`
    AddLow,
    /// `(array)`
    RemoveHigh,
    /// `(array)`
    RemoveLow,
    /// `(array, low)`
    SetLow,
    /// `(array, low, high)`
    Adjust,
    /// `(array, array)`
    Catenate,
    /// `(array)`, cut short after its last element.
    Cut,
    /// Combines the numbers of `(array)`, which is not empty and which nothing else holds, in this order.
    Reduce(Scalar, Order),

    /// A box of this variant, with `(leaves...)` in it.
    Box(usize),
    /// The variant of `(box)`, as an integer.
    Variant,
    /// The leaves in `(box)`, which is of this variant or an error.
    Open(usize),

    Call(FunctionId),
    /// Runs its first, second or third region, as `(test)` is true, false or an error.
    If,
    /// Runs the region that the table gives for `(variant)`, or the last one for an error.
    Case(Rc<[usize]>),
    /// `(boolean)` and the result of its region, which runs only if that can matter.
    And,
    Or,
    /// Its first region takes the loop's state, which starts as `(state...)`, and gives a test. The other three go on
    /// from there as those of an `If` do: the first gives the next state, and the others give the outputs.
    Loop,
    /// `(count, state...)`: independent cycles. The first region takes the number of a cycle, from 0. Its first results
    /// are the leaves of new arrays with these elements, which are the first outputs. The second region takes the state
    /// and the other results, cycle by cycle, and gives the next state. The last state is the other outputs.
    Each(Rc<[TypeId]>),

    /// Marks `(value)` as having several holders; or for `(value, containers...)`, does so if any container has.
    Share,
}

/// An operation on scalars.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Scalar {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
    Negate,
    Abs,
    Min,
    Max,
    Compare(Condition),
    Not,
    /// Of a scalar or a box.
    IsError,
    /// The same number or code, in the kind of the output. A float becomes an integer by this rounding.
    Convert(Rounding),
    SquareRoot,
    /// The native of this name.
    Maths(&'static str),
    Bitwise(BinaryOp),
    /// How many integers there are from `(low)` to `(high)`.
    Extent,
    /// The sum of two proper integers, which is known to be proper.
    Offset,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Rounding {
    Nearest,
    Down,
    TowardsZero,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Measure {
    Low,
    High,
    Size,
    PrefixSize,
    IsCut,
    /// Whether it is cut short, or its low bound is an error.
    IsError,
}
