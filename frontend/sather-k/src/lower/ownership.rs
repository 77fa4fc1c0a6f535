//! Value semantics for the value objects that are not simple.
//!
//! Each such object belongs to one entity, which makes it change in place when it is a receiver. It is copied when
//! another entity takes it, unless it is fresh. A method copies its own arguments. Assignment overwrites an object that
//! has no array part, so that it allocates nothing, and the optimiser can keep a local one in variables.

use svm_bytecode::{BinaryOp, Condition, PartIndex, Type as IrType};
use svm_frontend_ir::{Callee, Op, Terminator, Var};

use super::layout::field;
use super::{FunctionLowering, Generated, ProgramLowering, Task, Value};
use crate::check::typed::Expr;
use crate::classes::TypeId;

pub(super) const ELEMENT: PartIndex = PartIndex(0);

impl ProgramLowering<'_, '_> {
    /// Whether each entity of type `ty` needs its own object. Nothing can change one through `$OB` or `$VALUE`.
    pub(super) fn is_owned(&mut self, ty: TypeId) -> bool {
        let class = self.universe.base(ty);
        self.universe.is_value(class) && self.universe.scalar(class).is_none() && !self.universe.is(class, "VALUE")
    }

    fn is_overwritten(&mut self, ty: TypeId) -> bool {
        self.is_owned(ty) && self.universe.is_concrete(ty) && self.layout(ty).array.is_none()
    }
}

impl<'a> FunctionLowering<'a, '_, '_> {
    /// `value`, or a copy of it, for an entity to keep.
    pub(super) fn own(&mut self, value: Value, ty: TypeId) -> Var {
        if value.is_fresh || !self.program.is_owned(ty) {
            return value.var;
        }
        if self.program.universe.is_concrete(ty) {
            return self.generated_call(Generated::Clone, ty, &[value.var]);
        }
        let copy = self.compute(Op::Move, &[value.var], ty);
        self.unless_void(value.var, |it| {
            let clone = it.generated_call(Generated::Clone, ty, &[value.var]);
            it.code.emit(Op::Move, &[clone], &[copy]);
        });
        copy
    }

    pub(super) fn owned(&mut self, expression: &Expr<'a>) -> Var {
        let value = self.expression(expression);
        self.own(value, expression.ty)
    }

    /// Assigns to a place of type `ty`, which `get` reads and `set` writes.
    pub(super) fn store(
        &mut self,
        value: Value,
        ty: TypeId,
        get: impl FnOnce(&mut Self) -> Var,
        set: impl FnOnce(&mut Self, Var),
    ) {
        if self.program.is_overwritten(ty) {
            let (object, routine) = (get(self), self.program.request(Task::Generated(Generated::Overwrite, ty)));
            self.code.emit(Op::Call(Callee::Direct(routine)), &[object, value.var], &[]);
        } else {
            let value = self.own(value, ty);
            set(self, value);
        }
    }

    /// Calls a generated routine that gives a `ty`.
    pub(super) fn generated_call(&mut self, routine: Generated, ty: TypeId, args: &[Var]) -> Var {
        let callee = match self.program.universe.is_polymorphic(ty) {
            true => Callee::Dispatch(self.program.generated_selector(routine, ty)),
            false => Callee::Direct(self.program.request(Task::Generated(routine, ty))),
        };
        self.compute(Op::Call(callee), args, ty)
    }

    pub(super) fn blank(&mut self, ty: TypeId) -> Var {
        if self.program.is_owned(ty) && !self.program.universe.is_polymorphic(ty) {
            return self.generated_call(Generated::Blank, ty, &[]);
        }
        self.compute(Op::Const(0), &[], ty)
    }

    /// The body of [`Generated::Blank`].
    pub(super) fn blank_object(&mut self, ty: TypeId) -> Var {
        let layout = self.program.layout(ty);
        let extents = vec![self.code.int(0); layout.array.map_or(0, |array| array.dimension)];
        let object = self.allocate(ty, &extents);
        for (position, &part) in layout.fields.iter().enumerate() {
            let value = self.blank(part);
            self.code.emit(Op::SetField(field(position)), &[object, value], &[]);
        }
        if let Some(row) = layout.array.filter(|array| array.length.is_some() && self.program.is_owned(array.element)) {
            self.fill(object, |it, _| it.blank(row.element));
        }
        object
    }

    /// A new `to` with the elements of the `from` in `object`, and the attributes that they have in common.
    pub(super) fn copy_as(&mut self, object: Var, from: TypeId, to: TypeId) -> Var {
        let (source, target) = (self.program.layout(from), self.program.layout(to));
        let copy = match target.array {
            Some(array) => self.copy_elements(object, array.element, to),
            None => self.compute(Op::New, &[], to),
        };
        let extents = 0..target.fields.len() - target.attributes.len();
        let mut origins: Vec<_> = extents.map(|position| Some(field(position))).collect();
        let attributes = self.program.universe.table(from).attributes.clone();
        for (name, id) in &self.program.universe.table(to).attributes {
            let same =
                if from == to { Some(id) } else { attributes.iter().find(|it| it.0.text == name.text).map(|it| &it.1) };
            origins.extend(target.attributes.get(id).map(|_| same.and_then(|id| source.attributes.get(id)).copied()));
        }
        for (position, (&ty, origin)) in target.fields.iter().zip(origins).enumerate() {
            let value = match origin.filter(|origin| source.fields[origin.index()] == ty) {
                Some(origin) => {
                    let value = self.compute(Op::GetField(origin), &[object], ty);
                    self.own(Value::held(value), ty)
                }
                None => self.blank(ty),
            };
            self.code.emit(Op::SetField(field(position)), &[copy, value], &[]);
        }
        copy
    }

    fn copy_elements(&mut self, array: Var, element: TypeId, to: TypeId) -> Var {
        let (start, length) = (self.code.int(0), self.code.compute(Op::Length, &[array], IrType::I32));
        let copy = self.compute(Op::NewArray, &[length], to);
        if self.program.is_owned(element) {
            self.fill(copy, |it, index| {
                let value = it.compute(Op::GetElement(ELEMENT), &[array, index], element);
                it.own(Value::held(value), element)
            });
        } else {
            self.code.emit(Op::CopyElements, &[copy, start, array, start, length], &[]);
        }
        copy
    }

    /// The body of [`Generated::Overwrite`].
    pub(super) fn overwrite(&mut self, target: Var, source: Var, ty: TypeId) {
        for (position, &part) in self.program.layout(ty).fields.iter().enumerate() {
            let get = |object| move |it: &mut Self| it.compute(Op::GetField(field(position)), &[object], part);
            let value = Value::held(get(source)(self));
            self.store(value, part, get(target), |it, value| {
                it.code.emit(Op::SetField(field(position)), &[target, value], &[])
            });
        }
    }

    /// Gives each element of `array` what `element` makes from its index.
    pub(super) fn fill(&mut self, array: Var, element: impl FnOnce(&mut Self, Var) -> Var) {
        let length = self.code.compute(Op::Length, &[array], IrType::I32);
        self.count_to(length, |it, index| {
            let value = element(it, index);
            it.code.emit(Op::SetElement(ELEMENT), &[array, index, value], &[]);
        });
    }

    /// Adds a loop over the integers from 0 up to but not including `limit`.
    pub(super) fn count_to(&mut self, limit: Var, body: impl FnOnce(&mut Self, Var)) {
        let (index, test, done) = (self.code.int(0), self.code.block(), self.code.block());
        self.code.fall_into(test);
        let is_below = self.code.compare(Condition::Lt, index, limit);
        self.code.continue_if(is_below, done);
        body(self, index);
        self.increment(index);
        self.code.end(Terminator::Jump(test), done);
    }

    pub(super) fn increment(&mut self, counter: Var) {
        let one = self.code.int(1);
        self.code.emit(Op::Binary(BinaryOp::Add), &[counter, one], &[counter]);
    }
}
