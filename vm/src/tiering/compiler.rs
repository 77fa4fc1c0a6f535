//! What tiering needs of a compiler.

use svm_bytecode::{Pc, RoutineId};

use super::LoopSpan;
use crate::stats::Stats;

/// It answers each request through [`RoutineState::install`](super::RoutineState::install).
pub(crate) trait Compiler: Send + Sync {
    fn submit(&self, request: Request);

    /// Returns once the request has been answered, or has been dropped for want of a compiler.
    fn submit_and_wait(&self, request: Request);

    /// Offers the caller's core to the compiler.
    fn make_way(&self);

    /// Fills in the compiler's part of `stats`.
    fn report(&self, stats: &mut Stats);
}

/// Something to compile.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Request {
    Routine(RoutineId),
    /// One loop, for a call that is being interpreted.
    Loop(RoutineId, LoopSpan),
}

impl Request {
    pub fn routine(self) -> RoutineId {
        match self {
            Request::Routine(routine) | Request::Loop(routine, _) => routine,
        }
    }

    pub fn header(self) -> Option<Pc> {
        match self {
            Request::Routine(_) => None,
            Request::Loop(_, span) => Some(span.header),
        }
    }
}
