//! The IR classes and types that stand for Sather's.

use svm_bytecode::{ClassId, Signature, Storage, Type};
use svm_frontend_ir::lowering::{ClassLayout, ClassRules, ClassTable, Tables};

use super::ProgramLowering;
use crate::classes::{self, Scalar, TypeId};
use crate::syntax::tree::Mode;

/// Whether an argument is passed when a routine is called or an iterator is started.
pub(super) fn is_passed_at_start(mode: Mode, is_iterator: bool) -> bool {
    if is_iterator { mode == Mode::Once } else { mode != Mode::Out }
}

/// Whether an argument is passed each time an iterator is resumed.
pub(super) fn is_hot(mode: Mode) -> bool {
    matches!(mode, Mode::In | Mode::Inout)
}

impl ProgramLowering<'_, '_> {
    /// The class of the objects of `ty`, or of its boxes.
    pub(super) fn class(&mut self, ty: TypeId) -> ClassId {
        if let Some(id) = self.classes.get(ty) {
            return id;
        }
        let id = self.classes.declare(&mut self.tables, ty, self.universe.types.name(ty));
        if self.universe.is_spread(ty) {
            self.declare_spread(ty, id);
        }
        id
    }

    fn storage(&mut self, scalar: Scalar) -> Storage {
        Storage::Full(match scalar {
            Scalar::Byte => return Storage::U8,
            Scalar::Short => return Storage::U16,
            Scalar::Int => Type::I32,
            Scalar::Long => Type::I64,
            Scalar::Single => Type::F32,
            Scalar::Double => Type::F64,
            Scalar::Any => Type::Any,
            Scalar::Object(class) => Type::Ref(self.class(class)),
        })
    }

    /// The cells that hold a value of `ty` in memory.
    pub(super) fn storages(&mut self, ty: TypeId) -> Vec<Storage> {
        self.universe.scalars(ty).iter().map(|&scalar| self.storage(scalar)).collect()
    }

    /// The types of the variables that hold a value of `ty`.
    pub(super) fn types(&mut self, ty: TypeId) -> impl Iterator<Item = Type> {
        self.universe.scalars(ty).iter().map(|&scalar| self.storage(scalar).register_type())
    }

    /// The types of the parameters whose modes `is_wanted` accepts.
    pub(super) fn parameter_types(
        &mut self,
        signature: classes::Signature,
        is_wanted: impl Fn(Mode) -> bool,
    ) -> Vec<Type> {
        let mut types = Vec::new();
        for parameter in signature.parameters.iter().filter(|parameter| is_wanted(parameter.mode)) {
            types.extend(self.types(parameter.ty));
        }
        types
    }

    /// What a call takes and gives, leaving out the receiver and an iterator's hot parameters.
    pub(super) fn signature(&mut self, signature: classes::Signature, is_iterator: bool) -> Signature {
        let mut results = signature.result.map_or(Vec::new(), |result| self.types(result).collect());
        results.extend(self.parameter_types(signature, Mode::copies_back));
        Signature { params: self.parameter_types(signature, |mode| is_passed_at_start(mode, is_iterator)), results }
    }
}

impl ClassRules for ProgramLowering<'_, '_> {
    type Ty = TypeId;

    fn class_table(&mut self) -> (&mut ClassTable<TypeId>, &mut Tables) {
        (&mut self.classes, &mut self.tables)
    }

    fn class_layout(&mut self, ty: TypeId, class: ClassId) -> ClassLayout {
        let (layout, is_value) = (self.universe.layout(ty), self.universe.category(ty).is_value());
        let copies = self.spread_field(class);
        let fields = layout.fields.iter().map(|&scalar| self.storage(scalar)).chain(copies).collect();
        let element = layout.element.filter(|_| !is_value).map(|element| self.storages(element));
        ClassLayout { is_value, fields, element }
    }
}
