//! The native that reads floats as C's `atof` does, whatever the locale.

use crate::native::NativeResult;
use crate::native::definition::natives;
use crate::native::values::Bytes;
use crate::thread::Thread;

natives! {
    float_parse: "The longest number at the start of `a`, after white space, as C's `atof` reads it; 0 if there is none",
}

fn float_parse(_: &Thread, text: Bytes) -> NativeResult<f64> {
    Ok(parsed(&text))
}

fn parsed(text: &[u8]) -> f64 {
    let (_, text) = split_run(text, |byte| matches!(byte, b' ' | b'\t'..=b'\r'));
    let (negative, text) = split_sign(text);
    let after = |word: &[u8]| text.split_at_checked(word.len()).filter(|(start, _)| start.eq_ignore_ascii_case(word));
    let magnitude = (after(b"inf").map(|_| f64::INFINITY))
        .or_else(|| after(b"nan").map(|_| f64::NAN))
        .or_else(|| hexadecimal(after(b"0x")?.1))
        .or_else(|| decimal(text));
    magnitude.map_or(0.0, |magnitude| if negative { -magnitude } else { magnitude })
}

fn split_run(text: &[u8], belongs: impl Fn(&u8) -> bool) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| belongs(byte)).count())
}

fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'+' | b'-'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}

/// The digits before and after the point, and the exponent.
struct Numeral<'a> {
    whole: &'a [u8],
    fraction: &'a [u8],
    exponent: i64,
}

fn numeral(text: &[u8], is_digit: fn(&u8) -> bool, exponent_letter: u8) -> Option<Numeral<'_>> {
    let (whole, rest) = split_run(text, is_digit);
    let (fraction, rest) = rest.strip_prefix(b".").map_or((&[][..], rest), |rest| split_run(rest, is_digit));
    let exponent = match rest {
        [letter, rest @ ..] if letter.eq_ignore_ascii_case(&exponent_letter) => {
            let (negative, rest) = split_sign(rest);
            // Beyond the cap, no number of digits can bring the value back into range.
            let digits = split_run(rest, u8::is_ascii_digit).0.iter();
            let size = digits.fold(0, |size, digit| (size * 10 + i64::from(digit - b'0')).min(1 << 40));
            if negative { -size } else { size }
        }
        _ => 0,
    };
    (whole.len() + fraction.len() > 0).then_some(Numeral { whole, fraction, exponent })
}

fn decimal(text: &[u8]) -> Option<f64> {
    let Numeral { whole, fraction, exponent } = numeral(text, u8::is_ascii_digit, b'e')?;
    format!("{}.{}e{exponent}", whole.escape_ascii(), fraction.escape_ascii()).parse().ok()
}

fn hexadecimal(text: &[u8]) -> Option<f64> {
    let Numeral { whole, fraction, exponent } = numeral(text, u8::is_ascii_hexdigit, b'p')?;
    let (mut bits, mut exponent) = (0_u64, exponent - 4 * fraction.len() as i64);
    for digit in whole.iter().chain(fraction).filter_map(|&digit| char::from(digit).to_digit(16)) {
        if bits >> 60 == 0 {
            bits = bits << 4 | u64::from(digit);
        } else {
            // All that rounding needs of a digit this far down is whether it is zero.
            bits |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    Some(nearest(bits, exponent))
}

/// The double nearest to `bits` times 2 to the power of `exponent`.
fn nearest(bits: u64, exponent: i64) -> f64 {
    const LEAST_EXPONENT: i64 = -1074;
    let Some(top_bit) = bits.checked_ilog2() else { return 0.0 };
    let last_place = (exponent + i64::from(top_bit) - 52).max(LEAST_EXPONENT);
    // The result's significand, with 64 bits after its point.
    let wide = (u128::from(bits) << (64 + (exponent - last_place).max(0))) >> (last_place - exponent).clamp(0, 127);
    let (significand, rest) = ((wide >> 64) as u64, wide as u64);
    let rounded = significand + u64::from(rest > 1 << 63 || (rest == 1 << 63 && significand % 2 == 1));
    // The significand's leading one adds itself to the exponent field, as does a carry from rounding.
    let encoded = (((last_place - LEAST_EXPONENT).min(2047) as u64) << 52) + rounded;
    f64::from_bits(encoded.min(f64::INFINITY.to_bits()))
}

#[cfg(test)]
mod tests {
    use super::parsed;

    #[test]
    fn matches_atof() {
        for (text, expected) in [
            ("", 0.0),
            ("-", 0.0),
            ("-.e5", 0.0),
            ("-0", -0.0),
            (" \t\x0b+1.5x", 1.5),
            (".5", 0.5),
            ("5.", 5.0),
            ("1e", 1.0),
            ("1E+2.5", 100.0),
            ("1e99999999999999999999999", f64::INFINITY),
            ("-Infinity", f64::NEG_INFINITY),
            ("0x", 0.0),
            ("0x1.8p1", 3.0),
            ("0X.1", 0.0625),
            ("0x1p-1074", f64::from_bits(1)),
            ("0x1p-1075", 0.0),
            ("0x1.1p-1075", f64::from_bits(1)),
            ("0x1p-99999", 0.0),
            ("0x1.00000000000008", 1.0),
            ("0x1.000000000000080000001", 1.0 + f64::EPSILON),
            ("0x1.fffffffffffffp1023", f64::MAX),
            ("0x1.fffffffffffff8p1023", f64::INFINITY),
            ("0x1p99999", f64::INFINITY),
        ] {
            assert_eq!(parsed(text.as_bytes()).to_bits(), f64::to_bits(expected), "{text}");
        }
        assert!(parsed(b"nan").is_nan());
    }
}
