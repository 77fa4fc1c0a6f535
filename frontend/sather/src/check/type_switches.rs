//! `typecase` and `protect`, which both choose by the class of an object.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::locals::Binding;
use super::typed::{Block, LocalId, Stmt, TypeSwitch};
use super::{Checker, Construct};
use crate::classes::TypeId;
use crate::syntax::Known;
use crate::syntax::tree::{self, Branch, Name};

impl<'a> Checker<'a, '_> {
    /// Branches that the declared type rules out are dropped unchecked; generic code selects on `T` that way.
    pub(super) fn typecase(
        &mut self,
        name: Name,
        branches: &'a [Branch<'a, tree::Type<'a>>],
        otherwise: Option<tree::Block<'a>>,
        span: Span,
    ) -> Stmt<'a> {
        let Some(binding @ Binding { local: subject, .. }) = self.locals.find(name.symbol) else {
            let error =
                Diagnostic::error(name.span, format!("`{}` is not a local variable or an argument", self.text(name)));
            let help = "`typecase` can only test one of those: assign the value to a local first";
            self.universe.reports.add(error.help(help));
            return Stmt::Invalid;
        };
        self.log_local(name.span, binding);
        let declared = self.locals.ty(subject);
        if declared == TypeId::ERROR {
            return Stmt::Invalid;
        }
        let (mut arms, mut certain) = (Vec::new(), None);
        for branch in branches {
            let ty = self.resolve(&branch.test);
            if ty != TypeId::ERROR && self.universe.is_subtype(declared, ty) {
                certain = Some(self.narrowed_block(name, subject, branch.body));
                break;
            } else if self.universe.types.is_abstract(declared) {
                let local = self.locals.temporary(ty);
                arms.push((local, self.narrowed_block(name, local, branch.body)));
            }
        }
        let otherwise = certain.or_else(|| otherwise.map(|body| self.block(body)));
        if arms.is_empty() && otherwise.is_none() {
            let message =
                format!("no branch can match `{}`, so this is a fatal error", self.universe.types.name(declared));
            self.warn(Diagnostic::warning(span, message));
        }
        Stmt::Typecase(self.alloc(TypeSwitch { subject, arms: self.slice(&arms), otherwise, span }))
    }

    fn narrowed_block(&mut self, name: Name, local: LocalId, body: tree::Block<'a>) -> Block<'a> {
        self.scoped(|checker| {
            checker.locals.bind(name.symbol, Binding { local, declared_at: name.span, is_narrowed: true });
            checker.block(body)
        })
    }

    pub(super) fn protect(
        &mut self,
        body: tree::Block<'a>,
        handlers: &'a [Branch<'a, &'a [tree::Type<'a>]>],
        otherwise: Option<tree::Block<'a>>,
        span: Span,
    ) -> Stmt<'a> {
        let body = self.inside(Construct::Protect(span), |checker| checker.block(body));
        let ob = self.universe.builtin(Known::Ob);
        let subject = self.locals.temporary(ob);
        let mut arms = Vec::new();
        for handler in handlers {
            for written in handler.test {
                let ty = self.resolve(written);
                let exception = self.locals.temporary(ty);
                arms.push((exception, self.handler(handler.body, exception, span)));
            }
        }
        let otherwise = otherwise.map(|body| self.handler(body, subject, span));
        Stmt::Protect(body, self.alloc(TypeSwitch { subject, arms: self.slice(&arms), otherwise, span }))
    }

    fn handler(&mut self, body: tree::Block<'a>, exception: LocalId, protect: Span) -> Block<'a> {
        // Handlers that list several types are checked once for each, so nesting them multiplies the work.
        const MOST_LOCALS: usize = 200_000;
        if exception.0 > MOST_LOCALS {
            self.universe.reports.error(protect, "this routine has too many handlers and variables");
            return &[Stmt::Invalid];
        }
        self.inside(Construct::Handler(protect, exception), |checker| checker.block(body))
    }
}
