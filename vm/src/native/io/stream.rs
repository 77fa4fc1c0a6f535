//! One buffered stream, with the behaviour of C's stdio: sticky end and error flags, and reads and writes in any order.

use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};

use super::channel::Channel;

const BUFFER_SIZE: usize = 32 * 1024;

/// When written bytes are passed on to the system.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Buffering {
    None,
    Lines,
    Full,
}

pub(super) struct Stream {
    /// How messages refer to the stream.
    pub name: String,
    /// A read has run into the end. Reads give nothing until this is reset.
    pub at_end: bool,
    /// A read or a write has failed.
    pub failed: bool,
    /// Why output was lost, until somebody has been told.
    pub unreported_loss: Option<io::Error>,
    file: BufReader<Channel>,
    pending: Vec<u8>,
    buffering: Buffering,
}

impl Stream {
    pub fn new(file: impl Into<Channel>, name: String, buffering: Buffering) -> Self {
        let file = BufReader::with_capacity(BUFFER_SIZE, file.into());
        Self { name, at_end: false, failed: false, unreported_loss: None, file, pending: Vec::new(), buffering }
    }

    pub fn write(&mut self, bytes: &[u8]) {
        if !self.file.buffer().is_empty() {
            // Gives back what was read ahead. A pipe cannot, and need not: it has no position to write at.
            let _ = self.position_of_reading().and_then(|position| self.file.seek(SeekFrom::Start(position)).ok());
        }
        if self.pending.len() + bytes.len() > BUFFER_SIZE {
            self.flush();
        }
        if self.buffering == Buffering::None || bytes.len() > BUFFER_SIZE {
            let outcome = self.file.get_mut().write_all(bytes);
            return self.note_loss(outcome);
        }
        self.pending.reserve_exact(BUFFER_SIZE - self.pending.len());
        self.pending.extend_from_slice(bytes);
        if self.buffering == Buffering::Lines && bytes.contains(&b'\n') {
            self.flush();
        }
    }

    /// The unwritten output, if writing `count` more bytes means no more than adding them to it. That never holds for
    /// the first write after a flush, which may have a read to undo, and of which the stream's table must hear.
    #[inline(always)]
    pub fn room_for(&mut self, count: usize) -> Option<&mut Vec<u8>> {
        let has_room = count <= self.pending.capacity() - self.pending.len();
        (self.buffering == Buffering::Full && !self.pending.is_empty() && has_room).then_some(&mut self.pending)
    }

    pub fn flush(&mut self) {
        if !self.pending.is_empty() {
            let outcome = self.file.get_mut().write_all(&self.pending);
            self.pending.clear();
            self.note_loss(outcome);
        }
        let outcome = self.file.get_mut().flush();
        self.note_loss(outcome);
    }

    fn note_loss(&mut self, outcome: io::Result<()>) {
        if let Err(error) = outcome {
            self.failed = true;
            self.unreported_loss.get_or_insert(error);
        }
    }

    /// Whether a read or a write has failed. The program that asks has then been told of any lost output.
    pub fn report_failure(&mut self) -> bool {
        self.unreported_loss = None;
        self.failed
    }

    pub fn clear_flags(&mut self) {
        (self.at_end, self.failed) = (false, false);
    }

    /// Fails if output has been lost and nobody has been told.
    pub fn close(mut self) -> io::Result<()> {
        self.flush();
        self.unreported_loss.map_or_else(|| self.file.into_inner().close(), Err)
    }

    /// What can be read without asking the system.
    pub fn read_ahead(&self) -> &[u8] {
        self.file.buffer()
    }

    /// Reads the start of what has been read ahead, if that is all there is to do. `take` gives the number of bytes
    /// that it wants with its result, or `None` if there are too few.
    #[inline(always)]
    pub fn read_at_once<T>(&mut self, take: impl FnOnce(&[u8]) -> Option<(usize, T)>) -> Option<T> {
        if !self.pending.is_empty() {
            return None;
        }
        let (count, value) = take(self.file.buffer())?;
        self.file.consume(count);
        Some(value)
    }

    /// Whether `position`, and a `seek` that is not from the end, would make no system call.
    #[inline]
    pub fn moves_at_once(&self) -> bool {
        self.pending.is_empty() && self.file.get_ref().knows_offset()
    }

    pub fn read_byte(&mut self) -> Option<u8> {
        let mut byte = None;
        self.read_with(|file| {
            byte = file.bytes().next().transpose()?;
            Ok(byte.is_some())
        });
        byte
    }

    pub fn read(&mut self, limit: u64) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.read_with(|file| Ok(file.take(limit).read_to_end(&mut bytes)? as u64 == limit));
        bytes
    }

    /// Reads through the next `delimiter`, but no more than `limit` bytes.
    pub fn read_through(&mut self, delimiter: u8, limit: u64) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.read_with(|file| {
            let count = file.take(limit).read_until(delimiter, &mut bytes)?;
            Ok(bytes.last() == Some(&delimiter) || count as u64 == limit)
        });
        bytes
    }

    /// Runs `read`, which tells whether it got all that it wanted, and keeps the flags.
    fn read_with(&mut self, read: impl FnOnce(&mut BufReader<Channel>) -> io::Result<bool>) {
        self.flush();
        if !self.at_end {
            match read(&mut self.file) {
                Ok(satisfied) => self.at_end = !satisfied,
                Err(_) => self.failed = true,
            }
        }
    }

    /// Does nothing where seeking is impossible.
    pub fn seek(&mut self, target: SeekFrom) {
        self.flush();
        if self.file.seek(target).is_ok() {
            self.at_end = false;
        }
    }

    pub fn position(&mut self) -> Option<u64> {
        self.flush();
        self.position_of_reading()
    }

    /// `BufReader`'s own panics on a device whose offset stays at zero.
    fn position_of_reading(&mut self) -> Option<u64> {
        let offset = self.file.get_mut().stream_position().ok()?;
        Some(offset.saturating_sub(self.file.buffer().len() as u64))
    }

    pub fn size(&mut self) -> Option<u64> {
        self.position()?;
        self.file.get_ref().size()
    }
}

#[cfg(test)]
mod tests {
    use std::fs::File;

    use super::*;
    use crate::native::io::own_file::OwnFile;

    fn scratch(contents: &[u8]) -> Stream {
        let mut stream =
            Stream::new(Channel::Own(OwnFile::new(tempfile::tempfile().unwrap())), "scratch".into(), Buffering::Full);
        stream.write(contents);
        stream.seek(SeekFrom::Start(0));
        stream
    }

    #[test]
    fn a_write_after_a_read_lands_where_the_read_stopped() {
        let mut stream = scratch(b"abcdef");
        assert_eq!(stream.read(2), b"ab");
        stream.write(b"X");
        assert_eq!(stream.read_byte(), Some(b'd'));
        stream.seek(SeekFrom::Start(0));
        assert_eq!(stream.read(100), b"abXdef");
    }

    #[test]
    fn only_running_into_the_end_sets_the_flag() {
        let mut stream = scratch(b"ab\n");
        assert_eq!(stream.read_through(b'\n', 100), b"ab\n");
        assert!(!stream.at_end);
        assert_eq!(stream.read_byte(), None);
        assert!(stream.at_end);
    }

    #[test]
    fn writes_larger_than_the_buffer_keep_their_order() {
        let large = vec![b'x'; BUFFER_SIZE + 1];
        let mut stream = scratch(b"");
        for part in [b"<", &large[..], b">"] {
            stream.write(part);
        }
        stream.seek(SeekFrom::Start(0));
        assert_eq!(stream.read(u64::MAX), [b"<", &large[..], b">"].concat());
    }

    #[test]
    fn line_buffering_passes_on_whole_lines() {
        let file = tempfile::tempfile().unwrap();
        let mut stream = Stream::new(file.try_clone().unwrap(), "terminal".into(), Buffering::Lines);
        stream.write(b"ab");
        assert_eq!(file.metadata().unwrap().len(), 0);
        stream.write(b"c\n");
        assert_eq!(file.metadata().unwrap().len(), 4);
    }

    #[test]
    fn a_device_whose_offset_never_moves_has_a_position() {
        let zeros = File::options().read(true).write(true).open("/dev/zero").unwrap();
        let mut stream = Stream::new(Channel::Own(OwnFile::new(zeros)), "zeros".into(), Buffering::Full);
        assert_eq!(stream.read_byte(), Some(0));
        assert!(stream.position().is_some_and(|position| position <= 1));
        stream.write(b"x");
        assert!(stream.close().is_ok());
    }

    #[test]
    fn only_one_byte_in_a_bufferful_needs_more_than_the_buffer() {
        let (mut stream, mut slow_writes, mut slow_reads) = (scratch(b""), 0, 0);
        let bytes = (0..10 * BUFFER_SIZE).map(|index| (index % 251) as u8);
        for byte in bytes.clone() {
            if stream.room_for(1).map(|pending| pending.push(byte)).is_none() {
                stream.write(&[byte]);
                slow_writes += 1;
            }
        }
        stream.seek(SeekFrom::Start(0));
        for (index, byte) in bytes.enumerate() {
            assert!(stream.moves_at_once());
            assert_eq!(stream.position(), Some(index as u64));
            let at_once = stream.read_at_once(|ahead| Some((1, *ahead.first()?)));
            slow_reads += usize::from(at_once.is_none());
            assert_eq!(at_once.or_else(|| stream.read_byte()), Some(byte));
        }
        // Reads start small after a seek.
        assert_eq!((slow_writes, slow_reads), (10, 12));
    }

    #[test]
    fn closing_reports_output_that_was_lost() {
        let named = tempfile::NamedTempFile::new().unwrap();
        let mut stream = Stream::new(File::open(named.path()).unwrap(), "read-only".into(), Buffering::Full);
        stream.write(b"lost");
        assert!(stream.close().is_err());
    }
}
