//! Applies an operation to a value whose class is known.

use svm_bytecode::Type;
use svm_frontend_ir::{Op, Var};

use super::{FunctionWriter, Task};
use crate::classes::{FeatureId, Known, Operation, TypeId};
use crate::syntax::tree::FeatureKind;

impl<'a> FunctionWriter<'a, '_, '_> {
    /// `values` are the receiver, which is a `ty`, and then the arguments.
    pub(super) fn apply(&mut self, ty: TypeId, operation: Operation<'a>, values: &[Var]) -> Option<Var> {
        if self.program.reach.dispatches(self.program.universe, ty, operation) {
            self.dispatch(ty, operation, values)
        } else {
            self.apply_directly(ty, operation, values)
        }
    }

    /// The same for a receiver that, if the operation looks at it, is in a variable of exactly the `class`.
    pub(super) fn apply_directly(&mut self, class: TypeId, operation: Operation<'a>, values: &[Var]) -> Option<Var> {
        let (receiver, arguments) = (values[0], &values[1..]);
        let exact = Some(self.code.type_of(receiver));
        match operation {
            Operation::Call(_) | Operation::Assign(_) | Operation::CallIfPresent(_) => {
                let feature = self.program.universe.target(class, operation)?;
                self.use_feature(class, feature, values)
            }
            Operation::New if self.program.universe.basic(class).is_some() => {
                Some(self.code.zero(self.program.register_type(class)))
            }
            Operation::New => Some(self.allocate(class, arguments)),
            Operation::Copy if self.program.universe.basic(class).is_some() => Some(receiver),
            Operation::Copy => self.call(Task::Copy(class), values, exact),
            Operation::Extend => self.call(Task::Extend(class), values, exact),
            Operation::Type => Some(self.code.int(class.tag())),
            Operation::Size(dimension) => Some(self.size(class, receiver, dimension)),
            Operation::Element(_) => self.get_element(class, receiver, arguments),
            Operation::SetElement(count) => {
                self.set_element(class, receiver, &arguments[..count], arguments[count]);
                None
            }
            Operation::Relink => {
                self.relink(class, receiver);
                None
            }
        }
    }

    /// Calls a routine of one of the library's classes for the compiler, on void.
    pub(super) fn call_library(&mut self, class: Known, name: &'a str, arguments: &[Var]) -> Option<Var> {
        let class = self.program.universe.known(class);
        let values = [&[self.variable(class)], arguments].concat();
        self.apply(class, Operation::Call(name), &values)
    }

    /// A variable is set if `values` has an argument, and otherwise read.
    fn use_feature(&mut self, class: TypeId, id: FeatureId, values: &[Var]) -> Option<Var> {
        let (feature, signature) = (self.program.universe.feature(id), self.program.universe.feature_signature(id));
        let ty: Option<Type> = signature.result.map(|ty| self.program.register_type(ty));
        if self.program.universe.is_c_class(class) {
            return self.use_c_feature(id, &values[1..]);
        }
        if class == self.program.universe.known(Known::Machine) {
            return self.primitive(feature.name.text, &values[1..], ty);
        }
        match (feature.definition.kind, self.program.constants.get(&id), values) {
            (FeatureKind::Routine, ..) => self.call(Task::Feature(id), values, ty),
            (_, Some(&bits), _) => self.emit(Op::Const(bits), &[], ty),
            (FeatureKind::Attribute, ..) => {
                let field = self.program.field(id)?.index;
                let (op, result) =
                    if values.len() == 1 { (Op::GetField(field), ty) } else { (Op::SetField(field), None) };
                self.emit(op, values, result)
            }
            _ => {
                let global = self.program.global(id, ty?);
                let (op, result) =
                    if values.len() == 1 { (Op::GetGlobal(global), ty) } else { (Op::SetGlobal(global), None) };
                self.emit(op, &values[1..], result)
            }
        }
    }
}
