//! Calls of routines.

use svm_bytecode::{Condition, Type as IrType};
use svm_frontend_ir::{Callee, Op, Terminator, Var};

use super::layout::{TERMINATED, is_hot, is_passed_at_start, outputs};
use super::{FunctionLowering, ProgramLowering, Task, Value};
use crate::check::typed::{Call, Expr, ExprKind};
use crate::check::{Job, has_fixed_bounds};
use crate::classes::{Constant, Home, Member, MemberId, MemberKind, TypeId};
use crate::syntax::tree::Mode;

impl ProgramLowering<'_, '_> {
    /// What a call of `id` runs, unless it is done in line.
    pub(super) fn callee(&mut self, id: MemberId) -> Option<Callee> {
        let has_body = match self.universe.member(id).kind {
            MemberKind::Dispatch(_) | MemberKind::Call => return Some(Callee::Dispatch(self.selector(id))),
            MemberKind::Method(method) => method.body.is_some(),
            MemberKind::Reader(attribute) => self.universe.attribute(attribute).home == Home::Constant,
            MemberKind::Writer(attribute) => has_fixed_bounds(self.universe, attribute),
            MemberKind::Extent(_) | MemberKind::Terminated => false,
        };
        has_body.then(|| Callee::Direct(self.request(Task::Body(Job::Member(id)))))
    }

    /// Has `id` checked, although its caller cannot be lowered.
    pub(super) fn reach(&mut self, id: MemberId) {
        self.callee(id);
    }

    /// A class that defines only `str` has that as its `string` too, except inside `str` itself.
    pub(super) fn redirected(&mut self, id: MemberId, caller: Option<MemberId>) -> MemberId {
        let member = self.universe.member(id);
        let is_predefined = |it: &Self, member: &Member| it.universe.is_predefined(member.name.span);
        if member.name.text != "string" || !is_predefined(self, &member) || self.universe.is_polymorphic(member.owner) {
            return id;
        }
        let gives_text = |it: &Self, str: &Member| {
            str.signature.result.is_some_and(|ty| it.universe.is(ty, "STRING") || it.universe.is(ty, "STR"))
        };
        let str = self.universe.parameterless(member.owner, "str").filter(|&str| {
            let defined = self.universe.member(str);
            Some(str) != caller && !is_predefined(self, &defined) && gives_text(self, &defined)
        });
        str.unwrap_or(id)
    }
}

impl<'a> FunctionLowering<'a, '_, '_> {
    pub(super) fn call(&mut self, call: &Call<'a>) -> Value {
        let member = self.program.universe.member(call.member);
        let inputs = |it: &mut Self, is_wanted: &dyn Fn(Mode) -> bool| -> Vec<Value> {
            let wanted =
                call.arguments.iter().zip(member.signature.parameters).filter(|(_, parameter)| is_wanted(parameter.0));
            let values =
                wanted.filter_map(|(argument, _)| Some(it.argument(argument.input.as_ref()?, &member))).collect();
            it.locate(call.at);
            values
        };
        let results = if member.is_stream {
            let start = |it: &mut Self| {
                [it.receiver(&call.receiver)]
                    .into_iter()
                    .chain(inputs(it, &|mode| is_passed_at_start(mode, true)))
                    .collect()
            };
            self.invoke_stream(call.member, start, |it| inputs(it, &is_hot))
        } else {
            let (receiver, inputs) = (self.receiver(&call.receiver), inputs(self, &Mode::passes_in));
            self.invoke(call.member, receiver, &inputs)
        };
        let passed_out = &results[usize::from(member.signature.result.is_some())..];
        for ((local, store), &value) in call.arguments.iter().filter_map(|it| it.output.as_ref()).zip(passed_out) {
            self.declare(*local, value);
            self.statement(store);
        }
        member.signature.result.map_or_else(|| Value::held(self.code.var(IrType::I32)), |_| results[0])
    }

    /// A method may change its receiver, so a string literal is copied.
    pub(super) fn receiver(&mut self, receiver: &Expr<'a>) -> Value {
        match receiver.kind {
            ExprKind::Constant(Constant::Text(_)) => Value::fresh(self.owned(receiver)),
            _ => self.expression(receiver),
        }
    }

    /// The predefined `=` keeps nothing, so a value object needs no copy to become its `$OB`.
    fn argument(&mut self, argument: &Expr<'a>, member: &Member) -> Value {
        match &argument.kind {
            ExprKind::Convert(inner)
                if member.is_deferred()
                    && member.name.text == "is_equal"
                    && inner.ty == member.owner
                    && self.program.is_owned(inner.ty) =>
            {
                self.expression(inner)
            }
            _ => self.expression(argument),
        }
    }

    /// Calls a routine. Gives its result, and then what its parameters pass out.
    pub(super) fn invoke(&mut self, id: MemberId, receiver: Value, inputs: &[Value]) -> Vec<Value> {
        let (member, actual) = (self.program.universe.member(id), self.program.redirected(id, self.member));
        if actual != id {
            let given = self.program.universe.member(actual).signature.result.zip(member.signature.result);
            let text = self.invoke(actual, receiver, inputs);
            return given.iter().zip(text).map(|(&(from, to), text)| self.convert(text, from, to)).collect();
        }
        let results = match (self.program.callee(id), member.kind) {
            (Some(callee), _) => self.call_function(callee, &member, receiver, inputs),
            (_, MemberKind::Reader(attribute)) => vec![Value::held(self.get_attribute(receiver.var, attribute))],
            (_, MemberKind::Writer(attribute)) => {
                self.assign_attribute(receiver.var, attribute, inputs[0]);
                Vec::new()
            }
            (_, MemberKind::Extent(dimension)) => {
                vec![Value::fresh(self.extent(receiver.var, member.owner, dimension))]
            }
            (_, MemberKind::Terminated) => {
                vec![Value::fresh(self.code.compute(Op::GetField(TERMINATED), &[receiver.var], IrType::I32))]
            }
            _ if self.program.universe.is_external(member.owner) => self.call_foreign(id, inputs),
            (_, MemberKind::Method(method)) if self.program.universe.is_predefined(method.name.span) => {
                self.built_in(method.name.text, &member, receiver, inputs).into_iter().collect()
            }
            // A concrete class has left it deferred, which has been reported.
            _ => outputs(member.signature).map(|ty| Value::fresh(self.var(ty))).collect(),
        };
        // Inside its class, an object may pass through states that its invariant forbids.
        if matches!(member.kind, MemberKind::Writer(_)) && self.locals.first().is_none_or(|own| own.0 != member.owner) {
            self.check_invariant(receiver.var, member.owner);
        }
        results
    }

    fn call_function(&mut self, callee: Callee, member: &Member, receiver: Value, inputs: &[Value]) -> Vec<Value> {
        let args: Vec<Var> = [receiver].iter().chain(inputs).map(|value| value.var).collect();
        let results: Vec<Var> = outputs(member.signature).map(|ty| self.var(ty)).collect();
        let call = |it: &mut Self| it.code.emit(Op::Call(callee), &args, &results);
        match (callee, member.name.text, &args[..], &results[..]) {
            (Callee::Direct(_), "init", [_], _) if self.program.invariant_of(member.owner).is_some() => {
                self.without_invariants(call)
            }
            // `=` is defined for void too.
            (Callee::Dispatch(_), "is_equal", &[left, right], &[result])
                if self.code.type_of(right).is_reference() && self.code.type_of(result) == IrType::I32 =>
            {
                let (is_void, on_void, on_object, done) =
                    (self.is_void(left), self.code.block(), self.code.block(), self.code.block());
                self.code.end(Terminator::Branch { test: is_void, yes: on_void, no: on_object }, on_void);
                self.code.emit(Op::Compare(Condition::Eq), &[left, right], &[result]);
                self.code.end(Terminator::Jump(done), on_object);
                call(self);
                self.code.fall_into(done);
            }
            _ => call(self),
        }
        // What is dispatched or bound may be a reader, which gives the attribute's own object.
        let is_fresh = matches!(callee, Callee::Direct(_));
        results.into_iter().map(|var| Value { var, is_fresh }).collect()
    }

    /// Calls a routine that the library has for the compiler, and that a program cannot undefine.
    pub(super) fn call_library(&mut self, object: Var, ty: TypeId, name: &str, args: &[Var]) -> Var {
        let table = self.program.universe.table(ty);
        let takes_args = |id: &&MemberId| self.program.universe.member(**id).signature.parameters.len() == args.len();
        let id =
            table.named(name).iter().find(takes_args).unwrap_or_else(|| panic!("the library has the routine {name}"));
        let results = self.invoke(*id, Value::held(object), &args.iter().copied().map(Value::held).collect::<Vec<_>>());
        results.first().map_or(object, |result| result.var)
    }

    /// The same, with no object.
    pub(super) fn call_class(&mut self, class: &str, name: &str, args: &[Var]) -> Var {
        let class = self.program.universe.predefined(class);
        let blank = self.blank(class);
        self.call_library(blank, class, name, args)
    }
}
