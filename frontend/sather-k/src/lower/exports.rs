//! The exports of a library: the members that its host may call, and the types that the host sees.

use svm_bytecode::{Form, SourceType, Type as IrType};
use svm_frontend_ir::lowering::{ExportRules, ExportTable, ExportedRoutine};

use super::ProgramLowering;
use super::layout::scalar_storage;
use super::tasks::Task;
use crate::classes::{MemberKind, Number, Parameter, Scalar, Signature, Type, TypeId};

/// What a host calls `#C`, if the class has no feature of this name.
const CREATION: &str = "create";

impl<'a> ProgramLowering<'a, '_> {
    pub(super) fn export(&mut self, owners: &[TypeId]) {
        let mut exports = ExportTable::default();
        owners.iter().for_each(|&owner| self.export_members(owner, &mut exports));
        self.tables.program.exports = exports.finish();
    }

    /// Exports the public members of `owner`, but for the predefined ones.
    fn export_members(&mut self, owner: TypeId, exports: &mut ExportTable<TypeId>) {
        let table = self.universe.table(owner);
        for &id in &table.members {
            let member = self.universe.member(id);
            let is_init =
                member.name.text == "init" && matches!(self.universe.undispatched(id).kind, MemberKind::Method(_));
            if member.is_private
                || self.universe.is_predefined(member.name.span)
                || (is_init && member.signature.parameters.is_empty())
            {
                continue;
            }
            let signature = self.host_signature(member.signature);
            let params = signature.parameters.iter().filter(|it| it.mode.passes_in()).map(|it| it.ty).collect();
            let name = format!("{}{}", member.name.text, if member.is_stream { "!" } else { "" });
            let (results, routine) = (signature.outputs().collect(), self.request(Task::Export(id)));
            exports.add(self, ExportedRoutine { owner, name, params, results, routine });
        }
        if self.universe.is_concrete(owner) && table.named(CREATION).is_empty() {
            let params = vec![self.universe.predefined("INT"); table.bounds.len()];
            let (name, routine) = (CREATION.to_owned(), self.request(Task::ExportedCreation(owner)));
            exports.add(self, ExportedRoutine { owner, name, params, results: vec![owner], routine });
        }
    }

    /// The type that holds every `ty` in a form that a host knows.
    fn host_type(&mut self, ty: TypeId) -> TypeId {
        let (str, string) = (self.universe.predefined("STR"), self.universe.predefined("STRING"));
        match self.universe.number(ty) {
            Some(Number::Signed(16) | Number::Unsigned(16)) => self.universe.predefined("INT"),
            Some(Number::Unsigned(32)) => self.universe.predefined("LONG_INT"),
            _ if ty == string => str,
            _ if ty == self.universe.predefined_array("ARRAY", 1, string) => {
                self.universe.predefined_array("ARRAY", 1, str)
            }
            _ => ty,
        }
    }

    pub(super) fn host_signature(&mut self, signature: Signature) -> Signature<'a> {
        let arena = self.universe.arena;
        let parameters = arena.alloc_slice_fill_iter(
            signature.parameters.iter().map(|it| Parameter { ty: self.host_type(it.ty), ..*it }),
        );
        Signature { parameters, result: signature.result.map(|ty| self.host_type(ty)) }
    }

    fn form(&mut self, ty: TypeId, table: &mut ExportTable<TypeId>) -> Form {
        if let Some(scalar) = self.universe.scalar(ty) {
            return match (scalar, scalar_storage(scalar).register_type()) {
                (Scalar::Boolean, _) => Form::Bool,
                (Scalar::Character | Scalar::Byte, _) => Form::Char,
                (_, IrType::I32) => Form::I32,
                (_, IrType::F32) => Form::F32,
                (_, IrType::F64) => Form::F64,
                _ => Form::I64,
            };
        }
        let IrType::Ref(class) = self.ir_type(ty) else {
            return if let Type::Polymorphic(_) = self.universe.ty(ty) {
                Form::Abstract(self.class_set(ty))
            } else {
                Form::Any
            };
        };
        // A host may pass any object that it holds as one of a polymorphic type.
        self.admit(ty);
        let is_plain = ["STR", "ARR", "ARRAY"].iter().any(|name| self.universe.is(ty, name));
        let array = self.layout(ty).array;
        match array.filter(|array| is_plain && array.dimension == 1 && self.host_type(array.element) == array.element) {
            Some(array) => Form::Array { class, element: table.source_type(self, array.element) },
            None => Form::Object(class),
        }
    }
}

impl ExportRules<TypeId> for ProgramLowering<'_, '_> {
    fn describe_for_host(&mut self, ty: TypeId, table: &mut ExportTable<TypeId>) -> SourceType {
        SourceType { name: self.universe.type_name(ty), form: self.form(ty, table) }
    }
}
