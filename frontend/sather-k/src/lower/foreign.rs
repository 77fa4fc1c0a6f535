//! The routines of external classes, as imports from C or the host, and as callbacks for C.

use rustc_hash::FxHashMap;
use svm_bytecode::{Callback, ForeignId, ForeignImport, ForeignParam, ForeignType, Passing, Prototype, Type as IrType};
use svm_frontend_base::diagnostics::Diagnostic;

use super::ProgramLowering;
use super::tasks::Task;
use crate::classes::{Member, MemberId, MemberKind, Number, Parameter, Scalar, TypeId};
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
    /// The name in C: `CALC_::sum` is `CALC_sum`.
    fn symbol(&self, member: &Member) -> String {
        format!("{}{}", self.universe.type_name(member.owner), member.name.text)
    }

    /// Finds the routines of `classes` that C could call, and reports external identifiers that are not unique.
    pub(super) fn find_callbacks(&mut self, classes: &[TypeId]) {
        let mut definers = FxHashMap::default();
        for &class in classes {
            if !self.universe.is_external(class) {
                continue;
            }
            for &id in &self.universe.table(class).members {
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
    pub(super) fn crossing_type(&mut self, ty: TypeId) -> TypeId {
        if self.universe.is(ty, "STRING") { self.universe.predefined("STR") } else { ty }
    }

    /// The type of a parameter that has this `mode`, or else of a result.
    fn foreign_type(&mut self, ty: TypeId, mode: Option<Mode>) -> ForeignType {
        let ty = self.crossing_type(ty);
        if let Some(scalar) = self.universe.scalar(ty) {
            return scalar_type(scalar);
        }
        let IrType::Ref(class) = self.ir_type(ty) else { return ForeignType::Reference(None) };
        // The host may give the object back as one of a polymorphic type.
        self.admit(ty);
        let has_numbers = self.layout(ty).array.is_some_and(|array| self.universe.scalar(array.element).is_some());
        let is_for_c = mode.map_or(self.universe.is(ty, "STR"), |mode| has_numbers && !mode.passes_out());
        if is_for_c { ForeignType::Array(class) } else { ForeignType::Reference(Some(class)) }
    }

    fn prototype(&mut self, member: &Member) -> Prototype {
        let param = |&Parameter { mode, ty }: &Parameter| {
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

    pub(super) fn import(&mut self, id: MemberId) -> ForeignId {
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
