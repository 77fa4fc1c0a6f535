//! The open streams of one VM, and what becomes of output that cannot be written.
//!
//! Lost output is never silent. On a standard stream it stops the program at once. On a file it sets the error flag,
//! and stops the program when the file is closed or the run ends, unless the program has looked at the flag.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, IsTerminal};
use std::os::fd::AsFd;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use parking_lot::Mutex;
use svm_bytecode::Fault;

use super::NativeResult;
use super::channel::{Channel, HostStream};
use super::stream::{Buffering, Stream};
use crate::error::ErrorKind;
use crate::thread::Stop;

const INPUT: i32 = 0;
const OUTPUT: i32 = 1;
const ERRORS: i32 = 2;

/// How long the final flush waits for a file that a thread is still using. It may be waiting for input for ever.
const FLUSH_PATIENCE: Duration = Duration::from_millis(500);

/// Each stream has its own lock, so that a thread that waits for input holds up no other. `None` has been closed.
type LockedStream = Mutex<Option<Stream>>;

pub(super) struct StreamTable {
    of_host: [Option<HostStream>; 3],
    /// Whether the module calls C, with which it then shares standard output.
    calls_c: bool,
    standard: [OnceLock<LockedStream>; 3],
    files: Mutex<Files>,
    has_output: AtomicBool,
}

struct Files {
    open: BTreeMap<i32, Arc<LockedStream>>,
    /// Handles are never used again, so that a closed file cannot come to mean another.
    last_handle: i32,
}

impl StreamTable {
    pub fn new(of_host: [Option<HostStream>; 3], calls_c: bool) -> Self {
        let files = Mutex::new(Files { open: BTreeMap::new(), last_handle: ERRORS });
        Self { of_host, calls_c, standard: Default::default(), files, has_output: AtomicBool::new(false) }
    }

    /// Opens a standard stream at its first use, so that an idle VM holds no descriptor and no buffer.
    fn standard(&self, handle: i32) -> &LockedStream {
        self.standard[handle as usize].get_or_init(|| {
            let name = ["standard input", "standard output", "standard error"][handle as usize];
            let channel = self.of_host[handle as usize].clone().map(Channel::Host);
            let of_c = (handle == OUTPUT && self.calls_c).then_some(Channel::COutput);
            let channel = channel.or(of_c).or_else(|| of_process(handle));
            Mutex::new(channel.map(|channel| {
                let buffering = match (handle, &channel) {
                    (OUTPUT, Channel::File(file)) if file.is_terminal() => Buffering::Lines,
                    (_, Channel::COutput) => Buffering::None,
                    (OUTPUT, _) => Buffering::Full,
                    _ => Buffering::None,
                };
                Stream::new(channel, name.into(), buffering)
            }))
        })
    }

    /// Whether anything has been written since the last `flush_all`.
    #[inline]
    pub fn has_output(&self) -> bool {
        self.has_output.load(Relaxed)
    }

    pub fn write(&self, handle: i32, bytes: &[u8]) -> NativeResult<()> {
        if !self.has_output() {
            self.has_output.store(true, Relaxed);
        }
        self.with(handle, |stream| stream.write(bytes))
    }

    /// Gives the stream a handle, if any are left.
    pub fn add(&self, stream: Stream) -> Option<i32> {
        let files = &mut *self.files.lock();
        files.last_handle = files.last_handle.checked_add(1)?;
        files.open.insert(files.last_handle, Arc::new(Mutex::new(Some(stream))));
        Some(files.last_handle)
    }

    fn with_slot<T>(&self, handle: i32, action: impl FnOnce(&mut Option<Stream>) -> Option<T>) -> NativeResult<T> {
        let value = match handle {
            INPUT..=ERRORS => action(&mut self.standard(handle).lock()),
            _ => {
                let slot = self.files.lock().open.get(&handle).cloned();
                slot.and_then(|slot| action(&mut slot.lock()))
            }
        };
        value.ok_or_else(|| not_open(handle))
    }

    pub fn with<T>(&self, handle: i32, action: impl FnOnce(&mut Stream) -> T) -> NativeResult<T> {
        self.with_slot(handle, |slot| slot.as_mut().map(|stream| use_stream(handle, stream, action)))?
    }

    /// Like `with`, but first shows any prompt if standard input may have to wait.
    /// `suffices` tells whether the bytes that have been read ahead are enough for `read`.
    pub fn read<T>(
        &self,
        handle: i32,
        suffices: impl FnOnce(&[u8]) -> bool,
        read: impl FnOnce(&mut Stream) -> T,
    ) -> NativeResult<T> {
        self.with(handle, |stream| {
            if handle == INPUT
                && !suffices(stream.read_ahead())
                && let Some(output) = &mut *self.standard(OUTPUT).lock()
            {
                use_stream(OUTPUT, output, Stream::flush)?;
            }
            Ok(read(stream))
        })?
    }

    pub fn close(&self, handle: i32) -> NativeResult<()> {
        let mut stream = self.with_slot(handle, Option::take)?;
        self.files.lock().open.remove(&handle);
        let name = std::mem::take(&mut stream.name);
        stream.close().map_err(|error| lost_output(&name, &error))
    }

    /// Flushes every stream. A real loss is reported in preference to a closed pipe, which would be quiet.
    pub fn flush_all(&self) -> NativeResult<()> {
        self.has_output.store(false, Relaxed);
        let files: Vec<_> = self.files.lock().open.values().cloned().collect();
        let outputs = self.standard[OUTPUT as usize..].iter().filter_map(OnceLock::get).map(Mutex::lock);
        let losses =
            outputs.chain(files.iter().filter_map(|file| file.try_lock_for(FLUSH_PATIENCE))).filter_map(|mut slot| {
                let stream = slot.as_mut()?;
                stream.flush();
                Some((stream.unreported_loss.take()?, stream.name.clone()))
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
