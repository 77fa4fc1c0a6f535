//! The encodings and line ends that a source file may have.

/// Removes a byte-order mark, recodes UTF-16, and makes every line end in LF.
pub(super) fn normalize(bytes: Vec<u8>) -> Vec<u8> {
    let from_utf16 = |text: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = text.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units).into_bytes()
    };
    let mut bytes = match bytes.as_slice() {
        [0xef, 0xbb, 0xbf, text @ ..] => text.to_vec(),
        [0xff, 0xfe, text @ ..] => from_utf16(text, u16::from_le_bytes),
        [0xfe, 0xff, text @ ..] => from_utf16(text, u16::from_be_bytes),
        // Without a mark, UTF-16 shows in the zero halves of its first two characters.
        [1..=255, 0, 1..=255, 0, ..] => from_utf16(&bytes, u16::from_le_bytes),
        [0, 1..=255, 0, 1..=255, ..] => from_utf16(&bytes, u16::from_be_bytes),
        _ => bytes,
    };
    // DOS ended text files with Control-Z.
    bytes.pop_if(|last| *last == 0x1a);
    // In a file that has line feeds, a lone return is a blank or part of a literal.
    if !bytes.contains(&b'\n') {
        bytes.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    }
    bytes
}

/// Text as it is shown to people: UTF-8 if it is that, and otherwise Latin-1.
pub fn decode(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned)
}
