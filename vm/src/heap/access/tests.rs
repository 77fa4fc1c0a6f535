//! Both ways of copying shared elements agree with `memmove`, and tear no cell in a race.

use std::sync::atomic::AtomicBool;

use svm_bytecode::{Class, ClassId};

use super::*;

type Copier = unsafe fn(*mut u8, *const u8, usize, &Layout);

const COPIERS: [Copier; 2] = [
    // SAFETY: the two have one contract.
    |to, from, bytes, layout| unsafe { copy_shared(to, from, bytes, layout) },
    copy_cell_by_cell,
];
const KINDS: [Storage; 5] =
    [Storage::U8, Storage::I16, Storage::Full(Type::I32), Storage::Full(Type::F64), Storage::Full(Type::Any)];

fn array_of(parts: Vec<Storage>) -> Layout {
    Layout::of(ClassId(0), &Class { element: Some(parts), ..Class::default() })
}

#[test]
fn a_copy_does_what_memmove_does() {
    const ELEMENTS: usize = 200;
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..5_000 {
        let layout = array_of((0..random.usize(0..4)).map(|_| random.choice(KINDS).unwrap()).collect());
        let (stride, longest) = (layout.stride as usize, random.choice([4, 20, ELEMENTS]).unwrap());
        let count = random.usize(0..=longest);
        let room = random.choice([3, ELEMENTS]).unwrap().min(ELEMENTS - count);
        let [to, from] = [(); 2].map(|()| random.usize(0..=room) * stride);
        // Padding is zero, as in the heap, since a copy may leave it out.
        let mut before = vec![0; (ELEMENTS * stride).next_multiple_of(8)];
        for (index, part) in (0..ELEMENTS).flat_map(|index| layout.parts.iter().map(move |part| (index, part))) {
            let start = index * stride + (part.offset - layout.elements) as usize;
            random.fill(&mut before[start..][..width(part.storage) as usize]);
        }
        let mut expected = before.clone();
        expected.copy_within(from..from + count * stride, to);
        for copy in COPIERS {
            let mut words: Vec<u64> = before.as_chunks().0.iter().copied().map(u64::from_ne_bytes).collect();
            let start = words.as_mut_ptr().cast::<u8>();
            // SAFETY: both ranges are whole elements within the words.
            unsafe { copy(start.add(to), start.add(from), count * stride, &layout) };
            let after: Vec<u8> = words.into_iter().flat_map(u64::to_ne_bytes).collect();
            assert!(after == expected, "{count} elements from byte {from} to byte {to} of {layout:?}");
        }
    }
}

/// One thread writes cells whose bytes are all alike, another copies them about, and both look for a mixed one.
#[test]
fn a_racing_copy_tears_no_cell() {
    const WORDS: usize = 64;
    for (copy, storage) in COPIERS.into_iter().flat_map(|copy| KINDS[1..4].iter().map(move |&kind| (copy, kind))) {
        let (layout, width) = (array_of(vec![storage]), width(storage) as usize);
        let (memory, cells) = ([const { AtomicU64::new(0) }; WORDS], WORDS * 8 / width);
        let cell = |index: usize| memory.as_ptr().cast::<u8>().cast_mut().wrapping_add(index * width);
        let is_whole = |index| {
            // SAFETY: the memory holds `cells` cells of this kind.
            let bytes = unsafe { load(cell(index), storage) }.to_le_bytes();
            bytes[..width].iter().all(|&byte| byte == bytes[0])
        };
        let is_over = AtomicBool::new(false);
        let are_whole = std::thread::scope(|scope| {
            let writer = scope.spawn(|| {
                let mut random = fastrand::Rng::with_seed(2);
                std::iter::repeat_with(|| random.usize(..cells)).take_while(|_| !is_over.load(Relaxed)).all(|index| {
                    let was_whole = is_whole(index);
                    // SAFETY: as above.
                    unsafe { store(cell(index), storage, u64::from_ne_bytes([index as u8; 8])) };
                    was_whole
                })
            });
            let mut random = fastrand::Rng::with_seed(3);
            let are_whole = (0..100_000).all(|_| {
                let count = random.usize(1..cells);
                let [to, from] = [(); 2].map(|()| random.usize(..=cells - count));
                // SAFETY: both ranges are within the memory.
                unsafe { copy(cell(to), cell(from), count * width, &layout) };
                (to..to + count).all(is_whole)
            });
            is_over.store(true, Relaxed);
            [are_whole, writer.join().unwrap()]
        });
        assert_eq!(are_whole, [true; 2], "{storage:?}");
    }
}
