//! Natives that give the decimal digits of a float as Steele and White's Dragon4 chooses them.
//!
//! A *place* is a power of ten, and the *spacing* is the distance to the next float above. Dragon4 stops at the
//! coarsest place where the number, rounded down or up, errs by less than half a *margin*. That is the spacing, or the
//! *cut-off* if one is asked for and is no less; rounding up may then err by exactly half. Dragon4 holds the cut-off as
//! a whole number of *grains*, rounded up, which is what decides ties. A grain is the spacing or 1, whichever is less,
//! divided by ten for each zero that follows the point.
//!
//! Here the ends of the margin are found at once, at a place that is sure to be fine enough, and digits are dropped.

use dashu_int::UBig;
use svm_bytecode::Fault;

use super::scaling::{Binary, Natural, place_of_power_of_two};
use crate::native::NativeResult;
use crate::native::definition::natives;
use crate::thread::{Stop, Thread};

natives! {
    float_shortest: "The fewest digits that identify the magnitude of `a`, as an `f32` unless `b` is 0, and the power \
        of ten of the last; faults unless `a` is finite",
    float_to_place: "The same, but no further than the power of ten `c`, where they are rounded as Dragon4 does",
    float_to_digits: "The same, but no further than `c` significant digits",
}

/// Every double is far below this power of ten, and every grain far above its inverse.
const FARTHEST_PLACE: i32 = 1500;

#[derive(Clone, Copy, Debug)]
enum Cutoff {
    None,
    Place(i32),
    Digits(i32),
}

/// The digits as a number, and the place of the last.
type Decimal = (i64, i32);

fn float_shortest(_: &Thread, x: f64, is_single: bool) -> NativeResult<Decimal> {
    decimal(x, is_single, Cutoff::None)
}

fn float_to_place(_: &Thread, x: f64, is_single: bool, place: i32) -> NativeResult<Decimal> {
    decimal(x, is_single, Cutoff::Place(place))
}

fn float_to_digits(_: &Thread, x: f64, is_single: bool, count: i32) -> NativeResult<Decimal> {
    decimal(x, is_single, Cutoff::Digits(count))
}

fn decimal(x: f64, is_single: bool, cutoff: Cutoff) -> NativeResult<Decimal> {
    let binary = if is_single {
        Some(x as f32).filter(|x| x.is_finite()).map(Binary::of_single)
    } else {
        x.is_finite().then(|| Binary::of_double(x))
    };
    let decimal = binary.and_then(|x| decimal_in::<u128>(x, cutoff).or_else(|| decimal_in::<UBig>(x, cutoff)));
    decimal.ok_or_else(|| Stop::fault(Fault::Other, "a float that is not finite has no digits"))
}

/// `None` if `N` is too narrow.
fn decimal_in<N: Natural>(x: Binary, cutoff: Cutoff) -> Option<Decimal> {
    if x.mantissa == 0 {
        return Some((0, 0));
    }
    let top = x.place_above::<N>()?;
    let cutoff_place = match cutoff {
        Cutoff::None => None,
        Cutoff::Place(place) => Some(place.max(-FARTHEST_PLACE)),
        Cutoff::Digits(count) => Some(top.saturating_sub(count).max(-FARTHEST_PLACE)),
    };
    if let Some(place @ FARTHEST_PLACE..) = cutoff_place {
        return Some((0, place));
    }

    // One is `2^twos · 10^tens` grains.
    let (twos, tens) = ((-x.exponent).max(0), (-top).max(0));
    let in_grains = |number: u64, more_twos, more_tens| N::from(number).scaled(twos + more_twos, tens + more_tens);
    let (twice_x, spacing) = (in_grains(2 * x.mantissa, x.exponent, 0)?.0, in_grains(1, x.exponent, 0)?.0);
    let cutoff = match cutoff_place {
        Some(place) => {
            in_grains(1, 0, place).and_then(|(grains, is_exact)| grains.plus(&u64::from(!is_exact).into()))?
        }
        None => N::from(0),
    };
    let up_may_reach = cutoff >= spacing;
    let margin = cutoff.max(spacing);

    // A unit of this place is within the margin, and the number has at most 18 digits down to it.
    let place = (place_of_power_of_two(x.exponent) - 1).max(cutoff_place.unwrap_or(i32::MIN));
    let in_units = |grains: &N, more_twos: i32| {
        let (units, is_exact) = grains.scaled(more_twos - twos, -tens - place)?;
        Some((units.to_i64()?, is_exact))
    };
    let (halves, is_exact) = in_units(&twice_x, 0)?;
    let (upper_end, ends_on_unit) = in_units(&twice_x.plus(&margin)?, -1)?;
    let candidates = Candidates {
        too_low: if twice_x < margin { -1 } else { in_units(&twice_x.minus(&margin), -1)?.0 },
        highest: upper_end - i64::from(ends_on_unit && !up_may_reach),
        halves,
        is_exact,
    };
    let (digits, dropped) = candidates.best(top - place);
    Some((digits, place + dropped))
}

/// The whole numbers of units that are near enough to a number.
struct Candidates {
    too_low: i64,
    highest: i64,
    /// The number itself in half units, rounded down, and whether that lost nothing.
    halves: i64,
    is_exact: bool,
}

impl Candidates {
    /// The one from which most zeros can be dropped, up to `most_dropped`; of two, the nearer, and then the lower.
    /// Gives it without those zeros, and their number.
    fn best(mut self, most_dropped: i32) -> (i64, i32) {
        let mut dropped = 0;
        while dropped < most_dropped && self.too_low.div_euclid(10) < self.highest / 10 {
            self = Self {
                too_low: self.too_low.div_euclid(10),
                highest: self.highest / 10,
                halves: self.halves / 10,
                is_exact: self.is_exact && self.halves % 10 == 0,
            };
            dropped += 1;
        }
        let down = self.halves / 2;
        let up_is_nearer = self.halves % 2 == 1 && !self.is_exact;
        let goes_up = down < self.highest && (down <= self.too_low || up_is_nearer);
        (down + i64::from(goes_up), dropped)
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    /// The rule at the top of the file, followed one digit at a time.
    fn digit_by_digit(x: Binary, cutoff: Cutoff) -> Decimal {
        let scaled = |number: u64, twos: i32, tens: i32| UBig::from(number).scaled(twos, tens).unwrap().0;
        let top = x.place_above::<UBig>().unwrap();
        let cutoff_place = match cutoff {
            Cutoff::None => None,
            Cutoff::Place(place) => Some(place),
            Cutoff::Digits(count) => Some(top - count),
        };
        let (twos, tens) = ((-x.exponent).max(0), (-top).max(-cutoff_place.unwrap_or(0)).max(0));
        let (spacing, grain) = (scaled(1, x.exponent + twos, tens), scaled(1, 0, tens - (-top).max(0)));
        let cutoff =
            cutoff_place.map_or(UBig::ZERO, |place| (scaled(1, twos, tens + place) + &grain - 1u8) / &grain * &grain);
        let (up_may_reach, mut rest) = (cutoff >= spacing, &spacing * x.mantissa);
        let (mut margin, mut place, mut digits) = (cutoff.max(spacing), top.max(cutoff_place.unwrap_or(top)), 0);
        let unit = scaled(1, twos, tens + place);
        loop {
            let (down_error, up_error) = (&rest * 2u8, (&unit - &rest) * 2u8);
            let (down_fits, up_fits) = (down_error < margin, up_error < margin || (up_may_reach && up_error == margin));
            if down_fits || up_fits {
                return (digits + i64::from(up_fits && (!down_fits || up_error < down_error)), place);
            }
            (rest, margin) = (rest * 10u8, margin * 10u8);
            digits = digits * 10 + (&rest / &unit).to_i64().unwrap();
            (rest, place) = (rest % &unit, place - 1);
        }
    }

    #[test]
    fn seeded_values_have_the_digits_of_dragon4() {
        let mut random = Rng::with_seed(18);
        for _ in 0..30_000 {
            let x = match random.u8(..4) {
                0 => f64::from_bits(random.u64(1..f64::INFINITY.to_bits())),
                1 => f64::from(random.i32(1..99_999)) / f64::from(1 << random.u8(..12)),
                2 => f64::from_bits(10f64.powi(random.i32(-30..30)).to_bits() + random.u64(..3) - 1),
                _ => f64::from(random.u32(1..)) * 10f64.powi(random.i32(-30..15)),
            };
            let is_single = (x as f32).is_normal() && random.bool();
            let binary = if is_single { Binary::of_single(x as f32) } else { Binary::of_double(x) };
            let cutoffs = [Cutoff::None, Cutoff::Place(random.i32(-25..4)), Cutoff::Digits(random.i32(-1..20))];
            let cutoff = random.choice(cutoffs).unwrap();
            assert_eq!(decimal(x, is_single, cutoff).ok(), Some(digit_by_digit(binary, cutoff)), "{x:e} {cutoff:?}");
        }
    }

    #[test]
    fn everyday_values_need_no_big_numbers() {
        for x in (-6..20).flat_map(|tens| [1.0, 3.7, 9.99].map(|digits| digits * 10f64.powi(tens))) {
            for cutoff in [Cutoff::None, Cutoff::Place(0), Cutoff::Place(-12), Cutoff::Digits(1), Cutoff::Digits(15)] {
                assert!(decimal_in::<u128>(Binary::of_double(x), cutoff).is_some(), "{x:e} {cutoff:?}");
            }
        }
    }
}
