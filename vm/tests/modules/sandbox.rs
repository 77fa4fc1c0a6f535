//! Runs modules as a careful host would: with no capability, captured streams, limits and a deadline.

use std::sync::Once;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};
use std::{io, panic, thread};

use svm_vm::{Config, ErrorKind, MemoryOutput, Vm};

/// For a run that should end by itself, however busy the machine is.
pub const AMPLE: Duration = Duration::from_secs(60);
pub const MAX_HEAP: usize = 2 << 20;

pub type Outcome = Result<i32, (ErrorKind, String)>;

pub fn sandbox(output: &MemoryOutput) -> Config {
    let limited = Config::new().max_heap(MAX_HEAP).max_stack(1 << 20).max_threads(16).workers(2).interruptible(true);
    limited.stdin(io::Cursor::new("one\ntwo")).stdout(output.clone()).stderr(output.clone()).arguments(["test"])
}

/// Also fails if one of the VM's own threads has panicked, which a call does not report.
pub fn run_within(vm: &mut Vm, time: Duration) -> Outcome {
    static HOOK: Once = Once::new();
    static PANICS: AtomicUsize = AtomicUsize::new(0);
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            PANICS.fetch_add(thread::current().name().is_some_and(|name| name.starts_with("svm-")).into(), SeqCst);
            report(info);
        }));
    });
    vm.set_deadline(Instant::now() + time).unwrap();
    let outcome = vm.run().map_err(|error| (error.kind(), error.message().to_owned()));
    assert_eq!(PANICS.load(SeqCst), 0, "a thread of the VM has panicked");
    outcome
}
