//! The intrinsic behind `SYS::ob_eq`: references are the same if they are one, and values if all their parts are.
//!
//! It is the equality of every element without `is_eq`, so only two boxes are left to a native.

use svm_bytecode::{ClassId, ClassSetId, Condition, NativeImport, Signature, Type};
use svm_frontend_ir::{Op, Terminator, Var};

use super::intrinsics::builtin_name;
use super::{FunctionLowering, ProgramLowering};
use crate::check::typed::{Argument, Call};
use crate::classes::Category;

pub(super) const IS_SAME: &str = "IS_SAME";

impl ProgramLowering<'_, '_> {
    /// The set that will hold the classes of boxes.
    fn box_classes(&mut self) -> ClassSetId {
        *self.box_classes.get_or_insert_with(|| self.dispatch.reserve_class_set())
    }

    /// Fills that set, once there can be no more classes.
    pub(super) fn list_box_classes(&mut self) {
        let Some(set) = self.box_classes else { return };
        let program = &mut self.tables.program;
        let boxes = program.classes.iter().enumerate().filter(|(_, class)| class.is_value);
        program.class_sets[set.index()].classes = boxes.map(|(id, _)| ClassId::new(id)).collect();
    }
}

impl<'a> FunctionLowering<'a, '_, '_> {
    /// The result of `call`, without boxing, if it is of this intrinsic on two values of one immutable class.
    pub(super) fn compare_unboxed(&mut self, call: &Call<'a>) -> Option<Var> {
        let universe = &mut *self.program.universe;
        let [Argument::Value(a), Argument::Value(b)] = call.arguments else { return None };
        let applies = builtin_name(universe, &universe.members[call.member]) == Some(IS_SAME)
            && a.ty == b.ty
            && universe.category(a.ty) == Category::Immutable;
        if !applies {
            return None;
        }
        self.value(&call.receiver);
        let (a, b) = (self.value(a), self.value(b));
        self.locate(call.span);
        Some(self.are_same(&a, &b))
    }

    /// Whether each variable of `a` holds the same as that of `b`.
    pub(super) fn are_same(&mut self, a: &[Var], b: &[Var]) -> Var {
        let (result, differ) = (self.code.int(0), self.code.block());
        for (&a, &b) in a.iter().zip(b) {
            let (is_equal, same, unequal) =
                (self.code.compare(Condition::Eq, a, b), self.code.block(), self.code.block());
            self.code.end(Terminator::Branch { test: is_equal, yes: same, no: unequal }, unequal);
            if self.code.type_of(a).is_reference() {
                let is_box = self.code.compute(Op::InstanceOf(self.program.box_classes()), &[a], Type::I32);
                self.code.continue_if(is_box, differ);
                let test = self.compare_boxes(a, b);
                self.code.end(Terminator::Branch { test, yes: same, no: differ }, same);
            } else {
                self.code.end(Terminator::Jump(differ), same);
            }
        }
        let yes = self.code.int(1);
        self.code.assign(&[result], &[yes]);
        self.code.fall_into(differ);
        result
    }

    fn compare_boxes(&mut self, a: Var, b: Var) -> Var {
        let signature = Signature { params: vec![Type::Any; 2], results: vec![Type::I32] };
        let native = self.program.tables.native(NativeImport { name: "object_same".to_owned(), signature });
        self.code.compute(Op::CallNative(native), &[a, b], Type::I32)
    }
}
