//! Arithmetic on the bounds of 32-bit integers.

use svm_bytecode::BinaryOp;

pub(super) const MIN: i64 = i32::MIN as i64;
pub(super) const MAX: i64 = i32::MAX as i64;

/// The signed values from `low` to `high`, both included. It is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Interval {
    pub low: i64,
    pub high: i64,
}

impl Interval {
    pub const ANY: Self = Self::new(MIN, MAX);
    pub const NON_NEGATIVE: Self = Self::new(0, MAX);
    pub const BOOLEAN: Self = Self::new(0, 1);

    pub const fn new(low: i64, high: i64) -> Self {
        Self { low, high }
    }

    pub const fn only(value: i64) -> Self {
        Self::new(value, value)
    }

    pub fn single(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn contains(self, value: i64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// Whether it is within 32 bits.
    pub fn fits(self) -> bool {
        MIN <= self.low && self.high <= MAX
    }

    pub fn join(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// The part within `limits`. If there is none the code cannot be reached, and the nearest limit will do.
    pub fn within(self, limits: Self) -> Self {
        let limit = |bound: i64| bound.min(limits.high).max(limits.low).clamp(MIN, MAX);
        Self::new(limit(self.low), limit(self.high))
    }

    /// Takes in `other` with room to spare, so that a loop's bounds settle in a few steps. Stopping one short of the
    /// extremes shows that a counter which is tested after each step cannot overflow.
    pub fn widen(self, other: Self) -> Self {
        let low = [0, -1, MIN + 1].into_iter().find(|&bound| bound <= other.low).unwrap_or(MIN);
        let high = other.high.max(MAX - 1);
        Self::new(
            if other.low < self.low { low } else { self.low },
            if other.high > self.high { high } else { self.high },
        )
    }

    /// The results of `op` before they are wrapped or checked, if it is a signed sum, difference or product.
    pub fn exact(op: BinaryOp, a: Self, b: Self) -> Option<Self> {
        use BinaryOp::*;
        match op {
            Add | AddChecked | AddOverflows => Some(Self::new(a.low + b.low, a.high + b.high)),
            Sub | SubChecked | SubOverflows => Some(Self::new(a.low - b.high, a.high - b.low)),
            Mul | MulChecked | MulOverflows => {
                let corners = [a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high];
                corners.map(Self::only).into_iter().reduce(Self::join)
            }
            _ => None,
        }
    }

    /// The results that `op` can give without faulting.
    pub fn binary(op: BinaryOp, a: Self, b: Self) -> Self {
        use BinaryOp::*;
        let naturals = a.low >= 0 && b.low >= 0;
        let shift = b.single().map(|count| count & 31);
        match (op, Self::exact(op, a, b), shift) {
            (AddOverflows | SubOverflows | MulOverflows, Some(exact), _) => Self::new(0, (!exact.fits()).into()),
            (AddChecked | SubChecked | MulChecked, Some(exact), _) => exact.within(Self::ANY),
            (_, Some(exact), _) if exact.fits() => exact,
            (Div | DivChecked | DivEuclid | DivEuclidChecked | DivUnsigned, ..) if naturals => {
                Self::new(a.low / b.high.max(1), a.high / b.low.max(1))
            }
            (Rem | RemEuclid | RemUnsigned, ..) if naturals => Self::new(0, a.high.min(b.high.max(1) - 1)),
            (RemEuclid, ..) => Self::new(0, b.low.abs().max(b.high.abs()).max(1) - 1),
            (RemUnsigned, ..) if b.low >= 0 => Self::new(0, b.high.max(1) - 1),
            (Div | DivEuclid, ..) if b.low > 0 => a.join(Self::only(0)),
            (And, ..) if naturals => Self::new(0, a.high.min(b.high)),
            (And, ..) if a.low >= 0 => Self::new(0, a.high),
            (And, ..) if b.low >= 0 => Self::new(0, b.high),
            (Or | Xor, ..) if naturals => Self::new(0, (a.high.max(b.high) as u64 + 1).next_power_of_two() as i64 - 1),
            (ShiftLeft, _, Some(count)) if Self::new(a.low << count, a.high << count).fits() => {
                Self::new(a.low << count, a.high << count)
            }
            (ShiftRight, _, Some(count)) => Self::new(a.low >> count, a.high >> count),
            (ShiftRightUnsigned, _, Some(count)) if a.low >= 0 => Self::new(a.low >> count, a.high >> count),
            (ShiftRightUnsigned, _, Some(count @ 1..)) => Self::new(0, i64::from(u32::MAX >> count)),
            (ShiftRight | ShiftRightUnsigned, ..) if a.low >= 0 => Self::new(0, a.high),
            _ => Self::ANY,
        }
    }
}
