//! The values of number, character and string tokens.

use super::tree::Literal;

/// Converting digits takes time that is quadratic in their number.
const MAX_DIGITS: usize = 10_000;

pub(super) fn number<'a>(text: &[u8], keep: impl FnOnce(&str) -> &'a str) -> Result<Literal<'a>, String> {
    let plain: String = text.iter().filter(|&&byte| byte != b'_').map(|&byte| char::from(byte)).collect();
    let malformed = || format!("`{}` is not a number", text.escape_ascii());
    if plain.len() > MAX_DIGITS {
        return Err(format!("a number may have at most {MAX_DIGITS} digits"));
    }
    let bits_per_digit = match text {
        [b'0', b'x' | b'X', ..] => 4,
        [b'0', b'o' | b'O', ..] => 3,
        _ if plain.bytes().all(|byte| byte.is_ascii_digit()) => return Ok(Literal::Integer(keep(&plain))),
        _ => {
            let value: f64 = plain.parse().map_err(|_| malformed())?;
            return value
                .is_finite()
                .then_some(Literal::Real(value))
                .ok_or("this number is too large for `FLTD`".into());
        }
    };
    let digits = &plain[2..];
    let is_valid = !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(1 << bits_per_digit));
    is_valid.then(|| Literal::Bits { digits: keep(digits), bits_per_digit }).ok_or_else(malformed)
}

/// The bytes that a character or a string token stands for.
pub(super) fn unquote(text: &[u8]) -> Result<Vec<u8>, String> {
    let (quote, mut rest) = (text[0], &text[1..]);
    let mut bytes = Vec::new();
    loop {
        let (byte, length) = match rest {
            [] | [b'\\'] => return Err(format!("the closing `{}` is missing", char::from(quote))),
            [last] if *last == quote => return Ok(bytes),
            [b'\\', escape @ ..] => escaped(escape)?,
            [byte, ..] => (*byte, 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
}

/// The byte for what follows a backslash, and the length of the escape with that backslash.
fn escaped(text: &[u8]) -> Result<(u8, usize), String> {
    let code = |digits: Option<&[u8]>, radix| {
        let digits = digits.filter(|digits| digits.iter().all(u8::is_ascii_hexdigit))?;
        Some((u8::from_str_radix(str::from_utf8(digits).ok()?, radix).ok()?, 4))
    };
    let byte = match text[0] {
        b'x' | b'X' => return code(text.get(1..3), 16).ok_or(r"`\x` needs two hexadecimal digits".into()),
        b'0'..=b'9' => return code(text.get(..3), 8).ok_or(r"an octal escape has three digits, up to `\377`".into()),
        b'a' => 7,
        b'b' => 8,
        b't' => b'\t',
        b'n' => b'\n',
        b'v' => 11,
        b'f' => 12,
        b'r' => b'\r',
        itself @ (b'\\' | b'\'' | b'"') => itself,
        other => return Err(format!(r"`\{}` is not an escape", other.escape_ascii())),
    };
    Ok((byte, 2))
}
