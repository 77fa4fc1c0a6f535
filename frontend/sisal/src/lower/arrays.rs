//! Arrays and streams, and the operations on them that take constant time. Those are written in line.

use svm_bytecode::Condition::{Eq, Gt, Le, LeU, LtU, Ne};
use svm_bytecode::{BinaryOp, Conversion, PartIndex, Type};
use svm_frontend_ir::{BlockId, Op, Var};

use super::Task;
use super::code::{Code, Operand, Slots};
use super::flow::Flow;
use super::slots::{INTEGER_ERROR, LARGEST_INTEGER, slot_count, with_positions};
use crate::graph::Measure;
use crate::types::{LeafKind, TypeId};

/// A low bound that is an error. It is so far from every index that a bounds test fails, and narrowing it to 32 bits
/// gives [`INTEGER_ERROR`].
pub(super) const LOW_BOUND_ERROR: i64 = (1 << 40) + (1 << 31);

/// A view of part of a buffer. Bounds are kept outside the buffer, so changing them needs no copy even if it is shared.
#[derive(Clone, Copy)]
pub(super) struct Array {
    pub element: TypeId,
    /// May be void if there are no elements.
    pub buffer: Var,
    /// An `I64`, so that one comparison tests an index against both bounds and for errors. A stream ignores it.
    pub low: Var,
    /// Where the first element is in the buffer.
    pub start: Var,
    pub count: Var,
    /// 0, or if the array is cut short, 1 more than the number of elements that have been lost after the cut.
    pub cut: Var,
}

impl Array {
    pub const SLOTS: usize = 5;

    pub fn types(buffer: Type) -> [Type; Self::SLOTS] {
        [buffer, Type::I64, Type::I32, Type::I32, Type::I32]
    }

    pub fn new(element: TypeId, slots: &[Var]) -> Self {
        Self { element, buffer: slots[0], low: slots[1], start: slots[2], count: slots[3], cut: slots[4] }
    }

    pub fn slots(self) -> Slots {
        [self.buffer, self.low, self.start, self.count, self.cut].into()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Low,
    High,
}

impl Code<'_, '_> {
    pub(super) fn array_param(&mut self, element: TypeId) -> Array {
        let types = self.lowering.slot_types(&[LeafKind::Array(element)]);
        Array::new(element, &self.params(&types))
    }

    pub(super) fn empty_array(&mut self, element: TypeId) -> Array {
        let ty = self.lowering.reference_type(LeafKind::Array(element));
        let (buffer, low, zero) = (self.zero(ty), self.constant(Type::I64, 1), self.int(0));
        Array { element, buffer, low, start: zero, count: zero, cut: zero }
    }

    pub(super) fn error_array(&mut self, element: TypeId) -> Array {
        Array { low: self.constant(Type::I64, LOW_BOUND_ERROR), cut: self.int(1), ..self.empty_array(element) }
    }

    /// An array with the low bound 1, whose elements are still to be stored. It has `room` for more at each end.
    pub(super) fn new_array(&mut self, element: TypeId, count: Var, room: i32) -> Array {
        let (ty, length) =
            (self.lowering.reference_type(LeafKind::Array(element)), self.add(count, i64::from(2 * room)));
        let buffer = self.compute(Op::NewArray, &[length], ty);
        Array { buffer, start: self.int(room), count, ..self.empty_array(element) }
    }

    pub(super) fn text(&mut self, text: &[u8]) -> Array {
        let (constant, ty) =
            (self.lowering.tables.constant(text), self.lowering.reference_type(LeafKind::Array(TypeId::CHARACTER)));
        let buffer = self.compute(Op::Bytes(constant), &[], ty);
        // Every evaluation gives the same object.
        self.share(buffer);
        Array { buffer, count: self.int(text.len() as i32), ..self.empty_array(TypeId::CHARACTER) }
    }

    /// The slots of the leaves that `is_wanted`, of the element at `position` in `buffer`.
    pub(super) fn load(
        &mut self,
        buffer: Var,
        position: Var,
        kinds: &[LeafKind],
        is_wanted: impl Fn(usize) -> bool,
    ) -> Slots {
        let mut slots = Slots::new();
        for (_, (kind, first)) in with_positions(kinds).enumerate().filter(|&(leaf, _)| is_wanted(leaf)) {
            for (part, ty) in (first..first + slot_count(kind)).zip(self.lowering.slot_types(&[kind])) {
                slots.push(self.compute(Op::GetElement(PartIndex(part as u16)), &[buffer, position], ty));
            }
        }
        slots
    }

    pub(super) fn load_at_offset(&mut self, array: Array, offset: Var) -> Slots {
        let (position, kinds) = (self.add(offset, array.start), self.lowering.program.types.leaves(array.element));
        self.load(array.buffer, position, &kinds, |_| true)
    }

    pub(super) fn store(&mut self, buffer: Var, position: Var, slots: &[Var]) {
        for (part, &slot) in slots.iter().enumerate() {
            self.emit(Op::SetElement(PartIndex(part as u16)), &[buffer, position, slot], &[]);
        }
    }

    pub(super) fn store_at_offset(&mut self, array: Array, offset: Var, slots: &[Var]) {
        let position = self.add(offset, array.start);
        self.store(array.buffer, position, slots);
    }

    /// Goes to `outside` unless there is an element at `index`, which may be an error.
    pub(super) fn require_index(&mut self, array: Array, index: Var, outside: BlockId) {
        let index = self.convert(index, Type::I64);
        let offset = self.subtract(index, array.low);
        let count = self.compute(Op::Convert(Conversion::Unsigned), &[array.count], Type::I64);
        self.require(offset, LtU, count, outside);
    }

    /// Where in the buffer the element at `index` is. It is one addition from the index, which may be the slow operand.
    pub(super) fn position(&mut self, array: Array, index: Var) -> Var {
        let low = self.convert(array.low, Type::I32);
        let bias = self.subtract(array.start, low);
        self.add(index, bias)
    }

    /// Goes to `failed` if the answer is an error.
    pub(super) fn measure(&mut self, array: Array, measure: Measure, failed: BlockId) -> Var {
        match measure {
            Measure::PrefixSize => array.count,
            Measure::IsCut => self.test(array.cut, Ne, 0),
            Measure::IsError => {
                let (is_cut, has_no_low_bound) =
                    (self.test(array.cut, Ne, 0), self.test(array.low, Eq, LOW_BOUND_ERROR));
                self.binary(BinaryOp::Or, is_cut, has_no_low_bound)
            }
            Measure::Size => {
                self.require(array.cut, Eq, 0, failed);
                array.count
            }
            Measure::Low => {
                self.require(array.low, Ne, LOW_BOUND_ERROR, failed);
                self.convert(array.low, Type::I32)
            }
            Measure::High => {
                self.require(array.cut, Eq, 0, failed);
                let last = self.subtract(array.count, 1);
                let last = self.convert(last, Type::I64);
                let high = self.add(array.low, last);
                self.narrowed(high, failed)
            }
        }
    }

    /// The integer `index`, which may be an error, as a low bound.
    pub(super) fn as_low(&mut self, index: Var) -> Var {
        let (is_proper, wide) = (self.test(index, Ne, INTEGER_ERROR), self.convert(index, Type::I64));
        self.select(is_proper, wide, LOW_BOUND_ERROR)
    }

    /// The low bound plus `step`, which is an error if it is no integer.
    fn shifted_low(&mut self, array: Array, step: i64) -> Var {
        let low = self.add(array.low, step);
        let above_least = self.add(low, LARGEST_INTEGER);
        let is_proper = self.test(above_least, LeU, 2 * LARGEST_INTEGER);
        self.select(is_proper, low, LOW_BOUND_ERROR)
    }

    /// `cut`, with `lost` more elements, which is an `I64`. The count stops at its greatest.
    pub(super) fn with_lost(&mut self, cut: Var, lost: impl Into<Operand>) -> Var {
        let cut = self.convert(cut, Type::I64);
        let sum = self.add(cut, lost);
        let sum = self.limited(sum, Le, LARGEST_INTEGER);
        self.convert(sum, Type::I32)
    }

    /// `array` in a buffer that nothing else holds, with room for `extra` elements at one end. If no room is asked
    /// for, the array must not be empty, since its buffer might then be void.
    pub(super) fn writable(&mut self, array: Array, extra: Option<(End, Var)>) -> Array {
        let place = self.attempt(
            |code, unfit| {
                match extra {
                    Some((End::Low, extra)) => code.require(extra, Le, array.start, unfit),
                    Some((End::High, extra)) => {
                        let room = code.room_above(array.buffer, array.start, array.count);
                        code.require(extra, Le, room, unfit);
                    }
                    None => {}
                }
                let mark = code.mark_of(array.buffer);
                code.require(mark, Eq, 0, unfit);
                [array.buffer, array.start][..].into()
            },
            |code| {
                let none = code.int(0);
                let [below, above] =
                    [End::Low, End::High].map(|end| extra.filter(|it| it.0 == end).map_or(none, |it| it.1));
                let (arguments, buffer) =
                    ([array.buffer, array.start, array.count, below, above], code.type_of(array.buffer));
                code.call(Task::Relocate(array.element), &arguments, &[buffer, Type::I32])
            },
        );
        Array { buffer: place[0], start: place[1], ..array }
    }

    pub(super) fn room_above(&mut self, buffer: Var, start: Var, count: Var) -> Var {
        let (length, end) = (self.compute(Op::Length, &[buffer], Type::I32), self.add(start, count));
        self.subtract(length, end)
    }

    pub(super) fn replace(&mut self, array: Array, is_exclusive: bool, index: Var, element: &[Var]) -> Slots {
        self.attempt(
            |code, outside| {
                code.require_index(array, index, outside);
                let array = if is_exclusive { array } else { code.writable(array, None) };
                let position = code.position(array, index);
                code.store(array.buffer, position, element);
                array.slots()
            },
            // With no elements any buffer will do, and this one then stays the same throughout a loop.
            |code| Array { buffer: array.buffer, start: array.start, ..code.error_array(array.element) }.slots(),
        )
    }

    pub(super) fn add_high(&mut self, array: Array, element: &[Var]) -> Slots {
        self.attempt(
            |code, is_cut| {
                code.require(array.cut, Eq, 0, is_cut);
                let one = code.int(1);
                let array = code.writable(array, Some((End::High, one)));
                code.store_at_offset(array, array.count, element);
                Array { count: code.add(array.count, one), ..array }.slots()
            },
            |code| Array { cut: code.with_lost(array.cut, 1), ..array }.slots(),
        )
    }

    pub(super) fn add_low(&mut self, array: Array, element: &[Var]) -> Slots {
        let one = self.int(1);
        let array = self.writable(array, Some((End::Low, one)));
        let start = self.subtract(array.start, one);
        self.store(array.buffer, start, element);
        Array { low: self.shifted_low(array, -1), start, count: self.add(array.count, one), ..array }.slots()
    }

    /// Lost elements lie beyond the others, so they are the first to go from the high end and the last from the low.
    pub(super) fn remove(&mut self, array: Array, end: End) -> Slots {
        let low = if end == End::Low { self.shifted_low(array, 1) } else { array.low };
        self.attempt(
            |code, not_kept| {
                code.require(array.count, Gt, 0, not_kept);
                if end == End::High {
                    code.require(array.cut, Le, 1, not_kept);
                }
                let start = code.add(array.start, i64::from(end == End::Low));
                Array { low, start, count: code.subtract(array.count, 1), ..array }.slots()
            },
            |code| {
                code.attempt(
                    |code, none_lost| {
                        code.require(array.cut, Gt, 1, none_lost);
                        Array { low, cut: code.subtract(array.cut, 1), ..array }.slots()
                    },
                    |code| code.error_array(array.element).slots(),
                )
            },
        )
    }
}
