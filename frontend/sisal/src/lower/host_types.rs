//! The form in which a host sees each type of a library.
//!
//! A host sees a *plain* type as its own numbers, tuples and arrays, which are copied each way. It cannot see an error
//! in one, so the call fails instead. A value of any other type is an opaque object that holds its slots.

use rustc_hash::FxHashMap;
use svm_bytecode::limits::MAX_TUPLE_REGISTERS;
use svm_bytecode::{Class, Form, SourceType, SourceTypeId, Storage, Type};
use svm_frontend_ir::push;

use super::Lowering;
use crate::types::{Basic, Shape, TypeId, Types};

/// How deep a plain type may be. This also keeps recursive types from being plain.
const DEEPEST_PLAIN: usize = 8;

/// What the host sees of each type.
#[derive(Default)]
pub(super) struct HostTypes {
    known: FxHashMap<TypeId, HostType>,
    /// The answers of [`Self::decide_plain`], for a type at a depth.
    plain: FxHashMap<(TypeId, usize), bool>,
}

#[derive(Clone)]
pub(super) struct HostType {
    pub id: SourceTypeId,
    pub form: Form,
    storages: Vec<Storage>,
}

impl HostType {
    pub fn registers(&self) -> Vec<Type> {
        self.storages.iter().map(|storage| storage.register_type()).collect()
    }
}

impl HostTypes {
    /// What the host sees of `ty`, which has been [described](Self::describe).
    pub fn of(&self, ty: TypeId) -> &HostType {
        &self.known[&ty]
    }

    fn decide_plain(&mut self, types: &Types, ty: TypeId, depth: usize) -> bool {
        if let Some(&known) = self.plain.get(&(ty, depth)) {
            return known;
        }
        let mut inner = |ty| depth < DEEPEST_PLAIN && self.decide_plain(types, ty, depth + 1);
        let is_plain = match types.shape(ty) {
            Shape::Basic(basic) => *basic != Basic::Null,
            Shape::Array(element) | Shape::Stream(element) => inner(*element),
            Shape::Record(fields) => !types.is_boxed(ty) && fields.iter().all(|&(_, field)| inner(field)),
            Shape::Union(_) => false,
        };
        self.plain.insert((ty, depth), is_plain);
        is_plain
    }

    pub fn describe(&mut self, lowering: &mut Lowering, ty: TypeId) -> HostType {
        if let Some(known) = self.known.get(&ty) {
            return known.clone();
        }
        let (types, name) = (&lowering.program.types, lowering.describe(ty));
        let own = lowering.storages(&types.leaves(ty));
        let new_class = |lowering: &mut Lowering, fields, element| {
            let class = lowering.tables.add_class(Class { name: name.clone(), fields, element, ..Class::default() });
            (class, vec![Storage::Full(Type::Ref(class))])
        };
        let (form, storages) = match (self.decide_plain(types, ty, 0), types.shape(ty)) {
            (true, Shape::Basic(Basic::Boolean)) => (Form::Bool, own),
            (true, Shape::Basic(Basic::Character)) => (Form::Char, own),
            (true, Shape::Basic(Basic::Integer)) => (Form::I32, own),
            (true, Shape::Basic(Basic::Real)) => (Form::F32, own),
            (true, Shape::Basic(Basic::Double)) => (Form::F64, own),
            (true, Shape::Array(element) | Shape::Stream(element)) => {
                let element = self.describe(lowering, *element);
                let (class, storages) = new_class(lowering, Vec::new(), Some(element.storages));
                (Form::Array { class, element: element.id }, storages)
            }
            (true, Shape::Record(fields)) => {
                debug_assert!(types.leaves(ty).len() <= MAX_TUPLE_REGISTERS);
                let fields: Vec<_> = fields.iter().map(|&(_, field)| self.describe(lowering, field)).collect();
                (
                    Form::Tuple(fields.iter().map(|it| it.id).collect()),
                    fields.into_iter().flat_map(|it| it.storages).collect(),
                )
            }
            _ => {
                let (class, storages) = new_class(lowering, own, None);
                (Form::Object(class), storages)
            }
        };
        let id = lowering.add_source_type(name, form.clone());
        self.known.entry(ty).or_insert(HostType { id, form, storages }).clone()
    }
}

impl Lowering<'_> {
    pub(super) fn add_source_type(&mut self, name: String, form: Form) -> SourceTypeId {
        SourceTypeId::new(push(&mut self.tables.program.exports.types, SourceType { name, form }))
    }
}
