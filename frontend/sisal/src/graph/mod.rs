//! The dataflow graph of a function: what the checker makes, and what is lowered to the IR.
//!
//! A [`Value`] is one [leaf](LeafKind), defined once. Nodes have no effects and cannot fail, so they may be
//! shared, moved and dropped freely. That is what lets [`super::ownership`] put the readers of an array before its
//! update. Control structures are nodes with nested [`Region`]s, which may use the values around them.

mod builder;
mod inline;
mod op;
mod print;
mod prune;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use svm_frontend_base::source::Span;

use super::types::LeafKind;
pub(super) use builder::Builder;
pub(super) use op::{Measure, Op, Rounding, Scalar};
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
    values: Vec<(LeafKind, Option<Constant>)>,
    pub body: Region,
}

impl Graph {
    pub fn value_count(&self) -> usize {
        self.values.len()
    }

    pub fn kind(&self, value: Value) -> LeafKind {
        self.values[value.index()].0
    }

    pub fn kinds(&self, values: &[Value]) -> Vec<LeafKind> {
        values.iter().map(|&value| self.kind(value)).collect()
    }

    pub fn constant(&self, value: Value) -> Option<Constant> {
        self.values[value.index()].1
    }

    /// The value of a proper constant integer.
    pub fn integer(&self, value: Value) -> Option<i32> {
        if let (LeafKind::Integer, Some(Constant::Bits(bits))) = self.values[value.index()] {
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
