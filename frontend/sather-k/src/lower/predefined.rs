//! The features that every class has, and the routines generated from its layout.

use svm_bytecode::{Condition, Type as IrType};
use svm_frontend_ir::{Callee, Op, Terminator, Var};

use super::layout::field;
use super::ownership::ELEMENT;
use super::{FunctionLowering, Generated, Task, Value};
use crate::classes::{Member, MemberKind, TypeId};
use crate::syntax::tree::Mode;

impl<'a> FunctionLowering<'a, '_, '_> {
    /// Calls the routine that the library declares as `name`, and leaves deferred.
    pub(super) fn built_in(&mut self, name: &str, member: &Member, own: Value, inputs: &[Value]) -> Option<Value> {
        let (ty, args) = (member.owner, inputs.iter().map(|input| input.var).collect::<Vec<_>>());
        let scalar = self.program.universe.scalar(ty);
        let result = match (name, scalar) {
            ("type", _) => {
                let name = self.text(self.program.universe.type_name(ty).as_bytes());
                Some(self.call_class("TYPE", "named", &[name]))
            }
            ("copy", Some(_)) => Some(own.var),
            ("copy", None) => {
                self.code.emit(Op::Require, &[own.var], &[]);
                Some(self.generated_call(Generated::Clone, ty, &[own.var]))
            }
            ("is_equal", _) if self.code.type_of(args[0]).is_reference() => {
                Some(self.equals_object(own.var, ty, args[0]))
            }
            ("string", None) => {
                self.code.emit(Op::Require, &[own.var], &[]);
                let routine = self.program.request(Task::Generated(Generated::Text, ty));
                Some(self.compute(Op::Call(Callee::Direct(routine)), &[own.var], member.signature.result?))
            }
            (_, Some(scalar)) => self.scalar_routine(name, scalar, own.var, &args),
            (_, None) => match self.array_routine(name, ty, own.var, inputs) {
                None => None,
                given => return given,
            },
        };
        // Only a class that has been reported as wrong can have a routine that does not suit it.
        member.signature.result.map(|ty| Value::fresh(result.unwrap_or_else(|| self.var(ty))))
    }

    fn equals_object(&mut self, own: Var, ty: TypeId, other: Var) -> Var {
        if !self.program.universe.is_value(ty) {
            return self.code.compare(Condition::Eq, own, other);
        }
        let (is_same_class, is_equal) = (self.is_instance(other, ty), self.code.int(0));
        self.when(is_same_class, |it| {
            let other = it.narrow(other, ty);
            let op = match it.program.universe.scalar(ty) {
                Some(_) => Op::Compare(Condition::Eq),
                None => Op::Call(Callee::Direct(it.program.request(Task::Generated(Generated::Equal, ty)))),
            };
            it.code.emit(op, &[own, other], &[is_equal]);
        });
        is_equal
    }

    pub(super) fn generated(&mut self, routine: Generated, ty: TypeId) {
        self.code.function.name = format!("{} ({routine:?})", self.program.universe.type_name(ty));
        let (class, is_boxed) = (IrType::Ref(self.program.class(ty)), self.program.universe.scalar(ty).is_some());
        let result = match routine {
            Generated::CheckInvariant => return self.invariant_check(ty),
            Generated::Blank => self.blank_object(ty),
            Generated::Overwrite => {
                let (target, source) = (self.code.param(class), self.code.param(class));
                self.overwrite(target, source, ty);
                return self.code.return_values(&[]);
            }
            Generated::Equal => {
                let (left, right) = (self.code.param(class), self.code.param(class));
                self.compare_parts(left, right, ty)
            }
            Generated::Clone | Generated::CreateLike | Generated::Text | Generated::Describe => {
                let object = self.code.param(class);
                match routine {
                    Generated::Clone if is_boxed => object,
                    Generated::Clone => self.copy_as(object, ty, ty),
                    Generated::CreateLike if is_boxed => self.code.compute(Op::New, &[], class),
                    Generated::CreateLike => self.create_like(object, ty),
                    Generated::Text => self.object_text(object, ty),
                    _ => {
                        let string = self.string_of(object, ty);
                        self.call_class("HOST_TEXT", "str", &[string])
                    }
                }
            }
        };
        self.code.return_values(&[result]);
    }

    /// The result of the routine `name` as a `wanted`, or zero if `ty` has no such routine.
    fn query(&mut self, object: Var, ty: TypeId, name: &str, wanted: &str) -> Var {
        let (routine, wanted) =
            (self.program.universe.parameterless(ty, name), self.program.universe.predefined(wanted));
        match routine.and_then(|id| Some((id, self.program.universe.member(id).signature.result?))) {
            Some((id, given)) => {
                let result = self.invoke(id, Value::held(object), &[])[0];
                self.convert(result, given, wanted).var
            }
            None => self.var(wanted),
        }
    }

    fn string_of(&mut self, value: Var, ty: TypeId) -> Var {
        self.query(value, ty, "string", "STRING")
    }

    fn create_like(&mut self, model: Var, ty: TypeId) -> Var {
        let bounds: Vec<Var> =
            self.program.universe.table(ty).bounds.iter().map(|name| self.query(model, ty, name, "INT")).collect();
        self.create(ty, &bounds)
    }

    /// Whether two value objects have equal attributes and elements.
    fn compare_parts(&mut self, left: Var, right: Var, ty: TypeId) -> Var {
        let (layout, unequal) = (self.program.layout(ty), self.code.block());
        let compare = |it: &mut Self, get: Op, index: &[Var], part: TypeId| {
            let [left, right] = [left, right].map(|object| it.compute(get, &[&[object], index].concat(), part));
            let is_equal = it.equals(left, right, part);
            it.code.continue_if(is_equal, unequal);
        };
        layout
            .fields
            .iter()
            .enumerate()
            .for_each(|(position, &part)| compare(self, Op::GetField(field(position)), &[], part));
        if let Some(array) = layout.array {
            let int = self.program.universe.predefined("INT");
            compare(self, Op::Length, &[], int);
            let length = self.code.compute(Op::Length, &[left], IrType::I32);
            self.count_to(length, |it, index| compare(it, Op::GetElement(ELEMENT), &[index], array.element));
        }
        let yes = self.code.int(1);
        self.code.end(Terminator::Return(vec![yes]), unequal);
        self.code.int(0)
    }

    /// References are compared by identity, and all else as `=` does it.
    fn equals(&mut self, left: Var, right: Var, ty: TypeId) -> Var {
        let universe = &mut *self.program.universe;
        let has_contents = universe.is_value(ty) || universe.is_polymorphic(ty) || universe.is(ty, "INTINF");
        let mut routines: Vec<_> =
            universe.table(ty).named("is_equal").iter().map(|&id| (id, universe.member(id))).collect();
        routines.retain(|(_, it)| {
            let takes_own = matches!(*it.signature.parameters, [(Mode::In, other)] if universe.conforms(ty, other));
            has_contents
                && takes_own
                && !it.is_stream
                && it.signature.result.is_some_and(|result| universe.is(result, "BOOL"))
        });
        // What the class itself defines comes last.
        let Some(&(id, routine)) = routines.last() else { return self.code.compare(Condition::Eq, left, right) };
        let other = self.convert(Value::held(right), ty, routine.signature.parameters[0].1);
        self.invoke(id, Value::held(left), &[other])[0].var
    }

    /// `[1,2]` for an array, and `{ 1, #, a }` for any other object.
    fn object_text(&mut self, object: Var, ty: TypeId) -> Var {
        let empty = self.text(b"");
        let text = self.call_class("STRING", "from_str", &[empty]);
        if let Some(array) = self.program.layout(ty).array {
            let position = self.code.int(0);
            self.add_rows(text, (object, ty), 0..array.dimension, &|it| {
                let element = it.compute(Op::GetElement(ELEMENT), &[object, position], array.element);
                it.increment(position);
                it.add_part(text, element, array.element);
            });
            return text;
        }
        let (table, mut separator) = (self.program.universe.table(ty), "{ ");
        for &id in &table.members {
            let member = self.program.universe.member(id);
            if let MemberKind::Reader(attribute) = member.kind
                && let attribute = self.program.universe.attribute(attribute)
                && attribute.syntax.is_none_or(|syntax| !syntax.is_shared)
            {
                self.add_literal(text, std::mem::replace(&mut separator, ", "));
                let value = self.invoke(id, Value::held(object), &[])[0].var;
                self.add_part(text, value, attribute.ty);
            }
        }
        self.add_literal(text, if separator == ", " { " }" } else { "{ }" });
        text
    }

    fn add_rows(
        &mut self,
        text: Var,
        (array, ty): (Var, TypeId),
        mut dimensions: std::ops::Range<usize>,
        add_element: &dyn Fn(&mut Self),
    ) {
        let Some(dimension) = dimensions.next() else { return add_element(self) };
        self.add_literal(text, "[");
        let extent = self.extent(array, ty, dimension);
        self.count_to(extent, |it, index| {
            if dimensions.is_empty() {
                it.when(index, |it| it.add_literal(text, ","));
            }
            it.add_rows(text, (array, ty), dimensions, add_element);
        });
        self.add_literal(text, "]");
    }

    fn add_part(&mut self, text: Var, value: Var, ty: TypeId) {
        if !self.program.universe.is_value(ty) {
            return self.add_literal(text, "#");
        }
        let (part, string) = (self.string_of(value, ty), self.program.universe.predefined("STRING"));
        self.call_library(text, string, "append", &[part]);
    }

    fn add_literal(&mut self, text: Var, literal: &str) {
        let (literal, string) = (self.text(literal.as_bytes()), self.program.universe.predefined("STRING"));
        self.call_library(text, string, "append_literal", &[literal]);
    }
}
