//! Whether a value can be converted to a type unasked, and how well that ranks in overloading.

use std::cmp::Reverse;

use dashu_int::IBig;
use dashu_int::ops::{BitTest, UnsignedAbs};
use svm_frontend_base::source::Span;

use super::Checker;
use super::typed::{Expr, ExprKind};
use crate::classes::{Constant, Number, Scalar, Type, TypeId};
use crate::syntax::tree::MethodKind;

/// How a value comes to a type. Overloading prefers the earlier ways.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Exact,
    Literal(Rank),
    /// From `STR` to `STRING`.
    Text,
    Conforming,
    /// Between value classes, of which one inherits from the other or both from one simple class; or from bits to
    /// an array.
    Related,
    Widened(Rank),
    /// From a bound stream to a stream object.
    StreamObject,
    /// To `$C` by way of `C`.
    ThroughClass,
    /// By calling a bound routine that has no parameters.
    Evaluated,
}

/// Orders the types that a number could take. Overloading prefers the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    family: Family,
    /// A predefined class comes before its heirs in the program.
    is_program_class: bool,
}

/// Integers have their bits, so the shortest comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Family {
    SameSign(usize),
    Unbounded,
    OtherSign(usize),
    /// The longest comes first.
    Float(Reverse<usize>),
    NotANumber,
}

impl<'a> Checker<'a, '_> {
    pub(super) fn fit(&mut self, value: &Expr<'a>, to: TypeId) -> Option<Fit> {
        let fit = match &value.kind {
            _ if to == TypeId::ERROR => Some(Fit::Exact),
            ExprKind::Universal(constant) if !self.universe.is_polymorphic(to) => {
                let is_array = self.universe.table(to).array.is_some();
                // A literal ranks its types as a signed number does.
                self.can_hold_literal(constant, to)
                    .then(|| if is_array { Fit::Related } else { Fit::Literal(self.rank(Number::Unbounded, to)) })
            }
            _ => self.type_fit(value.ty, to),
        };
        let class = self.universe.base(to);
        fit.or_else(|| {
            let fits_class = class != to && self.universe.is_concrete(class) && self.fit(value, class).is_some();
            fits_class.then_some(Fit::ThroughClass)
        })
    }

    /// The fit of any value of the type `from` that is not a literal.
    pub(super) fn type_fit(&mut self, from: TypeId, to: TypeId) -> Option<Fit> {
        let universe = &mut *self.universe;
        if universe.conforms(from, to) {
            return Some(if from == to || from == TypeId::ERROR { Fit::Exact } else { Fit::Conforming });
        }
        if let Type::Method(kind, signature) = universe.ty(from) {
            let object = universe.intern(Type::Method(MethodKind::StreamObject, signature), Span::NOWHERE);
            if kind == MethodKind::Stream && object != TypeId::ERROR && universe.conforms(object, to) {
                return Some(Fit::StreamObject);
            }
            let result = self.parameterless_routine(from)?.result?;
            return self.type_fit(result, to).map(|_| Fit::Evaluated);
        }
        let str = universe.predefined("STR");
        match (universe.scalar(from), universe.number(from).zip(universe.number(to))) {
            (Some(scalar), _) if universe.scalar(to) == Some(scalar) => Some(Fit::Related),
            (_, Some((from, wider))) => from.widens_to(wider).then(|| Fit::Widened(self.rank(from, to))),
            (Some(scalar), _) => {
                let boolean = universe.predefined("BOOL");
                (universe.predefined_array("ROW", scalar.width()?, boolean) == to).then_some(Fit::Related)
            }
            _ if !universe.is_value(from) => None,
            _ if universe.is(to, "STRING") => universe.is_subtype(from, str).then_some(Fit::Text),
            _ => (universe.is_concrete(to) && universe.is_subtype(from, to)).then_some(Fit::Related),
        }
    }

    /// Whether the literal can have the type `ty`.
    fn can_hold_literal(&mut self, constant: &Constant, ty: TypeId) -> bool {
        let length = |value: &IBig| value.unsigned_abs().bit_len();
        match (constant, self.universe.number(ty), self.universe.scalar(ty)) {
            (Constant::Integer(value), Some(number), _) => number.holds_integer(value),
            (Constant::Integer(value), _, Some(Scalar::Byte)) => Number::Unsigned(8).holds_integer(value),
            (Constant::Real(value), Some(number), _) => number.holds_real(*value),
            (Constant::Bits(..), Some(Number::Unbounded), _) => true,
            (Constant::Bits(value, _), _, Some(scalar)) => scalar.width().is_some_and(|width| length(value) <= width),
            (Constant::Bits(value, _), ..) => self
                .bit_array(ty)
                .is_some_and(|array| array.length.is_none_or(|count| length(value) <= count * array.width)),
            _ => false,
        }
    }

    /// The rank of `to` for a number of the kind `from`.
    fn rank(&mut self, from: Number, to: TypeId) -> Rank {
        let family = match (from, self.universe.number(to)) {
            (Number::Unsigned(_), Some(Number::Unsigned(bits))) => Family::SameSign(bits),
            (Number::Unsigned(_), Some(Number::Signed(bits))) | (_, Some(Number::Unsigned(bits))) => {
                Family::OtherSign(bits)
            }
            (_, Some(Number::Signed(bits))) => Family::SameSign(bits),
            (_, Some(Number::Unbounded)) => Family::Unbounded,
            (_, Some(Number::Float(bits))) => Family::Float(Reverse(bits)),
            (_, None) => Family::NotANumber,
        };
        let is_program_class =
            self.universe.declaration(to).is_some_and(|class| !self.universe.is_predefined(class.name.span));
        Rank { family, is_program_class }
    }
}
