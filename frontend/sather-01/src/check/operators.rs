//! The operators, which are built in. Only `=` and `/=` apply to objects.

use svm_bytecode::{BinaryOp, Condition};
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::Checker;
use super::typed::{Expr, ExprKind};
use crate::classes::{Basic, Known, TypeId};
use crate::syntax::tree::{self, BinaryOperator, UnaryOperator};

enum Meaning {
    Logic(BinaryOp),
    Arithmetic(BinaryOp),
    Equality(Condition),
    Order(Condition),
}

fn meaning(operator: BinaryOperator) -> Meaning {
    match operator {
        BinaryOperator::Or => Meaning::Logic(BinaryOp::Or),
        BinaryOperator::And => Meaning::Logic(BinaryOp::And),
        BinaryOperator::Equal => Meaning::Equality(Condition::Eq),
        BinaryOperator::NotEqual => Meaning::Equality(Condition::Ne),
        BinaryOperator::Less => Meaning::Order(Condition::Lt),
        BinaryOperator::LessEqual => Meaning::Order(Condition::Le),
        BinaryOperator::Greater => Meaning::Order(Condition::Gt),
        BinaryOperator::GreaterEqual => Meaning::Order(Condition::Ge),
        BinaryOperator::Plus => Meaning::Arithmetic(BinaryOp::Add),
        BinaryOperator::Minus => Meaning::Arithmetic(BinaryOp::Sub),
        BinaryOperator::Times => Meaning::Arithmetic(BinaryOp::Mul),
        BinaryOperator::Divide => Meaning::Arithmetic(BinaryOp::Div),
    }
}

impl<'a> Checker<'a, '_> {
    pub(super) fn unary(&mut self, operator: UnaryOperator, operand: &tree::Expr<'a>, span: Span) -> Expr<'a> {
        let operand = self.value(operand);
        let (ty, basic) = (operand.ty, self.universe.basic(operand.ty));
        match operator {
            _ if ty == TypeId::ERROR => operand,
            UnaryOperator::Not if basic == Some(Basic::Bool) => {
                self.expr(ExprKind::Compare(Condition::Eq, [operand, self.zero(ty, span)]), ty, span)
            }
            UnaryOperator::Not => self.fail(
                Diagnostic::error(span, format!("`not` needs a BOOL, but has `{}`", self.name_of(ty)))
                    .note("it binds tighter than a comparison: write `not (a = b)`"),
            ),
            _ if !basic.is_some_and(Basic::is_number) => {
                self.fail(Diagnostic::error(span, format!("a sign needs a number, but has `{}`", self.name_of(ty))))
            }
            UnaryOperator::Minus => self.expr(ExprKind::Negate(operand), ty, span),
            UnaryOperator::Plus => operand,
        }
    }

    pub(super) fn binary(&mut self, operator: BinaryOperator, operands: &[tree::Expr<'a>; 2], span: Span) -> Expr<'a> {
        let operands = [self.value(&operands[0]), self.value(&operands[1])];
        if operands.iter().any(|operand| operand.ty == TypeId::ERROR) {
            return self.zero(TypeId::ERROR, span);
        }
        let (meaning, bool) = (meaning(operator), self.known(Known::Bool));
        let common = self.common_type(operands.map(|operand| operand.ty), &meaning);
        let basic = common.and_then(|ty| self.universe.basic(ty));
        let is_number = basic.is_some_and(Basic::is_number);
        let suits = match meaning {
            Meaning::Logic(_) => basic == Some(Basic::Bool),
            Meaning::Arithmetic(_) => is_number,
            Meaning::Order(_) => is_number || basic == Some(Basic::Char),
            Meaning::Equality(_) => true,
        };
        let Some(ty) = common.filter(|_| suits) else { return self.refuse_operands(meaning, operands, span) };
        let operands = operands.map(|operand| {
            if basic.is_some() || operand.ty == TypeId::VOID { self.convert(operand, ty, span) } else { operand }
        });
        match meaning {
            Meaning::Logic(op) | Meaning::Arithmetic(op) => self.expr(ExprKind::Binary(op, operands), ty, span),
            Meaning::Equality(test) | Meaning::Order(test) => self.expr(ExprKind::Compare(test, operands), bool, span),
        }
    }

    /// The type in which the two meet: the wider of two numbers, and otherwise the first.
    fn common_type(&mut self, [left, right]: [TypeId; 2], meaning: &Meaning) -> Option<TypeId> {
        let takes_void = matches!(meaning, Meaning::Equality(_));
        match [left, right] {
            [TypeId::VOID, TypeId::VOID] => takes_void.then(|| self.known(Known::Ob)),
            [TypeId::VOID, other] | [other, TypeId::VOID] => takes_void.then_some(other),
            _ => match (self.universe.basic(left), self.universe.basic(right)) {
                (first, second) if first == second => Some(left),
                (Some(Basic::Int), Some(Basic::Real)) | (Some(Basic::Int | Basic::Real), Some(Basic::Double)) => {
                    Some(right)
                }
                (Some(first), Some(second)) if first.is_number() && second.is_number() => Some(left),
                _ => None,
            },
        }
    }

    fn refuse_operands(&mut self, meaning: Meaning, [left, right]: [Expr; 2], span: Span) -> Expr<'a> {
        let (operator, [first, second]) =
            (self.universe.sources.excerpt(span), [left, right].map(|it| self.name_of(it.ty)));
        let error = Diagnostic::error(span, format!("`{operator}` cannot be applied to `{first}` and `{second}`"));
        let is_text = left.ty == self.known(Known::Str);
        self.fail(match meaning {
            Meaning::Arithmetic(BinaryOp::Add) if is_text => error.help("append with `a.s(b)`, `a.i(n)` and so on"),
            Meaning::Order(_) if is_text => error.help("compare strings with `a.is_less_than(b)`"),
            Meaning::Arithmetic(_) => error.note("arithmetic is for INT, REAL and DOUBLE"),
            Meaning::Logic(_) => error.note("`and` and `or` are for BOOL"),
            Meaning::Equality(_) | Meaning::Order(_) => error,
        })
    }
}
