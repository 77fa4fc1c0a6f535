//! The write barrier, which lets a minor collection find the young objects that only old ones refer to.
//!
//! Marking sets `WATCHED` on an object that can hold references. A store tests that one bit. The first store of a young
//! reference remembers the object and clears the bit until the next collection. A large array stays watched, and is
//! remembered card by card, so that a minor collection never scans the whole of it.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::large::{ELEMENTS_PER_CARD, Prefix};
use super::mark::Work;
use super::object::flag;
use super::{Allocator, Object};

#[derive(Default)]
pub(super) struct RememberedSet {
    objects: Vec<Object>,
    /// Large arrays with a dirty card, and its number.
    cards: Vec<(Object, u32)>,
}

impl RememberedSet {
    /// Empties the set into `work`, and watches its objects again.
    pub fn drain(&mut self, work: &mut Vec<Work>) {
        for object in self.objects.drain(..) {
            object.set(flag::WATCHED);
            work.push(Work::whole(object));
        }
        for (array, card) in self.cards.drain(..) {
            if let Some(prefix) = Prefix::of(&array) {
                prefix.dirty_cards[card as usize].store(false, Relaxed);
            }
            let start = card * ELEMENTS_PER_CARD;
            work.push(Work { object: array, elements: start..array.length().min(start + ELEMENTS_PER_CARD) });
        }
    }
}

impl Allocator {
    /// To be called when `value` is stored into `object`, in the element of that `index` or else in a field.
    #[inline(always)]
    pub fn note_store(&mut self, object: Object, index: u32, value: Option<Object>) {
        if object.has(flag::WATCHED) && value.is_some_and(|value| !value.has(flag::OLD)) {
            self.remember(object, index..index + 1);
        }
    }

    /// Has the next collection scan the fields of a watched `object`, and at least these of its elements.
    #[cold]
    pub fn remember(&mut self, object: Object, elements: Range<u32>) {
        match Prefix::of(&object).filter(|prefix| !prefix.dirty_cards.is_empty()) {
            Some(prefix) => {
                for card in elements.start / ELEMENTS_PER_CARD..elements.end.div_ceil(ELEMENTS_PER_CARD) {
                    let is_dirty = &prefix.dirty_cards[card as usize];
                    if !is_dirty.load(Relaxed) {
                        is_dirty.store(true, Relaxed);
                        self.remembered.cards.push((object, card));
                    }
                }
            }
            None => {
                object.clear(flag::WATCHED);
                self.remembered.objects.push(object);
            }
        }
    }
}
