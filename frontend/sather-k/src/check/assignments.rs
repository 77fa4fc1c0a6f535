//! Assignments, most of which are calls.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::Checker;
use super::calls::{CallKind, Target};
use super::overloads::Operand;
use super::typed::{Expr, LocalId, Statement, StatementKind};
use crate::classes::{MemberKind, TypeId};
use crate::syntax::tree::{self, ExprKind as Syntax, Name, Qualifier};

/// What is assigned: an expression of the program, or one that the checker has made.
enum RightSide<'a> {
    Written(&'a tree::Expr<'a>),
    Checked(Expr<'a>),
}

impl<'a> Checker<'a, '_> {
    pub(super) fn assignment(&mut self, designator: &'a tree::Expr<'a>, value: &'a tree::Expr<'a>) -> Statement<'a> {
        self.store(designator, RightSide::Written(value))
    }

    pub(super) fn assign(&mut self, designator: &'a tree::Expr<'a>, value: Expr<'a>) -> Statement<'a> {
        self.store(designator, RightSide::Checked(value))
    }

    fn right_side(&mut self, right_side: RightSide<'a>, expects: Option<TypeId>) -> Expr<'a> {
        match right_side {
            RightSide::Written(value) => self.value(value, expects),
            RightSide::Checked(value) => value,
        }
    }

    fn store(&mut self, designator: &'a tree::Expr<'a>, right_side: RightSide<'a>) -> Statement<'a> {
        let span = designator.span;
        if let Some(target) = self.target(designator) {
            return self.store_attribute(target, right_side, span).into_statement();
        }
        match designator.kind {
            Syntax::Name(Qualifier::None, name) if let Some(local) = self.locals.find(name.text) => {
                self.store_local(local, name, right_side)
            }
            Syntax::Index(written, indices) => {
                let array = self.operand(written);
                let expects = self.sole_parameter_type(array.ty, "aset", indices.len() + 1, indices.len());
                let mut arguments: Vec<_> = indices.iter().map(|index| self.value(index, None)).collect();
                arguments.push(self.right_side(right_side, expects));
                // A simple value has no place of its own in which one bit could change.
                if self.universe.scalar(array.ty).is_some() && self.universe.table(array.ty).named("aset").is_empty() {
                    let changed = self.call_named(array, Name { text: "with_bit", span }, arguments, span);
                    return self.assign(written, changed);
                }
                self.call_named(array, Name { text: "aset", span }, arguments, span).into_statement()
            }
            _ => self.error(span, "only a variable, an attribute or an element can be assigned to").into_statement(),
        }
    }

    /// Calls the writer of `target`.
    fn store_attribute(&mut self, target: Target<'a>, right_side: RightSide<'a>, span: Span) -> Expr<'a> {
        let (ty, name) = (target.receiver.ty, target.name);
        let expects = self.sole_parameter_type(ty, name.text, 1, 0);
        let value = self.right_side(right_side, expects);
        let reader = self.universe.parameterless(ty, name.text);
        if let Some(reader) = reader.filter(|_| self.universe.table(ty).named(name.text).len() == 1) {
            let is_const = |id| self.universe.attribute(id).syntax.is_some_and(|it| it.declaration.is_const);
            let reason = match self.universe.undispatched(reader).kind {
                MemberKind::Reader(id) if is_const(id) => "is a constant",
                MemberKind::Method(_) => "is a routine",
                _ => "has no writer",
            };
            return self.error(name.span, format!("`{}` {reason}, so it cannot be assigned to", name.text));
        }
        self.call_target(target, CallKind::Routine, vec![Operand::Value(value)], span)
    }

    fn store_local(&mut self, id: LocalId, name: Name<'a>, right_side: RightSide<'a>) -> Statement<'a> {
        self.locals[id].is_mentioned = true;
        let local = self.locals[id].clone();
        if local.is_const || id == LocalId::SELF {
            self.refuse(Diagnostic::error(
                name.span,
                format!("`{}` is a constant, so it cannot be assigned to", name.text),
            ));
        }
        self.changes_nothing &= !self.is_value_object(local.ty);
        let value = self.right_side(right_side, Some(local.ty));
        let value = self.coerce(value, local.ty);
        Statement { kind: StatementKind::Assign(id, self.within_bounds(value, &local.fixed_bounds)), span: name.span }
    }
}
