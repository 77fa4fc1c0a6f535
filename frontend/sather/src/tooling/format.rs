//! Formats the bytes of a file, and proves that only its layout changed.

use svm_frontend_base::diagnostics::{Diagnostic, Diagnostics};
use svm_frontend_base::on_large_stack;
use svm_frontend_base::source::{Source, SourceMap};

use super::with_syntax;
use crate::syntax::{have_same_pieces, lay_out};

const CONTROL_Z: u8 = 0x1a;

type ByteOrder = fn(u16) -> [u8; 2];

/// The file `name`, whose contents are `bytes`, laid out in the standard way. It keeps its encoding, and every line
/// ends as its first one did. A file with a syntax error is refused.
pub fn format(name: &str, bytes: &[u8]) -> Result<Vec<u8>, Diagnostics> {
    let (source, storage) = (Source::new(name, bytes), Storage::of(bytes));
    let refusal = |why: &str| Diagnostic::general(format!("cannot format `{name}`: {why}")).into();
    if storage.store(source.bytes()) != bytes {
        return Err(refusal("its encoding is damaged"));
    }
    let stored = storage.store(&on_large_stack(|| laid_out(&source))?);
    if !have_same_pieces(source.bytes(), Source::new(name, stored.as_slice()).bytes()) {
        return Err(refusal("that would change its tokens"));
    }
    Ok(stored)
}

fn laid_out(source: &Source) -> Result<Vec<u8>, Diagnostics> {
    with_syntax(source, |classes, _, mut errors| {
        errors.retain(Diagnostic::is_error);
        if !errors.is_empty() {
            let mut sources = SourceMap::default();
            sources.add(source.clone());
            return Err(Diagnostics::new(errors, sources));
        }
        let text = source.bytes();
        let first_line = text.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
        Ok(lay_out(text, classes, if first_line.ends_with(b"\r\n") { b"\r\n" } else { b"\n" }))
    })
}

/// What [`Source::new`] removes from a file, and so has to be put back.
struct Storage {
    mark: &'static [u8],
    utf16_unit: Option<ByteOrder>,
    ends_lines_in_return: bool,
    ends_in_control_z: bool,
}

impl Storage {
    fn of(bytes: &[u8]) -> Self {
        let (mark, utf16_unit): (&[u8], Option<ByteOrder>) = match bytes {
            [0xef, 0xbb, 0xbf, ..] => (b"\xef\xbb\xbf", None),
            [0xff, 0xfe, ..] => (b"\xff\xfe", Some(u16::to_le_bytes)),
            [0xfe, 0xff, ..] => (b"\xfe\xff", Some(u16::to_be_bytes)),
            [1..=255, 0, 1..=255, 0, ..] => (b"", Some(u16::to_le_bytes)),
            [0, 1..=255, 0, 1..=255, ..] => (b"", Some(u16::to_be_bytes)),
            _ => (b"", None),
        };
        let has = |byte: u8| match utf16_unit {
            Some(unit) => bytes.as_chunks().0.contains(&unit(byte.into())),
            None => bytes.contains(&byte),
        };
        let control_z = utf16_unit.map_or(vec![CONTROL_Z], |unit| unit(CONTROL_Z.into()).to_vec());
        let ends_lines_in_return = has(b'\r') && !has(b'\n');
        Self { mark, utf16_unit, ends_lines_in_return, ends_in_control_z: bytes.ends_with(&control_z) }
    }

    fn store(&self, text: &[u8]) -> Vec<u8> {
        let line_end = if self.ends_lines_in_return { b'\r' } else { b'\n' };
        let mut text: Vec<u8> = text.iter().map(|&byte| if byte == b'\n' { line_end } else { byte }).collect();
        text.extend(self.ends_in_control_z.then_some(CONTROL_Z));
        let encoded = match self.utf16_unit {
            Some(unit) => String::from_utf8_lossy(&text).encode_utf16().flat_map(unit).collect(),
            None => text,
        };
        [self.mark, &encoded].concat()
    }
}
