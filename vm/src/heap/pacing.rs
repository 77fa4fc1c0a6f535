//! When to collect, and how much.

use std::sync::OnceLock;

use super::HeapSettings;
use crate::address_space;

const SMALLEST_NURSERY: usize = 4 << 20;
const LARGEST_NURSERY: usize = 32 << 20;
/// The old objects may always grow to this before a major collection.
const SMALLEST_OLD_LIMIT: usize = 8 << 20;
/// Empty memory that is kept beyond the expected need. Blocks are seldom full, and taking pages back is slow.
const SPARE_MEMORY: usize = 16 << 20;
/// Old objects that take more than this are looked at now and then, even if they do not grow, in case they have died.
const WORTH_REVIEWING: usize = 32 << 20;
/// The first review comes when this many times their size has been allocated. Each that frees little makes the next wait
/// four times as long, up to a limit, so that a program that needs them all pays little.
const FIRST_REVIEW: usize = 4;
const LATEST_REVIEW: usize = 64;
/// A collection that scans fewer objects than this costs less than a nursery that does not fit the cache.
const FEW_OBJECTS: usize = 128;
/// Under stress, this many collections come one allocation apart. Then they thin out, so that long programs end.
const DENSE_STRESS_COLLECTIONS: u64 = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Depth {
    /// Only the objects made since the last collection can die.
    Minor,
    Major,
}

/// What a collection found.
pub(super) struct Survey {
    pub depth: Depth,
    pub old_bytes: usize,
    pub root_bytes: usize,
    pub scanned_objects: usize,
}

pub(super) struct Pacer {
    max_heap: OnceLock<usize>,
    is_stressed: bool,
    /// For each worker.
    nursery: usize,
    workers: usize,
    /// What may still be allocated before the next collection: bytes, or under stress objects.
    allowance: usize,
    old_bytes: usize,
    old_limit: usize,
    /// What the last major collection found alive.
    live_bytes: usize,
    /// What the last minor collection kept, reduced by each major one since, so that it is measured again in time.
    promoted_bytes: usize,
    /// How many objects the last major collection scanned.
    live_objects: usize,
    /// The bytes allocated since the last major collection.
    allocated_bytes: usize,
    /// How many times the old bytes those may be before a review.
    review_interval: usize,
    last_depth: Depth,
    collections: u64,
}

impl Pacer {
    pub fn new(settings: HeapSettings, workers: usize) -> Self {
        Self {
            max_heap: settings.max_bytes.map_or_else(OnceLock::new, OnceLock::from),
            is_stressed: settings.is_stressed,
            nursery: SMALLEST_NURSERY,
            workers,
            allowance: if settings.is_stressed { 0 } else { SMALLEST_NURSERY },
            old_bytes: 0,
            old_limit: SMALLEST_OLD_LIMIT,
            live_bytes: 0,
            promoted_bytes: 0,
            live_objects: 0,
            allocated_bytes: 0,
            review_interval: FIRST_REVIEW,
            last_depth: Depth::Major,
            collections: 0,
        }
    }

    /// Whether the heap may take `bytes` of memory.
    pub fn permits(&self, bytes: usize) -> bool {
        // A small program never pays for finding out the default.
        (self.max_heap.get().is_none() && bytes <= SMALLEST_NURSERY) || bytes <= self.max_heap()
    }

    pub fn max_heap(&self) -> usize {
        *self.max_heap.get_or_init(|| machine_memory() / 2)
    }

    /// Whether a major collection now could only be for want of memory. One right after another says nothing new:
    /// several workers have run out at once.
    pub fn would_be_last_resort(&self) -> bool {
        self.last_depth == Depth::Minor && self.next_depth() == Depth::Minor
    }

    pub fn is_due(&self) -> bool {
        self.allowance == 0
    }

    pub fn charge(&mut self, bytes: usize) {
        self.allocated_bytes = self.allocated_bytes.saturating_add(bytes);
        self.allowance = self.allowance.saturating_sub(if self.is_stressed { 1 } else { bytes });
    }

    /// The first collection is major, so that minor ones can take the literals as marked.
    pub fn next_depth(&self) -> Depth {
        let is_major = self.collections == 0
            || self.old_bytes > self.old_limit
            || self.is_major_cheaper()
            || self.is_review_due()
            || (self.is_stressed && self.collections.is_multiple_of(8));
        if is_major { Depth::Major } else { Depth::Minor }
    }

    fn is_review_due(&self) -> bool {
        self.old_bytes > WORTH_REVIEWING && self.allocated_bytes / self.review_interval > self.old_bytes
    }

    /// In a linked queue one dead old node keeps all later ones through a minor collection, though few are alive.
    fn is_major_cheaper(&self) -> bool {
        self.promoted_bytes > 2 * self.live_bytes
    }

    /// The empty memory worth keeping, because it will be filled before the next major collection. The old objects
    /// may pass their limit by a nursery, and then one more is filled.
    pub fn expected_growth(&self) -> usize {
        self.old_limit.saturating_sub(self.old_bytes) + 2 * self.nursery * self.workers + SPARE_MEMORY
    }

    pub fn plan(&mut self, survey: &Survey) {
        match survey.depth {
            Depth::Major => {
                let was_in_vain = self.is_review_due() && survey.old_bytes > self.old_bytes / 4 * 3;
                self.review_interval =
                    if was_in_vain { (4 * self.review_interval).min(LATEST_REVIEW) } else { FIRST_REVIEW };
                self.allocated_bytes = 0;
                self.old_limit = (2 * survey.old_bytes).max(SMALLEST_OLD_LIMIT);
                (self.live_bytes, self.live_objects) = (survey.old_bytes, survey.scanned_objects);
                self.promoted_bytes -= self.promoted_bytes / 8;
                if self.is_major_cheaper() {
                    self.resize_nursery(self.live_bytes / self.workers);
                }
            }
            Depth::Minor => {
                // The old objects of a block take less once it is mixed, since they no longer fill whole cells.
                self.promoted_bytes = survey.old_bytes.saturating_sub(self.old_bytes);
                // Arrays of numbers are marked without being read, however large they are.
                let is_cheap = self.live_objects.max(survey.scanned_objects) < FEW_OBJECTS;
                self.resize_nursery(if is_cheap { 0 } else { self.promoted_bytes / self.workers });
            }
        }
        self.old_bytes = survey.old_bytes;
        self.last_depth = survey.depth;
        self.collections += 1;
        // Every collection scans all the stacks, so deep ones must space collections out.
        self.allowance = if self.is_stressed {
            let effort = survey.root_bytes / 1024 + survey.scanned_objects / 32;
            1 + (self.collections / DENSE_STRESS_COLLECTIONS).pow(2) as usize + effort.saturating_sub(32)
        } else {
            self.nursery * self.workers + 2 * survey.root_bytes
        };
    }

    /// A small nursery stays in the cache; a large one gives objects more time to die.
    fn resize_nursery(&mut self, survivors: usize) {
        if survivors > self.nursery / 16 {
            self.nursery = (self.nursery * 2).min(LARGEST_NURSERY);
        } else if survivors < self.nursery / 256 {
            self.nursery = (self.nursery / 2).max(SMALLEST_NURSERY);
        }
    }
}

/// The memory of the machine, or what the container or the process may have if that is less.
fn machine_memory() -> usize {
    // SAFETY: `sysconf` only reads its argument.
    let (pages, page_size) = unsafe { (libc::sysconf(libc::_SC_PHYS_PAGES), libc::sysconf(libc::_SC_PAGESIZE)) };
    let physical = usize::try_from(pages.saturating_mul(page_size)).unwrap_or(usize::MAX);
    ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"]
        .iter()
        .filter_map(|path| std::fs::read_to_string(path).ok()?.trim().parse().ok())
        .fold(physical.min(address_space::limit()), usize::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The allocation, in multiples of the old objects, at which each major collection comes while they stay alive.
    #[test]
    fn reviews_of_a_steady_heap_thin_out() {
        const OLD: usize = 256 << 20;
        let mut pacer = Pacer::new(HeapSettings { max_bytes: None, is_stressed: false }, 1);
        let mut majors = Vec::new();
        for step in 0..160 * 16 {
            let depth = pacer.next_depth();
            majors.extend((depth == Depth::Major).then_some(step / 16));
            pacer.plan(&Survey { depth, old_bytes: OLD, root_bytes: 0, scanned_objects: 1000 });
            pacer.charge(OLD / 16);
        }
        assert_eq!(majors, [0, 4, 20, 84, 148]);
    }

    #[test]
    fn a_major_collection_is_a_last_resort_only_if_it_is_not_due_and_follows_a_minor_one() {
        const OLD: usize = 256 << 20;
        let mut pacer = Pacer::new(HeapSettings { max_bytes: None, is_stressed: false }, 1);
        let answers = [(Depth::Major, 0), (Depth::Minor, 0), (Depth::Minor, 8 * OLD)].map(|(depth, allocated)| {
            pacer.plan(&Survey { depth, old_bytes: OLD, root_bytes: 0, scanned_objects: 1000 });
            pacer.charge(allocated);
            pacer.would_be_last_resort()
        });
        assert_eq!(answers, [false, true, false]);
    }
}
