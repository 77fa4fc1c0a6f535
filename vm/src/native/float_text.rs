//! The native that prints floats as C's `printf` does.

use svm_bytecode::Fault;

use super::NativeResult;
use super::definition::natives;
use crate::error::ErrorKind;
use crate::thread::{Stop, Thread};

natives! {
    float_text: "`a` as C's `printf` gives it for the letter `b` of `eEfgG`, the precision `c` (6 if negative) and, \
        unless `d` is 0, the flag `#`",
}

/// No double has a digit other than 0 beyond this many, in either notation.
const EXACT_DIGITS: usize = 1100;

fn float_text(thread: &Thread, x: f64, letter: i32, precision: i32, alternate: bool) -> NativeResult<Vec<u8>> {
    match u8::try_from(letter) {
        Ok(letter) if b"eEfgG".contains(&letter) => {
            let precision = usize::try_from(precision).unwrap_or(6);
            let keeps_zeros = x.is_finite() && (alternate || !letter.eq_ignore_ascii_case(&b'g'));
            if keeps_zeros && precision > thread.runtime.limits.largest_result {
                return Err(Stop::heap_exhausted(thread.runtime.limits.largest_result));
            }
            let text = printed(x, letter, precision, alternate);
            text.map(String::into_bytes).ok_or_else(|| Stop::error(ErrorKind::HeapExhausted, "out of memory"))
        }
        _ => Err(Stop::fault(Fault::Other, format!("{letter} is not the code of a letter that prints floats"))),
    }
}

/// `None` if there is no memory for so many digits.
fn printed(x: f64, letter: u8, precision: usize, alternate: bool) -> Option<String> {
    let mut text = match letter.to_ascii_lowercase() {
        _ if x.is_nan() => if x.is_sign_negative() { "-nan" } else { "nan" }.to_owned(),
        _ if x.is_infinite() => x.to_string(),
        b'f' => Digits::fixed(x, precision).text(alternate)?,
        b'e' => Digits::scientific(x, precision).text(alternate)?,
        _ if alternate => Digits::general(x, precision).text(true)?,
        _ => Digits::general(x, precision).trimmed().text(false)?,
    };
    if letter.is_ascii_uppercase() {
        text.make_ascii_uppercase();
    }
    Some(text)
}

struct Digits {
    /// The sign, the digits, and a point if there are decimals.
    mantissa: String,
    /// How many zeros follow the mantissa.
    zeros: usize,
    exponent: Option<i32>,
}

impl Digits {
    fn fixed(x: f64, decimals: usize) -> Self {
        let exact = decimals.min(EXACT_DIGITS);
        Self { mantissa: format!("{x:.exact$}"), zeros: decimals - exact, exponent: None }
    }

    fn scientific(x: f64, decimals: usize) -> Self {
        let exact = decimals.min(EXACT_DIGITS);
        let mut mantissa = format!("{x:.exact$e}");
        let exponent = mantissa.rfind('e').and_then(|at| mantissa.split_off(at)[1..].parse().ok());
        Self { mantissa, zeros: decimals - exact, exponent }
    }

    fn general(x: f64, significant: usize) -> Self {
        let decimals = significant.saturating_sub(1);
        let scientific = Self::scientific(x, decimals);
        let exponent = scientific.exponent.filter(|&exponent| exponent >= -4);
        match exponent.and_then(|exponent| decimals.checked_add_signed(-exponent as isize)) {
            Some(decimals) => Self::fixed(x, decimals),
            None => scientific,
        }
    }

    fn trimmed(mut self) -> Self {
        if self.mantissa.contains('.') {
            self.mantissa.truncate(self.mantissa.trim_end_matches('0').trim_end_matches('.').len());
        }
        Self { zeros: 0, ..self }
    }

    fn text(self, force_point: bool) -> Option<String> {
        let mut text = self.mantissa;
        text.try_reserve(self.zeros + ".e+308".len()).ok()?;
        if force_point && !text.contains('.') {
            text.push('.');
        }
        text.extend(std::iter::repeat_n('0', self.zeros));
        text.extend(self.exponent.map(|exponent| format!("e{exponent:+03}")));
        Some(text)
    }
}

#[cfg(test)]
mod tests {
    use super::printed;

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
