//! The IR types and classes that stand for Sather's.

use svm_bytecode::{ClassId, FieldIndex, GlobalId, Storage, Type};
use svm_frontend_ir::lowering::{ClassLayout, ClassRules, ClassTable, Tables};

use super::ProgramLowering;
use crate::classes::{Basic, FeatureId, TypeId};

/// A field of an object.
#[derive(Clone, Copy)]
pub(super) struct Field {
    pub index: FieldIndex,
    pub ty: TypeId,
}

impl ProgramLowering<'_, '_> {
    /// The class of the objects that `new` makes in `ty`.
    pub(super) fn class(&mut self, ty: TypeId) -> ClassId {
        self.classes.get(ty).unwrap_or_else(|| self.classes.declare(&mut self.tables, ty, self.universe.type_name(ty)))
    }

    /// One dimension needs no field, since the VM keeps the number of elements.
    fn size_field_count(&mut self, class: TypeId) -> usize {
        self.universe.shape(class).array.map(|array| array.dimensions).filter(|&count| count > 1).unwrap_or(0)
    }

    pub(super) fn fields(&mut self, class: TypeId) -> Vec<Field> {
        let used = self.reach.attributes.get(&class).map_or(&[][..], Vec::as_slice);
        used.iter().filter_map(|&id| self.field(id)).collect()
    }

    /// Gives nothing for an attribute that the program never uses.
    pub(super) fn field(&mut self, attribute: FeatureId) -> Option<Field> {
        let (class, position) =
            (self.universe.feature(attribute).scope.self_type, *self.reach.positions.get(&attribute)?);
        let index = FieldIndex((self.size_field_count(class) + position) as u16);
        Some(Field { index, ty: self.universe.feature_signature(attribute).result? })
    }

    pub(super) fn global(&mut self, variable: FeatureId, ty: Type) -> GlobalId {
        *self.globals.entry(variable).or_insert_with(|| self.tables.add_global(ty))
    }

    fn storage(&mut self, ty: TypeId) -> Storage {
        Storage::Full(match self.universe.basic(ty) {
            Some(Basic::Bool | Basic::Char) => return Storage::U8,
            Some(Basic::Int) => Type::I32,
            Some(Basic::Real) => Type::F32,
            Some(Basic::Double) => Type::F64,
            Some(Basic::Pointer) => Type::I64,
            None if self.universe.ty(ty).is_none_or(|it| it.is_dispatched) || self.reach.is_open(ty) => Type::Any,
            None => Type::Ref(self.class(ty)),
        })
    }

    pub(super) fn register_type(&mut self, ty: TypeId) -> Type {
        self.storage(ty).register_type()
    }
}

impl ClassRules for ProgramLowering<'_, '_> {
    type Ty = TypeId;

    fn class_table(&mut self) -> (&mut ClassTable<TypeId>, &mut Tables) {
        (&mut self.classes, &mut self.tables)
    }

    fn class_layout(&mut self, class: TypeId, _: ClassId) -> ClassLayout {
        let mut fields = vec![Storage::Full(Type::I32); self.size_field_count(class)];
        fields.extend(self.fields(class).into_iter().map(|field| self.storage(field.ty)));
        let element = self.universe.shape(class).array.map(|array| vec![self.storage(array.element)]);
        ClassLayout { is_value: false, fields, element }
    }
}
