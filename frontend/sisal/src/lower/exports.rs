//! The exports of a library: a wrapper for each function in a `define` list, which a host finds in the class `SISAL`.

use svm_bytecode::Condition::{Eq, Le, Ne};
use svm_bytecode::{Class, ClassId, Export, Fault, Form, PartIndex, Type};
use svm_frontend_ir::{BlockId, Op, Terminator, Var};

use super::arrays::{Array, LOW_BOUND_ERROR};
use super::code::{Code, Slots};
use super::flow::Flow;
use super::host_types::HostTypes;
use super::slots::{BYTE_ERROR, with_positions};
use super::{Lowering, Task};
use crate::graph::FunctionId;
use crate::types::{Shape, TypeId};

const OWNER: &str = "SISAL";

impl Lowering<'_> {
    pub(super) fn export_public(&mut self) {
        let class = self.tables.add_class(Class { name: OWNER.to_owned(), ..Class::default() });
        let (owner, mut host) = (self.add_source_type(OWNER.to_owned(), Form::Object(class)), HostTypes::default());
        for &function in &self.program.public {
            let header = &self.program.headers[function.0];
            let [params, results] = [&header.param_types(), &header.results]
                .map(|types| types.iter().map(|&ty| host.describe(self, ty).id).collect());
            let name = self.files.names.resolve(&header.name.symbol).to_owned();
            let wrapper = Code::function(self, format!("{name} (export)"), |code| code.wrapper(&host, class, function));
            let routine = self.tables.add_function(wrapper);
            self.tables.program.exports.routines.push(Export { owner, name, params, results, routine, resume: None });
        }
    }
}

impl Code<'_, '_> {
    fn wrapper(&mut self, host: &HostTypes, owner: ClassId, function: FunctionId) -> Slots {
        let header = &self.lowering.program.headers[function.0];
        self.param(Type::Ref(owner));
        let passed: Slots = header.params.iter().flat_map(|(_, ty)| self.params(&host.of(*ty).registers())).collect();
        let mut passed = &passed[..];
        let arguments: Slots = header.params.iter().flat_map(|&(_, ty)| self.import(host, ty, &mut passed)).collect();
        let types = self.lowering.slot_types_of(&header.results);
        let results = self.call(Task::Function(function), &arguments, &types);

        let (mut results, mut given) = (&results[..], Slots::new());
        for (number, &ty) in (1..).zip(&header.results) {
            let (failed, next) = (self.block(), self.block());
            given.extend(self.export(host, ty, &mut results, failed));
            self.end(Terminator::Jump(next), failed);
            let message =
                format!("result {number} of `{}` is or holds an error value", self.lowering.function_name(function));
            let message = self.lowering.tables.constant(message.as_bytes());
            self.end(Terminator::Fail(Fault::Other, message), next);
        }
        given
    }

    /// Takes what the host passes for a `ty` from the front of `passed`, and gives the slots of the value.
    fn import(&mut self, host: &HostTypes, ty: TypeId, passed: &mut &[Var]) -> Slots {
        let (types, first) = (&self.lowering.program.types, passed[0]);
        if let (Form::Tuple(_), Shape::Record(fields)) = (&host.of(ty).form, types.shape(ty)) {
            let proper = self.int(0);
            return [proper]
                .into_iter()
                .chain(fields.iter().flat_map(|&(_, field)| self.import(host, field, passed)))
                .collect();
        }
        *passed = &passed[1..];
        match (&host.of(ty).form, types.element(ty)) {
            (Form::Char, _) => {
                let is_ascii = self.test(first, Le, i64::from(i8::MAX));
                Slots::from_elem(self.select(is_ascii, first, BYTE_ERROR), 1)
            }
            (Form::Array { .. }, Some(element)) => {
                let count = self.compute(Op::Length, &[first], Type::I32);
                let array = self.new_array(element, count, 0);
                self.for_range(0, count, |code, position| {
                    let load = |(part, ty)| code.compute(Op::GetElement(PartIndex(part)), &[first, position], ty);
                    let parts: Slots = (0..).zip(host.of(element).registers()).map(load).collect();
                    let slots = code.import(host, element, &mut &parts[..]);
                    code.store(array.buffer, position, &slots);
                });
                array.slots()
            }
            (Form::Object(_), _) => self
                .lowering
                .slot_types_of(&[ty])
                .into_iter()
                .enumerate()
                .map(|(field, ty)| self.field(first, field, ty))
                .collect(),
            _ => Slots::from_elem(first, 1),
        }
    }

    /// Takes a `ty` from the front of `slots`, and gives what the host receives for it.
    fn export(&mut self, host: &HostTypes, ty: TypeId, slots: &mut &[Var], failed: BlockId) -> Slots {
        let (types, own) = (&self.lowering.program.types, *slots);
        let (kinds, seen) = (types.leaves(ty), host.of(ty));
        *slots = &own[self.lowering.slot_types(&kinds).len()..];
        if let Form::Object(class) = seen.form {
            // The host may pass it any number of times.
            with_positions(&kinds)
                .filter(|&(kind, _)| types.is_owned(kind))
                .for_each(|(_, first)| self.share(own[first]));
            let object = self.compute(Op::New, &[], Type::Ref(class));
            own[..own.len() - slots.len()]
                .iter()
                .enumerate()
                .for_each(|(field, &slot)| self.set_field(object, field, slot));
            return Slots::from_elem(object, 1);
        }
        if let Some(element) = types.element(ty) {
            let array = Array::new(element, own);
            self.require(array.cut, Eq, 0, failed);
            if !types.is_stream(ty) {
                self.require(array.low, Ne, LOW_BOUND_ERROR, failed);
            }
            let copy = self.compute(Op::NewArray, &[array.count], seen.registers()[0]);
            self.for_range(0, array.count, |code, offset| {
                let slots = code.load_at_offset(array, offset);
                let parts = code.export(host, element, &mut &slots[..], failed);
                code.store(copy, offset, &parts);
            });
            return Slots::from_elem(copy, 1);
        }
        let (is_proper, mut rest) = (self.test_proper(kinds[0], own[0]), &own[1..]);
        self.continue_if(is_proper, failed);
        match types.shape(ty) {
            Shape::Record(fields) => {
                fields.iter().flat_map(|&(_, field)| self.export(host, field, &mut rest, failed)).collect()
            }
            _ => Slots::from_elem(own[0], 1),
        }
    }
}
