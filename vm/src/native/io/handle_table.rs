//! Places that are found from a handle by arithmetic alone, with no lock.
//!
//! A handle's low bits are the index of its place, and the rest count the earlier uses of that place. So no handle is
//! issued twice, and a closed file cannot come to mean another. Places lie in pages, each twice as long as the last,
//! and neither move nor die before the table does.

use std::sync::OnceLock;

use parking_lot::Mutex;

/// Allows a million handles at once, which is as many descriptors as systems give a process.
const INDEX_BITS: u32 = 20;
const FIRST_PAGE_BITS: u32 = 3;
const PAGES: usize = (INDEX_BITS - FIRST_PAGE_BITS + 1) as usize;

pub(super) struct HandleTable<T> {
    pages: [OnceLock<Box<[T]>>; PAGES],
    ledger: Mutex<Ledger>,
}

struct Ledger {
    issued: Vec<i32>,
    /// The next handles of vacant places.
    ready: Vec<i32>,
    first_unused_index: i32,
}

/// The page of a handle's place, and the position there.
#[inline(always)]
fn locate(handle: i32) -> (usize, usize) {
    let count = (handle as usize & ((1 << INDEX_BITS) - 1)) + (1 << FIRST_PAGE_BITS);
    ((count.ilog2() - FIRST_PAGE_BITS) as usize, count - (1 << count.ilog2()))
}

impl<T: Default> HandleTable<T> {
    /// A table that never issues a handle for the first `reserved` places.
    pub fn reserving(reserved: i32) -> Self {
        let ledger = Mutex::new(Ledger { issued: Vec::new(), ready: Vec::new(), first_unused_index: reserved });
        Self { pages: Default::default(), ledger }
    }

    /// The place that `handle` would have. Any number may find one, so a place must know whose it is.
    #[inline(always)]
    pub fn get(&self, handle: i32) -> Option<&T> {
        let (page, position) = locate(handle);
        self.pages[page].get()?.get(position)
    }

    pub fn get_or_make(&self, handle: i32) -> &T {
        let (page, position) = locate(handle);
        let length = 1usize << (page as u32 + FIRST_PAGE_BITS);
        &self.pages[page].get_or_init(|| (0..length).map(|_| T::default()).collect())[position]
    }

    /// A new handle whose place is vacant, if any are left.
    pub fn issue(&self) -> Option<i32> {
        let ledger = &mut *self.ledger.lock();
        if ledger.ready.is_empty() && ledger.first_unused_index < 1 << INDEX_BITS {
            ledger.ready.push(ledger.first_unused_index);
            ledger.first_unused_index += 1;
        }
        let handle = ledger.ready.pop()?;
        ledger.issued.push(handle);
        Some(handle)
    }

    /// Takes back a handle whose place has been vacated. A place that has run out of handles stays vacant.
    pub fn retire(&self, handle: i32) {
        let ledger = &mut *self.ledger.lock();
        if let Some(position) = ledger.issued.iter().rposition(|&issued| issued == handle) {
            ledger.issued.remove(position);
            ledger.ready.extend(handle.checked_add(1 << INDEX_BITS));
        }
    }

    /// The handles that have been issued and not retired, oldest first.
    pub fn issued(&self) -> Vec<i32> {
        self.ledger.lock().issued.clone()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn handles_in_use_have_places_of_their_own() {
        let table = HandleTable::<u8>::reserving(3);
        let handles = (0..3).chain((0..1000).map(|_| table.issue().unwrap()));
        let places: HashSet<*const u8> = handles.map(|handle| std::ptr::from_ref(table.get_or_make(handle))).collect();
        assert_eq!(places.len(), 1003);
        assert!(table.get(-1).is_none() && table.get(i32::MAX).is_none());
    }

    #[test]
    fn places_are_used_again_but_handles_are_not() {
        let (table, mut seen) = (HandleTable::<u8>::reserving(3), HashSet::new());
        for _ in 0..10_000 {
            let handle = table.issue().unwrap();
            assert!(handle >= 3 && seen.insert(handle));
            table.get_or_make(handle);
            table.retire(handle);
        }
        assert!(table.issued().is_empty() && table.get(8).is_none());
    }
}
