//! The needs that must be looked at again whenever another class turns out to have objects.
//!
//! A call through `$SHAPE` is one: it needs a method in each descendant that the program creates.

use rustc_hash::FxHashMap;
use svm_frontend_base::source::Span;

use crate::check::typed::Need;
use crate::classes::TypeId;

#[derive(Clone, Copy)]
pub(super) struct Watch<'a> {
    pub need: Need<'a>,
    pub span: Span,
    /// How many of the classes that could matter to it have been considered.
    pub considered: usize,
}

#[derive(Default)]
pub(super) struct Watches<'a> {
    active: Vec<Watch<'a>>,
    /// Those that matter only if their plain type turns out to be open.
    dormant: FxHashMap<TypeId, Vec<Watch<'a>>>,
}

impl<'a> Watches<'a> {
    pub fn add(&mut self, need: Need<'a>, span: Span) {
        self.active.push(Watch { need, span, considered: 0 });
    }

    /// Adds a watch that waits for [`Self::wake`] of `ty`.
    pub fn add_dormant(&mut self, ty: TypeId, need: Need<'a>, span: Span) {
        self.dormant.entry(ty).or_default().push(Watch { need, span, considered: 0 });
    }

    pub fn wake(&mut self, ty: TypeId) {
        self.active.extend(self.dormant.remove(&ty).unwrap_or_default());
    }

    /// The active watch at `position`. New ones come last.
    pub fn get(&self, position: usize) -> Option<Watch<'a>> {
        self.active.get(position).copied()
    }

    /// Records that the watch at `position` has considered `count` more classes.
    pub fn advance(&mut self, position: usize, count: usize) {
        self.active[position].considered += count;
    }
}
