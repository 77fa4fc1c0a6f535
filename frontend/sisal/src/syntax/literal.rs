//! The values of literals. Each function takes a whole token, and fails with a message.

use svm_frontend_base::source::decode;

use super::tree::Literal;

pub(super) fn number(text: &[u8]) -> Result<Literal, String> {
    let text = decode(text).to_ascii_lowercase();
    let malformed = |_| "this number is malformed".to_owned();
    if text.contains('d') {
        text.replace('d', "e").parse().map(Literal::Double).map_err(malformed)
    } else if text.contains(['.', 'e']) {
        text.parse().map(Literal::Real).map_err(malformed)
    } else {
        text.parse().map(Literal::Integer).map_err(|_| format!("this integer is greater than {}", i32::MAX))
    }
}

pub(super) fn character(text: &[u8]) -> Result<Literal, String> {
    match unquoted(text)?[..] {
        [code] => Ok(Literal::Character(code)),
        _ => Err("single quotes hold exactly one character; a string has double quotes".to_owned()),
    }
}

pub(super) fn string(text: &[u8]) -> Result<Literal, String> {
    unquoted(text).map(Literal::String)
}

fn unquoted(text: &[u8]) -> Result<Vec<u8>, String> {
    let (mut rest, mut codes) = (&text[1..text.len() - 1], Vec::new());
    loop {
        let (code, length) = match *rest {
            [] => return Ok(codes),
            [b'\\', a @ b'0'..=b'7', b @ b'0'..=b'7', c @ b'0'..=b'7', ..] => {
                ([a, b, c].iter().fold(0, |code: u8, digit| code.saturating_mul(8).saturating_add(digit - b'0')), 4)
            }
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', b'f', ..] => (0x0c, 2),
            [b'\\', b'b', ..] => (0x08, 2),
            [b'\\', other, ..] => (other, 2),
            [plain, ..] => (plain, 1),
        };
        if !code.is_ascii() {
            return Err("a character must be ASCII, with a code from 0 to 127".to_owned());
        }
        codes.push(code);
        rest = &rest[length..];
    }
}
