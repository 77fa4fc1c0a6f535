//! Operators, which are sugar for calls.

use svm_frontend_base::source::Span;

use super::Checker;
use super::overloads::{Form, Operand, Request, Usage};
use super::typed::{Call, Expr};
use crate::classes::{MemberId, TypeId};
use crate::syntax::Known;
use crate::syntax::tree::{self, Binary, BinaryOperator, Name, UnaryOperator};

/// How `/=`, `<=`, `>` or `>=` is made from `is_eq` or `is_lt`.
struct Derived {
    routine: Known,
    /// Whether the right operand is the receiver, and so is evaluated first.
    is_swapped: bool,
    is_negated: bool,
    /// The routine that Sather 1.1 gives the operator, for a class that has only that.
    fallback: Known,
}

impl<'a> Checker<'a, '_> {
    pub(super) fn unary(
        &mut self,
        operator: UnaryOperator,
        operand: &'a tree::Expr<'a>,
        span: Span,
        usage: Usage,
    ) -> Option<&'a Call<'a>> {
        let routine = if operator == UnaryOperator::Negate { Known::Negate } else { Known::Not };
        let receiver = self.value(operand);
        self.call(receiver, Name { symbol: routine.into(), span }, &[], usage)
    }

    pub(super) fn binary(&mut self, binary: &'a Binary<'a>, usage: Usage) -> Option<&'a Call<'a>> {
        let derived =
            |routine, is_swapped, is_negated, fallback| Err(Derived { routine, is_swapped, is_negated, fallback });
        let routine = match binary.operator {
            BinaryOperator::Plus => Ok(Known::Plus),
            BinaryOperator::Minus => Ok(Known::Minus),
            BinaryOperator::Times => Ok(Known::Times),
            BinaryOperator::Div => Ok(Known::Div),
            BinaryOperator::Mod => Ok(Known::Mod),
            BinaryOperator::Pow => Ok(Known::Pow),
            BinaryOperator::Equal => Ok(Known::IsEq),
            BinaryOperator::Less => Ok(Known::IsLt),
            BinaryOperator::NotEqual => derived(Known::IsEq, false, true, Known::IsNeq),
            BinaryOperator::GreaterEqual => derived(Known::IsLt, false, true, Known::IsGeq),
            BinaryOperator::Greater => derived(Known::IsLt, true, false, Known::IsGt),
            BinaryOperator::LessEqual => derived(Known::IsLt, true, true, Known::IsLeq),
            BinaryOperator::And | BinaryOperator::Or => unreachable!("`and` and `or` are not calls"),
        };
        match routine {
            Ok(routine) => {
                let receiver = self.value(&binary.left);
                let operands = [self.operand(&binary.right)];
                self.call(receiver, Name { symbol: routine.into(), span: binary.operator_span }, &operands, usage)
            }
            Err(derived) => self.comparison(binary, &derived, usage),
        }
    }

    #[inline(never)]
    fn comparison(&mut self, binary: &'a Binary<'a>, derived: &Derived, usage: Usage) -> Option<&'a Call<'a>> {
        let named = |known: Known| Name { symbol: known.into(), span: binary.operator_span };
        let (left, mut right) = (self.operand(&binary.left), self.operand(&binary.right));
        if left.ty() == Some(TypeId::ERROR) {
            return None;
        }
        if let (true, Form::Untyped(untyped)) = (derived.is_swapped, right.form)
            && let Some(is_lt) = self.find_operator(&left, derived.routine, &right)
        {
            let wanted = self.universe.members[is_lt].signature.parameters[0].ty;
            right.form = Form::Typed(self.value_as(untyped, wanted));
        }
        let (receiver, argument) = if derived.is_swapped { (right, left) } else { (left, right) };
        if self.find_operator(&receiver, derived.routine, &argument).is_none()
            && self.find_operator(&left, derived.fallback, &right).is_some()
        {
            let receiver = self.as_receiver(&left)?;
            return self.call(receiver, named(derived.fallback), &[right], usage);
        }
        let receiver = self.as_receiver(&receiver)?;
        if !derived.is_negated {
            return self.call(receiver, named(derived.routine), &[argument], usage);
        }
        let call = self.call(receiver, named(derived.routine), &[argument], Usage::Value);
        self.call(self.result_of(call, binary.operator_span), named(Known::Not), &[], usage)
    }

    /// The member that a comparison would call, without reporting that there is none.
    fn find_operator(&mut self, receiver: &Operand<'a>, name: Known, argument: &Operand<'a>) -> Option<MemberId> {
        let operands = std::slice::from_ref(argument);
        let (receiver, name) = (receiver.ty()?, name.into());
        Request { caller: self.scope.same, receiver, written_receiver: None, name, operands, usage: Usage::Value }
            .choose(self.universe)
            .ok()
    }

    fn as_receiver(&mut self, operand: &Operand<'a>) -> Option<Expr<'a>> {
        match operand.form {
            Form::Typed(value) => Some(value),
            _ => Some(self.value(operand.syntax?)),
        }
    }
}
