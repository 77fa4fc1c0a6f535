//! The routines that copy the elements of arrays. Each is made once for a type of element.

use svm_bytecode::Condition::{Eq, Ge, Gt, Le, Lt, Ne};
use svm_bytecode::{PartIndex, Type};
use svm_frontend_ir::{Op, Var};

use super::arrays::{Array, End, LOW_BOUND_ERROR};
use super::code::{Code, Slots};
use super::flow::Flow;
use super::slots::{INTEGER_ERROR, LARGEST_INTEGER, with_positions};
use crate::types::{LeafKind, TypeId};

/// Buffers double until they have this much room to spare.
const MOST_SPARE: i64 = 1 << 27;

impl Code<'_, '_> {
    /// Copies `count` elements between positions of buffers. If the source is shared it stays in use, so whatever lies
    /// in those elements is shared from now on.
    fn copy_elements(&mut self, element: TypeId, [to, to_start]: [Var; 2], [from, from_start]: [Var; 2], count: Var) {
        self.emit(Op::CopyElements, &[to, to_start, from, from_start, count], &[]);
        let types = &self.lowering.program.types;
        let owned: Vec<_> = with_positions(&types.leaves(element)).filter(|&(kind, _)| types.is_owned(kind)).collect();
        if owned.is_empty() {
            return;
        }
        self.skippable(|code, end| {
            code.require(count, Gt, 0, end);
            let (mark, past_last) = (code.mark_of(from), code.add(to_start, count));
            code.require(mark, Ne, 0, end);
            code.for_range(to_start, past_last, |code, position| {
                for (kind, part) in owned {
                    let ty = code.lowering.reference_type(kind);
                    let object = code.compute(Op::GetElement(PartIndex(part as u16)), &[to, position], ty);
                    code.share(object);
                }
            });
        });
    }

    /// `(buffer, start, count, below, above) -> (buffer, start)`: a copy with at least that much room at each end.
    ///
    /// A shared array gets no more, since it is likely to be shared again. Any other is being grown step by step.
    pub(super) fn relocation(&mut self, element: TypeId) -> Slots {
        let ty = self.lowering.reference_type(LeafKind::Array(element));
        let buffer = self.param(ty);
        let [start, count, below, above] = [Type::I32; 4].map(|ty| self.param(ty));
        self.skippable(|code, exact| {
            code.when(buffer, Ne, 0, |code| {
                let mark = code.mark_of(buffer);
                code.require(mark, Eq, 0, exact);
            });
            let spare = code.limited(count, Le, MOST_SPARE);
            let spare = code.add(spare, 3);
            for (wanted, present) in [(below, start), (above, code.room_above(buffer, start, count))] {
                let (grows, grown, kept) =
                    (code.test(wanted, Gt, 0), code.add(wanted, spare), code.limited(present, Le, spare));
                let room = code.select(grows, grown, kept);
                code.set(wanted, room);
            }
        });
        let length = self.add(count, below);
        let length = self.add(length, above);
        let copy = self.compute(Op::NewArray, &[length], ty);
        self.copy_elements(element, [copy, below], [buffer, start], count);
        [copy, below][..].into()
    }

    /// `a || b`. It grows the longer of the two, unless that is `b` and is shared.
    pub(super) fn catenation(&mut self, element: TypeId) -> Slots {
        let (a, b) = (self.array_param(element), self.array_param(element));
        self.when(a.cut, Ne, 0, |code| {
            let lost = code.limited(b.cut, Ge, 1);
            let [lost, kept] = [code.subtract(lost, 1), b.count].map(|count| code.convert(count, Type::I64));
            let lost = code.add(lost, kept);
            let cut = code.with_lost(a.cut, lost);
            code.return_early(&Array { cut, ..a }.slots());
        });
        let count = self.add(a.count, b.count);
        let joined = |kept: Array| Array { low: a.low, count, cut: b.cut, ..kept }.slots();
        self.when(b.count, Eq, 0, |code| code.return_early(&joined(a)));
        self.when(a.count, Eq, 0, |code| code.return_early(&joined(b)));
        self.skippable(|code, grow_first| {
            code.require(a.count, Lt, b.count, grow_first);
            let mark = code.mark_of(b.buffer);
            code.require(mark, Eq, 0, grow_first);
            let b = code.writable(b, Some((End::Low, a.count)));
            let start = code.subtract(b.start, a.count);
            code.copy_elements(element, [b.buffer, start], [a.buffer, a.start], a.count);
            code.return_early(&joined(Array { start, ..b }));
        });
        let a = self.writable(a, Some((End::High, b.count)));
        let end = self.add(a.start, a.count);
        self.copy_elements(element, [a.buffer, end], [b.buffer, b.start], b.count);
        joined(a)
    }

    /// `array_adjust(array, low, high)`.
    pub(super) fn adjustment(&mut self, element: TypeId) -> Slots {
        let (array, bounds) = (self.array_param(element), [Type::I32; 2].map(|ty| self.param(ty)));
        self.attempt(
            |code, failed| {
                bounds.iter().for_each(|&bound| code.require(bound, Ne, INTEGER_ERROR, failed));
                code.require(array.low, Ne, LOW_BOUND_ERROR, failed);
                let [low, high, count] = [bounds[0], bounds[1], array.count].map(|it| code.convert(it, Type::I64));
                // From here on, places are counted from the old low bound.
                let (first, last, cut) = (code.subtract(low, array.low), code.subtract(high, array.low), code.int(0));
                let end = code.add(last, 1);
                code.skippable(|code, whole| {
                    code.require(array.cut, Ne, 0, whole);
                    code.require(end, Gt, count, whole);
                    code.require(end, Gt, first, whole);
                    code.set(end, count);
                    code.set(cut, 1);
                });
                let size = code.subtract(end, first);
                code.require(size, Le, LARGEST_INTEGER, failed);
                code.when(size, Le, 0, |code| {
                    let empty = code.empty_array(element);
                    code.return_early(&Array { low, cut, ..empty }.slots());
                });
                let size = code.convert(size, Type::I32);
                Array { low, cut, ..code.window(array, [first, end, count], size) }.slots()
            },
            |code| code.error_array(element).slots(),
        )
    }

    /// The `size` places of `array` from `first` to below `end`, of which those from 0 to below `count` have elements.
    fn window(&mut self, array: Array, [first, end, count]: [Var; 3], size: Var) -> Array {
        let slots = self.attempt(
            |code, overhangs| {
                code.require(first, Ge, 0, overhangs);
                code.require(end, Le, count, overhangs);
                let skipped = code.convert(first, Type::I32);
                Array { start: code.add(array.start, skipped), count: size, ..array }.slots()
            },
            |code| {
                let padded = code.new_array(array.element, size, 0);
                let errors = code.errors(&code.lowering.program.types.leaves(array.element));
                code.for_range(0, size, |code, position| code.store(padded.buffer, position, &errors));
                let (from, to) = (code.limited(first, Ge, 0), code.limited(end, Le, count));
                code.when(from, Lt, to, |code| {
                    let wide = [from, code.subtract(from, first), code.subtract(to, from)];
                    let [skipped, padding, kept] = wide.map(|it| code.convert(it, Type::I32));
                    let source = code.add(array.start, skipped);
                    code.copy_elements(array.element, [padded.buffer, padding], [array.buffer, source], kept);
                });
                padded.slots()
            },
        );
        Array::new(array.element, &slots)
    }
}
