//! Direct stream calls, and stream objects.

use svm_bytecode::{SelectorId, Type as IrType};
use svm_frontend_base::source::Span;
use svm_frontend_ir::{Op, Terminator, Var};

use super::layout::{FRAME, TERMINATED, outputs};
use super::{FunctionLowering, Value};
use crate::check::typed::Check;
use crate::classes::{MemberId, Signature, Type, TypeId};
use crate::syntax::tree::MethodKind;

fn vars(values: Vec<Value>) -> Vec<Var> {
    values.into_iter().map(|value| value.var).collect()
}

impl<'a> FunctionLowering<'a, '_, '_> {
    /// Calls a stream. `start` gives the receiver and the `const` arguments, and `hot` those of each call.
    pub(super) fn invoke_stream(
        &mut self,
        id: MemberId,
        start: impl FnOnce(&mut Self) -> Vec<Value>,
        hot: impl FnOnce(&mut Self) -> Vec<Value>,
    ) -> Vec<Value> {
        let member = self.program.universe.member(id);
        let results: Vec<Var> = outputs(member.signature).map(|ty| self.var(ty)).collect();
        if let Type::Method(MethodKind::StreamObject, signature) = self.program.universe.ty(member.owner) {
            let (object, hot) = (start(self)[0].var, vars(hot(self)));
            self.step(object, signature, &hot, &results);
        } else if let Some((callee, &within)) = self.program.callee(id).zip(self.loops.last()) {
            let (site, begin, go_on, yielded) =
                (self.code.site(), self.code.block(), self.code.block(), self.code.block());
            self.code.emit_in(within.before, Op::ResetIterator(site), &[], &[]);
            // A handler inside the loop can bring control back to a stream that has raised, and so has terminated.
            let has_raised = (self.code.handler != within.handler).then(|| self.code.var(IrType::I32));
            if let Some(flag) = has_raised {
                self.code.emit_in(within.before, Op::Const(0), &[], &[flag]);
                let is_alive = self.code.all_zero(&[flag]);
                self.code.continue_if(is_alive, within.exit);
            }
            self.code.end(Terminator::IfStarted { site, yes: go_on, no: begin }, begin);
            let args = vars(start(self));
            self.code.emit(Op::StartIterator(site, callee), &args, &[]);
            self.code.fall_into(go_on);
            let hot_args = vars(hot(self));
            has_raised.iter().for_each(|&flag| self.code.emit(Op::Const(1), &[], &[flag]));
            let resumption =
                Terminator::Resume { site, callee, hot_args, results: results.clone(), yielded, quit: within.exit };
            self.code.end(resumption, yielded);
            has_raised.iter().for_each(|&flag| self.code.emit(Op::Const(0), &[], &[flag]));
        }
        results.into_iter().map(Value::fresh).collect()
    }

    /// The type of the bound streams from which stream objects with this signature are made, and its selector.
    pub(super) fn bound_stream(&mut self, signature: Signature<'a>) -> (TypeId, SelectorId) {
        let ty = self.program.universe.intern(Type::Method(MethodKind::Stream, signature), Span::NOWHERE);
        let call = self.program.universe.call_member(ty);
        (ty, self.program.selector(call))
    }

    /// A stream object of type `ty` from a bound stream with the same signature.
    pub(super) fn establish(&mut self, stream: Var, ty: TypeId, signature: Signature<'a>) -> Var {
        let (_, selector) = self.bound_stream(signature);
        let (frame, object) =
            (self.code.compute(Op::OpenIterator(selector), &[stream], IrType::Any), self.compute(Op::New, &[], ty));
        self.code.emit(Op::SetField(FRAME), &[object, frame], &[]);
        object
    }

    fn step(&mut self, object: Var, signature: Signature<'a>, hot: &[Var], results: &[Var]) {
        let (object, (_, selector)) = (self.code.copy(object), self.bound_stream(signature));
        let is_terminated = self.code.compute(Op::GetField(TERMINATED), &[object], IrType::I32);
        self.fail_if(is_terminated, Check::StreamTermination);
        // It stays terminated if it raises an exception, and counts as such if it calls itself.
        let set_terminated = |it: &mut Self, state| {
            let state = it.code.int(state);
            it.code.emit(Op::SetField(TERMINATED), &[object, state], &[]);
        };
        set_terminated(self, 1);
        let (frame, more) =
            (self.code.compute(Op::GetField(FRAME), &[object], IrType::Any), self.code.var(IrType::I32));
        self.code.emit(Op::StepIterator(selector), &[&[frame], hot].concat(), &[&[more], results].concat());
        match self.loops.last() {
            Some(within) => self.code.continue_if(more, within.exit),
            None => self.require(more, Check::StreamTermination),
        }
        set_terminated(self, 0);
    }
}
