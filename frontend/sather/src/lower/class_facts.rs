//! The intrinsics of `CLASS_FACTS{T}`, with which the library asks about a class that a program gave it.

use svm_frontend_ir::Var;

use super::FunctionLowering;
use super::intrinsics::direct_builtin;
use crate::check::typed::{Argument, Call, Constant, Expr, ExprKind};
use crate::classes::{MemberId, MemberKind, Origin, TypeId, Universe};
use crate::syntax::Known;

impl<'a> FunctionLowering<'a, '_, '_> {
    /// The constant answer to `call`, if that is one of these intrinsics.
    pub(super) fn class_fact(&mut self, call: &Call<'a>) -> Option<Var> {
        let universe = &mut *self.program.universe;
        let owner = universe.members[call.member].owner;
        let &[class] = universe.types.builtin_arguments(owner, Known::ClassFacts)? else { return None };
        let answer = match (direct_builtin(universe, self.program.checks, call.member)?, call.arguments) {
            ("IS_ABSTRACT", []) => universe.types.is_abstract(class),
            (
                "KEEPS_LIBRARY_FEATURE",
                [Argument::Value(Expr { kind: ExprKind::Constant(Constant::Str(name)), .. })],
            ) => keeps_library_feature(universe, class, &String::from_utf8_lossy(name)),
            _ => return None,
        };
        Some(self.code.int(answer.into()))
    }
}

/// Whether every routine of `class` called `name` is one that the library wrote under that name.
fn keeps_library_feature(universe: &mut Universe, class: TypeId, name: &str) -> bool {
    let name = universe.names.intern(name);
    let members = universe.members_named(class, name);
    let is_kept = |&id: &MemberId| match universe.members[id].kind {
        MemberKind::Routine(routine, scope) => scope.origin == Origin::Library && routine.name.symbol == name,
        _ => false,
    };
    members.iter().all(is_kept)
}
