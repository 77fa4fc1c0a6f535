//! The tables of the IR program, and the IR types that stand for Sather's.

use rustc_hash::FxHashMap;
use svm_bytecode::{Class, ClassId, ConstantId, FileId, GlobalId, Location, LocationId, NameId, NativeId};
use svm_bytecode::{NativeImport, Signature, Storage, Type};

use super::ProgramLowering;
use crate::ir::Program;
use crate::sather::classes::{self, Scalar, TypeId};
use crate::sather::syntax::tree::Mode;
use crate::source::Span;

#[derive(Default)]
pub(super) struct Tables {
    pub program: Program,
    classes: FxHashMap<TypeId, ClassId>,
    /// Classes that so far have only a name.
    undefined: Vec<(TypeId, ClassId)>,
    constants: FxHashMap<Vec<u8>, ConstantId>,
    natives: FxHashMap<NativeImport, NativeId>,
}

impl Tables {
    pub fn constant(&mut self, bytes: &[u8]) -> ConstantId {
        if let Some(&id) = self.constants.get(bytes) {
            return id;
        }
        let id = ConstantId::new(push(&mut self.program.constants, bytes.to_vec()));
        self.constants.insert(bytes.to_vec(), id);
        id
    }

    pub fn native(&mut self, import: NativeImport) -> NativeId {
        let add = |import: &NativeImport| NativeId::new(push(&mut self.program.natives, import.clone()));
        *self.natives.entry(import).or_insert_with_key(add)
    }

    pub fn add_class(&mut self, class: Class) -> ClassId {
        ClassId::new(push(&mut self.program.classes, class))
    }

    /// The classes that stand for types of the program, in no order.
    pub fn source_classes(&self) -> impl Iterator<Item = ClassId> {
        self.classes.values().copied()
    }

    pub fn add_global(&mut self, ty: Type) -> GlobalId {
        GlobalId::new(push(&mut self.program.globals, ty))
    }

    pub fn add_name(&mut self, name: String) -> NameId {
        NameId::new(push(&mut self.program.debug.names, name))
    }
}

/// Appends `entry`, and gives its position.
pub(super) fn push<T>(table: &mut Vec<T>, entry: T) -> usize {
    table.push(entry);
    table.len() - 1
}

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
        if let Some(&id) = self.tables.classes.get(&ty) {
            return id;
        }
        let id = self.tables.add_class(Class { name: self.universe.type_name(ty), ..Class::default() });
        self.tables.classes.insert(ty, id);
        self.tables.undefined.push((ty, id));
        if self.universe.is_spread(ty) {
            self.declare_spread(ty, id);
        }
        id
    }

    /// Gives their fields to the classes that lack them. Tells whether there were any.
    pub(super) fn define_classes(&mut self) -> bool {
        let undefined = std::mem::take(&mut self.tables.undefined);
        for &(ty, id) in &undefined {
            let (layout, is_value) = (self.universe.layout(ty), self.universe.category(ty).is_value());
            let copies = self.spread_field(id);
            let fields = layout.fields.iter().map(|&scalar| self.storage(scalar)).chain(copies).collect();
            let element = layout.element.filter(|_| !is_value).map(|element| self.storages(element));
            let class = &mut self.tables.program.classes[id.index()];
            (class.is_value, class.fields, class.element) = (is_value, fields, element);
        }
        !undefined.is_empty()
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

    pub(super) fn location(&mut self, span: Span, routine: NameId) -> LocationId {
        let (line, column) = self.universe.sources.get(span.source).position(span.start);
        let location = Location { file: FileId(span.source.0), line, column, routine, inlined_at: None };
        LocationId::new(push(&mut self.tables.program.debug.locations, location))
    }
}
