//! Blocks and simple statements.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::typed::{Block, Check, ExprKind, Statement, StatementKind};
use super::{BodyId, Checker, Flow};
use crate::classes::TypeId;
use crate::syntax::tree::{self, Name, Qualifier, StatementKind as Syntax, TypeKind};

impl<'a> Checker<'a, '_> {
    pub(super) fn block(&mut self, block: tree::Block<'a>) -> Block<'a> {
        self.scoped(|it| it.statements(block))
    }

    pub(super) fn statements(&mut self, block: tree::Block<'a>) -> Block<'a> {
        let check = |statement: &'a tree::Statement<'a>| {
            self.count_step(statement.span);
            (!self.is_too_large()).then(|| self.statement(statement))
        };
        block.iter().map_while(check).collect()
    }

    fn statement(&mut self, statement: &'a tree::Statement<'a>) -> Statement<'a> {
        let span = statement.span;
        let kind = match &statement.kind {
            Syntax::Declare(declaration) => StatementKind::Block(self.declare(declaration)),
            Syntax::Assign(designator, value) => return self.assignment(designator, value),
            Syntax::Evaluate(expression) => {
                if matches!(expression.kind, tree::ExprKind::Operator { name, .. } if name.text == "is_equal") {
                    let warning = Diagnostic::warning(span, "the result of this comparison is not used");
                    self.universe.report(warning.help("assignment is `:=`"));
                }
                let value = self.expression(expression, None);
                // `x.str_in` reads into `x`, which a simple value cannot do to itself.
                if let tree::ExprKind::Name(Qualifier::Object(variable), Name { text: "str_in", .. }) = expression.kind
                    && let ExprKind::Call(call) = &value.kind
                    && self.universe.is_predefined(self.universe.member(call.member).name.span)
                {
                    return self.assign(variable, value);
                }
                StatementKind::Evaluate(self.evaluated(value))
            }
            Syntax::Begin(body, None) => StatementKind::Block(self.block(body)),
            Syntax::Begin(body, Some((name, clauses))) => self.exception_statement(body, *name, clauses, span),
            Syntax::If(branches, otherwise) => {
                let branches = branches.iter().map(|(condition, block)| (self.condition(condition), self.block(block)));
                StatementKind::If(branches.collect(), self.block(otherwise))
            }
            Syntax::Case(subject, clauses) => self.case(subject, clauses),
            Syntax::Typecase(subject, clauses) => self.scoped(|it| it.typecase(subject, clauses, span)),
            Syntax::Loop(condition, body) => self.loop_statement(*condition, body, span),
            Syntax::Break if self.flow.is_in_loop => StatementKind::Break,
            Syntax::Break => return self.error(span, "`break` must be inside a loop").into_statement(),
            Syntax::Resume if matches!(self.body_id, BodyId::Member(id) if self.universe.member(id).is_stream) => {
                StatementKind::Resume
            }
            Syntax::Resume => return self.error(span, "only a stream can `resume`").into_statement(),
            Syntax::Return => StatementKind::Return,
            Syntax::Raise(Some(class)) => self.raise(class),
            Syntax::Raise(None) => match self.flow.exception {
                Some(exception) => StatementKind::Reraise(exception),
                None => return self.error(span, "outside an `except` clause, `raise` needs a class").into_statement(),
            },
            Syntax::Assert(condition) => StatementKind::Assert(self.condition(condition)),
        };
        Statement { kind, span }
    }

    fn loop_statement(
        &mut self,
        condition: Option<&'a tree::Expr<'a>>,
        body: tree::Block<'a>,
        span: Span,
    ) -> StatementKind<'a> {
        let outer = self.flow;
        self.flow = Flow { is_in_loop: true, ..outer };
        let test = condition.map(|condition| {
            let (go_on, stop) =
                ((self.condition(condition), Vec::new()), Statement { kind: StatementKind::Break, span });
            Statement { kind: StatementKind::If(vec![go_on], vec![stop]), span }
        });
        let body = test.into_iter().chain(self.block(body)).collect();
        self.flow = outer;
        StatementKind::Loop(body)
    }

    fn raise(&mut self, written: &'a tree::Type<'a>) -> StatementKind<'a> {
        let TypeKind::Exact(class) = &written.kind else {
            return StatementKind::Evaluate(
                self.error(written.span, "`raise` creates an object, so it needs a class with no `$`"),
            );
        };
        if self.locals.find(class.name.text).is_some() {
            let error = Diagnostic::error(written.span, "`raise` takes a class, not an object");
            return StatementKind::Evaluate(
                self.refuse(error.help("in an `except` clause, `raise` alone passes the exception on")),
            );
        }
        // What the library finds wrong is a failed check of the statement that called it.
        if self.universe.is_predefined(written.span)
            && let Some(check) = Check::ALL.into_iter().find(|check| check.class_name() == class.name.text)
        {
            return StatementKind::Fail(check);
        }
        let (exception, root) = (self.constructor(class, written.span), self.universe.predefined("EXCEPTION"));
        if exception.ty != TypeId::ERROR && !self.universe.is_subtype(exception.ty, root) {
            let error =
                Diagnostic::error(written.span, format!("`{}` is not an exception", self.name_of(exception.ty)));
            self.refuse(error.help("start its body with `subtype of EXCEPTION;`"));
        }
        self.has_error_type |= matches!(exception.kind, ExprKind::Blank);
        StatementKind::Raise(exception)
    }
}
