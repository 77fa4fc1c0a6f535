//! In a VM that profiles, compiled code tells the profiler which source routine it is in.

use svm_bytecode::{Module, Type};

use super::emitter::Emitter;
use super::places::Place;
use crate::backtrace::Position;
use crate::jit::abi;
use crate::runtime::Activity;

#[derive(Default)]
pub(super) struct ActivityReports {
    /// What the profiler has been told, while nothing else can have told it otherwise.
    latest: Option<Activity>,
}

impl ActivityReports {
    /// Reports the source routine of the instruction at `position`, unless that has just been done.
    pub fn report(&mut self, code: &mut Emitter, module: &Module, position: Position) {
        let activity = Activity::at(module, position, true);
        if self.latest.replace(activity) != Some(activity) {
            let place = Place::in_signals(code, abi::signals::ACTIVITY);
            let number = code.constant(Type::I32, activity.0.into());
            place.store(code, number);
        }
    }

    pub fn forget_latest(&mut self) {
        self.latest = None;
    }
}
