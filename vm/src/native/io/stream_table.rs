//! The open streams of one VM, and what becomes of output that cannot be written.
//!
//! Lost output is never silent. On a standard stream it stops the program at once. On a file it sets the error flag,
//! and stops the program when the file is closed or the run ends, unless the program has looked at the flag.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::os::fd::AsFd;
use std::sync::Once;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use svm_bytecode::Fault;

use super::channel::{Channel, HostStream};
use super::handle_table::HandleTable;
use super::stream::{Buffering, Stream};
use super::stream_lock::StreamLock;
use crate::error::ErrorKind;
use crate::native::NativeResult;
use crate::thread::{Stop, Thread};

const INPUT: i32 = 0;
const OUTPUT: i32 = 1;
const ERRORS: i32 = 2;

/// How long the final flush waits for a file that a thread is still using. It may be waiting for input for ever.
const FLUSH_PATIENCE: Duration = Duration::from_millis(500);

/// What a place in the table holds now. Other handles of the same place are those of closed files.
#[derive(Default)]
struct Occupant(Option<(i32, Stream)>);

impl Occupant {
    #[inline(always)]
    fn stream(&mut self, wanted: i32) -> Option<&mut Stream> {
        self.0.as_mut().filter(|(handle, _)| *handle == wanted).map(|(_, stream)| stream)
    }
}

pub(in crate::native) struct StreamTable {
    of_host: [Option<HostStream>; 3],
    /// Whether the module calls C, with which it then shares standard output.
    calls_c: bool,
    standard_openings: [Once; 3],
    /// Each stream has its own lock, so that a thread that waits for input holds up no other.
    places: HandleTable<StreamLock<Occupant>>,
    has_output: AtomicBool,
}

impl StreamTable {
    pub fn new(of_host: [Option<HostStream>; 3], calls_c: bool) -> Self {
        let (standard_openings, places) = ([const { Once::new() }; 3], HandleTable::reserving(ERRORS + 1));
        Self { of_host, calls_c, standard_openings, places, has_output: AtomicBool::new(false) }
    }

    /// Opens a standard stream at its first use, so that an idle VM holds no descriptor and no buffer.
    fn place(&self, handle: i32) -> Option<&StreamLock<Occupant>> {
        if !(INPUT..=ERRORS).contains(&handle) {
            return self.places.get(handle);
        }
        let place = self.places.get_or_make(handle);
        self.standard_openings[handle as usize].call_once(|| {
            place.with(|occupant| occupant.0 = self.open_standard(handle).map(|stream| (handle, stream)));
        });
        Some(place)
    }

    fn open_standard(&self, handle: i32) -> Option<Stream> {
        let name = ["standard input", "standard output", "standard error"][handle as usize];
        let channel = self.of_host[handle as usize].clone().map(Channel::Host);
        let of_c = (handle == OUTPUT && self.calls_c).then_some(Channel::COutput);
        let channel = channel.or(of_c).or_else(|| of_process(handle))?;
        let buffering = match (handle, &channel) {
            (OUTPUT, Channel::File(file)) if file.is_terminal() => Buffering::Lines,
            (_, Channel::COutput) => Buffering::None,
            (OUTPUT, _) => Buffering::Full,
            _ => Buffering::None,
        };
        Some(Stream::new(channel, name.into(), buffering))
    }

    /// Whether anything has been written since the last `flush_all`.
    #[inline]
    pub fn has_output(&self) -> bool {
        self.has_output.load(Relaxed)
    }

    pub fn write(&self, handle: i32, bytes: &[u8]) -> NativeResult<()> {
        self.with(handle, |stream| {
            // Under the stream's lock, so that the flag is never clear while the stream has output to add to.
            self.has_output.store(true, Relaxed);
            stream.write(bytes);
        })
    }

    /// Gives the stream a handle, if any are left.
    pub(super) fn add(&self, stream: Stream) -> Option<i32> {
        let handle = self.places.issue()?;
        self.places.get_or_make(handle).with(|occupant| occupant.0 = Some((handle, stream)));
        Some(handle)
    }

    /// Runs `action`, which must not wait, unless the stream is not open or another thread is using it.
    #[inline(always)]
    pub(super) fn at_once<T>(
        &self,
        thread: &Thread,
        handle: i32,
        action: impl FnOnce(&mut Stream) -> Option<T>,
    ) -> Option<T> {
        // SAFETY: the table is that of the thread's VM, whose host uses it only between calls. No action uses it.
        unsafe { self.places.get(handle)?.try_briefly(thread.access(), |occupant| action(occupant.stream(handle)?)) }
    }

    fn with_if_open<T>(&self, handle: i32, action: impl FnOnce(&mut Stream) -> T) -> Option<NativeResult<T>> {
        self.place(handle)?.with(|occupant| Some(use_stream(handle, occupant.stream(handle)?, action)))
    }

    pub(super) fn with<T>(&self, handle: i32, action: impl FnOnce(&mut Stream) -> T) -> NativeResult<T> {
        self.with_if_open(handle, action).unwrap_or_else(|| Err(not_open(handle)))
    }

    /// Like `with`, but first shows any prompt if standard input may have to wait.
    /// `suffices` tells whether the bytes that have been read ahead are enough for `read`.
    pub(super) fn read<T>(
        &self,
        handle: i32,
        suffices: impl FnOnce(&[u8]) -> bool,
        read: impl FnOnce(&mut Stream) -> T,
    ) -> NativeResult<T> {
        self.with(handle, |stream| {
            if handle == INPUT && !suffices(stream.read_ahead()) {
                self.with_if_open(OUTPUT, Stream::flush).transpose()?;
            }
            Ok(read(stream))
        })?
    }

    pub fn close(&self, handle: i32) -> NativeResult<()> {
        let vacate = |occupant: &mut Occupant| occupant.0.take_if(|(open, _)| *open == handle);
        let (_, mut stream) =
            self.place(handle).and_then(|place| place.with(vacate)).ok_or_else(|| not_open(handle))?;
        self.places.retire(handle);
        let name = std::mem::take(&mut stream.name);
        stream.close().map_err(|error| lost_output(&name, &error))
    }

    /// Flushes every stream. A real loss is reported in preference to a closed pipe, which would be quiet.
    pub fn flush_all(&self) -> NativeResult<()> {
        self.has_output.store(false, Relaxed);
        let flush = |occupant: &mut Occupant| {
            let (_, stream) = occupant.0.as_mut()?;
            stream.flush();
            Some((stream.unreported_loss.take()?, stream.name.clone()))
        };
        let losses = [OUTPUT, ERRORS].into_iter().chain(self.places.issued()).filter_map(|handle| {
            let place = self.places.get(handle)?;
            if handle <= ERRORS { place.with(flush) } else { place.with_patience(FLUSH_PATIENCE, flush)? }
        });
        match losses.min_by_key(|(error, _)| is_closed_pipe(error)) {
            Some((error, name)) => Err(lost_output(&name, &error)),
            None => Ok(()),
        }
    }
}

/// A copy of the process's descriptor, which the program is free to close.
fn of_process(handle: i32) -> Option<Channel> {
    let descriptor = match handle {
        INPUT => io::stdin().as_fd().try_clone_to_owned(),
        OUTPUT => io::stdout().as_fd().try_clone_to_owned(),
        _ => io::stderr().as_fd().try_clone_to_owned(),
    };
    Some(File::from(descriptor.ok()?).into())
}

fn use_stream<T>(handle: i32, stream: &mut Stream, action: impl FnOnce(&mut Stream) -> T) -> NativeResult<T> {
    let value = action(stream);
    match stream.unreported_loss.take_if(|error| handle <= ERRORS || is_closed_pipe(error)) {
        Some(error) => Err(lost_output(&stream.name, &error)),
        None => Ok(value),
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
