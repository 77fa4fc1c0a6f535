//! Functions that pass their arguments on to a member: the methods behind dispatch, and the calls of bound methods.

use svm_bytecode::{Class, ClassId, Type as IrType};
use svm_frontend_ir::{Op, Terminator, Var};

use super::layout::{BOXED, field, is_hot, is_passed_at_start, outputs};
use super::{FunctionLowering, ProgramLowering, Task, Value};
use crate::check::typed::Expr;
use crate::classes::{MemberId, Signature, TypeId};
use crate::syntax::tree::Mode;

/// A kind of bound method.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Closure {
    pub member: MemberId,
    /// For the receiver and then each parameter, whether it is bound.
    pub is_held: Vec<bool>,
    pub ty: TypeId,
}

/// When a function that stands for a stream gets its arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arrival {
    AsDeclared,
    AllAtStart,
}

impl ProgramLowering<'_, '_> {
    /// The types of the receiver of `id` and of its parameters.
    fn slots(&self, id: MemberId) -> Vec<(Mode, TypeId)> {
        let member = self.universe.member(id);
        let own = (if member.is_stream { Mode::Const } else { Mode::In }, member.owner);
        [own].into_iter().chain(member.signature.parameters.iter().copied()).collect()
    }

    fn closure_class(&mut self, closure: &Closure) -> ClassId {
        if let Some(&known) = self.closure_classes.get(closure) {
            return known;
        }
        let held = self.slots(closure.member).into_iter().zip(&closure.is_held).filter(|(_, is_held)| **is_held);
        let fields = held.map(|((_, ty), _)| self.storage(ty)).collect();
        let name = format!("bind {}", self.universe.qualified_name(&self.universe.member(closure.member)));
        let class = self.tables.add_class(Class { name, fields, ..Class::default() });
        self.closure_classes.insert(closure.clone(), class);
        let call = self.universe.call_member(closure.ty);
        let selector = self.selector(call);
        self.add_method(class, selector, Task::Closure(closure.clone()));
        class
    }
}

impl<'a> FunctionLowering<'a, '_, '_> {
    /// The arguments are copied, but the method still belongs to its receiver.
    pub(super) fn bind(&mut self, member: MemberId, held: &[Option<Expr<'a>>], ty: TypeId) -> Var {
        let receiver = held[0].as_ref().map(|receiver| self.receiver(receiver).var);
        let values: Vec<Var> =
            receiver.into_iter().chain(held[1..].iter().flatten().map(|it| self.owned(it))).collect();
        self.closure(&Closure { member, is_held: held.iter().map(Option::is_some).collect(), ty }, &values)
    }

    pub(super) fn closure(&mut self, closure: &Closure, values: &[Var]) -> Var {
        let class = self.program.closure_class(closure);
        let object = self.code.compute(Op::New, &[], IrType::Ref(class));
        for (position, &value) in values.iter().enumerate() {
            self.code.emit(Op::SetField(field(position)), &[object, value], &[]);
        }
        object
    }

    pub(super) fn closure_call(&mut self, closure: &Closure) {
        self.name_glue(&self.program.universe.member(closure.member), "bound");
        let class = self.program.closure_class(closure);
        let (object, mut fields) = (self.code.param(IrType::Ref(class)), 0..);
        let slots = self.program.slots(closure.member).into_iter().zip(&closure.is_held);
        let mut get = |ty| Some(self.compute(Op::GetField(field(fields.next()?)), &[object], ty));
        let held: Vec<_> = slots.map(|((_, ty), &is_held)| if is_held { get(ty) } else { None }).collect();
        let call = self.program.universe.call_member(closure.ty);
        let outer = self.program.universe.member(call).signature;
        let given = self.declare_parameters(outer, closure.member, Arrival::AsDeclared);
        self.forward(outer, &given, closure.member, &held);
    }

    pub(super) fn adapter(&mut self, promise: MemberId, target: MemberId) {
        let (promised, actual) = (self.program.universe.member(promise), self.program.universe.member(target));
        self.name_glue(&actual, "dispatched");
        let class = self.program.class(actual.owner);
        let mut receiver = self.code.param(IrType::Ref(class));
        if self.program.universe.scalar(actual.owner).is_some() {
            receiver = self.compute(Op::GetField(BOXED), &[receiver], actual.owner);
        }
        let given = self.declare_parameters(promised.signature, target, Arrival::AsDeclared);
        // Objects of different classes are unequal, even if `is_equal` takes only its own.
        if let ("is_equal", &[Some(other)], &[(_, wanted)], [IrType::I32]) =
            (actual.name.text, &given[..], actual.signature.parameters, &self.code.function.results[..])
            && !self.program.universe.conforms(promised.signature.parameters[0].1, wanted)
        {
            let is_comparable = self.is_instance(other, wanted);
            let is_unequal = self.code.all_zero(&[is_comparable]);
            self.when(is_unequal, |it| it.code.leave(Terminator::Return(vec![is_comparable])));
        }
        self.forward(promised.signature, &given, target, &[Some(receiver)]);
    }

    /// Gives the function the signature `outer`, and the kind of `target`. Gives the variables that pass in.
    pub(super) fn declare_parameters(
        &mut self,
        outer: Signature<'a>,
        target: MemberId,
        arrival: Arrival,
    ) -> Vec<Option<Var>> {
        let (is_stream, mut hot) = (self.program.universe.member(target).is_stream, Vec::new());
        let declare = |&(mode, ty): &(Mode, TypeId)| {
            let var = mode.passes_in().then(|| self.var(ty))?;
            let is_early = arrival == Arrival::AllAtStart || is_passed_at_start(mode, is_stream);
            if is_early { &mut self.code.function.params } else { &mut hot }.push(var);
            Some(var)
        };
        let given = outer.parameters.iter().map(declare).collect();
        self.code.function.hot_params = is_stream.then_some(hot);
        self.code.function.results = outputs(outer).map(|ty| self.program.ir_type(ty)).collect();
        given
    }

    /// Calls `target`, and gives what it gives. The `given` parameters of `outer` fill the slots that are not `held`.
    pub(super) fn forward(
        &mut self,
        outer: Signature<'a>,
        given: &[Option<Var>],
        target: MemberId,
        held: &[Option<Var>],
    ) {
        let member = self.program.universe.member(target);
        let mut open = given.iter().zip(outer.parameters).map(|(&var, parameter)| (var, parameter.1));
        let source = |(position, (mode, ty))| {
            let (var, from) =
                held.get(position).copied().flatten().map_or_else(|| open.next(), |var| Some((Some(var), ty)))?;
            Some((mode, var?, from, ty))
        };
        let slots: Vec<_> = self.program.slots(target).into_iter().enumerate().filter_map(source).collect();
        let inputs = |it: &mut Self, is_wanted: fn(Mode) -> bool| -> Vec<Value> {
            let wanted = slots.iter().filter(|slot| is_wanted(slot.0));
            wanted.map(|&(_, var, from, to)| it.convert(Value::held(var), from, to)).collect()
        };
        let give = |it: &mut Self, results: Vec<Value>| -> Vec<Var> {
            let discarded = usize::from(member.signature.result.is_some() && outer.result.is_none());
            let results = results.into_iter().zip(outputs(member.signature)).skip(discarded).zip(outputs(outer));
            results.map(|((value, from), to)| it.convert(value, from, to).var).collect()
        };
        if member.is_stream {
            self.repeat(|it| {
                let results =
                    it.invoke_stream(target, |it| inputs(it, |mode| mode == Mode::Const), |it| inputs(it, is_hot));
                let (values, resume) = (give(it, results), it.code.block());
                it.code.end(Terminator::Yield { values, resume }, resume);
            });
            return self.code.leave(Terminator::Quit);
        }
        let inputs = inputs(self, Mode::passes_in);
        let results = self.invoke(target, inputs[0], &inputs[1..]);
        let values = give(self, results);
        self.code.leave(Terminator::Return(values));
    }
}
