//! External classes: calls of C and of the host, the callbacks that C can make, and the library's calls of natives.

use rustc_hash::FxHashMap;
use svm_bytecode::{Callback, ForeignId, ForeignImport, ForeignParam, ForeignType, NativeImport, Passing, Prototype};
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_ir::{Op, Var};

use super::adapters::Arrival;
use super::layout::outputs;
use super::{FunctionLowering, ProgramLowering, Task, Value};
use crate::classes::{Member, MemberId, MemberKind, Number, Scalar, TypeId};
use crate::syntax::tree::Mode;

#[derive(Default)]
pub(super) struct Foreign {
    imports: FxHashMap<MemberId, ForeignId>,
    /// The routines that C could call. They join the program once it can call C.
    callbacks: Vec<MemberId>,
}

fn scalar_type(scalar: Scalar) -> ForeignType {
    match scalar {
        Scalar::Boolean => ForeignType::Bool,
        Scalar::Character => ForeignType::Char,
        Scalar::Byte => ForeignType::U8,
        Scalar::Pointer => ForeignType::Pointer,
        Scalar::Number(Number::Signed(16)) => ForeignType::I16,
        Scalar::Number(Number::Signed(32)) => ForeignType::I32,
        Scalar::Number(Number::Unsigned(16)) => ForeignType::U16,
        Scalar::Number(Number::Unsigned(32)) => ForeignType::U32,
        Scalar::Number(Number::Unsigned(_)) => ForeignType::U64,
        Scalar::Number(Number::Float(32)) => ForeignType::F32,
        Scalar::Number(Number::Float(_)) => ForeignType::F64,
        Scalar::Number(_) => ForeignType::I64,
    }
}

impl ProgramLowering<'_, '_> {
    fn symbol(&self, member: &Member) -> String {
        format!("{}{}", self.universe.type_name(member.owner), member.name.text)
    }

    /// Also reports external identifiers that are not unique.
    pub(super) fn find_callbacks(&mut self, classes: &[TypeId]) {
        let mut definers = FxHashMap::default();
        for &class in classes {
            for &id in
                self.universe.is_external(class).then(|| self.universe.table(class)).iter().flat_map(|it| &it.members)
            {
                let member = self.universe.member(id);
                if member.is_private || !matches!(member.kind, MemberKind::Method(_)) {
                    continue;
                }
                let symbol = self.symbol(&member);
                if let Some(first) = definers.insert(symbol.clone(), member).filter(|first| first.owner != class) {
                    let error = Diagnostic::error(
                        member.name.span,
                        format!("two routines have the external identifier `{symbol}`"),
                    );
                    self.universe.report(error.related(first.name.span, "the other one"));
                }
                if !member.is_deferred() && member.signature.types().all(|ty| self.universe.scalar(ty).is_some()) {
                    self.foreign.callbacks.push(id);
                }
            }
        }
    }

    /// A `STRING` crosses as the `STR` that holds its characters.
    fn crossing_type(&mut self, ty: TypeId) -> TypeId {
        if self.universe.is(ty, "STRING") { self.universe.predefined("STR") } else { ty }
    }

    fn foreign_type(&mut self, ty: TypeId, passing: Option<Mode>) -> ForeignType {
        let ty = self.crossing_type(ty);
        if let Some(scalar) = self.universe.scalar(ty) {
            return scalar_type(scalar);
        }
        let svm_bytecode::Type::Ref(class) = self.ir_type(ty) else { return ForeignType::Reference(None) };
        // The host may give the object back as one of a polymorphic type.
        self.admit(ty);
        let has_numbers = self.layout(ty).array.is_some_and(|array| self.universe.scalar(array.element).is_some());
        let is_for_c = passing.map_or(self.universe.is(ty, "STR"), |mode| has_numbers && !mode.passes_out());
        if is_for_c { ForeignType::Array(class) } else { ForeignType::Reference(Some(class)) }
    }

    fn prototype(&mut self, member: &Member) -> Prototype {
        let param = |&(mode, ty): &(Mode, TypeId)| {
            let passing = match mode {
                Mode::Out => Passing::Out,
                Mode::Inout => Passing::InOut,
                Mode::In | Mode::Const => Passing::Value,
            };
            ForeignParam { ty: self.foreign_type(ty, Some(mode)), passing }
        };
        let params = member.signature.parameters.iter().map(param).collect();
        Prototype { params, result: member.signature.result.map(|ty| self.foreign_type(ty, None)) }
    }

    fn import(&mut self, id: MemberId) -> ForeignId {
        if let Some(&known) = self.foreign.imports.get(&id) {
            return known;
        }
        let member = self.universe.member(id);
        let prototype = self.prototype(&member);
        let is_for_c = !prototype.types().any(|ty| matches!(ty, ForeignType::Reference(_)));
        if is_for_c {
            for id in std::mem::take(&mut self.foreign.callbacks) {
                let member = self.universe.member(id);
                let (symbol, prototype) = (self.symbol(&member), self.prototype(&member));
                let callback = Callback { symbol, prototype, routine: self.request(Task::Callback(id)) };
                self.tables.program.foreign.callbacks.push(callback);
            }
        }
        let source = self.universe.sources.get(member.name.span.source);
        let (line, column) = source.position(member.name.span.start);
        let import = ForeignImport {
            class: self.universe.type_name(member.owner),
            name: member.name.text.to_owned(),
            symbol: is_for_c.then(|| self.symbol(&member)),
            function: Some(prototype),
            declared_at: (!source.is_stripped()).then(|| format!("{}:{line}:{column}", source.stored_name())),
        };
        let import = self.tables.add_foreign_import(import);
        self.foreign.imports.insert(id, import);
        import
    }
}

impl FunctionLowering<'_, '_, '_> {
    pub(super) fn call_foreign(&mut self, id: MemberId, inputs: &[Value]) -> Vec<Value> {
        let member = self.program.universe.member(id);
        if self.program.universe.is_predefined(member.name.span) {
            return self.call_native(&member, inputs.iter().map(|input| input.var).collect());
        }
        let types = member.signature.parameters.iter().filter(|parameter| parameter.0.passes_in());
        let pass = |(&value, &(_, ty)): (&Value, &(Mode, TypeId))| match self.program.universe.is(ty, "STRING") {
            true => self.unless_void_as(value.var, "STR", |it| {
                it.call_library(value.var, ty, "trim_storage", &[]);
                it.call_library(value.var, ty, "characters", &[])
            }),
            false => self.own(value, ty),
        };
        let args: Vec<Var> = inputs.iter().zip(types).map(pass).collect();
        let crossing: Vec<TypeId> = outputs(member.signature).map(|ty| self.program.crossing_type(ty)).collect();
        let (results, import): (Vec<Var>, _) =
            (crossing.iter().map(|&ty| self.var(ty)).collect(), self.program.import(id));
        self.code.emit(Op::CallForeign(import), &args, &results);
        let receive = |(var, ty)| match self.program.universe.is(ty, "STRING") {
            true => Value::fresh(self.unless_void_as(var, "STRING", |it| it.call_class("STRING", "from_str", &[var]))),
            false => Value::fresh(self.own(Value::held(var), ty)),
        };
        results.into_iter().zip(outputs(member.signature)).map(receive).collect()
    }

    /// What `convert` gives, which is of the predefined `class`, or void if `text` is.
    fn unless_void_as(&mut self, text: Var, class: &str, convert: impl FnOnce(&mut Self) -> Var) -> Var {
        let class = self.program.universe.predefined(class);
        let result = self.compute(Op::Const(0), &[], class);
        self.unless_void(text, |it| {
            let converted = convert(it);
            it.code.emit(Op::Move, &[converted], &[result]);
        });
        result
    }

    fn call_native(&mut self, member: &Member, args: Vec<Var>) -> Vec<Value> {
        let results: Vec<Var> = outputs(member.signature).map(|ty| self.var(ty)).collect();
        let op = if member.name.text == "copy_elements" {
            Op::CopyElements
        } else {
            let signature = self.program.signature(member.signature, false);
            Op::CallNative(self.program.tables.native(NativeImport { name: member.name.text.to_owned(), signature }))
        };
        self.code.emit(op, &args, &results);
        results.into_iter().map(Value::fresh).collect()
    }

    pub(super) fn callback(&mut self, id: MemberId) {
        let member = self.program.universe.member(id);
        self.name_glue(&member, "callback");
        let (class, given) =
            (self.blank(member.owner), self.declare_parameters(member.signature, id, Arrival::AllAtStart));
        self.forward(member.signature, &given, id, &[Some(class)]);
    }
}
