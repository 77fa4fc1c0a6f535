//! Array parts: elements in the heap for `AREF`, and variables for `AVAL`.

use svm_bytecode::{BinaryOp, Condition, Fault, PartIndex, Type};
use svm_frontend_ir::{Builder, Op, Terminator, Var};

use super::expressions::one;
use super::{FunctionLowering, Value};
use crate::check::typed::{Expr, LocalId};
use crate::classes::{Category, Member, TypeId};

impl<'a> FunctionLowering<'a, '_, '_> {
    pub(super) fn array_literal(&mut self, elements: &[Expr<'a>], literal: &Expr) -> Var {
        let element_type = self.program.universe.types.array_element(literal.ty).expect("the checker wants an ARRAY");
        self.locate(literal.span);
        let length = self.code.int(elements.len() as i32);
        let array = self.allocate(literal.ty, Some(length));
        for (index, element) in (0..).zip(elements) {
            let (value, index) = (self.value_as(element, element_type), self.code.int(index));
            self.set_element(array, index, &value);
        }
        array
    }

    /// Gives nothing if the intrinsic `name` does not suit `member`.
    pub(super) fn array_intrinsic(
        &mut self,
        name: &str,
        member: &Member,
        receiver: &[Var],
        arguments: &[Var],
    ) -> Option<Value> {
        let layout = self.program.universe.layout(member.owner);
        let element = layout.element?;
        if self.program.universe.category(member.owner) == Category::Immutable {
            return self.fixed_array_intrinsic(name, receiver, arguments, element, layout.fixed_length);
        }
        let array = receiver[0];
        match (name, arguments) {
            ("ARRAY_SIZE" | "ARRAY_SIZE_OR_ZERO", []) => {
                if name == "ARRAY_SIZE" {
                    self.code.emit(Op::Require, &[array], &[]);
                }
                return Some(one(self.code.compute(Op::Length, &[array], Type::I32)));
            }
            ("ARRAY_GET", &[index]) => {
                let (array, value) = (self.resident(array), self.variables(element));
                read_element(&mut self.code, array, index, &value);
                self.require_element(array, index, &value);
                return Some(value);
            }
            ("ARRAY_SET", [index, value @ ..]) => self.set_element(array, *index, value),
            ("ARRAY_COPY", &[start, count, source_start, source]) => {
                let (array, source) = (self.resident(array), self.resident(source));
                self.code.emit(Op::CopyElements, &[array, start, source, source_start, count], &[]);
            }
            _ => return None,
        }
        Some(Value::new())
    }

    pub(super) fn set_element(&mut self, array: Var, index: Var, value: &[Var]) {
        let array = self.resident(array);
        write_element(&mut self.code, array, index, value);
        self.require_element(array, index, value);
    }

    /// An element that takes no space is still not there outside the bounds.
    fn require_element(&mut self, array: Var, index: Var, value: &[Var]) {
        if value.is_empty() {
            self.code.emit(Op::Require, &[array], &[]);
            let length = self.code.compute(Op::Length, &[array], Type::I32);
            self.check_index(index, length);
        }
    }

    /// Faults, naming both, unless `index` is from 0 to below `size`. Gives true, so that it can be a precondition.
    pub(super) fn check_index(&mut self, index: Var, size: Var) -> Var {
        let (test, inside, outside) =
            (self.code.compare(Condition::LtU, index, size), self.code.block(), self.code.block());
        self.code.end(Terminator::Branch { test, yes: inside, no: outside }, outside);
        self.code.call_native(&mut self.program.tables, "index_fault", &[index, size], &[]);
        // The native never returns. This tells the optimiser so, which keeps the call from costing the other path.
        self.fail(Fault::Bounds, "bad index");
        self.code.enter(inside);
        self.code.int(1)
    }

    fn fixed_array_intrinsic(
        &mut self,
        name: &str,
        value: &[Var],
        arguments: &[Var],
        element: TypeId,
        length: usize,
    ) -> Option<Value> {
        let width = self.program.universe.scalars(element).len();
        let parts = |index: usize| {
            let start = value.len() - (length - index) * width;
            start..start + width
        };
        match (name, arguments) {
            ("ARRAY_SIZE" | "ARRAY_SIZE_OR_ZERO", []) => Some(one(self.code.int(length as i32))),
            ("ARRAY_GET", &[index]) => {
                let result = self.variables(element);
                self.select_element(index, length, |index| (&result, &value[parts(index)]));
                Some(result)
            }
            ("ARRAY_SET", [index, new @ ..]) => {
                let mut copy = Value::from(&value[..value.len() - length * width]);
                for _ in 0..length {
                    copy.extend(self.variables(element));
                }
                let first = value.len() - length * width;
                self.code.assign(&copy[first..], &value[first..]);
                self.select_element(*index, length, |index| (&copy[parts(index)], new));
                Some(copy)
            }
            _ => None,
        }
    }

    /// Makes the assignment that `assignment` gives for the value of `index`, which must be below `length`.
    fn select_element<'v>(&mut self, index: Var, length: usize, assignment: impl Fn(usize) -> (&'v [Var], &'v [Var])) {
        let cases: Vec<_> = (0..length as i32).map(|index| (index, self.code.block())).collect();
        let (otherwise, done) = (self.code.block(), self.code.block());
        self.code.end(Terminator::Switch { subject: index, cases: cases.clone(), otherwise }, otherwise);
        self.fail(Fault::Bounds, &format!("the index is outside an array of size {length}"));
        for (index, block) in cases {
            self.code.end(Terminator::Jump(done), block);
            let (targets, sources) = assignment(index as usize);
            self.code.assign(targets, sources);
        }
        self.code.fall_into(done);
    }

    /// Variables for what the function of an `ARRAY_FILL` iterator yields: the array, and an index.
    pub(super) fn fill_results(&mut self, array: TypeId) -> [Var; 2] {
        [Type::Ref(self.program.class(array)), Type::I32].map(|ty| self.code.var(ty))
    }

    /// The body of an `ARRAY_FILL` iterator. Each caller stores the value itself.
    pub(super) fn yield_indices(&mut self) {
        let array = self.local(LocalId::SELF)[0];
        let code = &mut self.code;
        (code.function.hot_params, code.function.results) = (Some(Vec::new()), vec![code.type_of(array), Type::I32]);
        let (index, length) = (code.int(0), code.compute(Op::Length, &[array], Type::I32));
        let [top, resume, done] = [(); 3].map(|()| code.block());
        code.fall_into(top);
        let is_inside = code.compare(Condition::Lt, index, length);
        code.continue_if(is_inside, done);
        code.end(Terminator::Yield { values: vec![array, index], resume }, resume);
        let one = code.int(1);
        code.emit(Op::Binary(BinaryOp::Add), &[index, one], &[index]);
        code.end(Terminator::Jump(top), done);
        code.leave(Terminator::Quit);
    }
}

pub(super) fn read_element(code: &mut Builder, array: Var, index: Var, value: &[Var]) {
    code.access_value(|code| {
        (0..).zip(value).for_each(|(part, &var)| code.emit(Op::GetElement(PartIndex(part)), &[array, index], &[var]));
    });
}

pub(super) fn write_element(code: &mut Builder, array: Var, index: Var, value: &[Var]) {
    code.access_value(|code| {
        (0..).zip(value).for_each(|(part, &var)| code.emit(Op::SetElement(PartIndex(part)), &[array, index, var], &[]));
    });
}
