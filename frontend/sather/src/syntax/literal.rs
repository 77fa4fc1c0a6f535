//! The values of literals. The lexer has already checked their form.

use bumpalo::Bump;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::tree::Literal;

/// Converting a longer INTI literal to decimal would take noticeable time.
const MOST_CONVERTED_DIGITS: usize = 20_000;

/// The value of the number `text`, negated if `negative`, or nothing once an error is reported.
pub(super) fn number<'a>(
    text: &str,
    negative: bool,
    span: Span,
    arena: &'a Bump,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Literal<'a>> {
    let text = text.replace('_', "");
    let sign = if negative { "-" } else { "" };
    if text.contains('.') {
        let digits = text.trim_end_matches(char::is_alphabetic);
        let (signed, suffix) = (format!("{sign}{digits}"), &text[digits.len()..]);
        return match suffix {
            "" => signed.parse().ok().map(Literal::Flt),
            "d" => signed.parse().ok().map(Literal::Fltd),
            _ => {
                let message = format!("FLT{} literals are not supported", suffix.to_uppercase());
                diagnostics.push(Diagnostic::error(span, message).help("write the suffix `d` for a FLTD"));
                None
            }
        };
    }
    let (radix, digits) = match text.split_at_checked(2) {
        Some(("0b", digits)) => (2, digits),
        Some(("0o", digits)) => (8, digits),
        Some(("0x", digits)) => (16, digits),
        _ => (10, text.as_str()),
    };
    if let Some(digits) = digits.strip_suffix('i') {
        if radix != 10 && digits.len() > MOST_CONVERTED_DIGITS {
            let message = format!("an INTI literal of more than {MOST_CONVERTED_DIGITS} digits must be decimal");
            diagnostics.push(Diagnostic::error(span, message));
            return None;
        }
        let magnitude = if radix == 10 { digits.to_owned() } else { to_decimal(digits, radix) };
        return Some(Literal::Inti(arena.alloc_str(&format!("{sign}{magnitude}")).as_bytes()));
    }
    let bits = digit_values(digits, radix).fold(0_u32, |bits, digit| bits.wrapping_mul(radix).wrapping_add(digit));
    let value = if negative { bits.wrapping_neg() } else { bits }.cast_signed();
    if radix == 10 && format!("{sign}{digits}").parse::<i32>().is_err() {
        let warning = Diagnostic::warning(span, "this number does not fit in an INT");
        diagnostics.push(warning.label(format!("its value is {value}")).help("write the suffix `i` for an INTI"));
    }
    Some(Literal::Int(value))
}

fn digit_values(digits: &str, radix: u32) -> impl Iterator<Item = u32> {
    digits.chars().filter_map(move |digit| digit.to_digit(radix))
}

fn to_decimal(digits: &str, radix: u32) -> String {
    const LIMB: u64 = 1_000_000_000;
    let mut limbs = vec![0];
    for digit in digit_values(digits, radix) {
        let mut carry = u64::from(digit);
        for limb in &mut limbs {
            let sum = *limb * u64::from(radix) + carry;
            (*limb, carry) = (sum % LIMB, sum / LIMB);
        }
        limbs.extend((carry > 0).then_some(carry));
    }
    let highest = limbs.pop().unwrap_or_default().to_string();
    limbs.iter().rev().fold(highest, |text, limb| text + &format!("{limb:09}"))
}

/// Appends to `bytes` what the text between the quotes of `quoted` stands for.
pub(super) fn unquote(quoted: &[u8], bytes: &mut Vec<u8>) {
    let mut rest = quoted[1..quoted.len() - 1].iter().copied().peekable();
    while let Some(byte) = rest.next() {
        bytes.push(match rest.next_if(|_| byte == b'\\') {
            None => byte,
            Some(b'a') => 0x07,
            Some(b'b') => 0x08,
            Some(b'f') => 0x0c,
            Some(b'n') => b'\n',
            Some(b'r') => b'\r',
            Some(b't') => b'\t',
            Some(b'v') => 0x0b,
            Some(first @ b'0'..=b'7') => std::iter::from_fn(|| rest.next_if(|digit| matches!(digit, b'0'..=b'7')))
                .fold(first - b'0', |code, digit| code.wrapping_mul(8).wrapping_add(digit - b'0')),
            Some(other) => other,
        });
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn long_numbers_become_decimal() {
        assert_eq!(super::to_decimal("ffffffffffffffffffffffffffffffff", 16), u128::MAX.to_string());
        assert_eq!(super::to_decimal("3b9aca00", 16), "1000000000");
        assert_eq!(super::to_decimal("000", 2), "0");
    }
}
