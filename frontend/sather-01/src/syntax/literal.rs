//! The values of literals. The lexer has already checked their form.

use super::tree::Literal;

/// The value of the number `text`, if it fits its class. An integer may use all 32 bits, so that a mask can be written.
pub(super) fn number(text: &str) -> Option<Literal<'static>> {
    if text.contains('.') {
        return text.parse().ok().filter(|value: &f64| value.is_finite()).map(Literal::Real);
    }
    let bits = match text.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => u32::from_str_radix(digits, 16),
        _ => text.parse(),
    };
    bits.ok().map(|bits| Literal::Int(bits.cast_signed()))
}

pub(crate) const EXPONENT_ADVICE: &str = "a number with an exponent has digits after its point, as in `1.0e3`";

/// Whether the name `word` may be the exponent of the number before it, as in `1e3`, `1.e3` or `1e-3`.
pub(crate) fn is_exponent(word: &str) -> bool {
    word.strip_prefix(['e', 'E']).is_some_and(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()))
}

/// Whether the string `quoted` holds the end of a line that is not escaped.
pub(super) fn runs_over_line(quoted: &[u8]) -> bool {
    quoted.rsplit(|&byte| byte == b'\n').skip(1).any(|line| !line.trim_ascii_end().ends_with(b"\\"))
}

/// What the text between the quotes of `quoted` stands for, by the rules of C.
pub(super) fn unquote(quoted: &[u8]) -> Vec<u8> {
    let (mut bytes, mut rest) = (Vec::new(), &quoted[1..quoted.len() - 1]);
    while let Some((&byte, after)) = rest.split_first() {
        let (meant, length) = if byte == b'\\' { escape(after) } else { (Some(byte), 0) };
        bytes.extend(meant);
        rest = &after[length..];
    }
    bytes
}

/// What the escape at the start of `text` means, and its length without the backslash.
fn escape(text: &[u8]) -> (Option<u8>, usize) {
    let code = |start: usize, most: usize, radix: u32| {
        let digits = text[start..].iter().take(most).map_while(|&digit| char::from(digit).to_digit(radix));
        let (value, end) = digits.fold((0, start), |(value, end), digit| (value * radix + digit, end + 1));
        (Some(value as u8), end)
    };
    match *text {
        [] => (None, 0),
        [b'\n', ..] => (None, 1),
        [b'\r', b'\n', ..] => (None, 2),
        [b'0'..=b'7', ..] => code(0, 3, 8),
        [b'x', digit, ..] if digit.is_ascii_hexdigit() => code(1, 2, 16),
        [letter, ..] => {
            let control = b"abtnvfr".iter().zip(7..).find(|&(&known, _)| known == letter);
            (Some(control.map_or(letter, |(_, code)| code)), 1)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::unquote;

    #[test]
    fn escapes_are_those_of_c() {
        assert_eq!(unquote(br#""\a\b\t\n\v\f\r\\\'\"\q""#), b"\x07\x08\t\n\x0b\x0c\r\\'\"q");
        assert_eq!(unquote(br#""\1012\0\x41B\xg""#), b"A2\0ABxg");
        assert_eq!(unquote(b"\"a\\\nb\\\r\nc\""), b"abc");
    }
}
