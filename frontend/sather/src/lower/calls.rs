//! Calls of routines and of iterators.

use smallvec::SmallVec;
use svm_frontend_ir::{Callee, Op, Terminator, Var};

use super::expressions::one;
use super::intrinsics::{ARRAY_FILL, builtin_name, direct_builtin};
use super::tables::is_hot;
use super::{FunctionLowering, Task, Value};
use crate::check::typed::{Argument, Call};
use crate::classes::{MemberId, MemberKind, Signature};
use crate::syntax::tree::Mode;

impl<'a> FunctionLowering<'a, '_, '_> {
    /// The result of `call`, which is empty if it has none.
    pub(super) fn call(&mut self, call: &Call<'a>) -> Value {
        if self.program.universe.members[call.member].is_iterator {
            return self.iterator_call(call);
        }
        if self.set_complex_part(call) {
            return Value::new();
        }
        if let Some(is_same) = self.compare_unboxed(call) {
            return one(is_same);
        }
        if let Some(answer) = self.class_fact(call) {
            return one(answer);
        }
        let receiver = self.value(&call.receiver);
        let arguments = self.arguments(call, |_| true);
        self.locate(call.span);
        let results = self.invoke(call.member, &receiver, &arguments);
        self.copy_back(call, results)
    }

    /// Calls a routine with operands that already have its types. Accessors and built-ins are expanded in place.
    #[inline(never)]
    pub(super) fn invoke(&mut self, id: MemberId, receiver: &[Var], arguments: &[Var]) -> Value {
        let member = self.program.universe.members[id];
        match member.kind {
            MemberKind::Reader(variable) => self.read_variable(id, variable, receiver),
            MemberKind::Writer(variable) => self.write_variable(id, variable, receiver, arguments),
            _ if direct_builtin(self.program.universe, self.program.checks, id).is_some() => {
                self.builtin(id, receiver, arguments)
            }
            _ => {
                let (callee, results) = (self.callee(id), self.result_variables(member.signature));
                let operands: SmallVec<[Var; 8]> = receiver.iter().chain(arguments).copied().collect();
                self.code.emit(Op::Call(callee), &operands, &results);
                results
            }
        }
    }

    fn callee(&mut self, id: MemberId) -> Callee {
        match self.program.universe.members[id].kind {
            MemberKind::Routine(..) => Callee::Direct(self.program.request(Task::Routine(id))),
            _ => Callee::Dispatch(self.program.selector(id)),
        }
    }

    pub(super) fn result_variables(&mut self, signature: Signature) -> Value {
        let passed_back = signature.parameters.iter().filter(|parameter| parameter.mode.copies_back());
        signature
            .result
            .into_iter()
            .chain(passed_back.map(|parameter| parameter.ty))
            .flat_map(|ty| self.variables(ty))
            .collect()
    }

    /// Evaluates, left to right, the arguments whose modes `is_due` accepts, and gives what they pass.
    fn arguments(&mut self, call: &Call<'a>, is_due: fn(Mode) -> bool) -> Value {
        let parameters = self.program.universe.members[call.member].signature.parameters;
        let mut values = Value::new();
        for (argument, parameter) in call.arguments.iter().zip(parameters).filter(|(_, it)| is_due(it.mode)) {
            match argument {
                Argument::Value(value) => values.extend(self.value_as(value, parameter.ty)),
                Argument::Place(place) => {
                    self.block(place.before);
                    if is_hot(parameter.mode) {
                        values.extend(self.local(place.local));
                    }
                }
            }
        }
        values
    }

    /// Assigns the `out` and `inout` arguments from `results`, and gives the rest, which is the call's own result.
    #[inline(never)]
    fn copy_back(&mut self, call: &Call<'a>, results: Value) -> Value {
        let signature = self.program.universe.members[call.member].signature;
        let mut results = results.into_iter();
        let result =
            results.by_ref().take(signature.result.map_or(0, |ty| self.program.universe.scalars(ty).len())).collect();
        for (argument, parameter) in call.arguments.iter().zip(signature.parameters) {
            let Argument::Place(place) = argument else { continue };
            let value = results.by_ref().take(self.program.universe.scalars(parameter.ty).len()).collect();
            let value = self.convert(value, parameter.ty, self.locals[place.local.0].0.ty);
            self.assign(place.local, &value);
            place.after.inspect(|writer| _ = self.call(writer));
        }
        result
    }

    #[inline(never)]
    fn iterator_call(&mut self, call: &Call<'a>) -> Value {
        let member = self.program.universe.members[call.member];
        let (site, callee) = (self.code.site(), self.callee(call.member));
        let [start, started, yielded] = [(); 3].map(|()| self.code.block());
        self.innermost_loop().sites.push(site);
        let quit = self.innermost_loop().exit;

        self.code.end(Terminator::IfStarted { site, yes: started, no: start }, start);
        let mut operands = self.value(&call.receiver);
        operands.extend(self.arguments(call, |mode| mode == Mode::Once));
        self.locate(call.span);
        self.code.emit(Op::StartIterator(site, callee), &operands, &[]);
        self.code.fall_into(started);

        let resume = |lowering: &mut Self, hot_args: &[Var], results: &[Var]| {
            lowering.locate(call.span);
            let (hot_args, results) = (hot_args.to_vec(), results.to_vec());
            lowering.code.end(Terminator::Resume { site, callee, hot_args, results, yielded, quit }, yielded);
        };
        if builtin_name(self.program.universe, &member) == Some(ARRAY_FILL) {
            // The iterator only finds the next element, so that no value is evaluated once there is none.
            let element = self.fill_results(member.owner);
            resume(self, &[], &element);
            let value = self.arguments(call, is_hot);
            self.locate(call.span);
            self.set_element(element[0], element[1], &value);
            return Value::new();
        }
        let (hot_args, results) =
            (self.arguments(call, |mode| mode != Mode::Once), self.result_variables(member.signature));
        resume(self, &hot_args, &results);
        self.copy_back(call, results)
    }
}
