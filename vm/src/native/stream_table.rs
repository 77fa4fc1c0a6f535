//! The open streams of one VM, and what becomes of output that cannot be written.
//!
//! Lost output is never silent. On a standard stream it stops the program at once. On a file it sets the error flag,
//! and stops the program when the file is closed or the run ends, unless the program has looked at the flag.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, IsTerminal};
use std::os::fd::AsFd;

use svm_bytecode::Fault;

use super::NativeResult;
use super::stream::{Buffering, Stream};
use crate::ErrorKind;
use crate::thread::Stop;

const INPUT: i32 = 0;
const OUTPUT: i32 = 1;
const ERRORS: i32 = 2;

pub(super) struct StreamTable {
    streams: BTreeMap<i32, Stream>,
    /// Handles are never used again, so that a closed file cannot come to mean another.
    last_handle: i32,
}

impl StreamTable {
    /// Opens the standard streams on copies of the process's descriptors, which the program is free to close.
    pub fn new() -> Self {
        let output_buffering = if io::stdout().is_terminal() { Buffering::Lines } else { Buffering::Full };
        let standard = [
            (INPUT, io::stdin().as_fd().try_clone_to_owned(), "standard input", Buffering::None),
            (OUTPUT, io::stdout().as_fd().try_clone_to_owned(), "standard output", output_buffering),
            (ERRORS, io::stderr().as_fd().try_clone_to_owned(), "standard error", Buffering::None),
        ];
        let streams = standard.into_iter().filter_map(|(handle, descriptor, name, buffering)| {
            Some((handle, Stream::new(File::from(descriptor.ok()?), name.into(), buffering)))
        });
        Self { streams: streams.collect(), last_handle: ERRORS }
    }

    /// Gives the stream a handle, if any are left.
    pub fn add(&mut self, stream: Stream) -> Option<i32> {
        self.last_handle = self.last_handle.checked_add(1)?;
        self.streams.insert(self.last_handle, stream);
        Some(self.last_handle)
    }

    pub fn with<T>(&mut self, handle: i32, action: impl FnOnce(&mut Stream) -> T) -> NativeResult<T> {
        let stream = self.streams.get_mut(&handle).ok_or_else(|| not_open(handle))?;
        let value = action(stream);
        match stream.unreported_loss.take_if(|error| handle <= ERRORS || is_closed_pipe(error)) {
            Some(error) => Err(lost_output(&stream.name, &error)),
            None => Ok(value),
        }
    }

    /// Like `with`, but first shows any prompt if standard input may have to wait.
    /// `suffices` tells whether the bytes that have been read ahead are enough for `read`.
    pub fn read<T>(
        &mut self,
        handle: i32,
        suffices: impl FnOnce(&[u8]) -> bool,
        read: impl FnOnce(&mut Stream) -> T,
    ) -> NativeResult<T> {
        let may_wait = handle == INPUT && !self.with(INPUT, |input| suffices(input.read_ahead()))?;
        if may_wait && self.streams.contains_key(&OUTPUT) {
            self.with(OUTPUT, Stream::flush)?;
        }
        self.with(handle, read)
    }

    pub fn close(&mut self, handle: i32) -> NativeResult<()> {
        let mut stream = self.streams.remove(&handle).ok_or_else(|| not_open(handle))?;
        let name = std::mem::take(&mut stream.name);
        stream.close().map_err(|error| lost_output(&name, &error))
    }

    /// Flushes every stream. A real loss is reported in preference to a closed pipe, which would be quiet.
    pub fn flush_all(&mut self) -> NativeResult<()> {
        self.streams.values_mut().for_each(Stream::flush);
        let losses =
            self.streams.values_mut().filter_map(|stream| Some((stream.unreported_loss.take()?, &stream.name)));
        match losses.min_by_key(|(error, _)| is_closed_pipe(error)) {
            Some((error, name)) => Err(lost_output(name, &error)),
            None => Ok(()),
        }
    }
}

fn is_closed_pipe(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}

fn lost_output(name: &str, error: &io::Error) -> Stop {
    let kind = if is_closed_pipe(error) { ErrorKind::ClosedPipe } else { ErrorKind::Output };
    Stop::error(kind, format!("cannot write to {name}: {error}"))
}

fn not_open(handle: i32) -> Stop {
    Stop::fault(
        Fault::Other,
        if handle < 0 { "use of a file that could not be opened" } else { "use of a closed file" },
    )
}
