//! The operations on which `dashu` would panic or exhaust memory, behind checks of their operands.

use dashu_base::{BitTest, EstimatedLog2, ExtendedGcd, Gcd, SquareRoot};
use dashu_int::{IBig, UBig};
use svm_bytecode::Fault;

use super::words::{MAX_BITS, check_growth, check_size, too_large};
use crate::native::NativeResult;
use crate::thread::Stop;

pub(super) fn product(a: IBig, b: IBig) -> NativeResult<IBig> {
    check_size((a.bit_len() + b.bit_len()).saturating_sub(1))?;
    Ok(a * b)
}

pub(super) fn divisor(value: IBig) -> NativeResult<IBig> {
    if value.is_zero() { Err(Stop::fault(Fault::ZeroDivide, "an integer was divided by zero")) } else { Ok(value) }
}

pub(super) fn power(base: IBig, exponent: IBig, room: usize) -> NativeResult<IBig> {
    let exponent = natural(exponent, "an exponent")?;
    if exponent.is_zero() {
        return Ok(IBig::ONE);
    }
    // The powers of -1, 0 and 1 stay small, whatever the exponent.
    if base.bit_len() <= 1 {
        return Ok(if exponent.bit(0) { base } else { &base * &base });
    }
    let exponent = usize::try_from(exponent).map_err(|_| too_large())?;
    check_growth((f64::from(base.log2_bounds().0) * exponent as f64) as usize, room)?;
    Ok(base.pow(exponent))
}

pub(super) fn square_root(value: IBig) -> NativeResult<IBig> {
    Ok(natural(value, "the operand of a square root")?.sqrt().into())
}

fn natural(value: IBig, role: &str) -> NativeResult<UBig> {
    UBig::try_from(value).map_err(|_| Stop::fault(Fault::Other, format!("{role} may not be negative")))
}

pub(super) fn factorial(n: IBig, room: usize) -> NativeResult<IBig> {
    let n = u32::try_from(n.max(IBig::ONE)).map_err(|_| too_large())?;
    // n! is above (n/e)^n.
    check_growth((f64::from(n) * (f64::from(n) / std::f64::consts::E).log2()) as usize, room)?;
    Ok(range_product(1, n).into())
}

/// Halving keeps the factors of one size, where fast multiplication gains most.
fn range_product(low: u32, high: u32) -> UBig {
    if low == high {
        return low.into();
    }
    let middle = low.midpoint(high);
    range_product(low, middle) * range_product(middle + 1, high)
}

pub(super) fn gcd(a: IBig, b: IBig) -> IBig {
    if a.is_zero() && b.is_zero() { IBig::ZERO } else { a.gcd(b).into() }
}

pub(super) fn extended_gcd(a: IBig, b: IBig) -> (IBig, IBig, IBig) {
    if a.is_zero() && b.is_zero() {
        return (IBig::ZERO, IBig::ONE, IBig::ZERO);
    }
    let (gcd, x, y) = a.gcd_ext(b);
    (gcd.into(), x, y)
}

pub(super) fn shift(value: IBig, count: i64, room: usize) -> NativeResult<IBig> {
    let distance = count.unsigned_abs() as usize;
    if count < 0 || value.is_zero() {
        let distance = distance.min(value.bit_len());
        return Ok(value >> distance);
    }
    check_growth(value.bit_len().saturating_add(distance), room)?;
    Ok(value << distance)
}

pub(super) fn parse(text: &[u8], start: i32) -> NativeResult<IBig> {
    let rest = usize::try_from(start).ok().and_then(|start| text.get(start..));
    let rest = rest.ok_or_else(|| Stop::fault(Fault::Bounds, format!("index {start} is outside the text")))?;
    let (is_negative, unsigned) = match rest {
        [sign @ (b'-' | b'+'), unsigned @ ..] => (*sign == b'-', unsigned),
        _ => (false, rest),
    };
    let significant = &unsigned[unsigned.iter().take_while(|&&byte| byte == b'0').count()..];
    let digits = &significant[..significant.iter().take_while(|byte| byte.is_ascii_digit()).count()];
    if digits.len().saturating_sub(1) as f64 * std::f64::consts::LOG2_10 > MAX_BITS as f64 {
        return Err(too_large());
    }
    // Only an empty run of digits fails to parse.
    let magnitude = IBig::from_str_radix(&String::from_utf8_lossy(digits), 10).unwrap_or_default();
    Ok(if is_negative { -magnitude } else { magnitude })
}

pub(super) fn format(value: &IBig, radix: i32) -> NativeResult<String> {
    if !(2..=36).contains(&radix) {
        return Err(Stop::fault(Fault::Other, format!("{radix} is not a base from 2 to 36")));
    }
    let mut text = value.in_radix(radix as u32).to_string();
    text.make_ascii_uppercase();
    Ok(text)
}

#[cfg(test)]
mod tests {
    use dashu_base::{DivEuclid, RemEuclid, UnsignedAbs};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::super::words::{from_words, to_words};
    use super::*;

    fn big(value: i64) -> IBig {
        value.into()
    }

    #[test]
    fn bad_operands_fault() {
        assert!(divisor(big(0)).is_err());
        assert!(power(big(2), big(-1), usize::MAX).is_err());
        assert!(square_root(big(-1)).is_err());
        assert!([i32::MIN, -1, 3].iter().all(|&start| parse(b"12", start).is_err()));
        assert!([i32::MIN, 0, 1, 37].iter().all(|&radix| format(&big(5), radix).is_err()));
    }

    #[test]
    fn huge_results_are_refused() {
        let half_the_limit = big(1) << (MAX_BITS / 2 + 1);
        assert!(product(half_the_limit.clone(), half_the_limit).is_err());
        assert!(power(big(-3), big(MAX_BITS as i64), usize::MAX).is_err());
        assert!(power(big(2), big(i64::MAX), usize::MAX).is_err());
        assert!(power(big(2), big(1) << 64, usize::MAX).is_err());
        assert!(factorial(big(13_000_000), usize::MAX).is_err());
        assert!(factorial(big(i64::MAX), usize::MAX).is_err());
        assert!(shift(big(1), MAX_BITS as i64, usize::MAX).is_err());
        assert!(shift(big(1), i64::MAX, usize::MAX).is_err());
    }

    #[test]
    fn small_results_of_huge_operands_are_given() {
        assert_eq!(shift(big(0), i64::MAX, usize::MAX).ok(), Some(big(0)));
        assert_eq!(shift(big(-5), i64::MIN, usize::MAX).ok(), Some(big(-1)));
        assert_eq!(factorial(big(i64::MIN), usize::MAX).ok(), Some(big(1)));
    }

    /// Long runs of equal bits are where carries and estimated quotients go wrong.
    fn integer() -> impl Strategy<Value = IBig> {
        let word = prop_oneof![Just(0), Just(1), Just(u64::MAX), Just(1 << 63), any::<u64>()];
        prop::collection::vec(word, 1..7).prop_filter_map("is within the limit", |words| from_words(&words).ok())
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn identities_hold(a in integer(), b in integer(), count in 0..400usize) {
            prop_assert_eq!(to_words(&a).and_then(|words| from_words(&words)).ok(), Some(a.clone()));
            prop_assert_eq!(format(&a, 10).and_then(|text| parse(text.as_bytes(), 0)).ok(), Some(a.clone()));
            prop_assert_eq!(shift(a.clone(), -(count as i64), usize::MAX).ok(), Some(a.clone().div_euclid(big(1) << count)));
            prop_assert_eq!((&a & &b) + (&a | &b), &a + &b);
            prop_assert_eq!((&a | &b) - (&a & &b), &a ^ &b);

            let (common, x, y) = extended_gcd(a.clone(), b.clone());
            prop_assert_eq!(&common, &gcd(a.clone(), b.clone()));
            prop_assert_eq!(&common, &(x * &a + y * &b));
            if !b.is_zero() {
                prop_assert!((&a % &common).is_zero() && (&b % &common).is_zero());
                prop_assert_eq!(&((&a).div_euclid(&b) * &b + (&a).rem_euclid(&b)), &a);
            }

            let magnitude = IBig::from(a.unsigned_abs());
            let root = square_root(magnitude.clone()).unwrap_or_default();
            prop_assert!(root.pow(2) <= magnitude && magnitude < (root + 1u8).pow(2));
        }
    }
}
