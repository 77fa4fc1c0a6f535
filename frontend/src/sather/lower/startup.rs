//! The two functions that the VM calls: the one that runs the initialisers, and the one that calls `main`.

use svm_bytecode::{RoutineId, Type};

use super::expressions::one;
use super::tables::push;
use super::{ProgramLowering, Value, start_order};
use crate::diagnostics::Diagnostic;
use crate::ir::{Callee, Function, Op, Terminator};
use crate::sather::classes::{Category, MemberId};
use crate::sather::syntax::Known;

impl ProgramLowering<'_, '_> {
    pub(super) fn entry(&mut self, main: MemberId) -> Function {
        let member = self.universe.member(main);
        let arguments = (!member.signature.parameters.is_empty()).then(|| self.arguments_routine()).flatten();
        let is_value = self.universe.category(member.owner) == Category::Immutable;
        let has_array_part = self.universe.has_array_part(member.owner);

        let mut lowering = self.begin("entry".to_owned(), None, &[]);
        lowering.code.function.results = vec![Type::I32];
        let length = has_array_part.then(|| lowering.code.int(0));
        let object = if is_value { lowering.void(member.owner) } else { one(lowering.allocate(member.owner, length)) };
        let arguments = arguments.map_or(Value::new(), |routine| {
            let receiver = lowering.void(lowering.program.universe.member(routine).owner);
            lowering.invoke(routine, &receiver, &[])
        });
        let status =
            lowering.invoke(main, &object, &arguments).first().copied().unwrap_or_else(|| lowering.code.int(0));
        lowering.code.leave(Terminator::Return(vec![status]));
        lowering.code.function
    }

    /// The library routine that gives the program's arguments.
    fn arguments_routine(&mut self) -> Option<MemberId> {
        let class = self.universe.builtin(Known::Process);
        let routine = self.universe.members_named(class, Known::Arguments.into()).first().copied();
        if routine.is_none() {
            self.universe.report(Diagnostic::general("the library has no `PROCESS_NATIVE::arguments`"));
        }
        routine
    }

    pub(super) fn add_program_initializer(&mut self) {
        let order = start_order::order(&self.tables.program, &self.variables.initializers);
        if order.is_empty() {
            return;
        }
        let mut lowering = self.begin("initializer".to_owned(), None, &[]);
        for initializer in order {
            lowering.code.emit(Op::Call(Callee::Direct(initializer)), &[], &[]);
        }
        lowering.return_value(Value::new());
        let function = lowering.code.function;
        self.tables.program.initializer = Some(RoutineId::new(push(&mut self.tables.program.functions, function)));
    }
}
