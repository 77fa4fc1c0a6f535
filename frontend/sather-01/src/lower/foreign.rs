//! The functions and variables of the class `C`, and the routines that C can call.

use svm_bytecode::{
    BinaryOp, Callback, Conversion, ForeignId, ForeignImport, ForeignParam, ForeignType, Passing, Prototype, Type,
};
use svm_frontend_ir::{Callee, Op, Var};

use super::{FunctionWriter, ProgramLowering, Task};
use crate::classes::{Basic, FeatureId, Known, Operation, TypeId};
use crate::syntax::tree::FeatureKind;

fn by_value(types: impl IntoIterator<Item = ForeignType>, result: Option<ForeignType>) -> Prototype {
    Prototype { params: types.into_iter().map(|ty| ForeignParam { ty, passing: Passing::Value }).collect(), result }
}

impl ProgramLowering<'_, '_> {
    /// C sees the elements of an array of basic values, and of any other object only its address.
    fn foreign_type(&mut self, ty: TypeId) -> ForeignType {
        let element = self.universe.shape(ty).array.and_then(|array| self.universe.basic(array.element));
        match (self.universe.basic(ty), self.register_type(ty)) {
            (Some(Basic::Bool), _) => ForeignType::Bool,
            (Some(Basic::Char), _) => ForeignType::Char,
            (Some(Basic::Int), _) => ForeignType::I32,
            (Some(Basic::Real), _) => ForeignType::F32,
            (Some(Basic::Double), _) => ForeignType::F64,
            (None, Type::Ref(class)) if element.is_some() => ForeignType::Array(class),
            _ => ForeignType::Pointer,
        }
    }

    fn import(&mut self, id: FeatureId, function: Option<Prototype>) -> ForeignId {
        *self.imports.entry(id).or_insert_with(|| {
            let name = self.universe.feature(id).name;
            let declared_at = self.universe.sources.get(name.span.source).stored_place(name.span.start);
            let (name, symbol) = (name.text.to_owned(), Some(name.text.to_owned()));
            let import = ForeignImport { class: "C".to_owned(), name, symbol, function, declared_at };
            self.tables.add_foreign_import(import)
        })
    }

    /// The first parameter stands for `self`, and is ignored. A string arrives as its address.
    fn callback_prototype(&mut self, id: FeatureId) -> Prototype {
        let signature = self.universe.feature_signature(id);
        let result = signature.result.map(|ty| self.foreign_type(ty));
        let params = signature.parameters.iter().map(|&ty| match self.foreign_type(ty) {
            ForeignType::Array(_) => ForeignType::Pointer,
            scalar => scalar,
        });
        by_value([ForeignType::Pointer].into_iter().chain(params), result)
    }

    pub(super) fn add_callback(&mut self, symbol: &str, id: FeatureId) {
        let (prototype, routine) = (self.callback_prototype(id), self.request(Task::Callback(id)));
        self.tables.program.foreign.callbacks.push(Callback { symbol: symbol.to_owned(), prototype, routine });
    }
}

impl FunctionWriter<'_, '_, '_> {
    /// Calls a function of the class `C`. A variable is set if there is an argument, and otherwise read.
    pub(super) fn use_c_feature(&mut self, id: FeatureId, arguments: &[Var]) -> Option<Var> {
        let signature = self.program.universe.feature_signature(id);
        let result = signature.result.map(|ty| (self.program.foreign_type(ty), self.program.register_type(ty)));
        if self.program.universe.feature(id).definition.kind != FeatureKind::Routine {
            let import = self.program.import(id, None);
            let address = self.code.compute(Op::CallForeign(import), &[], Type::I64);
            return self.use_c_variable(address, result?, arguments.first().copied());
        }
        let types: Vec<_> = signature.parameters.iter().map(|&ty| self.program.foreign_type(ty)).collect();
        let mut passed = arguments.to_vec();
        for (argument, &ty) in passed.iter_mut().zip(&types) {
            if ty == ForeignType::Pointer && self.code.type_of(*argument).is_reference() {
                *argument = self.native("address_of_object", &[*argument], Some(Type::I64))?;
            }
        }
        let import = self.program.import(id, Some(by_value(types, result.map(|(ty, _)| ty))));
        let value = self.emit(Op::CallForeign(import), &passed, result.map(|(_, register)| register));
        signature.parameters.iter().zip(arguments).for_each(|(&ty, &argument)| self.reset_scanned(ty, argument));
        value.map(|value| self.add_nul(value))
    }

    /// Gives `value`, which has come from C. If it is a string, it gets back the NUL that the VM did not copy.
    fn add_nul(&mut self, value: Var) -> Var {
        if self.code.type_of(value).is_reference() {
            let (str, exists) = (self.program.universe.known(Known::Str), self.is_nonzero(value));
            self.when(exists, |writer| {
                let (length, one) = (writer.size(str, value, None), writer.code.int(1));
                let size = writer.code.binary(BinaryOp::Add, length, one);
                let extend = Callee::Direct(writer.program.request(Task::Extend(str)));
                writer.code.emit(Op::Call(extend), &[value, size], &[value]);
            });
        }
        value
    }

    /// Forgets what is known of the length of a string `argument`, which C may have shortened.
    fn reset_scanned(&mut self, ty: TypeId, argument: Var) {
        if let (Some(scanned), Type::Ref(_)) = (self.scanned_field(ty), self.program.register_type(ty)) {
            let (exists, zero) = (self.is_nonzero(argument), self.code.int(0));
            self.when(exists, |writer| writer.code.emit(Op::SetField(scanned), &[argument, zero], &[]));
        }
    }

    /// Stores `value` at `address`, or if there is none, loads what is there.
    fn use_c_variable(&mut self, address: Var, (ty, register): (ForeignType, Type), value: Option<Var>) -> Option<Var> {
        let place = [address, self.code.zero(Type::I64), self.code.int(ty.size().cast_signed())];
        let bits = if matches!(register, Type::I32 | Type::F32) { Type::I32 } else { Type::I64 };
        if let Some(value) = value {
            let value = self.recast(value, Conversion::Bits, bits);
            let word = self.recast(value, Conversion::Signed, Type::I64);
            return self.native("memory_store", &[&place[..], &[word]].concat(), None);
        }
        let word = self.native("memory_load", &place, Some(Type::I64))?;
        let value = self.recast(word, Conversion::Signed, bits);
        Some(if ty == ForeignType::Bool {
            self.is_nonzero(value)
        } else {
            self.recast(value, Conversion::Bits, register)
        })
    }

    fn recast(&mut self, value: Var, conversion: Conversion, ty: Type) -> Var {
        if self.code.type_of(value) == ty { value } else { self.code.compute(Op::Convert(conversion), &[value], ty) }
    }

    pub(super) fn callback(&mut self, id: FeatureId) {
        let (feature, signature) = (self.program.universe.feature(id), self.program.universe.feature_signature(id));
        let registers = self.program.callback_prototype(id).signature().params;
        let received: Vec<Var> = registers.into_iter().map(|ty| self.code.param(ty)).collect();
        let mut values = vec![self.variable(feature.scope.self_type)];
        for (&value, ty) in received[1..].iter().zip(signature.parameters) {
            values.extend(match self.program.register_type(ty) {
                text @ Type::Ref(_) => self.native("memory_string", &[value], Some(text)).map(|it| self.add_nul(it)),
                _ => Some(value),
            });
        }
        let result = self.apply(feature.scope.self_type, Operation::Call(feature.name.text), &values);
        self.code.return_values(result.as_slice());
    }
}
