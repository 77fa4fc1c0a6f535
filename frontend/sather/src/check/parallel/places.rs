//! `@` and `with ... near`.

use svm_frontend_base::source::Span;

use crate::check::Checker;
use crate::check::overloads::Usage;
use crate::check::typed::{Block, Call, Expr, ExprKind, LocalId, Stmt};
use crate::classes::Category;
use crate::syntax::Known;
use crate::syntax::tree::{self, Place};

impl<'a> Checker<'a, '_> {
    pub(super) fn cluster_number(&mut self, place: &'a tree::Expr<'a>) -> Expr<'a> {
        let int = self.universe.builtin(Known::Int);
        self.value_as(place, int)
    }

    pub(super) fn move_to(&mut self, place: &'a tree::Expr<'a>) -> Stmt<'a> {
        let place = self.cluster_number(place);
        self.runtime_statement("move_to", &[place], place.span)
    }

    /// Runs what `check` gives at `place`, and comes back however that ends. `any` leaves the thread where it is.
    fn at(&mut self, place: Place<'a>, check: impl FnOnce(&mut Self) -> Stmt<'a>) -> Block<'a> {
        let Place::Cluster(place) = place else {
            let statement = check(self);
            return self.alloc([statement]);
        };
        let (mut statements, here) = (Vec::new(), self.runtime_value("here", &[], place.span));
        let origin = self.saved(here, &mut statements);
        statements.push(self.move_to(place));
        let (body, back) = (check(self), self.runtime_statement("move_to", &[origin], place.span));
        statements.push(Stmt::Finally(self.alloc([body]), self.alloc([back])));
        self.slice(&statements)
    }

    /// `value @ place`, where `check` gives the value.
    pub(in crate::check) fn value_at(
        &mut self,
        place: Place<'a>,
        check: impl FnOnce(&mut Self) -> Expr<'a>,
    ) -> Expr<'a> {
        let mut result = None;
        let statements = self.at(place, |checker| {
            let mut saving = Vec::new();
            let value = check(checker);
            result = Some(checker.saved(value, &mut saving));
            saving[0]
        });
        let result = result.expect("`at` checks its statement");
        Expr { kind: ExprKind::After(statements, self.alloc(result)), ..result }
    }

    /// A call as a statement, with any number of places.
    pub(in crate::check) fn call_statement(&mut self, call: &'a tree::Expr<'a>, usage: Usage) -> Stmt<'a> {
        match call.kind {
            tree::ExprKind::At(call, place) => {
                Stmt::Sequence(self.at(place, |checker| checker.call_statement(call, usage)))
            }
            _ => self.invocation(call, usage).map_or(Stmt::Invalid, Stmt::Call),
        }
    }

    pub(super) fn with_near(
        &mut self,
        variables: &'a [tree::Expr<'a>],
        body: tree::Block<'a>,
        otherwise: Option<tree::Block<'a>>,
    ) -> Stmt<'a> {
        let outer = self.parallel.near.len();
        let values: Vec<Expr> = variables.iter().filter_map(|variable| self.near_variable(variable)).collect();
        let body = self.block(body);
        self.parallel.near.truncate(outer);
        let Some(otherwise) = otherwise.map(|otherwise| self.block(otherwise)) else {
            let checks = values.iter().map(|&value| self.runtime_statement("require_near", &[value], value.span));
            let statements: Vec<_> = checks.chain([Stmt::Sequence(body)]).collect();
            return Stmt::Sequence(self.slice(&statements));
        };
        let tests: Vec<_> =
            values.iter().map(|&value| self.runtime_value("is_not_far", &[value], value.span)).collect();
        match tests.into_iter().reduce(|all, next| Expr { kind: ExprKind::And(self.alloc([all, next])), ..all }) {
            Some(are_near) => Stmt::If(self.alloc([(are_near, body)]), Some(otherwise)),
            None => Stmt::Invalid,
        }
    }

    fn near_variable(&mut self, variable: &'a tree::Expr<'a>) -> Option<Expr<'a>> {
        let value = self.value(variable);
        match (value.kind, self.universe.category(value.ty)) {
            (_, Category::Error) => return None,
            (ExprKind::Local(local), category) if !category.is_value() => self.parallel.near.push(local),
            _ => {
                let message = "a near variable must be a local, an argument or `self`, and a reference";
                self.universe.reports.error(value.span, message);
            }
        }
        Some(value)
    }

    /// What must follow an assignment to `local`, if it is a near variable.
    pub(in crate::check) fn near_check(&mut self, local: LocalId, span: Span) -> Option<&'a Call<'a>> {
        let value = self.parallel.near.contains(&local).then(|| self.locals.read(local, span))?;
        self.runtime_call("require_near", &[value], Usage::Statement, span)
    }
}
