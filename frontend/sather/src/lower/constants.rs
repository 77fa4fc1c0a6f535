//! Where constants and shareds live: folded into the code that uses them, or in globals that an initialiser sets.

use rustc_hash::FxHashMap;
use svm_bytecode::GlobalId;
use svm_frontend_ir::Function;
use svm_frontend_ir::lowering::Initializer;

use super::intrinsics::direct_builtin;
use super::{ProgramLowering, Task};
use crate::bodies::has_initializer;
use crate::check::typed::{Argument, Body, Call, Constant, Expr, ExprKind, Stmt};
use crate::classes::{MemberId, MemberKind, Origin, Variable, VariableKey};
use crate::syntax::tree::VariableKind;

/// Deeper expressions and chains of constants are left to run time.
const DEEPEST_FOLDING: usize = 200;

#[derive(Default)]
pub(super) struct Variables<'a> {
    folded: FxHashMap<VariableKey, Option<Constant<'a>>>,
    folding_depth: usize,
    /// Initialisers that were checked in the hope of folding them.
    checked: FxHashMap<VariableKey, Body<'a>>,
    globals: FxHashMap<VariableKey, Vec<GlobalId>>,
    pub initializers: Vec<Initializer>,
    /// How many of those the program's author wrote.
    pub own_initializer_count: usize,
}

impl<'a> ProgramLowering<'a, '_> {
    /// The globals of a variable. Asking for them is what makes its initialiser run.
    pub(super) fn globals(&mut self, accessor: MemberId, variable: Variable<'a>) -> Vec<GlobalId> {
        if let Some(globals) = self.variables.globals.get(&variable.key) {
            return globals.clone();
        }
        let types: Vec<_> = self.types(variable.ty).collect();
        let globals: Vec<_> = types.into_iter().map(|ty| self.tables.add_global(ty)).collect();
        self.variables.globals.insert(variable.key, globals.clone());
        if has_initializer(&variable) {
            let routine = self.request(Task::Initializer(accessor));
            self.variables.initializers.push(Initializer { routine, globals: globals.clone() });
            self.variables.own_initializer_count += usize::from(variable.scope.origin == Origin::Program);
        }
        globals
    }

    pub(super) fn initializer(&mut self, accessor: MemberId) -> Option<Function> {
        let member = self.universe.member(accessor);
        let variable = member.variable()?;
        let body =
            self.variables.checked.remove(&variable.key).unwrap_or_else(|| self.bodies.check(self.universe, accessor));
        let value = initial_value(&body).filter(|_| self.is_sound())?;
        let mut lowering = self.begin(self.universe.qualified_name(&member), member.span(), &body.locals);
        let value = lowering.value_as(&value, variable.ty);
        lowering.set_globals(accessor, variable, &value);
        lowering.return_value(Default::default());
        Some(lowering.code.function)
    }

    /// The value that `reader` gives, if it is that of a constant and is known now.
    pub(super) fn constant_value(&mut self, reader: MemberId) -> Option<Constant<'a>> {
        let MemberKind::Reader(variable) = self.universe.member(reader).kind else { return None };
        if variable.declaration.kind != VariableKind::Constant {
            return None;
        }
        if let Some(&folded) = self.variables.folded.get(&variable.key) {
            return folded;
        }
        // A constant that depends on itself finds this.
        self.variables.folded.insert(variable.key, None);
        let body = self.bodies.check(self.universe, reader);
        let folded = initial_value(&body).filter(|value| value.ty == variable.ty).and_then(|value| self.fold(&value));
        self.variables.folded.insert(variable.key, folded);
        self.variables.checked.insert(variable.key, body);
        folded
    }

    /// The value of `expr`, if it is made of literals, constants and arithmetic that cannot fault.
    pub(super) fn fold(&mut self, expr: &Expr<'a>) -> Option<Constant<'a>> {
        match expr.kind {
            ExprKind::Constant(constant) => Some(constant),
            ExprKind::Call(call) if self.variables.folding_depth < DEEPEST_FOLDING => {
                self.variables.folding_depth += 1;
                let folded = self.fold_call(call);
                self.variables.folding_depth -= 1;
                folded
            }
            _ => None,
        }
    }

    fn fold_call(&mut self, call: &Call<'a>) -> Option<Constant<'a>> {
        let [Argument::Value(argument)] = call.arguments else {
            let has_no_effect = matches!(call.receiver.kind, ExprKind::Void | ExprKind::Local(_));
            return has_no_effect.then(|| self.constant_value(call.member))?;
        };
        let operator = ["PLUS", "MINUS", "TIMES", "DIV"]
            .into_iter()
            .position(|it| direct_builtin(self, call.member) == Some(it))?;
        Some(match (self.fold(&call.receiver)?, self.fold(argument)?) {
            (Constant::Int(a), Constant::Int(b)) => Constant::Int(
                [a.checked_add(b), a.checked_sub(b), a.checked_mul(b), a.checked_div_euclid(b)][operator]?,
            ),
            (Constant::Flt(a), Constant::Flt(b)) => Constant::Flt([a + b, a - b, a * b, a / b][operator]),
            (Constant::Fltd(a), Constant::Fltd(b)) => Constant::Fltd([a + b, a - b, a * b, a / b][operator]),
            _ => return None,
        })
    }
}

fn initial_value<'a>(initializer: &Body<'a>) -> Option<Expr<'a>> {
    if let &[Stmt::Return(value, _)] = initializer.statements { value } else { None }
}
