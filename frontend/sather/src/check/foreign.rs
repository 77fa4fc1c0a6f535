//! `#F_ROUT`, which gives the address of a routine of an external class.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::Checker;
use super::typed::{Expr, ExprKind};
use crate::classes::crossing;
use crate::syntax::tree;

impl<'a> Checker<'a, '_> {
    /// Gives a [`ExprKind::Bind`] whose type is an `F_ROUT`.
    pub(super) fn foreign_bind(&mut self, bind: &'a tree::Bind<'a>, span: Span) -> Expr<'a> {
        let closure = self.bind(self.alloc(tree::Bind { is_foreign: false, ..*bind }), None, span);
        let ExprKind::Bind(target, [receiver, arguments @ ..]) = closure.kind else { return closure };
        let member = self.universe.members[target];
        if !crossing::has_foreign_address(self.universe, &member) {
            let message = format!("foreign code cannot call `{}`", member.qualified_name(self.universe));
            let help = "`#F_ROUT` needs a routine of an external class that takes and gives only numbers and pointers";
            return self.fail(span, Diagnostic::error(span, message).help(help));
        }
        let is_unbound = matches!(receiver, Some(Expr { kind: ExprKind::Void | ExprKind::Local(_), .. }));
        if !is_unbound || arguments.iter().any(Option::is_some) || bind.result.is_some() {
            let error = Diagnostic::error(span, "`#F_ROUT` cannot bind anything: it is only an address");
            return self
                .fail(span, error.help("write `#F_ROUT(CLASS::routine(_, _))`, and keep other values in shareds"));
        }
        Expr { ty: self.universe.foreign_routine_type(closure.ty, span), ..closure }
    }
}
