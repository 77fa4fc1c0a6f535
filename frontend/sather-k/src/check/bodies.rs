//! The body of a method, of the reader of a constant, or of a writer that checks bounds.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::typed::{Block, Body, Expr, ExprKind, LocalId, Statement, StatementKind};
use super::{BodyId, Checker};
use crate::classes::{Member, MemberKind, TypeId};
use crate::syntax::tree::{self, Method, Mode, Name};

/// A parameter of a method, or its `res`.
#[derive(Clone, Copy)]
struct Formal<'a> {
    local: LocalId,
    name: Name<'a>,
    mode: Mode,
    written: &'a tree::Type<'a>,
}

impl<'a> Checker<'a, '_> {
    pub(super) fn body(&mut self) -> Body<'a> {
        let own = self.locals.add(self.owner);
        self.give_name(own, Name { text: "self", span: Span::NOWHERE });
        let mut statements = Vec::new();
        let result = match self.body_id {
            BodyId::Member(id) => self.member_body(self.universe.member(id), &mut statements),
            BodyId::Creation(_) => {
                self.creation_body(&mut statements);
                Some(own)
            }
            BodyId::Shared(attribute) => {
                let table = self.universe.table(self.owner);
                let blank = Expr::new(ExprKind::Blank, self.owner, Span::NOWHERE);
                statements.push(Statement { kind: StatementKind::Declare(own, blank), span: Span::NOWHERE });
                self.initialize(&table, attribute, &mut statements);
                None
            }
        };
        let locals = self.locals.types();
        self.has_error_type |= locals.contains(&TypeId::ERROR);
        let finalized = std::mem::take(&mut self.finalized);
        Body { locals, result, statements, changes_nothing: self.changes_nothing && finalized.is_empty(), finalized }
    }

    /// Gives the local that holds the result.
    fn member_body(&mut self, member: Member<'a>, block: &mut Block<'a>) -> Option<LocalId> {
        member.signature.parameters.iter().for_each(|parameter| _ = self.locals.add(parameter.ty));
        let result = member.signature.result.map(|ty| self.locals.add(ty));
        let span = member.name.span;
        if let MemberKind::Method(method) = member.kind {
            self.method_body(method, result, block);
            return result;
        }
        let id = member.attribute()?;
        let attribute = self.universe.attribute(id);
        let declaration = &attribute.syntax?.declaration;
        let kind = match result {
            Some(result) => StatementKind::Declare(result, self.expression_as(declaration.value?, attribute.ty)),
            None => {
                let bounds = self.fixed_bounds(declaration.ty.as_ref()?, attribute.ty, block);
                let value = self.read(LocalId::parameter(0), span);
                StatementKind::Initialize(LocalId::SELF, id, self.within_bounds(value, &bounds))
            }
        };
        block.push(Statement { kind, span });
        result
    }

    fn method_body(&mut self, method: &'a Method<'a>, result: Option<LocalId>, block: &mut Block<'a>) {
        let res = result.zip(method.signature.result).map(|(local, written)| Formal {
            local,
            name: Name { text: "res", span: written.span },
            mode: Mode::Out,
            written,
        });
        let parameters = method.parameter_names.iter().zip(method.signature.parameters).enumerate();
        let parameters = parameters.map(|(at, (&name, (mode, written)))| Formal {
            local: LocalId::parameter(at),
            name,
            mode: *mode,
            written,
        });
        res.into_iter().chain(parameters.clone()).for_each(|formal| self.give_name(formal.local, formal.name));
        parameters.chain(res).for_each(|formal| self.prepare_formal(formal, block));
        let statements = method.body.unwrap_or_default();
        block.extend(self.statements(statements));
        let ends_by_raising =
            matches!(statements.last(), Some(tree::Statement { kind: tree::StatementKind::Raise(_), .. }));
        if let Some(res) = res.filter(|res| !self.locals[res.local].is_mentioned && !ends_by_raising) {
            let message = format!("`{}` has a result, but never assigns to `res`", method.name.text);
            self.universe.report(Diagnostic::warning(res.name.span, message));
        }
    }

    /// Gives a first value to what only passes out, and checks the fixed bounds of what passes in.
    fn prepare_formal(&mut self, Formal { local: id, name, mode, written }: Formal<'a>, block: &mut Block<'a>) {
        let mut local = self.typed_local(self.locals[id].ty, written, block);
        local.is_const = mode == Mode::Const;
        if mode == Mode::Out {
            let kind = StatementKind::Declare(id, self.default_value(&local, written));
            block.push(Statement { kind, span: name.span });
        } else if !local.fixed_bounds.is_empty() {
            block.push(self.check_bounds(id, &local.fixed_bounds, name.span));
        }
        self.locals[id] = local;
    }
}
