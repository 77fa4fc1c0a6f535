//! Calls a member from a function with another signature, and converts what goes in and what comes out.

use svm_frontend_ir::{Terminator, Var};

use crate::classes::{Member, MemberId, Parameter, Signature, TypeId};
use crate::lower::layout::{is_hot, is_passed_at_start};
use crate::lower::loops::Loop;
use crate::lower::ownership::Value;
use crate::lower::writer::FunctionWriter;
use crate::lower::{calls, conversions, streams};
use crate::syntax::tree::Mode;

/// When a function that stands for a stream gets its arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arrival {
    AsDeclared,
    AllAtStart,
}

pub(super) struct Forwarder<'a> {
    /// The signature of the function itself.
    outer: Signature<'a>,
    target: MemberId,
    /// The variable of each parameter of `outer`, unless it only passes out.
    arguments: Vec<Option<Var>>,
}

/// A value for the receiver of the target, or for one of its parameters.
struct Input {
    var: Var,
    ty: TypeId,
    parameter: Parameter,
}

impl<'a> Forwarder<'a> {
    /// Gives the function the parameters and results of `outer`. It is a stream if `target` is one.
    pub fn declare(writer: &mut FunctionWriter, outer: Signature<'a>, target: MemberId, arrival: Arrival) -> Self {
        let (is_stream, mut hot) = (writer.program.universe.member(target).is_stream, Vec::new());
        let declare = |&Parameter { mode, ty }: &Parameter| {
            let var = mode.passes_in().then(|| writer.var(ty))?;
            if arrival == Arrival::AllAtStart || is_passed_at_start(mode, is_stream) {
                writer.code.function.params.push(var);
            } else {
                hot.push(var);
            }
            Some(var)
        };
        let arguments = outer.parameters.iter().map(declare).collect();
        writer.code.function.hot_params = is_stream.then_some(hot);
        writer.code.function.results = outer.outputs().map(|ty| writer.program.ir_type(ty)).collect();
        Self { outer, target, arguments }
    }

    pub fn arguments(&self) -> &[Option<Var>] {
        &self.arguments
    }

    /// Calls the target, and returns or yields what it gives. `held` has values for its receiver and for some of its
    /// parameters, and the function's own arguments fill the gaps.
    pub fn call(self, writer: &mut FunctionWriter, held: &[Option<Var>]) {
        let member = writer.program.universe.member(self.target);
        let inputs = self.inputs(member, held);
        if !member.is_stream {
            let inputs = convert_inputs(writer, &inputs, Mode::passes_in);
            let results = calls::call(writer, self.target, inputs[0], &inputs[1..]);
            let values = self.convert_results(writer, member.signature, results);
            return writer.code.leave(Terminator::Return(values));
        }
        Loop::add(writer, |writer, within| {
            let at_start = |writer: &mut FunctionWriter| convert_inputs(writer, &inputs, |mode| mode == Mode::Const);
            let hot = |writer: &mut FunctionWriter| convert_inputs(writer, &inputs, is_hot);
            let results = streams::call(writer, self.target, Some(within), at_start, hot);
            let (values, resume) = (self.convert_results(writer, member.signature, results), writer.code.block());
            writer.code.end(Terminator::Yield { values, resume }, resume);
        });
        writer.code.leave(Terminator::Quit);
    }

    fn inputs(&self, target: Member, held: &[Option<Var>]) -> Vec<Input> {
        let mut arguments = self.arguments.iter().zip(self.outer.parameters);
        let input = |(position, parameter): (usize, Parameter)| match held.get(position) {
            Some(&Some(var)) => Some(Input { var, ty: parameter.ty, parameter }),
            _ => arguments.next().and_then(|(&var, outer)| Some(Input { var: var?, ty: outer.ty, parameter })),
        };
        target.receiver_and_parameters().enumerate().filter_map(input).collect()
    }

    /// The target, whose signature is `inner`, may have a result that the function itself has not.
    fn convert_results(&self, writer: &mut FunctionWriter, inner: Signature, results: Vec<Value>) -> Vec<Var> {
        let discarded = usize::from(inner.result.is_some() && self.outer.result.is_none());
        let results = results.into_iter().zip(inner.outputs()).skip(discarded).zip(self.outer.outputs());
        results.map(|((value, from), to)| conversions::convert(writer, value, from, to).var).collect()
    }
}

fn convert_inputs(writer: &mut FunctionWriter, inputs: &[Input], is_wanted: fn(Mode) -> bool) -> Vec<Value> {
    let wanted = inputs.iter().filter(|input| is_wanted(input.parameter.mode));
    wanted.map(|input| conversions::convert(writer, Value::held(input.var), input.ty, input.parameter.ty)).collect()
}
