//! Statements.

use svm_frontend_base::diagnostics::Diagnostic;

use super::Checker;
use super::typed::{Block, Expr, ExprKind, Statement};
use crate::classes::{Basic, Known, Operation, TypeId};
use crate::syntax::tree::{self, Name, TypeSpec};

impl<'a> Checker<'a, '_> {
    pub(super) fn block(&mut self, statements: tree::Block<'a>) -> Block<'a> {
        let (scope, mut checked) = (self.locals.open_scope(), Vec::new());
        statements.iter().for_each(|statement| self.statement(statement, &mut checked));
        self.locals.close_scope(scope);
        self.universe.arena.alloc_slice_copy(&checked)
    }

    fn statement(&mut self, statement: &tree::Statement<'a>, checked: &mut Vec<Statement<'a>>) {
        let statement = match *statement {
            tree::Statement::Declare { names, ty, value } => return self.declaration(names, &ty, value, checked),
            tree::Statement::Assign { target, value } => self.assignment(target, value),
            tree::Statement::Evaluate(call) => Statement::Evaluate(self.expression(call)),
            tree::Statement::If { branches, otherwise } => {
                let branches =
                    branches.iter().map(|(test, body)| (self.condition(test), self.block(body))).collect::<Vec<_>>();
                Statement::If {
                    branches: self.universe.arena.alloc_slice_copy(&branches),
                    otherwise: self.block(otherwise),
                }
            }
            tree::Statement::Loop { until, body } => {
                let until = until.map(|test| self.condition(test));
                self.loop_depth += 1;
                let body = self.block(body);
                self.loop_depth -= 1;
                Statement::Loop { until, body }
            }
            tree::Statement::Switch { subject, cases, otherwise } => self.switch(subject, cases, otherwise),
            tree::Statement::Assert { key, test } if self.is_enabled(key) => self.assertion(key, test),
            tree::Statement::Debug { key, body } if self.is_enabled(key) => return checked.extend(self.block(body)),
            tree::Statement::Assert { .. } | tree::Statement::Debug { .. } => return,
            tree::Statement::Break(span) if self.loop_depth == 0 => {
                let error = Diagnostic::error(span, "`break` is not inside a loop");
                return self.universe.report(error.help("`return` leaves the routine"));
            }
            tree::Statement::Break(_) => Statement::Break,
            tree::Statement::Return => Statement::Return,
        };
        checked.push(statement);
    }

    /// The variables are in scope in their initial value, for the sake of `x:FOO := x.create`.
    fn declaration(
        &mut self,
        names: &[Name<'a>],
        ty: &TypeSpec<'a>,
        value: Option<&tree::Expr<'a>>,
        checked: &mut Vec<Statement<'a>>,
    ) {
        let ty = self.universe.resolve(ty, self.feature.scope);
        let locals: Vec<_> = names.iter().map(|&name| self.locals.declare(name, ty)).collect();
        checked.extend(locals.iter().map(|&local| Statement::Set(local, self.zero(ty, names[0].span))));
        if let Some(value) = value {
            checked.push(Statement::Set(locals[0], self.value_as(value, ty)));
            checked.extend(locals[1..].iter().map(|&local| Statement::Set(local, self.local(locals[0], value.span))));
        }
    }

    fn condition(&mut self, test: &tree::Expr<'a>) -> Expr<'a> {
        let bool = self.known(Known::Bool);
        self.value_as(test, bool)
    }

    fn switch(
        &mut self,
        subject: &tree::Expr<'a>,
        cases: &[(&[tree::Expr<'a>], tree::Block<'a>)],
        otherwise: tree::Block<'a>,
    ) -> Statement<'a> {
        let (arena, mut subject) = (self.universe.arena, self.value(subject));
        if subject.ty == TypeId::VOID {
            subject = self.fail(Diagnostic::error(subject.span, "`void` has no class, and so nothing to switch on"));
        }
        let basic = self.universe.basic(subject.ty);
        if basic == Some(Basic::Real) {
            // A literal is a DOUBLE, and `=` would compare as one.
            let double = self.known(Known::Double);
            subject = self.convert(subject, double, subject.span);
        }
        let mut checked = Vec::new();
        for (labels, body) in cases {
            let labels: Vec<_> = labels.iter().map(|label| self.label(label, subject.ty)).collect();
            checked.push((&*arena.alloc_slice_copy(&labels), self.block(body)));
        }
        Statement::Switch { subject, cases: arena.alloc_slice_copy(&checked), otherwise: self.block(otherwise) }
    }

    fn label(&mut self, label: &tree::Expr<'a>, subject: TypeId) -> Expr<'a> {
        let value = self.value(label);
        // Any two objects can be compared.
        let compares_objects = self.universe.is_object(value.ty) && self.universe.basic(subject).is_none();
        if compares_objects { value } else { self.convert(value, subject, label.span) }
    }

    /// A key may be limited to the class in which the statement is written, or to one that inherits it.
    fn is_enabled(&self, key: Name) -> bool {
        let scope = self.feature.scope;
        let classes = [Some(scope.class), self.universe.ty(scope.self_type).map(|owner| owner.class)];
        self.debug_keys.iter().any(|enabled| match enabled.split_once("::") {
            Some((class, name)) => {
                name == key.text && classes.iter().flatten().any(|&it| self.universe.class(it).name.text == class)
            }
            None => enabled == key.text,
        })
    }

    /// An `if` that prints the message.
    fn assertion(&mut self, key: Name, test: &tree::Expr<'a>) -> Statement<'a> {
        let (arena, span, source) = (self.universe.arena, test.span, self.universe.sources.get(test.span.source));
        let ((line, column), text) = (source.position(span.start), self.universe.sources.excerpt(span));
        let message = format!("{}:{line}:{column}: assertion ({}) failed: {text}\n", source.stored_name(), key.text);
        let (str, err) = (self.known(Known::Str), self.known(Known::Err));
        let message = self.expr(ExprKind::Text(arena.alloc_str(&message).as_bytes()), str, span);
        let print = self.apply(self.zero(err, span), Operation::Call("s"), &[message], err, span);
        let branches = arena.alloc_slice_copy(&[(self.condition(test), &[][..])]);
        Statement::If { branches, otherwise: arena.alloc_slice_copy(&[Statement::Evaluate(print)]) }
    }
}
