//! How deep the tree that a parser is building has become. A limit on that bounds every later recursion over it.

#[derive(Clone, Copy, Default)]
pub(super) struct Nesting {
    /// The level of the construct that is being parsed.
    depth: usize,
    /// The level of the lowest part of that construct so far.
    deepest: usize,
}

impl Nesting {
    /// Starts an inner construct, and gives what [`Self::leave`] needs.
    pub fn enter(&mut self) -> Self {
        std::mem::replace(self, Self { depth: self.depth, deepest: self.depth })
    }

    /// Goes back to the `outer` construct. The inner one counts only if it `is_kept` in the tree.
    pub fn leave(&mut self, outer: Self, is_kept: bool) {
        *self = Self { deepest: if is_kept { self.deepest.max(outer.deepest) } else { outer.deepest }, ..outer };
    }

    /// Puts the rest of the construct `levels` lower, and gives its new level.
    pub fn lower_rest(&mut self, levels: usize) -> usize {
        self.depth += levels;
        self.deepest = self.deepest.max(self.depth);
        self.depth
    }

    /// Puts what has been parsed of the construct one level lower, and gives the level of its lowest part.
    pub fn lower_parsed(&mut self) -> usize {
        self.deepest += 1;
        self.deepest
    }
}
