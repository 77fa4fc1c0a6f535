//! Assignments, most of which are calls.

use super::Checker;
use super::overloads::Operand;
use super::typed::{Expr, LocalId, Statement, StatementKind};
use crate::diagnostics::Diagnostic;
use crate::sather_k::classes::{MemberKind, TypeId};
use crate::sather_k::syntax::tree::{self, ExprKind as Syntax, Name, Qualifier};

/// The right side of an assignment.
enum Source<'a> {
    Written(&'a tree::Expr<'a>),
    Checked(Expr<'a>),
}

impl<'a> Checker<'a, '_> {
    pub(super) fn assignment(&mut self, designator: &'a tree::Expr<'a>, value: &'a tree::Expr<'a>) -> Statement<'a> {
        self.store(designator, Source::Written(value))
    }

    pub(super) fn assign(&mut self, designator: &'a tree::Expr<'a>, value: Expr<'a>) -> Statement<'a> {
        self.store(designator, Source::Checked(value))
    }

    fn source(&mut self, source: Source<'a>, expects: Option<TypeId>) -> Expr<'a> {
        match source {
            Source::Written(value) => self.value(value, expects),
            Source::Checked(value) => value,
        }
    }

    fn store(&mut self, designator: &'a tree::Expr<'a>, source: Source<'a>) -> Statement<'a> {
        let span = designator.span;
        if let Some(target) = self.target(designator) {
            let (ty, name) = (target.receiver.ty, target.name);
            let expects = self.sole_parameter_type(ty, name.text, 1, 0);
            let value = self.source(source, expects);
            if let Some(reader) = self
                .universe
                .parameterless(ty, name.text)
                .filter(|_| self.universe.table(ty).named(name.text).len() == 1)
            {
                let reader = self.universe.undispatched(reader);
                let reason = match reader.kind {
                    MemberKind::Reader(id)
                        if self.universe.attribute(id).syntax.is_some_and(|it| it.declaration.is_const) =>
                    {
                        "is a constant"
                    }
                    MemberKind::Method(_) => "is a routine",
                    _ => "has no writer",
                };
                return self
                    .error(name.span, format!("`{}` {reason}, so it cannot be assigned to", name.text))
                    .into_statement();
            }
            return self.call_target(target, false, vec![Operand::Value(value)], span).into_statement();
        }
        match designator.kind {
            Syntax::Name(Qualifier::None, name) if let Some(local) = self.locals.find(name.text) => {
                self.store_local(local, name, source)
            }
            Syntax::Index(written, indices) => {
                let array = self.operand(written);
                let expects = self.sole_parameter_type(array.ty, "aset", indices.len() + 1, indices.len());
                let mut arguments: Vec<_> = indices.iter().map(|index| self.value(index, None)).collect();
                arguments.push(self.source(source, expects));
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

    fn store_local(&mut self, id: LocalId, name: Name<'a>, source: Source<'a>) -> Statement<'a> {
        self.locals.all[id.0].is_mentioned = true;
        let local = self.locals.all[id.0].clone();
        if local.is_const || id == LocalId::SELF {
            self.refuse(Diagnostic::error(
                name.span,
                format!("`{}` is a constant, so it cannot be assigned to", name.text),
            ));
        }
        self.changes_nothing &= !self.is_value_object(local.ty);
        let value = self.source(source, Some(local.ty));
        let value = self.coerce(value, local.ty);
        Statement { kind: StatementKind::Assign(id, self.within_bounds(value, &local.fixed_bounds)), span: name.span }
    }
}
