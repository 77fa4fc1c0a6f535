use svm_bytecode::{Class, ClassId, Storage, Type};

use super::*;
use crate::heap::{Object, WORD};

struct Fixture {
    space: Space,
    chunks: Chunks,
    layouts: [Layout; 1],
}

fn class_of(size: usize) -> SizeClass {
    SizeClass::of(size).unwrap()
}

impl Fixture {
    fn new() -> Self {
        let words = Class { element: Some(vec![Storage::Full(Type::I64)]), ..Class::default() };
        Self { space: Space::new(ClusterId::FIRST), chunks: Chunks::new(1), layouts: [Layout::of(ClassId(0), &words)] }
    }

    /// Adds a block of 32-byte cells, of which one in `spacing` has survived a collection.
    fn add_block(&mut self, spacing: usize) -> Block {
        let block = self.space.extend(class_of(32), 0, &mut self.chunks).unwrap();
        let cells = block.next_gap(block.cells().start, &self.layouts).unwrap();
        for cell in cells.step_by(32 * spacing) {
            // SAFETY: the cell is free, and has room for the object.
            unsafe { Object::initialize(cell, ClassId(0), (32 / WORD - 1) as u32) };
            block.mark(cell, false);
        }
        self.space.sweep(&mut self.chunks, &self.layouts);
        block
    }

    fn reuse_any(&mut self, size: usize) -> Option<usize> {
        self.space.reuse_any(class_of(size), &self.layouts).map(Block::address)
    }
}

#[test]
fn a_block_with_narrow_gaps_stays_with_its_own_size_class() {
    let mut heap = Fixture::new();
    let block = heap.add_block(3);
    heap.space.share_sparse_blocks(Sharing::WideGaps);
    assert_eq!(heap.space.reuse(class_of(32), false).map(Block::address), Some(block.address()));
}

#[test]
fn a_block_whose_pages_have_gone_back_hides_no_other() {
    let mut heap = Fixture::new();
    let (resident, released) = (heap.add_block(16), heap.add_block(usize::from(u16::MAX)));
    heap.space.release_free_pages(0, &heap.chunks, &heap.layouts);
    // A block that is one page has none to give back.
    if heap.chunks.page_size() >= BLOCK_SIZE {
        return;
    }
    assert!(released.released_bytes() > 0);
    assert_eq!([heap.reuse_any(64), heap.reuse_any(64)], [Some(resident.address()), None]);
    assert_eq!(heap.space.reuse(class_of(64), true).map(Block::address), Some(released.address()));
}

#[test]
fn a_block_that_has_no_room_for_a_cell_is_measured_once_and_kept_for_smaller_ones() {
    let mut heap = Fixture::new();
    let block = heap.add_block(4);
    assert_eq!(heap.reuse_any(400), None);
    assert_eq!((heap.space.sparse.iter().count(), block.is_mixed()), (0, false));
    assert_eq!(heap.reuse_any(96), Some(block.address()));
}

#[test]
fn a_block_that_was_passed_over_is_still_counted_and_collected() {
    let mut heap = Fixture::new();
    let block = heap.add_block(4);
    assert_eq!(heap.reuse_any(400), None);
    assert_eq!(heap.space.reusable_bytes(), block.free_bytes());
    heap.space.clear_marks();
    heap.space.sweep(&mut heap.chunks, &heap.layouts);
    assert_eq!(heap.space.bytes(), 0);
}
