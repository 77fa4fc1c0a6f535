//! Makes failed checks raise exceptions.
//!
//! Checks are first lowered as the VM's own faults, which cost least and which the optimiser understands. Once the
//! whole program is known, this pass finds the code that can run under a handler for a check's exception. Only there
//! does it put a test and a `raise` in front of the fault. Anywhere else the program would end in any case.

mod guards;
mod handlers;

use std::mem::take;

use svm_bytecode::RoutineId;
use svm_frontend_ir::Handler;

use super::ProgramLowering;
use super::tasks::{Generated, Task};
use super::writer::FunctionWriter;
use crate::check::BodyId;
use crate::check::typed::Check;
use crate::classes::{TypeId, Universe};
use guards::Guards;
pub(super) use handlers::Handlers;

impl ProgramLowering<'_, '_> {
    /// Records that `handler`, which lies inside `outer` in `function`, takes the exceptions of `types`.
    pub(super) fn note_handler(
        &mut self,
        function: RoutineId,
        handler: Handler,
        outer: Option<Handler>,
        types: &[TypeId],
    ) {
        let mut caught = self.handlers.under(function, outer);
        for check in Check::ALL {
            let class = self.universe.predefined(check.class_name());
            if types.iter().any(|&ty| self.universe.conforms(class, ty)) {
                caught = caught.with(check);
                self.request(Task::Failure(check));
            }
        }
        self.handlers.add(function, handler, caught);
    }

    pub(super) fn make_checks_catchable(&mut self) {
        // Only a program that has a handler for some check has these globals.
        if self.failure_origin.is_none() {
            return;
        }
        let of_callers = self.handlers.of_callers(&self.tables.program);
        let mut blames_caller = vec![false; of_callers.len()];
        for (id, task) in self.queue.requested() {
            blames_caller[id.index()] = is_blamed_on_caller(self.universe, task);
        }
        for (id, of_callers) in (0..).map(RoutineId::new).zip(of_callers) {
            let function = take(&mut self.tables.program.functions[id.index()]);
            let mut writer = FunctionWriter::new(self, String::new());
            writer.code.function = function;
            for block in writer.code.function.block_ids() {
                let caught = of_callers.union(writer.program.handlers.under(id, writer.code.function[block].handler));
                if !caught.is_empty() {
                    Guards::new(caught, &blames_caller).add_to(&mut writer, block);
                }
            }
            let function = writer.code.function;
            self.tables.define_function(id, function);
        }
    }
}

/// Whether a check can fail in the function for `task` at no place in the program's own text.
fn is_blamed_on_caller(universe: &Universe, task: &Task) -> bool {
    match *task {
        Task::Body(BodyId::Member(member)) => universe.is_predefined(universe.member(member).name.span),
        Task::Body(BodyId::Creation(class)) => universe.dimension(class) > 0,
        Task::Generated(routine, _) => !matches!(routine, Generated::Blank | Generated::Clone | Generated::Overwrite),
        _ => false,
    }
}
