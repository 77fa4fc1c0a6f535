//! Values that are known at compile time, and the exact arithmetic of the universal types.

use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_int::ops::{BitTest, UnsignedAbs};
use rustc_hash::FxHashMap;

use super::resolve::Locals;
use super::{ClassId, Number, Scalar, ScopeId, Universe};
use crate::sather_k::syntax::tree::{Expr, ExprKind, Feature, Literal, Qualifier, TypeKind};

/// A larger result is left for `INTINF` to compute at run time.
const MAX_BITS: usize = 1 << 16;
/// Bounds the recursion through expressions, the constants that they name, and inheritance.
const MAX_DEPTH: usize = 4000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Constant<'a> {
    Integer(IBig),
    Real(f64),
    /// With the number of bits that its digits spell.
    Bits(IBig, usize),
    Boolean(bool),
    Character(u8),
    Text(&'a [u8]),
}

impl<'a> Constant<'a> {
    pub fn of(literal: Literal<'a>) -> Self {
        let parse = |digits, radix| IBig::from_str_radix(digits, radix).unwrap_or_default();
        match literal {
            Literal::Integer(digits) => Self::Integer(parse(digits, 10)),
            Literal::Bits { digits, bits_per_digit } => {
                Self::Bits(parse(digits, 1 << bits_per_digit), digits.len() * bits_per_digit)
            }
            Literal::Real(value) => Self::Real(value),
            Literal::Boolean(value) => Self::Boolean(value),
            Literal::Character(byte) => Self::Character(byte),
            Literal::String(bytes) => Self::Text(bytes),
        }
    }

    pub fn integer(self) -> Option<IBig> {
        if let Self::Integer(value) | Self::Bits(value, _) = self { Some(value) } else { None }
    }

    fn boolean(self) -> Option<bool> {
        if let Self::Boolean(value) = self { Some(value) } else { None }
    }

    pub fn real(&self) -> Option<f64> {
        match self {
            Self::Integer(value) => Some(value.to_f64().value()),
            Self::Real(value) => Some(*value),
            _ => None,
        }
    }

    /// Its value as a `scalar` that is not a float. Bits are read as they would be in that type.
    pub fn ordinal(self, scalar: Scalar) -> Option<i128> {
        Some(match (self, scalar) {
            (Self::Bits(bits, _), Scalar::Number(Number::Signed(width))) => {
                (i128::try_from(bits).ok()? << (128 - width)) >> (128 - width)
            }
            (Self::Boolean(value), _) => value.into(),
            (Self::Character(byte), _) => byte.into(),
            (other, _) => other.integer()?.try_into().ok()?,
        })
    }

    /// The same number as a `number`, if it fits and keeps any fraction.
    fn coerced(self, number: Number) -> Option<Self> {
        match (number, &self) {
            (Number::Float(bits), _) => {
                let value = self.real().filter(|&value| number.holds_real(value))?;
                Some(Self::Real(if bits == 32 { (value as f32).into() } else { value }))
            }
            (_, Self::Integer(value)) => number.holds_integer(value).then_some(self),
            _ => None,
        }
    }

    /// The result of the operator whose routine is `name`. Gives nothing where that would raise an exception.
    pub fn apply(&self, name: &str, argument: Option<&Self>) -> Option<Self> {
        match (self, argument) {
            (Self::Integer(value), None) if name == "minus" => Some(Self::Integer(-value)),
            (Self::Real(value), None) if name == "minus" => Some(Self::Real(-value)),
            (Self::Integer(left), Some(Self::Integer(right))) if name != "quotient" => {
                comparison(name, Some(left.cmp(right))).or_else(|| integer_operation(name, left, right))
            }
            (Self::Character(left), Some(Self::Character(right))) => comparison(name, Some(left.cmp(right))),
            (Self::Boolean(left), Some(Self::Boolean(right))) => comparison(name, Some(left.cmp(right))),
            (left, right) => real_operation(name, left.real()?, right?.real()?),
        }
    }
}

fn comparison<'a>(name: &str, order: Option<Ordering>) -> Option<Constant<'a>> {
    let holds: fn(Ordering) -> bool = match name {
        "is_equal" => Ordering::is_eq,
        "is_lt" => Ordering::is_lt,
        "is_leq" => Ordering::is_le,
        "is_gt" => Ordering::is_gt,
        "is_geq" => Ordering::is_ge,
        _ => return None,
    };
    Some(Constant::Boolean(order.is_some_and(holds)))
}

fn integer_operation<'a>(name: &str, left: &IBig, right: &IBig) -> Option<Constant<'a>> {
    let bits = |value: &IBig| value.unsigned_abs().bit_len();
    Some(Constant::Integer(match name {
        "plus" => left + right,
        "minus" => left - right,
        "times" if bits(left) + bits(right) <= MAX_BITS => left * right,
        "divide" if *right != IBig::ZERO => left / right,
        "modulo" if *right != IBig::ZERO => left % right,
        "pow" => left.pow(usize::try_from(right).ok().filter(|&power| bits(left).saturating_mul(power) <= MAX_BITS)?),
        _ => return None,
    }))
}

fn real_operation<'a>(name: &str, left: f64, right: f64) -> Option<Constant<'a>> {
    let (value, may_vanish) = match name {
        "plus" => (left + right, true),
        "minus" => (left - right, true),
        "times" => (left * right, left == 0.0 || right == 0.0),
        "quotient" => (left / right, left == 0.0),
        "pow" => (left.powf(right), left == 0.0),
        _ => return comparison(name, left.partial_cmp(&right)),
    };
    (value.is_finite() && (may_vanish || value != 0.0)).then_some(Constant::Real(value))
}

/// The `const` attributes that have been looked for.
#[derive(Default)]
pub(super) struct Named<'a> {
    values: FxHashMap<(ClassId, &'a str), Option<Constant<'a>>>,
    declarations: FxHashMap<(ClassId, &'a str), Option<Option<&'a Expr<'a>>>>,
    depth: usize,
}

impl<'a> Universe<'a> {
    /// The value of `expression`, if it is made of literals, constants and operators.
    ///
    /// This reads only syntax, because the length of a `ROW` is needed before its class has members.
    pub fn evaluate(&mut self, expression: &Expr<'a>, scope: ScopeId, locals: Locals<'_, 'a>) -> Option<Constant<'a>> {
        let mut scope = self.scope(scope);
        while let Some((heir, _)) = scope.heir {
            scope = self.scope(heir);
        }
        self.evaluate_in(expression, scope.text.class, locals)
    }

    fn evaluate_in(&mut self, expression: &Expr<'a>, class: ClassId, locals: Locals<'_, 'a>) -> Option<Constant<'a>> {
        self.deeper(|it| match expression.kind {
            ExprKind::Literal(literal) => Some(Constant::of(literal)),
            ExprKind::Operator { name, left, right: None } => {
                it.evaluate_in(left, class, locals)?.apply(name.text, None)
            }
            ExprKind::Operator { name, left, right: Some(right) } => {
                it.evaluate_in(left, class, locals)?.apply(name.text, Some(&it.evaluate_in(right, class, locals)?))
            }
            ExprKind::Not(operand) => Some(Constant::Boolean(!it.evaluate_in(operand, class, locals)?.boolean()?)),
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                let [left, right] = [left, right].map(|operand| it.evaluate_in(operand, class, locals)?.boolean());
                let is_and = matches!(expression.kind, ExprKind::And(..));
                Some(Constant::Boolean(if is_and { left? & right? } else { left? | right? }))
            }
            ExprKind::Coerce(ty, operand) => {
                let TypeKind::Exact(to) = ty.kind else { return None };
                let name = it.predefined_name(it.find_class(to.name.text, 0, to.span)?)?;
                let Scalar::Number(number) = Scalar::of_predefined(name)? else { return None };
                it.evaluate_in(operand, class, locals)?.coerced(number)
            }
            ExprKind::Name(Qualifier::None, name) => locals(name.text).unwrap_or_else(|| it.named(class, name.text)),
            ExprKind::Name(Qualifier::Class(ty), name) => {
                let TypeKind::Exact(owner) = ty.kind else { return None };
                let found = it.find_class(owner.name.text, owner.arguments.len(), owner.span);
                it.named(found.or((owner.name.text == "SAME").then_some(class))?, name.text)
            }
            _ => None,
        })
    }

    fn deeper<T>(&mut self, step: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.constants.depth += 1;
        let outcome = if self.constants.depth <= MAX_DEPTH { step(self) } else { None };
        self.constants.depth -= 1;
        outcome
    }

    fn named(&mut self, class: ClassId, name: &'a str) -> Option<Constant<'a>> {
        if let Some(known) = self.constants.values.get(&(class, name)) {
            return known.clone();
        }
        // A constant that depends on itself finds this.
        self.constants.values.insert((class, name), None);
        let value = self.initial_value(class, name)?.and_then(|value| self.evaluate_in(value, class, &|_| None));
        self.constants.values.insert((class, name), value.clone());
        value
    }

    /// Finds the last feature called `name`, and gives its value if it is a `const` attribute.
    fn initial_value(&mut self, class: ClassId, name: &'a str) -> Option<Option<&'a Expr<'a>>> {
        if let Some(&known) = self.constants.declarations.get(&(class, name)) {
            return known;
        }
        self.constants.declarations.insert((class, name), None);
        let text = self.class(class);
        let own = text.features.iter().rev().find_map(|feature| match feature {
            Feature::Method(method) => (method.name.text == name && method.parameter_names.is_empty()).then_some(None),
            Feature::Attributes(attributes) => {
                let declaration = attributes.declaration;
                let is_declared = declaration.names.iter().any(|declared| declared.text == name);
                is_declared.then(|| declaration.value.filter(|_| declaration.is_const))
            }
        });
        let found = own.or_else(|| {
            text.inheritances.iter().rev().find_map(|clause| {
                let parent =
                    self.find_class(clause.class.name.text, clause.class.arguments.len(), clause.class.span)?;
                self.deeper(|it| it.initial_value(parent, name))
            })
        });
        self.constants.declarations.insert((class, name), found);
        found
    }
}
