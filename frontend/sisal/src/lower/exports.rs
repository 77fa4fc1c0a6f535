//! The exports of a library: a wrapper for each function in a `define` list, which a host finds in the class `SISAL`.
//!
//! A host sees a *plain* type as its own numbers, tuples and arrays, which are copied each way. It cannot see an error
//! in one, so the call fails instead. A value of any other type is an opaque object that holds its slots.

use rustc_hash::FxHashMap;
use svm_bytecode::Condition::{Eq, Le, Ne};
use svm_bytecode::limits::MAX_TUPLE_REGISTERS;
use svm_bytecode::{Class, ClassId, Export, Fault, Form, PartIndex, SourceType, SourceTypeId, Storage, Type};
use svm_frontend_ir::{BlockId, Op, Terminator, Var, push};

use super::arrays::{ADRIFT, Array};
use super::code::{Code, Flow, Slots};
use super::slots::{BYTE_ERROR, with_positions};
use super::{Lowering, Task};
use crate::graph::FunctionId;
use crate::types::{Basic, Shape, TypeId, Types};

const OWNER: &str = "SISAL";
/// This also keeps recursive types from being plain.
const DEEPEST_PLAIN: usize = 8;

/// What the host sees of each type.
#[derive(Default)]
struct HostTypes {
    known: FxHashMap<TypeId, HostType>,
    is_plain: FxHashMap<(TypeId, usize), bool>,
}

#[derive(Clone)]
struct HostType {
    id: SourceTypeId,
    form: Form,
    storages: Vec<Storage>,
}

impl HostType {
    fn registers(&self) -> Vec<Type> {
        self.storages.iter().map(|storage| storage.register_type()).collect()
    }
}

impl HostTypes {
    fn is_plain(&mut self, types: &Types, ty: TypeId, depth: usize) -> bool {
        if let Some(&known) = self.is_plain.get(&(ty, depth)) {
            return known;
        }
        let mut inner = |ty| depth < DEEPEST_PLAIN && self.is_plain(types, ty, depth + 1);
        let is_plain = match types.shape(ty) {
            Shape::Basic(basic) => *basic != Basic::Null,
            Shape::Array(element) | Shape::Stream(element) => inner(*element),
            Shape::Record(fields) => !types.is_boxed(ty) && fields.iter().all(|&(_, field)| inner(field)),
            Shape::Union(_) => false,
        };
        self.is_plain.insert((ty, depth), is_plain);
        is_plain
    }

    fn describe(&mut self, module: &mut Lowering, ty: TypeId) -> HostType {
        if let Some(known) = self.known.get(&ty) {
            return known.clone();
        }
        let (types, name) = (&module.program.types, module.describe(ty));
        let own = module.storages(&types.leaves(ty));
        let new_class = |module: &mut Lowering, fields, element| {
            let class = module.tables.add_class(Class { name: name.clone(), fields, element, ..Class::default() });
            (class, vec![Storage::Full(Type::Ref(class))])
        };
        let (form, storages) = match (self.is_plain(types, ty, 0), types.shape(ty)) {
            (true, Shape::Basic(Basic::Boolean)) => (Form::Bool, own),
            (true, Shape::Basic(Basic::Character)) => (Form::Char, own),
            (true, Shape::Basic(Basic::Integer)) => (Form::I32, own),
            (true, Shape::Basic(Basic::Real)) => (Form::F32, own),
            (true, Shape::Basic(Basic::Double)) => (Form::F64, own),
            (true, Shape::Array(element) | Shape::Stream(element)) => {
                let element = self.describe(module, *element);
                let (class, storages) = new_class(module, Vec::new(), Some(element.storages));
                (Form::Array { class, element: element.id }, storages)
            }
            (true, Shape::Record(fields)) => {
                debug_assert!(types.leaves(ty).len() <= MAX_TUPLE_REGISTERS);
                let fields: Vec<_> = fields.iter().map(|&(_, field)| self.describe(module, field)).collect();
                (
                    Form::Tuple(fields.iter().map(|it| it.id).collect()),
                    fields.into_iter().flat_map(|it| it.storages).collect(),
                )
            }
            _ => {
                let (class, storages) = new_class(module, own, None);
                (Form::Object(class), storages)
            }
        };
        let id = module.add_source_type(name, form.clone());
        self.known.entry(ty).or_insert(HostType { id, form, storages }).clone()
    }
}

impl Lowering<'_> {
    pub(super) fn export_offered(&mut self) {
        let class = self.tables.add_class(Class { name: OWNER.to_owned(), ..Class::default() });
        let (owner, mut host) = (self.add_source_type(OWNER.to_owned(), Form::Object(class)), HostTypes::default());
        for &function in &self.program.offered {
            let header = &self.program.headers[function.0];
            let [params, results] = [&header.param_types(), &header.results]
                .map(|types| types.iter().map(|&ty| host.describe(self, ty).id).collect());
            let name = self.files.names.resolve(&header.name.symbol).to_owned();
            let wrapper = Code::function(self, format!("{name} (export)"), |code| code.wrapper(&host, class, function));
            let routine = self.tables.add_function(wrapper);
            self.tables.program.exports.routines.push(Export { owner, name, params, results, routine, resume: None });
        }
    }

    fn add_source_type(&mut self, name: String, form: Form) -> SourceTypeId {
        SourceTypeId::new(push(&mut self.tables.program.exports.types, SourceType { name, form }))
    }
}

impl Code<'_, '_> {
    fn wrapper(&mut self, host: &HostTypes, owner: ClassId, function: FunctionId) -> Slots {
        let header = &self.module.program.headers[function.0];
        self.param(Type::Ref(owner));
        let passed: Slots = header.params.iter().flat_map(|(_, ty)| self.params(&host.known[ty].registers())).collect();
        let mut passed = &passed[..];
        let arguments: Slots = header.params.iter().flat_map(|&(_, ty)| self.import(host, ty, &mut passed)).collect();
        let types = self.module.slot_types_of(&header.results);
        let results = self.call(Task::Function(function), &arguments, &types);

        let (mut results, mut given) = (&results[..], Slots::new());
        for (number, &ty) in (1..).zip(&header.results) {
            let (failed, next) = (self.block(), self.block());
            given.extend(self.export(host, ty, &mut results, failed));
            self.end(Terminator::Jump(next), failed);
            let message =
                format!("result {number} of `{}` is or holds an error value", self.module.function_name(function));
            let message = self.module.tables.constant(message.as_bytes());
            self.end(Terminator::Fail(Fault::Other, message), next);
        }
        given
    }

    /// Takes what the host passes for a `ty` from the front of `passed`, and gives the slots of the value.
    fn import(&mut self, host: &HostTypes, ty: TypeId, passed: &mut &[Var]) -> Slots {
        let (types, first) = (&self.module.program.types, passed[0]);
        if let (Form::Tuple(_), Shape::Record(fields)) = (&host.known[&ty].form, types.shape(ty)) {
            let proper = self.int(0);
            return [proper]
                .into_iter()
                .chain(fields.iter().flat_map(|&(_, field)| self.import(host, field, passed)))
                .collect();
        }
        *passed = &passed[1..];
        match (&host.known[&ty].form, types.element(ty)) {
            (Form::Char, _) => {
                let is_ascii = self.test(first, Le, i64::from(i8::MAX));
                Slots::from_elem(self.select(is_ascii, first, BYTE_ERROR), 1)
            }
            (Form::Array { .. }, Some(element)) => {
                let count = self.compute(Op::Length, &[first], Type::I32);
                let array = self.new_array(element, count, 0);
                self.count(0, count, |code, position| {
                    let load = |(part, ty)| code.compute(Op::GetElement(PartIndex(part)), &[first, position], ty);
                    let parts: Slots = (0..).zip(host.known[&element].registers()).map(load).collect();
                    let slots = code.import(host, element, &mut &parts[..]);
                    code.store(array.buffer, position, &slots);
                });
                array.slots()
            }
            (Form::Object(_), _) => self
                .module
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
        let (types, own) = (&self.module.program.types, *slots);
        let (kinds, seen) = (types.leaves(ty), &host.known[&ty]);
        *slots = &own[self.module.slot_types(&kinds).len()..];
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
                self.require(array.low, Ne, ADRIFT, failed);
            }
            let copy = self.compute(Op::NewArray, &[array.count], seen.registers()[0]);
            self.count(0, array.count, |code, offset| {
                let slots = code.load_at_offset(array, offset);
                let parts = code.export(host, element, &mut &slots[..], failed);
                code.store(copy, offset, &parts);
            });
            return Slots::from_elem(copy, 1);
        }
        let (is_proper, mut rest) = (self.is_proper(kinds[0], own[0]), &own[1..]);
        self.continue_if(is_proper, failed);
        match types.shape(ty) {
            Shape::Record(fields) => {
                fields.iter().flat_map(|&(_, field)| self.export(host, field, &mut rest, failed)).collect()
            }
            _ => Slots::from_elem(own[0], 1),
        }
    }
}
