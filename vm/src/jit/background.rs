//! The compiler thread. It starts with the first request, so a short program never has one.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::Request;
use super::compiler::Compiler;
use crate::Stats;
use crate::load::Program;

/// Making code executable takes a system call and a page, so small requests share one, but none waits longer than this.
const BATCH_TIME: Duration = Duration::from_micros(500);
const STACK_SIZE: usize = 16 << 20;

pub(crate) struct Background {
    shared: Arc<Shared>,
    /// `None` if the system refused a thread.
    worker: OnceLock<Option<(Sender<Job>, JoinHandle<()>)>>,
}

struct Shared {
    program: Arc<Program>,
    is_closing: AtomicBool,
    stats: Mutex<Stats>,
}

struct Job {
    request: Request,
    /// Dropped when the request has been answered.
    _waiter: Option<Sender<()>>,
}

impl Background {
    pub fn new(program: Arc<Program>) -> Self {
        let shared = Shared { program, is_closing: AtomicBool::new(false), stats: Mutex::default() };
        Self { shared: Arc::new(shared), worker: OnceLock::new() }
    }

    pub fn submit(&self, request: Request) {
        self.send(Job { request, _waiter: None });
    }

    /// Even this compiles on the other thread, since the caller may have little stack left.
    pub fn submit_and_wait(&self, request: Request) {
        let (waiter, answer) = mpsc::channel();
        self.send(Job { request, _waiter: Some(waiter) });
        answer.iter().for_each(drop);
    }

    fn send(&self, job: Job) {
        let worker = self.worker.get_or_init(|| {
            let (sender, jobs) = mpsc::channel();
            let shared = Arc::clone(&self.shared);
            let builder = thread::Builder::new().name("svm-compiler".into()).stack_size(STACK_SIZE);
            builder.spawn(move || shared.serve(&jobs)).ok().map(|handle| (sender, handle))
        });
        // With no compiler the request is dropped, and the interpreter carries on.
        if let Some((sender, _)) = worker {
            let _ = sender.send(job);
        }
    }

    /// Offers the caller's core to the compiler, unless there is none to answer its requests.
    pub fn make_way(&self) {
        if self.worker.get().and_then(Option::as_ref).is_some_and(|(_, handle)| !handle.is_finished()) {
            thread::yield_now();
        }
    }

    pub fn report(&self, stats: &mut Stats) {
        let Stats { compiled_routines, compiled_loops, compile_time, .. } = *self.shared.stats.lock();
        *stats = Stats { compiled_routines, compiled_loops, compile_time, ..stats.clone() };
    }
}

impl Shared {
    /// Returns, and so frees the code, only when the VM is dropped.
    fn serve(&self, jobs: &Receiver<Job>) {
        let Ok(mut compiler) = Compiler::new(&self.program) else { return };
        while let Ok(first) = jobs.recv() {
            if self.is_closing.load(Relaxed) {
                break;
            }
            let start = Instant::now();
            let more = std::iter::from_fn(|| (start.elapsed() < BATCH_TIME).then(|| jobs.try_recv().ok())?);
            let batch: Vec<Job> =
                [first].into_iter().chain(more).inspect(|job| compiler.compile(job.request)).collect();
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
