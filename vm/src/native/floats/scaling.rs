//! Exact arithmetic for finding the decimal digits of floats. It runs in `u128` where that will do.

use dashu_base::DivRem;
use dashu_int::UBig;

/// A whole number. An operation gives `None` if its result, or a step towards it, does not fit.
pub(super) trait Natural: From<u64> + Ord + Clone {
    /// `self · 2^twos · 10^tens` rounded down, and whether that lost nothing.
    fn scaled(&self, twos: i32, tens: i32) -> Option<(Self, bool)>;
    fn plus(&self, other: &Self) -> Option<Self>;
    /// `other` must not be the greater.
    fn minus(&self, other: &Self) -> Self;
    fn to_i64(&self) -> Option<i64>;
}

const POWERS_OF_FIVE: [u128; 56] = {
    let (mut powers, mut index) = ([1; 56], 1);
    while index < powers.len() {
        powers[index] = powers[index - 1] * 5;
        index += 1;
    }
    powers
};

impl Natural for u128 {
    #[inline]
    fn scaled(&self, twos: i32, tens: i32) -> Option<(Self, bool)> {
        let (twos, fives) = (twos + tens, *POWERS_OF_FIVE.get(tens.unsigned_abs() as usize)?);
        let product = if tens > 0 { self.checked_mul(fives)? } else { *self };
        let shift = twos.unsigned_abs();
        let (shifted, is_exact) = if twos >= 0 {
            ((shift < product.leading_zeros()).then(|| product << shift)?, true)
        } else {
            (product.unbounded_shr(shift), product == 0 || shift <= product.trailing_zeros())
        };
        if tens >= 0 {
            return Some((shifted, is_exact));
        }
        let quotient = shifted / fives;
        Some((quotient, is_exact && quotient * fives == shifted))
    }

    fn plus(&self, other: &Self) -> Option<Self> {
        self.checked_add(*other)
    }

    fn minus(&self, other: &Self) -> Self {
        self - other
    }

    fn to_i64(&self) -> Option<i64> {
        i64::try_from(*self).ok()
    }
}

impl Natural for UBig {
    fn scaled(&self, twos: i32, tens: i32) -> Option<(Self, bool)> {
        let (twos, fives) = (twos + tens, UBig::from(5u8).pow(tens.unsigned_abs() as usize));
        let product = if tens > 0 { self * &fives } else { self.clone() };
        let shift = twos.unsigned_abs() as usize;
        let is_exact = twos >= 0 || product.trailing_zeros().is_none_or(|zeros| shift <= zeros);
        let shifted = if twos >= 0 { product << shift } else { product >> shift };
        if tens >= 0 {
            return Some((shifted, is_exact));
        }
        let (quotient, remainder) = shifted.div_rem(fives);
        Some((quotient, is_exact && remainder.is_zero()))
    }

    fn plus(&self, other: &Self) -> Option<Self> {
        Some(self + other)
    }

    fn minus(&self, other: &Self) -> Self {
        self - other
    }

    fn to_i64(&self) -> Option<i64> {
        i64::try_from(self).ok()
    }
}

/// The magnitude of a finite float, `mantissa · 2^exponent`. The next float above it is `2^exponent` away.
#[derive(Clone, Copy)]
pub(super) struct Binary {
    pub mantissa: u64,
    pub exponent: i32,
}

impl Binary {
    pub fn of_double(x: f64) -> Self {
        Self::of_bits(x.abs().to_bits(), f64::MANTISSA_DIGITS, f64::MIN_EXP)
    }

    pub fn of_single(x: f32) -> Self {
        Self::of_bits(x.abs().to_bits().into(), f32::MANTISSA_DIGITS, f32::MIN_EXP)
    }

    fn of_bits(bits: u64, mantissa_bits: u32, min_exp: i32) -> Self {
        // Subnormal numbers are spaced as the least normal ones are.
        let doublings = (bits >> (mantissa_bits - 1)).saturating_sub(1);
        let mantissa = bits - (doublings << (mantissa_bits - 1));
        Self { mantissa, exponent: min_exp - mantissa_bits as i32 + doublings as i32 }
    }

    /// The least power of ten that exceeds the magnitude, which must not be zero.
    #[inline]
    pub fn place_above<N: Natural>(self) -> Option<i32> {
        let estimate = place_of_power_of_two(self.exponent + self.mantissa.ilog2() as i32) + 1;
        let (quotient, _) = N::from(self.mantissa).scaled(self.exponent, -estimate)?;
        Some(estimate + i32::from(quotient > N::from(0)))
    }
}

/// The greatest power of ten that does not exceed `2^exponent`, for any exponent that a double has.
pub(super) fn place_of_power_of_two(exponent: i32) -> i32 {
    const FRACTION_BITS: u32 = 32;
    const LOG10_2: i64 = (std::f64::consts::LOG10_2 * (1u64 << FRACTION_BITS) as f64) as i64;
    ((i64::from(exponent) * LOG10_2) >> FRACTION_BITS) as i32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_place_of_every_power_of_two_is_exact() {
        for exponent in -1100..1100 {
            let (first_digit, _) = UBig::ONE.scaled(exponent, -place_of_power_of_two(exponent)).unwrap();
            assert!((1..10).contains(&first_digit.to_i64().unwrap()), "{exponent}");
        }
    }

    #[test]
    fn words_scale_as_big_numbers_do() {
        let mut random = fastrand::Rng::with_seed(18);
        let mut fitted = 0;
        for _ in 0..20_000 {
            let number = (random.u128(..) >> random.u8(..128)) << random.u8(..20);
            let (twos, tens) = (random.i32(-150..100), random.i32(-60..60));
            if let Some((scaled, is_exact)) = number.scaled(twos, tens) {
                assert_eq!(UBig::from(number).scaled(twos, tens), Some((scaled.into(), is_exact)));
                fitted += 1;
            }
        }
        assert!(fitted > 5_000);
    }
}
