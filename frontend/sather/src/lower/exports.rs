//! The exports of a library: a wrapper for each routine that its host may call, and the types that the host sees.
//!
//! A host knows numbers, tuples, strings and arrays. Any other value is to it one reference, so the wrappers box and
//! unbox immutable values. An exported iterator takes all its arguments at the start.

use svm_bytecode::limits::MAX_TUPLE_REGISTERS;
use svm_bytecode::{Form, SourceType, Type};
use svm_frontend_base::source::Span;
use svm_frontend_ir::lowering::{ExportRules, ExportTable, ExportedRoutine};
use svm_frontend_ir::{Function, Inst, Op, Terminator, Var};

use super::{FunctionLowering, Loop, ProgramLowering, Task, Value};
use crate::check::typed::{Argument, Call, Expr, ExprKind, Local, LocalId, Place};
use crate::classes::{Category, MemberId, Origin, Scalar, Signature, TypeId, Universe};
use crate::syntax::Known;
use crate::syntax::tree::Mode;

/// The public members of the library's own classes that have no parameters. Those that a class includes from the
/// standard library are left out, since they need not suit it.
pub(super) fn exported_members(universe: &mut Universe) -> Vec<MemberId> {
    let mut exported = Vec::new();
    for class in universe.plain_program_classes() {
        let category = universe.category(class);
        let has_values = matches!(category, Category::Reference | Category::Immutable | Category::Abstract);
        if has_values && !universe.is_precompiled(class) {
            exported.extend(universe.all_members(class).into_iter().filter(|&id| {
                let member = universe.members[id];
                !member.is_private && (category == Category::Abstract || member.origin() != Origin::Library)
            }));
        }
    }
    exported
}

fn taken(signature: Signature<'_>) -> impl Iterator<Item = TypeId> {
    signature.parameters.iter().filter(|parameter| parameter.mode != Mode::Out).map(|parameter| parameter.ty)
}

fn given(signature: Signature<'_>) -> impl Iterator<Item = TypeId> {
    let passed_back = signature.parameters.iter().filter(|parameter| parameter.mode.copies_back());
    signature.result.into_iter().chain(passed_back.map(|parameter| parameter.ty))
}

impl<'a> ProgramLowering<'a, '_> {
    pub(super) fn export(&mut self, members: &[MemberId]) {
        let mut table = ExportTable::default();
        for &id in members {
            let member = self.universe.members[id];
            self.bodies.add_root(id);
            if !self.universe.reports.has_errors() {
                let exported = ExportedRoutine {
                    owner: member.owner,
                    name: self.universe.names.text(member.name).to_owned(),
                    params: taken(member.signature).collect(),
                    results: given(member.signature).collect(),
                    routine: self.request(Task::Export(id)),
                };
                table.add(self, exported);
            }
        }
        self.tables.program.exports = table.finish();
    }

    /// Every class is admitted, since a host may pass any object that it holds as one of an abstract type.
    fn form(&mut self, ty: TypeId, table: &mut ExportTable<TypeId>) -> Form {
        match self.universe.types.primitive(ty) {
            Some(Scalar::Byte) if self.universe.types.is_builtin(ty, Known::Bool) => return Form::Bool,
            Some(Scalar::Byte) => return Form::Char,
            Some(Scalar::Int) => return Form::I32,
            Some(Scalar::Long) => return Form::I64,
            Some(Scalar::Single) => return Form::F32,
            Some(Scalar::Double) => return Form::F64,
            _ => {}
        }
        if let Some(parts) = self.tuple_parts(ty) {
            return Form::Tuple(parts.iter().map(|&part| table.source_type(self, part)).collect());
        }
        if matches!(self.universe.category(ty), Category::Abstract | Category::Closure) {
            return Form::Abstract(self.dispatch.class_set(ty));
        }
        let class = self.admit(ty);
        let is_text = self.universe.types.is_builtin(ty, Known::StrClass);
        let element =
            if is_text { Some(self.universe.builtin(Known::Char)) } else { self.universe.types.array_element(ty) };
        match element.filter(|&element| self.passes_in_place(element)) {
            Some(element) => Form::Array { class, element: table.source_type(self, element) },
            None => Form::Object(class),
        }
    }

    /// The types of the parts of `ty`, if it is a tuple that is small enough for a host to see them.
    fn tuple_parts(&mut self, ty: TypeId) -> Option<&'a [TypeId]> {
        let parts = self.universe.types.builtin_arguments(ty, Known::Tup)?;
        (parts.iter().map(|&part| self.host_registers(part)).sum::<usize>() <= MAX_TUPLE_REGISTERS).then_some(parts)
    }

    fn host_registers(&mut self, ty: TypeId) -> usize {
        self.tuple_parts(ty).map_or(1, |parts| parts.iter().map(|&part| self.host_registers(part)).sum())
    }

    fn is_boxed_for_host(&mut self, ty: TypeId) -> bool {
        self.universe.category(ty).is_value() && self.universe.types.primitive(ty).is_none()
    }

    /// Whether a host sees a value of `ty` in the variables that the program has for it.
    fn passes_in_place(&mut self, ty: TypeId) -> bool {
        match self.tuple_parts(ty) {
            Some(parts) => parts.iter().all(|&part| self.passes_in_place(part)),
            None => !self.is_boxed_for_host(ty),
        }
    }

    pub(super) fn export_wrapper(&mut self, id: MemberId) -> Function {
        let (member, arena, span) = (self.universe.members[id], self.universe.arena, Span::NOWHERE);
        let types = [member.owner].into_iter().chain(member.signature.parameters.iter().map(|parameter| parameter.ty));
        let locals: Vec<Local> = types.map(|ty| Local { ty, is_passed_back: false }).collect();
        let read = |local: LocalId| Expr { kind: ExprKind::Local(local), ty: locals[local.0].ty, span };
        let parameters = || member.signature.parameters.iter().enumerate().map(|(at, it)| (LocalId::parameter(at), it));
        let arguments = arena.alloc_slice_fill_iter(parameters().map(|(local, parameter)| {
            let place = Place { before: &[], local, after: None };
            if parameter.mode.copies_back() { Argument::Place(place) } else { Argument::Value(read(local)) }
        }));
        let call = Call { member: id, receiver: read(LocalId::SELF), arguments, span };

        let mut lowering = self.begin(format!("{} (export)", member.qualified_name(self.universe)), None, &locals);
        let passed_in = parameters().filter(|(_, parameter)| parameter.mode != Mode::Out).map(|(local, _)| local);
        for local in [LocalId::SELF].into_iter().chain(passed_in) {
            let value = lowering.receive_from_host(locals[local.0].ty);
            lowering.assign(local, &value);
        }
        let (again, quit) = (lowering.code.block(), lowering.code.block());
        lowering.code.fall_into(again);
        lowering.loops.push(Loop { exit: quit, sites: Vec::new() });
        let mut value = lowering.call(&call);
        for (local, _) in parameters().filter(|(_, parameter)| parameter.mode.copies_back()) {
            value.extend(lowering.local(local));
        }
        let (mut value, mut values) = (&value[..], Vec::new());
        given(member.signature).for_each(|ty| lowering.give_to_host(&mut value, ty, &mut values));

        let code = &mut lowering.code;
        code.function.results = values.iter().map(|&var| code.type_of(var)).collect();
        if member.is_iterator {
            code.function.hot_params = Some(Vec::new());
            code.end(Terminator::Yield { values, resume: again }, quit);
            code.leave(Terminator::Quit);
        } else {
            code.leave(Terminator::Return(values));
        }
        lowering.code.function
    }

    /// A call that has failed inside an invariant leaves its flag set, which would turn the checks off for good.
    pub(super) fn reset_invariant_flag_in_exports(&mut self) {
        let (Some(flag), program) = (self.invariant_flag, &mut self.tables.program) else { return };
        for export in &program.exports.routines {
            let wrapper = &mut program.functions[export.routine.index()];
            let zero = wrapper.add_var(Type::I32);
            wrapper.blocks[0].insts.push(Inst::new(Op::Const(0), &[], &[zero]));
            wrapper.blocks[0].insts.push(Inst::new(Op::SetGlobal(flag), &[zero], &[]));
        }
    }
}

impl ExportRules<TypeId> for ProgramLowering<'_, '_> {
    fn describe_for_host(&mut self, ty: TypeId, table: &mut ExportTable<TypeId>) -> SourceType {
        SourceType { name: self.universe.types.name(ty), form: self.form(ty, table) }
    }
}

impl FunctionLowering<'_, '_, '_> {
    /// Adds the parameters in which a host passes a `ty`, and gives that value.
    fn receive_from_host(&mut self, ty: TypeId) -> Value {
        if let Some(parts) = self.program.tuple_parts(ty) {
            return parts.iter().flat_map(|&part| self.receive_from_host(part)).collect();
        }
        if !self.program.is_boxed_for_host(ty) {
            let value = self.variables(ty);
            self.code.function.params.extend(&value);
            return value;
        }
        let (boxed, value) = (self.code.param(Type::Ref(self.program.class(ty))), self.variables(ty));
        // A void box stands for the void value, which the variables start as.
        let (is_void, unbox, done) = (self.code.all_zero(&[boxed]), self.code.block(), self.code.block());
        self.code.end(Terminator::Branch { test: is_void, yes: done, no: unbox }, unbox);
        let fields = self.read_fields(boxed, 0, ty);
        self.code.assign(&value, &fields);
        self.code.fall_into(done);
        value
    }

    /// Takes a `ty` from the front of `value`, and adds what a host receives for it to `results`.
    fn give_to_host(&mut self, value: &mut &[Var], ty: TypeId, results: &mut Vec<Var>) {
        if let Some(parts) = self.program.tuple_parts(ty) {
            return parts.iter().for_each(|&part| self.give_to_host(value, part, results));
        }
        let own;
        (own, *value) = value.split_at(self.program.universe.scalars(ty).len());
        if self.program.is_boxed_for_host(ty) {
            let class = self.program.class(ty);
            results.push(self.new_object(class, own));
        } else {
            // The value may be in a variable of a narrower type than the export declares.
            let declared = self.variables(ty);
            self.code.assign(&declared, own);
            results.extend(declared);
        }
    }
}
