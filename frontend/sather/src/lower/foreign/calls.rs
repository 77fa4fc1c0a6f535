//! The body of a routine that an external class only declares.

use svm_bytecode::{Conversion, Type};
use svm_frontend_ir::{Op, Terminator, Var};

use super::prototype::{Plan, Role};
use crate::check::typed::LocalId;
use crate::classes::{MemberId, Parameter};
use crate::lower::{FunctionLowering, Value};

impl FunctionLowering<'_, '_, '_> {
    /// Calls the import for `id` on the function's parameters, and returns what it gives.
    pub(in crate::lower) fn foreign_body(&mut self, id: MemberId) {
        let member = self.program.universe.members[id];
        let Some(Plan { prototype, roles, handlers }) = self.program.plan(&member) else { return };
        let parameters = member.signature.parameters;
        let passed_in = roles.iter().zip(&prototype.params).filter(|(_, param)| param.passing.passes_in());
        let args: Value = passed_in.flat_map(|(&role, _)| self.foreign_argument(role, parameters)).collect();
        let results: Value = prototype.signature().results.into_iter().map(|ty| self.code.var(ty)).collect();
        let import = self.program.foreign_import(id, Some(prototype));
        self.code.emit(Op::CallForeign(import), &args, &results);

        let mut results = results.into_iter();
        if let Some(choice) = (!handlers.is_empty()).then(|| results.next()).flatten() {
            self.take_alternate_return(choice, &handlers, parameters);
        }
        let result = member.signature.result.map(|ty| self.receive(ty, &mut results)).unwrap_or_default();
        for role in roles {
            if let Role::Argument(position) = role
                && parameters[position].mode.copies_back()
            {
                let value = self.receive(parameters[position].ty, &mut results);
                self.assign(LocalId::parameter(position), &value);
            }
        }
        self.return_value(result);
    }

    fn foreign_argument(&mut self, role: Role, parameters: &[Parameter]) -> Value {
        match role {
            Role::Argument(position) => self.local(LocalId::parameter(position)),
            Role::Address(position) => self.call_on_parameter(position, parameters, "address"),
            Role::Size(position) => {
                let size = self.call_on_parameter(position, parameters, "size");
                Value::from_slice(&[self.code.compute(Op::Convert(Conversion::Signed), &size, Type::I64)])
            }
            Role::One => Value::from_slice(&[self.code.compute(Op::Const(1), &[], Type::I64)]),
            Role::Result => Value::new(),
        }
    }

    /// Runs the handler whose number, counted from 1, is `choice`.
    fn take_alternate_return(&mut self, choice: Var, handlers: &[usize], parameters: &[Parameter]) {
        let (cases, done): (Vec<_>, _) =
            ((1..).zip(handlers).map(|(k, _)| (k, self.code.block())).collect(), self.code.block());
        let mut terminator = Terminator::Switch { subject: choice, cases: cases.clone(), otherwise: done };
        for ((_, block), &position) in cases.into_iter().zip(handlers) {
            self.code.end(std::mem::replace(&mut terminator, Terminator::Jump(done)), block);
            self.call_on_parameter(position, parameters, "invoke_handler");
        }
        self.code.fall_into(done);
    }

    /// Calls the routine `name`, which takes no arguments, of the library class of a parameter.
    fn call_on_parameter(&mut self, position: usize, parameters: &[Parameter], name: &str) -> Value {
        let universe = &mut *self.program.universe;
        let name = universe.names.intern(name);
        let mut members = universe.members_named(parameters[position].ty, name).iter().copied();
        let member = members.find(|&id| universe.members[id].signature.parameters.is_empty());
        let receiver = self.local(LocalId::parameter(position));
        self.invoke(member.expect("the library's Fortran classes have the routines that calls need"), &receiver, &[])
    }
}
