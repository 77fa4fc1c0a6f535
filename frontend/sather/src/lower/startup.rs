//! The function that the VM calls to run `main`.

use svm_bytecode::Type;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_ir::{Function, Terminator};

use super::expressions::one;
use super::{ProgramLowering, Value};
use crate::classes::{Category, MemberId, inclusion};
use crate::syntax::Known;

/// The routine that starts a program.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Main {
    pub member: MemberId,
    /// Whether a failed comparison of `TEST` changes the exit status.
    pub is_test: bool,
}

impl ProgramLowering<'_, '_> {
    pub(super) fn entry(&mut self, Main { member: main, is_test }: Main) -> Function {
        let member = self.universe.members[main];
        let has_arguments = !member.signature.parameters.is_empty();
        let arguments = has_arguments.then(|| self.library_routine(Known::Process, Known::Arguments)).flatten();
        let verdict = is_test.then(|| self.library_routine(Known::TestTally, Known::ExitStatus)).flatten();
        let is_value = self.universe.category(member.owner) == Category::Immutable;
        let has_array_part = inclusion::has_array_part(self.universe, member.owner);

        let mut lowering = self.begin("entry".to_owned(), None, &[]);
        lowering.code.function.results = vec![Type::I32];
        let length = has_array_part.then(|| lowering.code.int(0));
        let object = if is_value { lowering.void(member.owner) } else { one(lowering.allocate(member.owner, length)) };
        let arguments = arguments.map_or(Value::new(), |routine| {
            let receiver = lowering.void(lowering.program.universe.members[routine].owner);
            lowering.invoke(routine, &receiver, &[])
        });
        let status =
            lowering.invoke(main, &object, &arguments).first().copied().unwrap_or_else(|| lowering.code.int(0));
        let status = verdict.map_or(status, |routine| {
            let receiver = lowering.void(lowering.program.universe.members[routine].owner);
            lowering.invoke(routine, &receiver, &[status])[0]
        });
        lowering.code.leave(Terminator::Return(vec![status]));
        lowering.code.function
    }

    fn library_routine(&mut self, class: Known, name: Known) -> Option<MemberId> {
        let ty = self.universe.builtin(class);
        let routine = self.universe.members_named(ty, name.into()).first().copied();
        if routine.is_none() {
            let [class, name] = [class, name].map(|known| self.universe.names.text(known.into()));
            self.universe.reports.add(Diagnostic::general(format!("the library has no `{class}::{name}`")));
        }
        routine
    }
}
