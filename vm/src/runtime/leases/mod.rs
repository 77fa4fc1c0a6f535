//! Keeps a value of several cells whole when threads race on it, at almost no cost when they do not.
//!
//! The compiler brackets each such access with natives, which come here. Every value belongs to a *stripe*, a sequence
//! lock that it shares with its neighbours. A reader writes nothing, and tries again if a writer came between.
//!
//! A locked instruction for each write would cost more than the write. So a writer keeps the stripe afterwards, as a
//! *lease*, and until that ends its own reads and writes only check that it is still the holder. All the leases of a
//! thread end at once with its worker's *term*: when it suspends, blocks or synchronises. They stay in their stripes,
//! and whoever next needs one sees that its term is over.
//!
//! A thread that needs a stripe whose term is not over marks it as *wanted*, and calls for the holder's attention.
//! From then on the stripe is given up after each write, until it has been quiet for long enough to lease again.
//! Nobody waits here for more than a moment: a thread that is refused polls, and tries again.
//!
//! The invariant: a stripe's values change only while it has a holder, and its version changes whenever it loses one.

#[cfg(test)]
mod tests;
mod word;

use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicU64, fence};

use self::word::Word;
pub(crate) use self::word::{HOLDER_OFFSET, Term};
use super::WorkerSignals;

pub(crate) const STRIPES: usize = 1 << 16;
/// A stripe has the objects that start in one cache line, or as many neighbouring elements of an array.
pub(crate) const STRIPE_WIDTH: usize = 64;
/// About as long as a holder that is running takes to answer.
const SPINS: usize = 64;

pub(crate) struct Leases {
    stripes: Box<[AtomicU64]>,
    workers: Arc<[WorkerSignals]>,
}

/// The number of a stripe.
#[derive(Clone, Copy)]
pub(crate) struct Stripe(pub usize);

impl Stripe {
    /// The stripe of a value: `object` is an address, or 0 for the globals, and `index` is its element's, or else 0.
    ///
    /// An array has more bytes than elements, so its stripes end before those of the objects that follow it.
    #[inline]
    pub fn of(object: usize, index: u32) -> Self {
        Self((object + index as usize) / STRIPE_WIDTH % STRIPES)
    }

    /// How many elements come before that value in its stripe.
    pub fn depth_of(object: usize, index: u32) -> u32 {
        ((object + index as usize) % STRIPE_WIDTH) as u32
    }
}

impl Leases {
    /// A serial program has no stripes, and no native that would use one.
    pub(super) fn new(is_parallel: bool, workers: Arc<[WorkerSignals]>) -> Self {
        // SAFETY: zero is a free stripe. Asking for zeroed memory leaves untouched the pages that are never used.
        let stripes = unsafe { Box::new_zeroed_slice(if is_parallel { STRIPES } else { 0 }).assume_init() };
        Self { stripes, workers }
    }

    /// For compiled code, which finds a stripe as [`Stripe::of`] does and takes the fast paths itself.
    pub fn address(&self) -> usize {
        self.stripes.as_ptr() as usize
    }

    #[inline]
    fn cell(&self, Stripe(number): Stripe) -> &AtomicU64 {
        &self.stripes[number]
    }

    #[inline]
    pub fn begin_read(&self, stripe: Stripe) -> u32 {
        Word(self.cell(stripe).load(Acquire)).version()
    }

    /// Whether what was read since `begin_read` gave `version` is one value.
    #[inline]
    pub fn end_read(&self, stripe: Stripe, version: u32, own: Term) -> bool {
        fence(Acquire);
        let word = Word(self.cell(stripe).load(Relaxed));
        if word.is_free() || word.is_leased_for(own) {
            return word.version() == version;
        }
        self.make_readable(stripe, own);
        false
    }

    /// After a read has failed, frees the stripe or asks its holder to.
    #[cold]
    pub fn make_readable(&self, stripe: Stripe, own: Term) {
        let cell = self.cell(stripe);
        let word = Word(cell.load(Acquire));
        if word.is_free() || word.is_leased_for(own) {
            return;
        }
        if self.is_given_up(word, own) {
            replace(cell, word, word.released());
        } else {
            self.ask_for(cell, word);
        }
    }

    /// Whether the caller is now the one writer.
    #[inline]
    pub fn begin_write(&self, stripe: Stripe, own: Term) -> bool {
        let cell = self.cell(stripe);
        let word = Word(cell.load(Acquire));
        word.is_leased_for(own) || self.acquire(cell, word, own)
    }

    #[inline]
    pub fn end_write(&self, stripe: Stripe, own: Term) {
        let cell = self.cell(stripe);
        let word = Word(cell.load(Relaxed));
        if word.is_wanted() && word.term() == own {
            // Nobody else changes a wanted stripe during its term.
            cell.store(word.released().0, Release);
        }
    }

    /// For the thread that `worker` is running: gives up all its leases, and gives the next term.
    #[inline]
    pub fn end_term(&self, worker: &WorkerSignals) -> Term {
        let next = worker.term().next();
        if next.is_first() {
            self.release_all_of(next.worker());
        }
        worker.begin_term(next);
        next
    }

    /// The worker's terms are about to repeat, and a lease from an old one would then count as held again.
    #[cold]
    fn release_all_of(&self, worker: usize) {
        let released = |word: Word| (!word.is_free() && word.term().worker() == worker).then(|| word.released().0);
        self.stripes.iter().for_each(|cell| _ = cell.fetch_update(AcqRel, Relaxed, |word| released(Word(word))));
    }

    fn acquire(&self, cell: &AtomicU64, word: Word, own: Term) -> bool {
        if !word.is_free() && !self.is_given_up(word, own) {
            self.ask_for(cell, word);
            return false;
        }
        let free = if word.is_free() { word } else { word.released() };
        let is_acquired = replace(cell, word, free.held_for(own));
        // A reader that sees any of the writes that follow must see the holder too.
        fence(Release);
        is_acquired
    }

    /// Whether the holder is certain not to write again without acquiring. The caller itself is between two writes, and
    /// has loaded `word` with `Acquire`, so that it cannot see an earlier term of the holder than that.
    fn is_given_up(&self, word: Word, own: Term) -> bool {
        let term = word.term();
        term == own || self.workers[term.worker()].term() != term
    }

    /// Has the holder give the stripe up soon, and waits a moment for that.
    #[cold]
    fn ask_for(&self, cell: &AtomicU64, word: Word) {
        let holder = &self.workers[word.term().worker()];
        if !word.is_wanted() && replace(cell, word, word.wanted()) {
            holder.attention.store(true, SeqCst);
        }
        for _ in 0..SPINS {
            if cell.load(Relaxed) != word.wanted().0 || holder.term() != word.term() {
                return;
            }
            std::hint::spin_loop();
        }
        // The holder may need this core.
        std::thread::yield_now();
    }
}

fn replace(cell: &AtomicU64, old: Word, new: Word) -> bool {
    cell.compare_exchange(old.0, new.0, AcqRel, Relaxed).is_ok()
}
