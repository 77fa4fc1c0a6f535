//! The cell sizes of blocks: every multiple of a word up to 64 bytes, then four for each doubling.

use super::WORD;

pub(crate) const SIZE_CLASSES: usize = 36;

/// Anything bigger is a large object.
pub(crate) const LARGEST_CELL: usize = CELL_SIZES[SIZE_CLASSES - 1];

const CELL_SIZES: [usize; SIZE_CLASSES] = {
    let mut sizes = [WORD; SIZE_CLASSES];
    let mut index = 1;
    while index < SIZE_CLASSES {
        let previous = sizes[index - 1];
        sizes[index] = previous + if previous < 64 { WORD } else { 1 << (previous.ilog2() - 2) };
        index += 1;
    }
    sizes
};

/// The smallest class that holds each number of words. Compiled code reads this table too.
pub(crate) static CLASS_BY_WORDS: [SizeClass; LARGEST_CELL / WORD + 1] = {
    let mut classes = [SizeClass(0); LARGEST_CELL / WORD + 1];
    let mut words = 1;
    while words < classes.len() {
        let SizeClass(previous) = classes[words - 1];
        classes[words] = SizeClass(previous + (words * WORD > CELL_SIZES[previous as usize]) as u8);
        words += 1;
    }
    classes
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct SizeClass(u8);

impl SizeClass {
    /// The class for objects of `size` bytes, a multiple of a word, unless they are large.
    #[inline(always)]
    pub fn of(size: usize) -> Option<Self> {
        CLASS_BY_WORDS.get(size / WORD).copied()
    }

    pub const fn at(index: usize) -> Self {
        Self(index as u8)
    }

    #[inline(always)]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub const fn cell_size(self) -> usize {
        CELL_SIZES[self.index()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_size_gets_the_tightest_cell() {
        for size in (WORD..=LARGEST_CELL).step_by(WORD) {
            let tightest = CELL_SIZES.iter().copied().find(|&cell| cell >= size);
            assert_eq!(SizeClass::of(size).map(SizeClass::cell_size), tightest);
        }
        assert_eq!((LARGEST_CELL, SizeClass::of(LARGEST_CELL + WORD)), (8192, None));
    }
}
