//! Coercions, and the checked conversions that dispatch and hosts need.

use svm_bytecode::{BinaryOp, Condition, Conversion, Fault, Type as IrType, UnaryOp};
use svm_frontend_ir::{Op, Terminator, Var};

use super::adapters::Closure;
use super::layout::{BOXED, scalar_storage};
use super::ownership::ELEMENT;
use super::{FunctionLowering, Value};
use crate::check::typed::Check;
use crate::classes::{Number, Scalar, Signature, Type, TypeId};
use crate::syntax::tree::MethodKind;

impl<'a> FunctionLowering<'a, '_, '_> {
    pub(super) fn convert(&mut self, value: Value, from: TypeId, to: TypeId) -> Value {
        if from == to {
            return value;
        }
        let universe = &mut *self.program.universe;
        Value::fresh(match (universe.ty(from), universe.ty(to)) {
            (Type::Error, _) | (_, Type::Error) => self.var(to),
            (_, Type::Polymorphic(_)) if universe.conforms(from, to) => self.widen(value, from),
            (Type::Polymorphic(_), Type::Class(_) | Type::Polymorphic(_)) => {
                return Value::held(self.narrow_checked(value.var, to));
            }
            (Type::Method(..), Type::Method(kind, signature)) => {
                self.convert_method(value.var, from, to, kind, signature)
            }
            _ => match self.convert_class(value.var, from, to) {
                Some(converted) => converted,
                None if self.program.universe.is_value(from) || self.program.universe.is_value(to) => {
                    self.wrong_class(to);
                    self.var(to)
                }
                None => {
                    self.unless_void(value.var, |it| it.wrong_class(to));
                    self.blank(to)
                }
            },
        })
    }

    fn convert_class(&mut self, var: Var, from: TypeId, to: TypeId) -> Option<Var> {
        let universe = &mut *self.program.universe;
        let (scalar, numbers) = (universe.scalar(from), universe.number(from).zip(universe.number(to)));
        let (str, string) = (universe.predefined("STR"), universe.predefined("STRING"));
        let [strs, strings] = [str, string].map(|text| universe.predefined_array("ARRAY", 1, text));
        Some(match (scalar, numbers) {
            _ if scalar.is_some() && scalar == universe.scalar(to) => var,
            (_, Some((from, to))) => self.convert_number(var, from, to),
            (Some(scalar), _) if universe.is(to, "ROW") => self.spread_bits(var, scalar, to)?,
            _ if to == string && universe.is_subtype(from, str) => {
                let text = self.convert(Value::held(var), from, str).var;
                self.call_class("STRING", "from_str", &[text])
            }
            _ if (from, to) == (string, str) => self.call_class("HOST_TEXT", "str", &[var]),
            _ if (from, to) == (strings, strs) => self.call_class("HOST_TEXT", "strs", &[var]),
            _ if (from, to) == (strs, strings) => self.call_class("HOST_TEXT", "strings", &[var]),
            _ if universe.is_value(to) && universe.is_subtype(from, to) => self.copy_as(var, from, to),
            _ => return None,
        })
    }

    /// Makes a `from` fit for any polymorphic type.
    fn widen(&mut self, value: Value, from: TypeId) -> Var {
        self.program.admit(from);
        if self.program.universe.scalar(from).is_none() {
            return self.own(value, from);
        }
        let class = self.program.class(from);
        let boxed = self.code.compute(Op::New, &[], IrType::Ref(class));
        self.code.emit(Op::SetField(BOXED), &[boxed, value.var], &[]);
        boxed
    }

    pub(super) fn is_instance(&mut self, object: Var, ty: TypeId) -> Var {
        let set = self.program.class_set(ty);
        self.code.compute(Op::InstanceOf(set), &[object], IrType::I32)
    }

    /// An object that is known to conform to `to`, as a value of that type.
    pub(super) fn narrow(&mut self, object: Var, to: TypeId) -> Var {
        if self.program.universe.is_polymorphic(to) {
            return object;
        }
        let class = self.program.class(to);
        let exact = self.code.compute(Op::Cast, &[object], IrType::Ref(class));
        if self.program.universe.scalar(to).is_some() { self.compute(Op::GetField(BOXED), &[exact], to) } else { exact }
    }

    fn narrow_checked(&mut self, object: Var, to: TypeId) -> Var {
        let mut conforms = self.is_instance(object, to);
        if !self.program.universe.is_value(to) {
            let is_void = self.is_void(object);
            conforms = self.code.binary(BinaryOp::Or, conforms, is_void);
        }
        let is_wrong = self.code.all_zero(&[conforms]);
        self.when(is_wrong, |it| it.wrong_class(to));
        self.narrow(object, to)
    }

    /// Only a signature that mentions `SAME` lets a polymorphic call come to this.
    fn wrong_class(&mut self, wanted: TypeId) {
        let message = format!(
            "`SAME` has another meaning in the receiver's class, so this call needs a `{}`",
            self.program.universe.type_name(wanted)
        );
        let message = self.program.tables.constant(message.as_bytes());
        self.code.leave(Terminator::Fail(Fault::Cast, message));
    }

    /// Wraps a bound method or a stream object in one of another type, or makes a stream object. Void stays void.
    fn convert_method(
        &mut self,
        method: Var,
        from: TypeId,
        to: TypeId,
        kind: MethodKind,
        signature: Signature<'a>,
    ) -> Var {
        let (converted, member) = (self.compute(Op::Const(0), &[], to), self.program.universe.call_member(from));
        self.unless_void(method, |it| {
            let ty = if kind == MethodKind::StreamObject { it.bound_stream(signature).0 } else { to };
            let is_held = (0..=signature.parameters.len()).map(|slot| slot == 0).collect();
            let mut value = if ty == from { method } else { it.closure(&Closure { member, is_held, ty }, &[method]) };
            if ty != to {
                value = it.establish(value, to, signature);
            }
            it.code.emit(Op::Move, &[value], &[converted]);
        });
        converted
    }

    /// The `BITS[n]` of a simple value.
    fn spread_bits(&mut self, value: Var, scalar: Scalar, to: TypeId) -> Option<Var> {
        let (bits, width) = (self.raw_bits(value, scalar), self.code.int(scalar.width()? as i32));
        let row = self.compute(Op::NewArray, &[width], to);
        self.count_to(width, |it, index| {
            let (place, one) = (it.resize(index, IrType::I64, Conversion::Signed), it.integer(1, IrType::I64));
            let shifted = it.code.binary(BinaryOp::ShiftRightUnsigned, bits, place);
            let bit = it.code.binary(BinaryOp::And, shifted, one);
            let bit = it.resize(bit, IrType::I32, Conversion::Signed);
            it.code.emit(Op::SetElement(ELEMENT), &[row, index, bit], &[]);
        });
        Some(row)
    }

    pub(super) fn resize(&mut self, value: Var, to: IrType, conversion: Conversion) -> Var {
        if self.code.type_of(value) == to { value } else { self.code.compute(Op::Convert(conversion), &[value], to) }
    }

    /// A number that does not fit raises an overflow. A float loses its fraction.
    fn convert_number(&mut self, value: Var, from: Number, to: Number) -> Var {
        let register = scalar_storage(Scalar::Number(to)).register_type();
        let sign =
            |number| if matches!(number, Number::Unsigned(_)) { Conversion::Unsigned } else { Conversion::Signed };
        let (widest, class) = match if from == Number::Unbounded { to } else { from } {
            Number::Unsigned(_) => (Number::Unsigned(64), "long_unsigned"),
            Number::Float(_) => (Number::Float(64), "fltd"),
            _ => (Number::Signed(64), "long_int"),
        };
        match (from.range(), to.range()) {
            _ if from == to => return value,
            _ if to == Number::Unbounded => {
                let value = self.convert_number(value, from, widest);
                return self.call_class("INTINF", &format!("from_{class}"), &[value]);
            }
            _ if from == Number::Unbounded => {
                let big = self.program.universe.predefined("INTINF");
                let value = self.call_library(value, big, class, &[]);
                return self.convert_number(value, widest, to);
            }
            (Some(own), Some(wanted)) if self.program.checks_all && (own.0 < wanted.0 || wanted.1 < own.1) => {
                let fits = self.is_within(value, (own.0.max(wanted.0), own.1.min(wanted.1)), own.0 < 0);
                self.require(fits, Check::IntegerOverflow);
            }
            (None, Some((least, greatest))) if self.program.checks_all => {
                let (float, whole) = (
                    self.code.type_of(value),
                    self.code.compute(Op::Unary(UnaryOp::Truncate), &[value], self.code.type_of(value)),
                );
                // Both limits are powers of two, which any float holds exactly.
                let [low, high] = [least, greatest + 1].map(|limit| self.real(limit as f64, float));
                let tests =
                    [self.code.compare(Condition::Ge, whole, low), self.code.compare(Condition::Lt, whole, high)];
                let fits = self.code.binary(BinaryOp::And, tests[0], tests[1]);
                self.require(fits, Check::IntegerOverflow);
            }
            _ => {}
        }
        let converted = self.resize(value, register, sign(if from.is_float() { to } else { from }));
        if from > to && to.is_float() {
            self.check_finite(converted);
        }
        if from.widens_to(to) && self.program.checks_all { converted } else { self.wrap(converted, Scalar::Number(to)) }
    }
}
