//! A file whose offset only this VM can move.
//!
//! From the first seek in a regular file, the offset is kept here, and reads and writes name it. So telling it or
//! moving it takes no system call, and yet a read after a seek sees what the file holds by then.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::FileExt;

/// A program that has just moved may want only a few bytes. Reads grow from this for as long as it does not move again.
const FIRST_READ_SIZE: usize = 4096;

pub(crate) struct OwnFile {
    pub file: File,
    /// Once this is known, the system's own offset means nothing.
    offset: Option<u64>,
    read_size: usize,
}

impl OwnFile {
    /// `file` must not be open for appending.
    pub fn new(file: File) -> Self {
        Self { file, offset: None, read_size: usize::MAX }
    }

    #[inline]
    pub fn knows_offset(&self) -> bool {
        self.offset.is_some()
    }
}

impl Read for OwnFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(offset) = &mut self.offset else { return self.file.read(buffer) };
        let size = buffer.len().min(self.read_size);
        let count = self.file.read_at(&mut buffer[..size], *offset)?;
        *offset += count as u64;
        self.read_size = self.read_size.saturating_mul(4);
        Ok(count)
    }
}

impl Write for OwnFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(offset) = &mut self.offset else { return self.file.write(bytes) };
        let count = self.file.write_at(bytes, *offset)?;
        *offset += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for OwnFile {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let reached = match (self.offset, target) {
            (None, _) => {
                let reached = self.file.seek(target)?;
                self.offset = self.file.metadata().is_ok_and(|metadata| metadata.is_file()).then_some(reached);
                return Ok(reached);
            }
            (Some(offset), SeekFrom::Current(0)) => return Ok(offset),
            (Some(offset), SeekFrom::Current(distance)) => offset.checked_add_signed(distance),
            (Some(_), SeekFrom::Start(offset)) => Some(offset),
            (Some(_), SeekFrom::End(_)) => Some(self.file.seek(target)?),
        };
        let reached = reached.filter(|&offset| i64::try_from(offset).is_ok()).ok_or(io::ErrorKind::InvalidInput)?;
        (self.offset, self.read_size) = (Some(reached), FIRST_READ_SIZE);
        Ok(reached)
    }
}
