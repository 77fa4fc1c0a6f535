//! The values in a gate. They are cells that this code does not look into, but for zero, which is void.

use std::collections::VecDeque;

/// Some voids, then `first`, then `rest`. A gate that only counts, or that holds one result, never allocates.
#[derive(Default)]
pub(super) struct Queue {
    voids: usize,
    /// Not void, or else the queue ends before it.
    first: u64,
    #[expect(clippy::box_collection, reason = "it keeps the many monitors that have no use for it small")]
    rest: Option<Box<VecDeque<u64>>>,
}

impl Queue {
    pub fn len(&self) -> usize {
        self.voids + usize::from(self.first != 0) + self.rest.as_ref().map_or(0, |rest| rest.len())
    }

    /// The memory that it has allocated.
    pub fn bytes(&self) -> usize {
        self.rest.as_ref().map_or(0, |rest| rest.capacity() * size_of::<u64>())
    }

    /// The voids at the head, which take no memory until a value is put before them.
    pub fn counted_voids(&self) -> usize {
        self.voids
    }

    pub fn push(&mut self, value: u64) {
        match (self.first, value) {
            (0, 0) => self.voids += 1,
            (0, _) => self.first = value,
            _ => self.rest.get_or_insert_default().push_back(value),
        }
    }

    /// Void if there is none.
    pub fn head(&self) -> u64 {
        if self.voids > 0 { 0 } else { self.first }
    }

    pub fn pop(&mut self) -> u64 {
        if self.voids > 0 {
            self.voids -= 1;
            return 0;
        }
        let head = std::mem::take(&mut self.first);
        while self.first == 0
            && let Some(next) = self.rest.as_mut().and_then(|rest| rest.pop_front())
        {
            self.push(next);
        }
        head
    }

    pub fn replace_head(&mut self, value: u64) {
        self.pop();
        if value == 0 {
            self.voids += 1;
            return;
        }
        let second = Some(std::mem::replace(&mut self.first, value)).filter(|&second| second != 0);
        for displaced in second.into_iter().chain(std::iter::repeat_n(0, std::mem::take(&mut self.voids))) {
            self.rest.get_or_insert_default().push_front(displaced);
        }
    }

    pub fn cells(&self) -> impl Iterator<Item = u64> {
        [self.first].into_iter().chain(self.rest.iter().flat_map(|rest| rest.iter().copied()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_behaves_like_a_plain_queue() {
        let (mut queue, mut model, mut random) = (Queue::default(), VecDeque::new(), fastrand::Rng::with_seed(1));
        for _ in 0..20_000 {
            let value = if random.bool() { 0 } else { random.u64(1..) };
            match random.u8(..8) {
                0..3 => (queue.push(value), model.push_back(value)).0,
                3..7 => assert_eq!(queue.pop(), model.pop_front().unwrap_or(0)),
                _ => (queue.replace_head(value), model.pop_front(), model.push_front(value)).0,
            }
            assert_eq!((queue.len(), queue.head()), (model.len(), model.front().copied().unwrap_or(0)));
            assert!(queue.cells().filter(|&cell| cell != 0).eq(model.iter().copied().filter(|&cell| cell != 0)));
        }
    }
}
