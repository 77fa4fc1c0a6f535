//! The compiler thread. It starts with the first request, so a short program never has one.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::compiler::BatchCompiler;
use super::{Instance, Request};
use crate::stats::Stats;
use crate::tiering::Compiler;

/// Making code executable takes a system call and a page, so small requests share one, but none waits longer than this.
const BATCH_TIME: Duration = Duration::from_micros(500);
const STACK_SIZE: usize = 16 << 20;

pub(crate) struct Background {
    shared: Arc<Shared>,
    /// `None` if the system refused a thread.
    worker: OnceLock<Option<(Sender<Submission>, JoinHandle<()>)>>,
}

struct Shared {
    instance: Instance,
    is_closing: AtomicBool,
    stats: Mutex<Stats>,
}

struct Submission {
    request: Request,
    /// Dropped when the request has been answered.
    _waiter: Option<Sender<()>>,
}

impl Background {
    pub fn new(instance: Instance) -> Self {
        let shared = Shared { instance, is_closing: AtomicBool::new(false), stats: Mutex::default() };
        Self { shared: Arc::new(shared), worker: OnceLock::new() }
    }

    fn send(&self, submission: Submission) {
        let worker = self.worker.get_or_init(|| {
            let (sender, submissions) = mpsc::channel();
            let shared = Arc::clone(&self.shared);
            let builder = thread::Builder::new().name("svm-compiler".into()).stack_size(STACK_SIZE);
            builder.spawn(move || shared.serve(&submissions)).ok().map(|handle| (sender, handle))
        });
        // With no compiler the request is dropped, and the interpreter carries on.
        if let Some((sender, _)) = worker {
            let _ = sender.send(submission);
        }
    }
}

impl Compiler for Background {
    fn submit(&self, request: Request) {
        self.send(Submission { request, _waiter: None });
    }

    /// Even this compiles on the other thread, since the caller may have little stack left.
    fn submit_and_wait(&self, request: Request) {
        let (waiter, answer) = mpsc::channel();
        self.send(Submission { request, _waiter: Some(waiter) });
        answer.iter().for_each(drop);
    }

    /// Does nothing if there is no thread to answer the caller's requests.
    fn make_way(&self) {
        if self.worker.get().and_then(Option::as_ref).is_some_and(|(_, handle)| !handle.is_finished()) {
            thread::yield_now();
        }
    }

    fn report(&self, stats: &mut Stats) {
        let Stats { compiled_routines, compiled_loops, compile_time, .. } = *self.shared.stats.lock();
        *stats = Stats { compiled_routines, compiled_loops, compile_time, ..stats.clone() };
    }
}

impl Shared {
    /// Returns, and so frees the code, only when the VM is dropped.
    fn serve(&self, submissions: &Receiver<Submission>) {
        let Ok(mut compiler) = BatchCompiler::new(&self.instance) else { return };
        while let Ok(first) = submissions.recv() {
            if self.is_closing.load(Relaxed) {
                break;
            }
            let start = Instant::now();
            let more = std::iter::from_fn(|| (start.elapsed() < BATCH_TIME).then(|| submissions.try_recv().ok())?);
            let batch: Vec<Submission> =
                [first].into_iter().chain(more).inspect(|submission| compiler.compile(submission.request)).collect();
            let mut stats = self.stats.lock();
            for request in compiler.install() {
                match request {
                    Request::Routine(_) => stats.compiled_routines += 1,
                    Request::Loop(..) => stats.compiled_loops += 1,
                }
            }
            stats.compile_time += start.elapsed();
            drop((stats, batch));
        }
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        self.shared.is_closing.store(true, Relaxed);
        if let Some((sender, handle)) = self.worker.take().flatten() {
            drop(sender);
            // A panic of the compiler has been printed already, and has cost only speed.
            let _ = handle.join();
        }
    }
}
