//! Expressions.

use svm_bytecode::{Condition, Type as IrType};
use svm_frontend_ir::{BlockId, Op, Terminator, Var};

use super::FunctionLowering;
use crate::check::typed::{Call, Expr, ExprKind};
use crate::classes::{Constant, Member, MemberId, Number, Scalar, TypeId};
use crate::lower::closures::Closure;
use crate::lower::layout::{is_hot, scalar_storage};
use crate::lower::ownership::Value;
use crate::lower::tasks::Generated;
use crate::lower::writer::FunctionWriter;
use crate::lower::{calls, conversions, numbers, objects, streams};
use crate::syntax::tree::Mode;

impl FunctionLowering<'_> {
    pub(super) fn expression(&self, writer: &mut FunctionWriter, expression: &Expr) -> Value {
        let Expr { ty, span, .. } = *expression;
        Value::fresh(match &expression.kind {
            ExprKind::Constant(Constant::Text(bytes)) => return Value::held(writer.text(bytes)),
            ExprKind::Constant(constant) | ExprKind::Universal(constant) => literal(writer, constant, ty),
            ExprKind::Blank => objects::blank(writer, ty),
            // It is copied, because a later operand may assign to the local.
            ExprKind::Local(local) => return Value::held(writer.code.copy(self.locals[*local].var)),
            ExprKind::Take(local) => self.locals[*local].var,
            ExprKind::Call(call) => return self.call(writer, call),
            ExprKind::Convert(operand) => {
                let value = self.expression(writer, operand);
                writer.locate(span);
                return conversions::convert(writer, value, operand.ty, ty);
            }
            ExprKind::Not(operand) => {
                let operand = self.expression(writer, operand).var;
                writer.code.all_zero(&[operand])
            }
            ExprKind::And(_) | ExprKind::Or(_) => {
                let (result, fails, done) = (writer.code.var(IrType::I32), writer.code.block(), writer.code.block());
                self.continue_if(writer, expression, fails);
                writer.code.emit(Op::Const(1), &[], &[result]);
                writer.code.end(Terminator::Jump(done), fails);
                writer.code.emit(Op::Const(0), &[], &[result]);
                writer.code.fall_into(done);
                result
            }
            ExprKind::Identical(operands) => {
                let [left, right] = operands.each_ref().map(|operand| self.expression(writer, operand).var);
                writer.code.compare(Condition::Eq, left, right)
            }
            ExprKind::Create(bounds) => {
                let bounds = self.values(writer, bounds);
                writer.locate(span);
                objects::create(writer, ty, &bounds)
            }
            ExprKind::CreateLike(model) => {
                let model = self.expression(writer, model).var;
                writer.locate(span);
                writer.code.emit(Op::Require, &[model], &[]);
                objects::call_generated(writer, Generated::CreateLike, ty, &[model])
            }
            ExprKind::Allocate(extents) => {
                let extents = self.values(writer, extents);
                objects::allocate(writer, ty, &extents)
            }
            ExprKind::Bind(member, held) => self.bind(writer, *member, held, ty),
            ExprKind::Sequence(statements, value) => {
                self.block(writer, statements);
                return self.expression(writer, value);
            }
        })
    }

    /// The value of `expression`, or a copy of it, for an entity to keep.
    pub(super) fn owned(&self, writer: &mut FunctionWriter, expression: &Expr) -> Var {
        self.expression(writer, expression).into_owned(writer, expression.ty)
    }

    /// Goes to `no` unless `condition` holds.
    pub(super) fn continue_if(&self, writer: &mut FunctionWriter, condition: &Expr, no: BlockId) {
        match &condition.kind {
            ExprKind::And(operands) => operands.iter().for_each(|operand| self.continue_if(writer, operand, no)),
            ExprKind::Or(operands) => {
                let (second, yes) = (writer.code.block(), writer.code.block());
                self.continue_if(writer, &operands[0], second);
                writer.code.end(Terminator::Jump(yes), second);
                self.continue_if(writer, &operands[1], no);
                writer.code.fall_into(yes);
            }
            _ => {
                let test = self.expression(writer, condition).var;
                writer.code.continue_if(test, no);
            }
        }
    }

    fn values(&self, writer: &mut FunctionWriter, expressions: &[Expr]) -> Vec<Var> {
        expressions.iter().map(|expression| self.expression(writer, expression).var).collect()
    }

    fn call(&self, writer: &mut FunctionWriter, call: &Call) -> Value {
        let member = writer.program.universe.member(call.member);
        let results = if member.is_stream {
            let at_start = |writer: &mut FunctionWriter| {
                [vec![self.receiver(writer, &call.receiver)], self.arguments(writer, call, |mode| mode == Mode::Const)]
                    .concat()
            };
            let hot = |writer: &mut FunctionWriter| self.arguments(writer, call, is_hot);
            streams::call(writer, call.member, self.innermost_loop, at_start, hot)
        } else {
            let receiver = self.receiver(writer, &call.receiver);
            let inputs = self.arguments(writer, call, Mode::passes_in);
            calls::call(writer, call.member, receiver, &inputs)
        };
        let passed_out = &results[usize::from(member.signature.result.is_some())..];
        for ((local, store), &value) in call.arguments.iter().filter_map(|it| it.output.as_ref()).zip(passed_out) {
            self.locals.declare(writer, *local, value);
            self.statement(writer, store);
        }
        // Nothing reads the value of a call that has no result.
        member.signature.result.map_or_else(|| Value::held(writer.code.var(IrType::I32)), |_| results[0])
    }

    /// A method may change its receiver, so a string literal is copied.
    fn receiver(&self, writer: &mut FunctionWriter, receiver: &Expr) -> Value {
        match receiver.kind {
            ExprKind::Constant(Constant::Text(_)) => Value::fresh(self.owned(writer, receiver)),
            _ => self.expression(writer, receiver),
        }
    }

    /// Evaluates the arguments of `call` whose modes are wanted, and then goes to the position of the call itself.
    fn arguments(&self, writer: &mut FunctionWriter, call: &Call, is_wanted: fn(Mode) -> bool) -> Vec<Value> {
        let member = writer.program.universe.member(call.member);
        let wanted = call.arguments.iter().zip(member.signature.parameters).filter(|(_, it)| is_wanted(it.mode));
        let inputs = wanted.filter_map(|(argument, _)| argument.input.as_ref());
        let values = inputs.map(|input| self.argument(writer, input, &member)).collect();
        writer.locate(call.at);
        values
    }

    /// The predefined `=` keeps nothing, so a value object needs no copy to become its `$OB`.
    fn argument(&self, writer: &mut FunctionWriter, argument: &Expr, member: &Member) -> Value {
        match &argument.kind {
            ExprKind::Convert(inner)
                if member.is_deferred()
                    && member.name.text == "is_equal"
                    && inner.ty == member.owner
                    && writer.program.is_owned(inner.ty) =>
            {
                self.expression(writer, inner)
            }
            _ => self.expression(writer, argument),
        }
    }

    /// The arguments are copied, but the method still belongs to its receiver.
    fn bind(&self, writer: &mut FunctionWriter, member: MemberId, held: &[Option<Expr>], ty: TypeId) -> Var {
        let mut values = Vec::from_iter(held[0].as_ref().map(|receiver| self.receiver(writer, receiver).var));
        values.extend(held[1..].iter().flatten().map(|argument| self.owned(writer, argument)));
        Closure { member, is_held: held.iter().map(Option::is_some).collect(), ty }.create(writer, &values)
    }
}

/// A constant that is not a string, as a `ty`. The only such type that is not simple is `INTINF`.
fn literal(writer: &mut FunctionWriter, constant: &Constant, ty: TypeId) -> Var {
    let Some(scalar) = writer.program.universe.scalar(ty) else {
        let digits = writer.text(constant.clone().integer().unwrap_or_default().to_string().as_bytes());
        return calls::call_class(writer, "INTINF", "from_str", &[digits]);
    };
    let register = scalar_storage(scalar).register_type();
    let ordinal = constant.clone().ordinal(scalar).unwrap_or_default();
    match (scalar, constant.real()) {
        (Scalar::Number(Number::Float(_)), Some(value)) => numbers::real(&mut writer.code, value, register),
        // Bits are those of the float itself.
        (Scalar::Number(Number::Float(_)), None) => writer.code.compute(Op::Const(ordinal as i64), &[], register),
        _ => numbers::integer(&mut writer.code, ordinal, register),
    }
}
