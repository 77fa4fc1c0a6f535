//! Finds the line and the column of an offset.

#[derive(Debug)]
pub(super) struct LineIndex {
    starts: Vec<u32>,
    /// The offsets of the bytes that go on with a UTF-8 character, and so take no column.
    continuations: Vec<u32>,
}

impl LineIndex {
    pub fn new(bytes: &[u8]) -> Self {
        let offsets =
            |wanted: fn(u8) -> bool| (0..).zip(bytes).filter(move |&(_, &byte)| wanted(byte)).map(|(at, _)| at);
        let starts = std::iter::once(0).chain(offsets(|byte| byte == b'\n').map(|at: u32| at + 1)).collect();
        let is_multibyte = !bytes.is_ascii() && str::from_utf8(bytes).is_ok();
        let continuations = if is_multibyte { offsets(|byte| byte & 0xc0 == 0x80).collect() } else { Vec::new() };
        Self { starts, continuations }
    }

    /// The line and the column of `offset`, both counted from 1.
    pub fn position(&self, offset: u32) -> (u32, u32) {
        let line = self.starts.partition_point(|&start| start <= offset);
        let characters_before = |end: u32| end - self.continuations.partition_point(|&at| at < end) as u32;
        (line as u32, characters_before(offset) - characters_before(self.starts[line - 1]) + 1)
    }
}
