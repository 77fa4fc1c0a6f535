//! The exports of a library: a wrapper for each operation that its host may call, and the types that the host sees.
//!
//! To a host a string is just its characters, with no NUL and no spare room, so the wrappers copy strings.

use svm_bytecode::{Form, SourceType, Type};
use svm_frontend_ir::Var;
use svm_frontend_ir::lowering::{ExportRules, ExportTable, ExportedRoutine};

use super::dispatch::SetMembers;
use super::{FunctionWriter, ProgramLowering, Task};
use crate::classes::{Basic, Known, Operation, TypeId};

/// How the values of a type pass between a host and the program, if not in place.
#[derive(Clone, Copy)]
struct Crossing {
    /// What the host's copy is.
    stand_in: TypeId,
    /// The routines of `_RUNTIME` that make the copies.
    inwards: &'static str,
    outwards: &'static str,
}

impl<'a> ProgramLowering<'a, '_> {
    pub(super) fn export(&mut self, operations: &[(TypeId, Operation<'a>)]) {
        let mut table = ExportTable::default();
        for &(class, operation) in operations {
            let signature = self.universe.signature(class, operation).unwrap_or_default();
            let exported = ExportedRoutine {
                owner: class,
                name: operation.feature_name().map_or_else(|| operation.title(), str::to_owned),
                params: signature.parameters,
                results: Vec::from_iter(signature.result),
                routine: self.request(Task::Export(class, operation)),
            };
            table.add(self, exported);
        }
        self.tables.program.exports = table.finish();
    }

    fn crossing(&mut self, ty: TypeId) -> Option<Crossing> {
        let (str, char) = (self.universe.known(Known::Str), self.universe.known(Known::Char));
        let characters = self.universe.array_of(char);
        let crossing = if ty == str {
            Crossing { stand_in: characters, inwards: "from_host", outwards: "to_host" }
        } else {
            self.universe.array_argument(ty).filter(|&element| element == str)?;
            Crossing { stand_in: self.universe.array_of(characters), inwards: "all_from_host", outwards: "all_to_host" }
        };
        Some(crossing)
    }

    fn form(&mut self, ty: TypeId, table: &mut ExportTable<TypeId>) -> Form {
        let stand_in = self.crossing(ty).map(|crossing| crossing.stand_in);
        let seen = stand_in.unwrap_or(ty);
        let class = match (self.universe.basic(ty), self.register_type(seen)) {
            (Some(Basic::Bool), _) => return Form::Bool,
            (Some(Basic::Char), _) => return Form::Char,
            (_, Type::I32) => return Form::I32,
            (_, Type::I64) => return Form::I64,
            (_, Type::F32) => return Form::F32,
            (_, Type::F64) => return Form::F64,
            (_, Type::Any) => return Form::Abstract(self.class_set(seen, SetMembers::Held)),
            (_, Type::Ref(class)) => class,
        };
        let element = self.universe.array_argument(ty).or(self.universe.array_argument(seen));
        match element.filter(|&element| stand_in.is_some() || self.crossing(element).is_none()) {
            Some(element) => Form::Array { class, element: table.source_type(self, element) },
            None => Form::Object(class),
        }
    }
}

impl ExportRules<TypeId> for ProgramLowering<'_, '_> {
    fn describe_for_host(&mut self, ty: TypeId, table: &mut ExportTable<TypeId>) -> SourceType {
        SourceType { name: self.universe.type_name(ty), form: self.form(ty, table) }
    }
}

impl<'a> FunctionWriter<'a, '_, '_> {
    pub(super) fn export(&mut self, class: TypeId, operation: Operation<'a>) {
        let signature = self.program.universe.signature(class, operation).unwrap_or_default();
        let values: Vec<Var> = [class].iter().chain(&signature.parameters).filter_map(|&ty| self.receive(ty)).collect();
        let result = self.apply(class, operation, &values).zip(signature.result);
        let result = result.and_then(|(value, ty)| match self.program.crossing(ty) {
            Some(crossing) => self.call_library(Known::Runtime, crossing.outwards, &[value]),
            None => Some(self.convert(value, ty, ty)),
        });
        self.code.return_values(result.as_slice());
    }

    /// Adds the parameter in which a host passes a `ty`, and gives that value.
    fn receive(&mut self, ty: TypeId) -> Option<Var> {
        let crossing = self.program.crossing(ty);
        let register = self.program.register_type(crossing.map_or(ty, |crossing| crossing.stand_in));
        let value = self.code.param(register);
        crossing.map_or(Some(value), |crossing| self.call_library(Known::Runtime, crossing.inwards, &[value]))
    }
}
