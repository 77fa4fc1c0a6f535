//! The functions that every unit has, such as `abs` and `array_addh`.

use svm_bytecode::Condition;
use svm_frontend_base::source::Span;

use super::{BodyChecker, Typed, check_all, counted, leaves_of};
use crate::graph::{Measure, Op, Rounding, Scalar, Value, Values};
use crate::types::{LeafKind, Shape, TypeId};

/// What an argument must be.
#[derive(Clone, Copy)]
enum Param {
    Any,
    Integer,
    Number,
    Float,
    Array,
    Stream,
    /// Of the first argument's type.
    Same,
    /// That, or an integer.
    Exponent,
    /// An element for the first argument.
    Element,
}

#[derive(Clone)]
enum Meaning {
    Scalar(Scalar),
    Round(Rounding),
    Measure(Measure),
    Update(Op),
    Fill,
    First,
    IsEmpty,
}

/// A name, the parameters, and what a call does.
pub(super) struct Predefined(&'static str, &'static [Param], Meaning);

fn table() -> [Predefined; 24] {
    use Param::*;
    [
        Predefined("abs", &[Number], Meaning::Scalar(Scalar::Abs)),
        Predefined("max", &[Number, Same], Meaning::Scalar(Scalar::Max)),
        Predefined("min", &[Number, Same], Meaning::Scalar(Scalar::Min)),
        Predefined("mod", &[Integer, Integer], Meaning::Scalar(Scalar::Modulo)),
        Predefined("exp", &[Number, Exponent], Meaning::Scalar(Scalar::Power)),
        Predefined("floor", &[Float], Meaning::Round(Rounding::Down)),
        Predefined("trunc", &[Float], Meaning::Round(Rounding::TowardsZero)),
        Predefined("array_fill", &[Integer, Integer, Any], Meaning::Fill),
        Predefined("array_liml", &[Array], Meaning::Measure(Measure::Low)),
        Predefined("array_limh", &[Array], Meaning::Measure(Measure::High)),
        Predefined("array_size", &[Array], Meaning::Measure(Measure::Size)),
        Predefined("array_prefixsize", &[Array], Meaning::Measure(Measure::PrefixSize)),
        Predefined("array_adjust", &[Array, Integer, Integer], Meaning::Update(Op::Adjust)),
        Predefined("array_addh", &[Array, Element], Meaning::Update(Op::AddHigh)),
        Predefined("array_addl", &[Array, Element], Meaning::Update(Op::AddLow)),
        Predefined("array_remh", &[Array], Meaning::Update(Op::RemoveHigh)),
        Predefined("array_reml", &[Array], Meaning::Update(Op::RemoveLow)),
        Predefined("array_setl", &[Array, Integer], Meaning::Update(Op::SetLow)),
        Predefined("stream_append", &[Stream, Element], Meaning::Update(Op::AddHigh)),
        Predefined("stream_first", &[Stream], Meaning::First),
        Predefined("stream_rest", &[Stream], Meaning::Update(Op::RemoveLow)),
        Predefined("stream_empty", &[Stream], Meaning::IsEmpty),
        Predefined("stream_size", &[Stream], Meaning::Measure(Measure::Size)),
        Predefined("stream_prefixsize", &[Stream], Meaning::Measure(Measure::PrefixSize)),
    ]
}

pub(super) fn find(name: &str) -> Option<Predefined> {
    table().into_iter().find(|function| function.0 == name)
}

pub(super) fn names<'n>() -> impl Iterator<Item = &'n str> {
    table().into_iter().map(|function| function.0)
}

impl BodyChecker<'_, '_> {
    pub(super) fn predefined(&mut self, function: Predefined, arguments: &[Typed], span: Span) -> Option<Typed> {
        let (name, Predefined(_, params, meaning)) = (format!("`{}`", function.0), function);
        if arguments.len() != params.len() {
            let wanted = counted(params.len(), "argument");
            return self.fail(span, format!("{name} takes {wanted}, but is given {}", arguments.len()));
        }
        let first = &arguments[0];
        self.check_argument(&name, params[0], first, first)?;
        check_all(
            params.iter().zip(arguments).skip(1).map(|(&param, it)| self.check_argument(&name, param, it, first)),
        )?;
        let leaves = leaves_of(arguments);
        let (ty, leaf) = match meaning {
            Meaning::Scalar(Scalar::Power) if self.builder.graph.integer(leaves[1]) == Some(2) => {
                (first.ty, self.builder.scalar(Scalar::Multiply, &[leaves[0], leaves[0]]))
            }
            Meaning::Scalar(op) => (first.ty, self.builder.scalar(op, &leaves)),
            Meaning::Round(rounding) => return Some(self.converted(first, TypeId::INTEGER, rounding)),
            Meaning::Measure(measure) => (TypeId::INTEGER, self.builder.measure(measure, leaves[0])),
            Meaning::Update(op) => (first.ty, self.builder.update(op, leaves[0], &leaves[1..])),
            Meaning::Fill => {
                (self.intern(Shape::Array(arguments[2].ty)), self.fill(leaves[0], leaves[1], &arguments[2]))
            }
            Meaning::First => {
                let start = self.builder.integer(0);
                return self.element(Op::AtOffset, first, start);
            }
            Meaning::IsEmpty => (TypeId::BOOLEAN, self.emptiness_test(leaves[0])),
        };
        Some(self.leaf(ty, leaf))
    }

    fn check_argument(&mut self, function: &str, param: Param, argument: &Typed, first: &Typed) -> Option<()> {
        let (ty, shape) = (argument.ty, self.types().shape(argument.ty));
        let (suits, needed) = match param {
            Param::Any => return Some(()),
            Param::Integer => (ty == TypeId::INTEGER, "an integer"),
            Param::Number => (ty.is_number(), "a number"),
            Param::Float => (ty.is_float(), "a real or a double_real"),
            Param::Array => (matches!(shape, Shape::Array(_)), "an array"),
            Param::Stream => (matches!(shape, Shape::Stream(_)), "a stream"),
            Param::Exponent if ty == TypeId::INTEGER => return Some(()),
            Param::Same | Param::Exponent => {
                return self.require_same_type(function, self.builder.span, first, argument);
            }
            Param::Element => {
                let element = self.types().element(first.ty)?;
                return self.expect(ty, argument.span, element, Some((first.span, "for the elements of this")));
            }
        };
        if suits { Some(()) } else { self.unsuitable(argument, function, needed) }
    }

    /// `array_fill`, as a loop whose every cycle gives `element`.
    fn fill(&mut self, low: Value, high: Value, element: &Typed) -> Value {
        let graph = &mut self.builder;
        let (count, zero) = (graph.scalar(Scalar::Extent, &[low, high]), graph.integer(0));
        let has_bounds = graph.scalar(Scalar::Compare(Condition::Ge), &[count, zero]);
        let filled = graph.region(|graph| {
            let cycle = graph.region(|graph| {
                graph.param(LeafKind::Integer);
                element.leaves.clone()
            });
            let regions = vec![cycle, graph.region(|_| Values::new())];
            let array =
                graph.structure(Op::Each([element.ty].into()), &[count], regions, &[LeafKind::Array(element.ty)])[0];
            Values::from_elem(graph.update(Op::SetLow, array, &[low]), 1)
        });
        graph.only_if(has_bounds, filled)[0]
    }

    /// A stream that is cut short has no size, but is known not to be empty if it has a prefix.
    fn emptiness_test(&mut self, stream: Value) -> Value {
        let zero = self.builder.integer(0);
        let [no_prefix, no_size] = [Measure::PrefixSize, Measure::Size].map(|measure| {
            let count = self.builder.measure(measure, stream);
            self.builder.scalar(Scalar::Compare(Condition::Eq), &[count, zero])
        });
        self.builder.logical(Op::And, no_prefix, no_size)
    }
}
