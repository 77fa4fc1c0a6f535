//! The IR types and classes that stand for Sather-K's types.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use svm_bytecode::{ClassId, FieldIndex, PartIndex, Signature as IrSignature, Storage, Type as IrType};
use svm_frontend_ir::Tables;
use svm_frontend_ir::lowering::{ClassLayout, ClassRules, ClassTable};

use super::ProgramLowering;
use crate::classes::{ArrayPart, AttributeId, Home, Member, Number, Scalar, Signature, Type, TypeId};
use crate::syntax::tree::{MethodKind, Mode};

/// The one field of the box of a simple value.
pub(super) const BOXED: FieldIndex = FieldIndex(0);
/// The two fields of a stream object.
pub(super) const FRAME: FieldIndex = FieldIndex(0);
pub(super) const TERMINATED: FieldIndex = FieldIndex(1);
/// Every value is one variable, so an element has only this part.
pub(super) const ELEMENT: PartIndex = PartIndex(0);

/// What the objects of a class hold. An array of several dimensions has its extents as its first fields.
#[derive(Default)]
pub(super) struct Layout {
    pub fields: Vec<TypeId>,
    pub attributes: FxHashMap<AttributeId, FieldIndex>,
    pub array: Option<ArrayPart>,
}

/// The emitter refuses a class that has too many fields to number.
pub(super) fn field(position: usize) -> FieldIndex {
    FieldIndex(position as u16)
}

/// Whether an argument is passed when a routine is called or a stream is started, and not at each resumption.
pub(super) fn is_passed_at_start(mode: Mode, is_stream: bool) -> bool {
    if is_stream { mode == Mode::Const } else { mode.passes_in() }
}

/// Whether an argument of a stream is passed anew at each resumption.
pub(super) fn is_hot(mode: Mode) -> bool {
    matches!(mode, Mode::In | Mode::Inout)
}

pub(super) fn scalar_storage(scalar: Scalar) -> Storage {
    match scalar {
        Scalar::Boolean | Scalar::Character | Scalar::Byte => Storage::U8,
        Scalar::Number(Number::Signed(16)) => Storage::I16,
        Scalar::Number(Number::Unsigned(16)) => Storage::U16,
        Scalar::Number(Number::Signed(32) | Number::Unsigned(32)) => Storage::Full(IrType::I32),
        Scalar::Number(Number::Float(32)) => Storage::Full(IrType::F32),
        Scalar::Number(Number::Float(_)) => Storage::Full(IrType::F64),
        Scalar::Number(_) | Scalar::Pointer => Storage::Full(IrType::I64),
    }
}

impl ProgramLowering<'_, '_> {
    /// The class of the objects of `ty`, or of its boxes.
    pub(super) fn class(&mut self, ty: TypeId) -> ClassId {
        self.classes.get(ty).unwrap_or_else(|| self.classes.declare(&mut self.tables, ty, self.universe.type_name(ty)))
    }

    pub(super) fn layout(&mut self, ty: TypeId) -> Rc<Layout> {
        if let Some(known) = self.layouts.get(&ty) {
            return Rc::clone(known);
        }
        let table = self.universe.table(ty);
        let mut layout = Layout { array: table.array, ..Layout::default() };
        if let Some(array) = table.array.filter(|array| array.dimension > 1) {
            layout.fields = vec![self.universe.predefined("INT"); array.dimension];
        }
        for &(_, id) in &table.attributes {
            let attribute = self.universe.attribute(id);
            if matches!(attribute.home, Home::Object | Home::Bound(_)) {
                layout.attributes.insert(id, field(layout.fields.len()));
                layout.fields.push(attribute.ty);
            }
        }
        Rc::clone(self.layouts.entry(ty).or_insert(Rc::new(layout)))
    }

    /// Whether each entity of type `ty` needs its own object. Nothing can change one through `$OB` or `$VALUE`.
    pub(super) fn is_owned(&mut self, ty: TypeId) -> bool {
        let class = self.universe.base(ty);
        self.universe.is_value(class) && self.universe.scalar(class).is_none() && !self.universe.is(class, "VALUE")
    }

    pub(super) fn storage(&mut self, ty: TypeId) -> Storage {
        match (self.universe.scalar(ty), self.universe.ty(ty)) {
            (Some(scalar), _) => scalar_storage(scalar),
            (_, Type::Class(_) | Type::Method(MethodKind::StreamObject, _)) => {
                Storage::Full(IrType::Ref(self.class(ty)))
            }
            _ => Storage::Full(IrType::Any),
        }
    }

    /// The type of the variable that holds a `ty`.
    pub(super) fn ir_type(&mut self, ty: TypeId) -> IrType {
        self.storage(ty).register_type()
    }

    pub(super) fn parameter_types(&mut self, signature: Signature, is_wanted: impl Fn(Mode) -> bool) -> Vec<IrType> {
        signature
            .parameters
            .iter()
            .filter(|parameter| is_wanted(parameter.mode))
            .map(|it| self.ir_type(it.ty))
            .collect()
    }

    /// What a call takes and gives, leaving out the receiver and a stream's hot parameters.
    pub(super) fn signature(&mut self, member: &Member) -> IrSignature {
        let Member { signature, is_stream, .. } = *member;
        let params = self.parameter_types(signature, |mode| is_passed_at_start(mode, is_stream));
        IrSignature { params, results: signature.outputs().map(|ty| self.ir_type(ty)).collect() }
    }
}

impl ClassRules for ProgramLowering<'_, '_> {
    type Ty = TypeId;

    fn class_table(&mut self) -> (&mut ClassTable<TypeId>, &mut Tables) {
        (&mut self.classes, &mut self.tables)
    }

    fn class_layout(&mut self, ty: TypeId, _: ClassId) -> ClassLayout {
        let (scalar, layout) = (self.universe.scalar(ty), self.layout(ty));
        let fields = match (scalar, self.universe.ty(ty)) {
            (Some(scalar), _) => vec![scalar_storage(scalar)],
            (_, Type::Method(..)) => vec![Storage::Full(IrType::Any), Storage::U8],
            _ => layout.fields.iter().map(|&field| self.storage(field)).collect(),
        };
        let element = layout.array.map(|array| vec![self.storage(array.element)]);
        ClassLayout { is_value: scalar.is_some(), fields, element }
    }
}
