//! Calls of streams, and stream objects.
//!
//! A direct call such as `a.elts!` starts its stream the first time that the loop reaches it, and ends the loop when
//! the stream ends. A stream object has been started already, and can be called anywhere.

use svm_bytecode::{SelectorId, Type as IrType};
use svm_frontend_base::source::Span;
use svm_frontend_ir::{Builder, Op, Terminator, Var};

use super::ProgramLowering;
use super::control::Control;
use super::layout::{FRAME, TERMINATED};
use super::loops::Loop;
use super::ownership::Value;
use super::writer::FunctionWriter;
use crate::check::typed::Check;
use crate::classes::{MemberId, Type, TypeId};
use crate::syntax::tree::MethodKind;

/// Calls the stream `id` in the loop `within`. `at_start` adds the code for the receiver and the `const` arguments,
/// and `hot` that for the others. Gives the result, and then what the parameters pass out.
pub(super) fn call(
    writer: &mut FunctionWriter,
    id: MemberId,
    within: Option<Loop>,
    at_start: impl FnOnce(&mut FunctionWriter) -> Vec<Value>,
    hot: impl FnOnce(&mut FunctionWriter) -> Vec<Value>,
) -> Vec<Value> {
    let member = writer.program.universe.member(id);
    let results: Vec<Var> = member.signature.outputs().map(|ty| writer.var(ty)).collect();
    if matches!(writer.program.universe.ty(member.owner), Type::Method(MethodKind::StreamObject, _)) {
        let (object, hot) = (at_start(writer)[0].var, vars(hot(writer)));
        if let Some(ty) = StreamObjectType::of(writer.program, member.owner) {
            ty.step(writer, object, within, &hot, &results);
        }
    } else if let Some((callee, within)) = writer.program.callee(id).zip(within) {
        let code = &mut writer.code;
        let (site, begin, go_on, yielded) = (code.site(), code.block(), code.block(), code.block());
        within.on_entry(code, Op::ResetIterator(site), &[]);
        // A handler inside the loop can bring control back to a stream that has raised, and so has terminated.
        let has_raised = within.has_inner_handler(code).then(|| code.var(IrType::I32));
        if let Some(flag) = has_raised {
            within.on_entry(code, Op::Const(0), &[flag]);
            let is_alive = code.all_zero(&[flag]);
            code.continue_if(is_alive, within.exit());
        }
        code.end(Terminator::IfStarted { site, yes: go_on, no: begin }, begin);
        let args = vars(at_start(writer));
        writer.code.emit(Op::StartIterator(site, callee), &args, &[]);
        writer.code.fall_into(go_on);
        let hot_args = vars(hot(writer));
        // The flag stays set only if the stream does not come back here.
        has_raised.iter().for_each(|&flag| writer.code.emit(Op::Const(1), &[], &[flag]));
        let resumption =
            Terminator::Resume { site, callee, hot_args, results: results.clone(), yielded, quit: within.exit() };
        writer.code.end(resumption, yielded);
        has_raised.iter().for_each(|&flag| writer.code.emit(Op::Const(0), &[], &[flag]));
    }
    results.into_iter().map(Value::fresh).collect()
}

fn vars(values: Vec<Value>) -> Vec<Var> {
    values.into_iter().map(|value| value.var).collect()
}

#[derive(Clone, Copy)]
pub(super) struct StreamObjectType {
    ty: TypeId,
    bound_stream: TypeId,
    /// The call of such a bound stream.
    selector: SelectorId,
}

impl StreamObjectType {
    /// Gives nothing if `ty` is another kind of type.
    pub fn of(program: &mut ProgramLowering, ty: TypeId) -> Option<Self> {
        let Type::Method(MethodKind::StreamObject, signature) = program.universe.ty(ty) else { return None };
        let bound_stream = program.universe.intern(Type::Method(MethodKind::Stream, signature), Span::NOWHERE);
        let call = program.universe.call_member(bound_stream);
        Some(Self { ty, bound_stream, selector: program.selector(call) })
    }

    /// The type of the bound streams from which such objects are made.
    pub fn bound_stream(self) -> TypeId {
        self.bound_stream
    }

    /// A stream object that runs the bound `stream`.
    pub fn create(self, writer: &mut FunctionWriter, stream: Var) -> Var {
        let frame = writer.code.compute(Op::OpenIterator(self.selector), &[stream], IrType::Any);
        let object = writer.compute(Op::New, &[], self.ty);
        writer.code.emit(Op::SetField(FRAME), &[object, frame], &[]);
        object
    }

    /// Resumes `object`. If its stream ends, that leaves the loop `within`, or with no loop is a failed check.
    fn step(self, writer: &mut FunctionWriter, object: Var, within: Option<Loop>, hot: &[Var], results: &[Var]) {
        let object = writer.code.copy(object);
        let is_terminated = writer.code.compute(Op::GetField(TERMINATED), &[object], IrType::I32);
        writer.fail_if(is_terminated, Check::StreamTermination);
        let set_terminated = |code: &mut Builder, state| {
            let state = code.int(state);
            code.emit(Op::SetField(TERMINATED), &[object, state], &[]);
        };
        // While it runs it counts as terminated. So it stays so if it raises an exception, and cannot call itself.
        set_terminated(&mut writer.code, 1);
        let frame = writer.code.compute(Op::GetField(FRAME), &[object], IrType::Any);
        let more = writer.code.var(IrType::I32);
        writer.code.emit(Op::StepIterator(self.selector), &[&[frame], hot].concat(), &[&[more], results].concat());
        match within {
            Some(within) => writer.code.continue_if(more, within.exit()),
            None => writer.fail_unless(more, Check::StreamTermination),
        }
        set_terminated(&mut writer.code, 0);
    }
}
