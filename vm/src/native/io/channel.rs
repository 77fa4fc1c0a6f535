//! What lies behind a stream: a file, a reader or writer of the host's, or C's standard output.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::fd::IntoRawFd;
use std::sync::Arc;

use parking_lot::Mutex;

use super::own_file::OwnFile;
use crate::host_panic::contain_panic;

pub(crate) enum Channel {
    /// One whose offset may move behind our back: it is inherited, or open for appending.
    File(File),
    Own(OwnFile),
    Host(HostStream),
    /// C's `stdout`, so that what a module and its C write stays in order.
    COutput,
}

unsafe extern "C" {
    #[cfg_attr(not(target_os = "linux"), link_name = "__stdoutp")]
    static mut stdout: *mut libc::FILE;
}

/// Shared by all the VMs of one [`Config`](crate::Config).
#[derive(Clone)]
pub(crate) enum HostStream {
    Reader(Arc<Mutex<dyn Read + Send>>),
    Writer(Arc<Mutex<dyn Write + Send>>),
}

impl fmt::Debug for HostStream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("HostStream")
    }
}

impl From<File> for Channel {
    fn from(file: File) -> Self {
        Channel::File(file)
    }
}

impl Channel {
    /// Whether seeking, unless from the end, needs no system call.
    #[inline]
    pub fn knows_offset(&self) -> bool {
        matches!(self, Channel::Own(file) if file.knows_offset())
    }

    pub fn size(&self) -> Option<u64> {
        let (Channel::File(file) | Channel::Own(OwnFile { file, .. })) = self else { return None };
        Some(file.metadata().ok()?.len())
    }

    pub fn close(self) -> io::Result<()> {
        let (Channel::File(file) | Channel::Own(OwnFile { file, .. })) = self else { return Ok(()) };
        // Dropping the file would hide the error, and some file systems report a full disk only here.
        // SAFETY: the descriptor was ours alone, and has just been given up.
        let status = unsafe { libc::close(file.into_raw_fd()) };
        if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    }
}

fn ask_host<T>(request: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    contain_panic(request).unwrap_or_else(|panic| Err(io::Error::other(format!("the host panicked: {panic}"))))
}

impl Read for Channel {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Channel::File(file) => file.read(buffer),
            Channel::Own(file) => file.read(buffer),
            // A count beyond the buffer would make our own buffering panic.
            Channel::Host(HostStream::Reader(reader)) => ask_host(|| Ok(reader.lock().read(buffer)?.min(buffer.len()))),
            Channel::Host(HostStream::Writer(_)) | Channel::COutput => Err(io::ErrorKind::Unsupported.into()),
        }
    }
}

impl Write for Channel {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Channel::File(file) => file.write(bytes),
            Channel::Own(file) => file.write(bytes),
            // The stream has done the buffering, and calls this when the bytes are due.
            Channel::Host(HostStream::Writer(writer)) => ask_host(|| {
                let mut writer = writer.lock();
                writer.write_all(bytes).and_then(|()| writer.flush()).map(|()| bytes.len())
            }),
            Channel::Host(HostStream::Reader(_)) => Err(io::ErrorKind::Unsupported.into()),
            Channel::COutput => {
                // SAFETY: the C library keeps the stream valid, and locks it.
                let written = unsafe { libc::fwrite(bytes.as_ptr().cast(), 1, bytes.len(), stdout) };
                if written == bytes.len() { Ok(written) } else { Err(io::Error::last_os_error()) }
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        // SAFETY: as in `write`.
        let has_failed = matches!(self, Channel::COutput) && unsafe { libc::fflush(stdout) } != 0;
        if has_failed { Err(io::Error::last_os_error()) } else { Ok(()) }
    }
}

impl Seek for Channel {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        match self {
            Channel::File(file) => file.seek(target),
            Channel::Own(file) => file.seek(target),
            Channel::Host(_) | Channel::COutput => Err(io::ErrorKind::NotSeekable.into()),
        }
    }
}
