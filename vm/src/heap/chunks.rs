//! The mappings that blocks are cut from, and the blocks that are empty.

use std::ops::Range;

use memmap2::{MmapMut, MmapOptions, UncheckedAdvice};

use super::block::{BLOCK_SIZE, Block};

const CHUNK_SIZE: usize = 4 << 20;
const BLOCKS_PER_CHUNK: usize = CHUNK_SIZE / BLOCK_SIZE;
/// The size of a huge page.
const CHUNK_ALIGNMENT: usize = 2 << 20;
/// A heap gets huge pages only beyond this size. A smaller one gains little, and in a virtual machine the first touch
/// of one can stall a worker, and all that wait for it, for many milliseconds.
#[cfg(target_os = "linux")]
const SMALL_HEAP: usize = 32 << 20;

struct Chunk {
    mapping: MmapMut,
    start: usize,
    serial: usize,
}

pub(super) struct Chunks {
    /// In order of address.
    chunks: Vec<Chunk>,
    /// For each worker, the empty blocks that it has used and may still have in its cache. The last is the most recent.
    warm: Box<[Vec<Block>]>,
    /// Empty blocks that the system has not backed, or has taken back.
    cold: Vec<Block>,
    page_size: usize,
}

impl Chunks {
    pub fn new(workers: usize) -> Self {
        // SAFETY: `sysconf` only reads its argument.
        let page_size = usize::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }).unwrap_or(BLOCK_SIZE);
        Self { chunks: Vec::new(), warm: vec![Vec::new(); workers].into(), cold: Vec::new(), page_size }
    }

    pub fn page_size(&self) -> usize {
        self.page_size
    }

    /// Whether there is an empty block that takes no new memory from the system.
    pub fn has_warm_block(&self) -> bool {
        self.warm.iter().any(|blocks| !blocks.is_empty())
    }

    /// An empty block for `worker` and its serial number, unless the system has no more memory.
    pub fn take(&mut self, worker: usize) -> Option<(Block, usize)> {
        let warm = self.warm[worker].pop().or_else(|| self.warm.iter_mut().max_by_key(|blocks| blocks.len())?.pop());
        if warm.is_none() && self.cold.is_empty() {
            self.grow()?;
        }
        let block = warm.or_else(|| self.cold.pop())?;
        let chunk = self.chunk_around(block.address())?;
        Some((block, chunk.serial * BLOCKS_PER_CHUNK + (block.address() - chunk.start) / BLOCK_SIZE))
    }

    pub fn give_back(&mut self, block: Block) {
        self.warm[block.worker()].push(block);
    }

    fn grow(&mut self) -> Option<()> {
        let mapping = MmapOptions::new().len(CHUNK_SIZE + CHUNK_ALIGNMENT).map_anon().ok()?;
        let start = (mapping.as_ptr() as usize).next_multiple_of(CHUNK_ALIGNMENT);
        #[cfg(target_os = "linux")]
        if self.chunks.len() * CHUNK_SIZE >= SMALL_HEAP {
            // It is only a hint.
            let _ = mapping.advise_range(memmap2::Advice::HugePage, start - mapping.as_ptr() as usize, CHUNK_SIZE);
        }
        // SAFETY: each address is inside the new chunk.
        self.cold.extend((0..BLOCKS_PER_CHUNK).rev().map(|at| unsafe { Block::containing(start + at * BLOCK_SIZE) }));
        let position = self.chunks.partition_point(|chunk| chunk.start < start);
        self.chunks.insert(position, Chunk { mapping, start, serial: self.chunks.len() });
        Some(())
    }

    /// Returns the memory of empty blocks to the system, but for `keep` bytes of them.
    pub fn trim(&mut self, keep: usize) {
        let total: usize = self.warm.iter().map(Vec::len).sum();
        let (surplus, already_cold) = (total.saturating_sub(keep / BLOCK_SIZE), self.cold.len());
        for blocks in self.warm.iter_mut().filter(|blocks| !blocks.is_empty()) {
            self.cold.extend(blocks.drain(..(blocks.len() * surplus).div_ceil(total)));
        }
        for &block in &self.cold[already_cold..] {
            // SAFETY: the block is empty, and so is one that reads as zeros.
            unsafe { self.release_pages_in(block.address()..block.address() + BLOCK_SIZE) };
        }
    }

    /// Returns the whole pages of `range` to the system, and gives their bytes.
    ///
    /// # Safety
    /// The range must lie in one block, and nothing may mind if it comes to read as zeros.
    pub unsafe fn release_pages_in(&self, range: Range<usize>) -> usize {
        let pages = range.start.next_multiple_of(self.page_size)..range.end - range.end % self.page_size;
        let Some(Chunk { mapping, .. }) = self.chunk_around(range.start).filter(|_| !pages.is_empty()) else {
            return 0;
        };
        let offset = pages.start - mapping.as_ptr() as usize;
        // SAFETY: the caller vouches for the contents. If the call fails, they stay as they are.
        let outcome = unsafe { mapping.unchecked_advise_range(UncheckedAdvice::DontNeed, offset, pages.len()) };
        outcome.map_or(0, |()| pages.len())
    }

    fn chunk_around(&self, address: usize) -> Option<&Chunk> {
        let following = self.chunks.partition_point(|chunk| chunk.start <= address);
        self.chunks[..following].last().filter(|chunk| address < chunk.start + CHUNK_SIZE)
    }

    /// The block that holds `address`, which may be any number.
    pub fn block_around(&self, address: usize) -> Option<Block> {
        // SAFETY: the address is in a chunk.
        self.chunk_around(address).map(|_| unsafe { Block::containing(address) })
    }
}
