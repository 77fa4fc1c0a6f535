//! Works out the constants whose values are made of literals, other constants and arithmetic that cannot fault.

use rustc_hash::FxHashMap;
use svm_frontend_base::Checks;

use super::intrinsics::direct_builtin;
use crate::bodies::Bodies;
use crate::check::typed::{Argument, Body, Call, Constant, Expr, ExprKind, Stmt};
use crate::classes::{MemberId, MemberKind, Universe, VariableKey};
use crate::syntax::tree::VariableKind;

/// Deeper expressions and chains of constants are left to run time.
const DEEPEST_FOLDING: usize = 200;

pub(super) struct Folder<'a> {
    checks: Checks,
    folded: FxHashMap<VariableKey, Option<Constant<'a>>>,
    /// Initialisers that were checked in the hope of folding them.
    checked: FxHashMap<VariableKey, Body<'a>>,
    depth: usize,
}

impl<'a> Folder<'a> {
    pub fn new(checks: Checks) -> Self {
        Self { checks, folded: FxHashMap::default(), checked: FxHashMap::default(), depth: 0 }
    }

    /// The initialiser of `variable`, if it was checked here. Checking it again would repeat its warnings.
    pub fn take_checked(&mut self, variable: VariableKey) -> Option<Body<'a>> {
        self.checked.remove(&variable)
    }

    /// The value that `reader` gives, if it is that of a constant and is known now.
    pub fn constant(
        &mut self,
        universe: &mut Universe<'a>,
        bodies: &mut Bodies,
        reader: MemberId,
    ) -> Option<Constant<'a>> {
        let MemberKind::Reader(variable) = universe.members[reader].kind else { return None };
        if variable.declaration.kind != VariableKind::Constant {
            return None;
        }
        if let Some(&folded) = self.folded.get(&variable.key) {
            return folded;
        }
        // A constant that depends on itself finds this.
        self.folded.insert(variable.key, None);
        let body = bodies.check(universe, reader);
        let value = initial_value(&body).filter(|value| value.ty == variable.ty);
        let folded = value.and_then(|value| self.expression(universe, bodies, &value));
        self.folded.insert(variable.key, folded);
        self.checked.insert(variable.key, body);
        folded
    }

    pub fn expression(
        &mut self,
        universe: &mut Universe<'a>,
        bodies: &mut Bodies,
        expr: &Expr<'a>,
    ) -> Option<Constant<'a>> {
        match expr.kind {
            ExprKind::Constant(constant) => Some(constant),
            ExprKind::Call(call) if self.depth < DEEPEST_FOLDING => {
                self.depth += 1;
                let folded = self.call(universe, bodies, call);
                self.depth -= 1;
                folded
            }
            _ => None,
        }
    }

    fn call(&mut self, universe: &mut Universe<'a>, bodies: &mut Bodies, call: &Call<'a>) -> Option<Constant<'a>> {
        let [Argument::Value(argument)] = call.arguments else {
            let has_no_effect = matches!(call.receiver.kind, ExprKind::Void | ExprKind::Local(_));
            return has_no_effect.then(|| self.constant(universe, bodies, call.member))?;
        };
        let name = direct_builtin(universe, self.checks, call.member)?;
        let operator = ["PLUS", "MINUS", "TIMES", "DIV"].into_iter().position(|it| it == name)?;
        Some(match (self.expression(universe, bodies, &call.receiver)?, self.expression(universe, bodies, argument)?) {
            (Constant::Int(a), Constant::Int(b)) => Constant::Int(
                [a.checked_add(b), a.checked_sub(b), a.checked_mul(b), a.checked_div_euclid(b)][operator]?,
            ),
            (Constant::Flt(a), Constant::Flt(b)) => Constant::Flt([a + b, a - b, a * b, a / b][operator]),
            (Constant::Fltd(a), Constant::Fltd(b)) => Constant::Fltd([a + b, a - b, a * b, a / b][operator]),
            _ => return None,
        })
    }
}

pub(super) fn initial_value<'a>(initializer: &Body<'a>) -> Option<Expr<'a>> {
    if let &[Stmt::Return(value, _)] = initializer.statements { value } else { None }
}
