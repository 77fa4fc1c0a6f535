//! Finds which texts of a class have a say about a name, so that a long chain of inclusions is not walked for each.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::inclusion::{Part, declared_names};
use crate::syntax::Symbol;

/// The parts of one class, by their numbers.
#[derive(Default)]
pub(super) struct PartIndex<'a> {
    nodes: Vec<Node<'a>>,
    /// The parts that declare each name, or have it in a modifier, in ascending order.
    mentions: FxHashMap<Symbol, SmallVec<[u32; 2]>>,
}

struct Node<'a> {
    part: Part<'a>,
    parent: u32,
    /// How many of the inclusions that lead here are private.
    private_depth: u32,
}

impl<'a> PartIndex<'a> {
    pub fn of(root: &Part<'a>) -> Self {
        let mut index = Self::default();
        index.add(root, 0, 0);
        index
    }

    fn add(&mut self, part: &Part<'a>, parent: u32, private_depth: u32) {
        self.nodes.push(Node { part: *part, parent, private_depth });
        let modifiers = part.inclusions.iter().flat_map(|inclusion| inclusion.clause.modifiers);
        let modified = modifiers.flat_map(|modifier| modifier.to.map(|(_, to)| to).into_iter().chain([modifier.from]));
        for name in part.class.elements.iter().flat_map(declared_names).copied().chain(modified) {
            self.mentions.entry(name.symbol).or_default().push(part.number);
        }
        for inclusion in part.inclusions {
            self.add(&inclusion.part, part.number, private_depth + u32::from(inclusion.is_private));
        }
    }

    /// The deepest part under `top` that holds every mention of `name` there, and whether the way to it is private.
    pub fn narrow(&self, top: &Part, name: Symbol) -> Option<(Part<'a>, bool)> {
        let all = self.mentions.get(&name)?;
        let below = &all[all.partition_point(|&it| it < top.number)..all.partition_point(|&it| it < top.end)];
        let mut node = &self.nodes[*below.first()? as usize];
        while node.part.end <= *below.last()? {
            node = &self.nodes[node.parent as usize];
        }
        Some((node.part, node.private_depth > self.nodes[top.number as usize].private_depth))
    }
}
