//! What a value can be converted to, by itself or on request.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, UnsignedAbs};

use super::Checker;
use super::typed::{Expr, ExprKind};
use crate::diagnostics::Diagnostic;
use crate::sather_k::classes::{Constant, Number, Scalar, Type, TypeId};
use crate::sather_k::syntax::tree::{self, MethodKind};
use crate::source::Span;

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
    Established,
    /// To `$C` by way of `C`.
    ThroughClass,
    /// By calling a bound routine that has no parameters.
    Evaluated,
}

/// Where overloading tries a numeric type: its family, its size, and whether it is the program's.
type Rank = (u8, usize, bool);

impl<'a> Checker<'a, '_> {
    fn rank(&mut self, is_unsigned: bool, to: TypeId) -> Rank {
        let (family, size) = match self.universe.number(to) {
            Some(Number::Signed(bits)) => (if is_unsigned { 2 } else { 0 }, bits),
            Some(Number::Unsigned(bits)) => (if is_unsigned { 0 } else { 2 }, bits),
            Some(Number::Unbounded) => (1, 0),
            Some(Number::Float(bits)) => (3, 64 - bits),
            None => (4, 0),
        };
        (family, size, self.universe.declaration(to).is_some_and(|class| !self.universe.is_predefined(class.name.span)))
    }

    pub(super) fn fit(&mut self, value: &Expr<'a>, to: TypeId) -> Option<Fit> {
        let fit = match &value.kind {
            _ if to == TypeId::ERROR => Some(Fit::Exact),
            ExprKind::Universal(constant) if !self.universe.is_polymorphic(to) => {
                let is_array = self.universe.table(to).array.is_some();
                self.holds(constant, to)
                    .then(|| if is_array { Fit::Related } else { Fit::Literal(self.rank(false, to)) })
            }
            _ => self.type_fit(value.ty, to),
        };
        let class = self.universe.base(to);
        fit.or_else(|| {
            let has_way = class != to && self.universe.is_concrete(class) && self.fit(value, class).is_some();
            has_way.then_some(Fit::ThroughClass)
        })
    }

    pub(super) fn type_fit(&mut self, from: TypeId, to: TypeId) -> Option<Fit> {
        let universe = &mut *self.universe;
        if universe.conforms(from, to) {
            return Some(if from == to || from == TypeId::ERROR { Fit::Exact } else { Fit::Conforming });
        }
        if let Type::Method(kind, signature) = universe.ty(from) {
            let object = universe.intern(Type::Method(MethodKind::StreamObject, signature), Span::NOWHERE);
            if kind == MethodKind::Stream && object != TypeId::ERROR && universe.conforms(object, to) {
                return Some(Fit::Established);
            }
            let result = self.parameterless_routine(from)?.result?;
            return self.type_fit(result, to).map(|_| Fit::Evaluated);
        }
        let str = universe.predefined("STR");
        match (universe.scalar(from), universe.number(from).zip(universe.number(to))) {
            (Some(scalar), _) if universe.scalar(to) == Some(scalar) => Some(Fit::Related),
            (_, Some((from, wider))) => {
                from.widens_to(wider).then(|| Fit::Widened(self.rank(matches!(from, Number::Unsigned(_)), to)))
            }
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
    pub(super) fn holds(&mut self, constant: &Constant, ty: TypeId) -> bool {
        let length = |value: &IBig| value.unsigned_abs().bit_len();
        match (constant, self.universe.number(ty), self.universe.scalar(ty)) {
            (Constant::Integer(value), Some(number), _) => number.holds_integer(value),
            (Constant::Integer(value), _, Some(Scalar::Byte)) => Number::Unsigned(8).holds_integer(value),
            (Constant::Real(value), Some(number), _) => number.holds_real(*value),
            (Constant::Bits(..), Some(Number::Unbounded), _) => true,
            (Constant::Bits(value, _), _, Some(scalar)) => scalar.width().is_some_and(|width| length(value) <= width),
            (Constant::Bits(value, _), ..) => self
                .array_of_bits(ty)
                .is_some_and(|(_, width, count)| count.is_none_or(|count| length(value) <= count * width)),
            _ => false,
        }
    }

    /// For an array of one dimension whose elements are simple: their type, their bits, and any fixed length.
    fn array_of_bits(&mut self, ty: TypeId) -> Option<(TypeId, usize, Option<usize>)> {
        let array = self.universe.table(ty).array.filter(|_| self.universe.dimension(ty) == 1)?;
        let scalar = self.universe.scalar(array.element)?;
        Some((array.element, if scalar == Scalar::Boolean { 1 } else { scalar.width()? }, array.length))
    }

    /// Bits are numbered from the right, and wider elements from the left, as they are written.
    fn spread_bits(&mut self, value: &IBig, digits: usize, ty: TypeId, span: Span) -> Option<Expr<'a>> {
        let (element, width, length) = self.array_of_bits(ty)?;
        let count = length.unwrap_or(digits.div_ceil(width));
        let bounds = length.is_none().then(|| self.int_constant(count, span)).into_iter().collect();
        let (mut block, array) = (Vec::new(), self.create(ty, bounds, span));
        let array = self.hold(array, &mut block);
        for place in 0..count.min(digits.div_ceil(width)) {
            let bits = (value >> (place * width)) & ((IBig::ONE << width) - IBig::ONE);
            let part = Expr::new(ExprKind::Constant(Constant::Bits(bits, width)), element, span);
            let object = self.read(array, span);
            block.push(self.set_element(object, &[if width == 1 { place } else { count - 1 - place }], part));
        }
        Some(self.take(array, span).after(block))
    }

    pub(super) fn expression_as(&mut self, expression: &'a tree::Expr<'a>, ty: TypeId) -> Expr<'a> {
        let value = self.value(expression, Some(ty));
        self.coerce(value, ty)
    }

    pub(super) fn coerce(&mut self, value: Expr<'a>, to: TypeId) -> Expr<'a> {
        let span = value.span;
        self.has_error_type |= to == TypeId::ERROR || value.ty == TypeId::ERROR;
        let value = match (self.fit(&value, to), &value.kind) {
            (None, _) => {
                let error = self.mismatch(&value, to);
                self.refuse(error);
                return Expr::new(ExprKind::Blank, to, span);
            }
            (Some(Fit::Exact), _) => return value,
            (Some(Fit::Literal(_) | Fit::Related), ExprKind::Universal(constant)) => {
                let spread = if let Constant::Bits(bits, digits) = constant {
                    self.spread_bits(bits, *digits, to, span)
                } else {
                    None
                };
                return spread.unwrap_or_else(|| Expr::new(ExprKind::Constant(constant.clone()), to, span));
            }
            (Some(Fit::Evaluated), _) => {
                let result = self.call_value(value, false, Vec::new(), span);
                return self.coerce(result, to);
            }
            (Some(Fit::ThroughClass), _) => self.coerce(value, self.universe.base(to)),
            _ if value.ty == TypeId::VOID => return Expr::new(ExprKind::Blank, to, span),
            _ => value,
        };
        Expr::new(ExprKind::Convert(Box::new(value)), to, span)
    }

    /// `T<-x`, which may also narrow a number.
    pub(super) fn coercion(
        &mut self,
        written: &'a tree::Type<'a>,
        operand: &'a tree::Expr<'a>,
        span: Span,
    ) -> Expr<'a> {
        let mut to = self.resolve(written);
        let value = match operand.kind {
            tree::ExprKind::Aggregate(aggregate) => self.aggregate(aggregate, Some(to)),
            _ => self.value(operand, Some(to)),
        };
        let class = self.universe.base(value.ty);
        if self.fit(&value, to).is_none() {
            let is_whole = matches!(value.kind, ExprKind::Universal(Constant::Integer(_) | Constant::Bits(..)));
            if !is_whole && self.universe.number(value.ty).is_some() && self.universe.number(to).is_some() {
                return Expr::new(ExprKind::Convert(Box::new(value)), to, span);
            }
            // An object keeps its class, so to see it as a supertype is to see it polymorphically.
            if !self.universe.is_polymorphic(to) && self.universe.is_subtype(class, to) {
                to = self.universe.polymorphic(to);
            }
        }
        Expr { span, bound: None, ..self.coerce(value, to) }
    }

    pub(super) fn mismatch(&mut self, value: &Expr<'a>, to: TypeId) -> Diagnostic {
        let (universe, from) = (&mut *self.universe, value.ty);
        let [found, wanted] = [from, to].map(|ty| universe.type_name(ty));
        let error = Diagnostic::error(value.span, format!("expected `{wanted}`, found `{found}`"));
        let [from_class, to_class] = [from, to].map(|ty| universe.base(ty));
        match (&value.kind, universe.number(from), universe.number(to)) {
            (ExprKind::Universal(_), Some(from), Some(to)) if !from.is_float() || to.is_float() => {
                Diagnostic::error(value.span, format!("this number is outside the range of `{wanted}`"))
            }
            (_, Some(from), Some(to)) if from.is_float() && !to.is_float() => {
                error.help("say how to make it whole: with `.round`, `.floor`, `.ceiling` or `.int`")
            }
            (_, Some(_), Some(_)) => error.help(format!("no number narrows by itself: write `{wanted}<-(...)`")),
            _ if universe.is(from, "STRING") && universe.is(to, "STR") => error.help("take its `.str`"),
            _ if from == TypeId::VOID => error.note("a value class has no `void`"),
            _ if to == to_class && from_class != to_class && universe.is_subtype(from_class, to) => {
                error.help(format!("only `${wanted}` can hold a subtype of `{wanted}`"))
            }
            _ if from != from_class && universe.is_subtype(to_class, from_class) => {
                error.help("find out what it holds with `typecase`")
            }
            _ => match (universe.ty(from), universe.ty(to)) {
                (Type::Method(MethodKind::Stream, _), Type::Method(MethodKind::StreamObject, _)) => error
                    .note("a stream object needs all `const` parameters bound, and the others as its type has them"),
                _ => error,
            },
        }
    }
}
