//! External classes: calls of foreign routines, the callbacks that foreign code can make, and foreign memory.
//!
//! A module describes foreign functions in C's terms, so `prototype` spells out Fortran's conventions for both `calls`
//! and `callbacks`.

mod callbacks;
mod calls;
mod memory;
mod prototype;

use rustc_hash::FxHashMap;
use svm_bytecode::{BinaryOp, ForeignId, ForeignImport, Prototype, Type};
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_ir::{Op, Var};

use super::intrinsics::direct_builtin;
use super::{FunctionLowering, ProgramLowering, Value};
use crate::check::typed::{Argument, Call, ExprKind};
use crate::classes::{Member, MemberId, MemberKind, TypeId, crossing};
use crate::syntax::tree::{Body, Language, Routine};

#[derive(Default)]
pub(super) struct Imports {
    /// By the declaration, and whether it is called rather than asked for its address.
    ids: FxHashMap<(MemberId, bool), ForeignId>,
    has_added_callbacks: bool,
}

fn has_body(member: &Member) -> bool {
    matches!(member.kind, MemberKind::Routine(Routine { body: Body::Statements { .. }, .. }, _))
}

impl ProgramLowering<'_, '_> {
    fn foreign_import(&mut self, id: MemberId, function: Option<Prototype>) -> ForeignId {
        let (member, key) = (self.universe.members[id], (id, function.is_some()));
        if let Some(&import) = self.imports.ids.get(&key) {
            return import;
        }
        let symbol = if has_body(&member) { Some(self.full_symbol(&member)) } else { self.bare_symbol(&member) };
        // Until foreign code can run, nothing can call back.
        if symbol.is_some() && !std::mem::replace(&mut self.imports.has_added_callbacks, true) {
            self.add_callbacks();
        }
        let declared_at =
            member.span().and_then(|at| self.universe.catalog.sources().get(at.source).stored_place(at.start));
        let (class, name) = (self.universe.types.name(member.owner), self.universe.names.text(member.name).to_owned());
        let import = ForeignImport { class, name, symbol, function, declared_at };
        let import = self.tables.add_foreign_import(import);
        self.imports.ids.insert(key, import);
        import
    }

    /// What the compiler of the class's language would call `member`.
    fn bare_symbol(&mut self, member: &Member) -> Option<String> {
        let language = crossing::language_of(self.universe, member.owner)?;
        let name = self.universe.names.text(member.name);
        match language {
            Language::C => Some(name.to_owned()),
            Language::Fortran => Some(name.to_ascii_lowercase() + "_"),
            Language::Host => None,
        }
    }

    fn full_symbol(&self, member: &Member) -> String {
        format!("{}_{}", self.universe.types.name(member.owner), self.universe.names.text(member.name))
    }
}

impl<'a> FunctionLowering<'a, '_, '_> {
    /// Lowers `call` if it is of a writer of a Fortran complex number, which alone changes an immutable value in place.
    pub(super) fn set_complex_part(&mut self, call: &Call<'a>) -> bool {
        let part = match direct_builtin(self.program.universe, self.program.checks, call.member) {
            Some("SET_REAL_PART") => 0,
            Some("SET_IMAGINARY_PART") => 1,
            _ => return false,
        };
        if let (ExprKind::Local(local), [Argument::Value(argument)]) = (call.receiver.kind, call.arguments) {
            let (new, mut value) = (self.value(argument), self.local(local));
            value[part] = new[0];
            self.assign(local, &value);
        } else {
            let error =
                Diagnostic::error(call.span, "only a complex number in a local variable can be changed in place");
            self.program.universe.reports.add(error.help("assign a whole new number: `#F_COMPLEX(re, im)`"));
        }
        true
    }

    /// The address of a routine or a shared of an external class.
    pub(super) fn foreign_address(&mut self, member: MemberId) -> Var {
        let import = self.program.foreign_import(member, None);
        self.code.compute(Op::CallForeign(import), &[], Type::I64)
    }

    /// Takes a `ty` from `registers`, which foreign code has filled. Sather holds narrow numbers without their sign.
    fn receive(&mut self, ty: TypeId, registers: &mut impl Iterator<Item = Var>) -> Value {
        let mut value: Value = registers.take(self.program.universe.scalars(ty).len()).collect();
        if let [scalar] = self.program.universe.scalars(ty)
            && let Some(mask) = scalar.mask()
        {
            let mask = self.code.int(mask);
            value[0] = self.code.binary(BinaryOp::And, value[0], mask);
        }
        value
    }
}
