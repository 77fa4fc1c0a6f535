//! The native that prints floats as C's `printf` does.

use svm_bytecode::Fault;

use super::scaling::{Binary, Natural};
use crate::error::ErrorKind;
use crate::native::NativeResult;
use crate::native::definition::natives;
use crate::native::values::Text;
use crate::thread::{Stop, Thread};

natives! {
    float_text: "`a` as C's `printf` gives it for the letter `b` of `eEfgG`, the precision `c` (6 if negative) and, \
        unless `d` is 0, the flag `#`",
}

/// No double has a digit other than 0 beyond this many, in either notation.
const EXACT_DIGITS: i64 = 1100;

fn float_text(thread: &Thread, x: f64, letter: i32, precision: i32, alternate: bool) -> NativeResult<Text> {
    match u8::try_from(letter) {
        Ok(letter) if b"eEfgG".contains(&letter) => {
            let precision = usize::try_from(precision).unwrap_or(6);
            let keeps_zeros = x.is_finite() && (alternate || !letter.eq_ignore_ascii_case(&b'g'));
            if keeps_zeros && precision > thread.runtime.limits.largest_result {
                return Err(Stop::heap_exhausted(thread.runtime.limits.largest_result));
            }
            printed(x, letter, precision, alternate)
                .ok_or_else(|| Stop::error(ErrorKind::HeapExhausted, "out of memory"))
        }
        _ => Err(Stop::fault(Fault::Other, format!("{letter} is not the code of a letter that prints floats"))),
    }
}

/// `None` if there is no memory for so many digits.
fn printed(x: f64, letter: u8, precision: usize, alternate: bool) -> Option<Text> {
    let mut text = Text::new();
    if x.is_sign_negative() {
        text.push(b'-');
    }
    let (x, precision) = (x.abs(), i64::try_from(precision).ok()?);
    match letter.to_ascii_lowercase() {
        _ if x.is_nan() => text.extend_from_slice(b"nan"),
        _ if x.is_infinite() => text.extend_from_slice(b"inf"),
        b'f' => Digits::fixed(x, precision).write_plain(&mut text, precision, alternate)?,
        b'e' => Digits::scientific(x, precision).write_with_exponent(&mut text, precision, alternate)?,
        _ => {
            let most_decimals = precision.max(1) - 1;
            let digits = Digits::scientific(x, most_decimals);
            let decimals = if alternate { most_decimals } else { digits.after_first_without_zeros() };
            if (-4..=most_decimals).contains(&digits.first_place) {
                digits.write_plain(&mut text, (decimals - digits.first_place).max(0), alternate)?;
            } else {
                digits.write_with_exponent(&mut text, decimals, alternate)?;
            }
        }
    }
    if letter.is_ascii_uppercase() {
        text.make_ascii_uppercase();
    }
    Some(text)
}

/// A rounded magnitude. A place is a power of ten, and those that have no digit here hold zeros.
struct Digits {
    digits: Text,
    first_place: i64,
}

impl Digits {
    fn fixed(x: f64, decimals: i64) -> Self {
        let decimals = decimals.min(EXACT_DIGITS) as usize;
        Self::in_a_word(Binary::of_double(x), -(decimals as i32))
            .unwrap_or_else(|| Self::parsed(format_args!("{x:.decimals$}")))
    }

    fn scientific(x: f64, decimals: i64) -> Self {
        if x == 0.0 {
            return Self { digits: Text::new(), first_place: 0 };
        }
        let (binary, decimals) = (Binary::of_double(x), decimals.min(EXACT_DIGITS) as usize);
        let rounded = binary.place_above::<u128>().and_then(|top| Self::in_a_word(binary, top - 1 - decimals as i32));
        rounded.unwrap_or_else(|| Self::parsed(format_args!("{x:.decimals$e}")))
    }

    /// Rounds at `place`, a tie to even, if machine words will do. Rust's own formatting is several times slower, and
    /// far more so on round numbers.
    fn in_a_word(x: Binary, place: i32) -> Option<Self> {
        let (halves, is_exact) = u128::from(x.mantissa).scaled(x.exponent + 1, -place)?;
        let halves = u64::try_from(halves).ok()?;
        let goes_up = halves % 2 == 1 && (!is_exact || halves % 4 == 3);
        let mut rest = halves / 2 + u64::from(goes_up);
        let (mut digits, mut start) = ([0; 20], 20);
        while rest > 0 {
            start -= 1;
            digits[start] = b'0' + (rest % 10) as u8;
            rest /= 10;
        }
        let digits = Text::from_slice(&digits[start..]);
        Some(Self { first_place: i64::from(place) + digits.len() as i64 - 1, digits })
    }

    /// From Rust's text for a magnitude, with or without an exponent.
    #[cold]
    fn parsed(number: std::fmt::Arguments<'_>) -> Self {
        let text = number.to_string();
        let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        let whole_digits = mantissa.find('.').unwrap_or(mantissa.len()) as i64;
        let digits = mantissa.bytes().filter(u8::is_ascii_digit).collect();
        Self { digits, first_place: exponent.parse().unwrap_or(0) + whole_digits - 1 }
    }

    fn after_first_without_zeros(&self) -> i64 {
        self.digits.iter().rposition(|&digit| digit != b'0').unwrap_or(0) as i64
    }

    fn write_plain(&self, text: &mut Text, decimals: i64, force_point: bool) -> Option<()> {
        self.write_around_point(text, self.first_place.max(0), 0, decimals, force_point)
    }

    fn write_with_exponent(&self, text: &mut Text, decimals: i64, force_point: bool) -> Option<()> {
        self.write_around_point(text, self.first_place, self.first_place, decimals, force_point)?;
        let exponent = self.first_place.unsigned_abs();
        let digits = [exponent / 100, exponent / 10 % 10, exponent % 10].map(|digit| b'0' + digit as u8);
        text.extend_from_slice(if self.first_place < 0 { b"e-" } else { b"e+" });
        text.extend_from_slice(&digits[usize::from(exponent < 100)..]);
        Some(())
    }

    /// Writes the places from `high` down to `units`, and then the decimals.
    fn write_around_point(
        &self,
        text: &mut Text,
        high: i64,
        units: i64,
        decimals: i64,
        force_point: bool,
    ) -> Option<()> {
        text.try_reserve((high - units + decimals) as usize + "0.e+308".len()).ok()?;
        let digits = self.digits.as_slice();
        let digit = |place: i64| digits.get((self.first_place - place) as usize).copied().unwrap_or(b'0');
        text.extend((units..high + 1).rev().map(digit));
        if force_point || decimals > 0 {
            text.push(b'.');
        }
        text.extend((units - decimals..units).rev().map(digit));
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use std::ffi::CString;

    use fastrand::Rng;

    fn printed(x: f64, letter: u8, precision: usize, alternate: bool) -> Option<String> {
        super::printed(x, letter, precision, alternate).map(|text| String::from_utf8(text.to_vec()).unwrap())
    }

    #[test]
    fn seeded_values_print_as_in_c() {
        let mut random = Rng::with_seed(18);
        for _ in 0..50_000 {
            let x = match random.u8(..4) {
                0 => f64::from_bits(random.u64(..f64::INFINITY.to_bits())),
                1 => f64::from(random.i32(-99_999..99_999)) / f64::from(1 << random.u8(..12)),
                2 => f64::from_bits(10f64.powi(random.i32(-30..30)).to_bits() + random.u64(..3) - 1),
                _ => random.f64() * 10f64.powi(random.i32(-25..25)),
            };
            let (letter, precision) = (random.choice(*b"eEfgG").unwrap(), random.usize(..24));
            let format = CString::new(format!("%.{precision}{}", letter as char)).unwrap();
            let mut expected = [0u8; 400];
            // SAFETY: the format takes one double, and the size is the buffer's.
            let length = unsafe { libc::snprintf(expected.as_mut_ptr().cast(), expected.len(), format.as_ptr(), x) };
            let text = printed(x, letter, precision, false).unwrap();
            assert_eq!(text.as_bytes(), &expected[..length as usize], "{x:e} as {format:?}");
        }
    }

    #[test]
    fn matches_printf() {
        for (x, letter, precision, alternate, expected) in [
            (0.0, b'g', 6, false, "0"),
            (-0.0, b'g', 6, false, "-0"),
            (100000.0, b'g', 6, false, "100000"),
            (999999.5, b'g', 6, false, "1e+06"),
            (0.0001, b'g', 6, false, "0.0001"),
            (0.00001234, b'G', 6, false, "1.234E-05"),
            (1234.5, b'g', 0, false, "1e+03"),
            (0.5, b'g', usize::MAX / 2, false, "0.5"),
            (2.0, b'g', 6, true, "2.00000"),
            (2.5, b'f', 0, false, "2"),
            (2.5, b'f', 0, true, "2."),
            (0.375, b'f', 2, false, "0.38"),
            (1e300, b'e', 0, true, "1.e+300"),
            (f64::NEG_INFINITY, b'E', 6, false, "-INF"),
            (f64::NAN.copysign(-1.0), b'f', 6, false, "-nan"),
        ] {
            assert_eq!(printed(x, letter, precision, alternate).as_deref(), Some(expected));
        }
    }

    #[test]
    fn any_precision_is_honoured() {
        assert_eq!(printed(0.5, b'e', 70_000, false), Some(format!("5.{}e-01", "0".repeat(70_000))));
    }
}
