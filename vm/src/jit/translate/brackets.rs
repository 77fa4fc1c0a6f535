//! The brackets that keep a value of several cells whole: the fast paths of `Leases`, in line.
//!
//! These rely on Cranelift to keep loads and stores in order, as it does with its optimiser off.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{FuncRef, InstBuilder, Value, types};
use svm_bytecode::{Pc, Reg, Type};

use super::activation::Activation;
use super::callees::Callees;
use super::emitter::Emitter;
use super::passes::StripeLookup;
use super::places::Place;
use super::polls;
use crate::jit::CompileError;
use crate::jit::abi::{self, POINTER, stripe};
use crate::jit::helpers::Helper;
use crate::program::Bracket;

/// Emits the brackets of one function.
pub(super) struct Brackets {
    /// The address of the first stripe, unless there is only one worker, with which nothing can race.
    stripes: Option<usize>,
    /// In the order of translation, for the pass that shares them.
    pub lookups: Vec<StripeLookup>,
}

#[derive(Clone, Copy)]
struct Stripe {
    number: Value,
    address: Value,
}

/// One call of a bracket's native.
pub(super) struct BracketCall<'i> {
    pub pc: Pc,
    pub bracket: Bracket,
    pub args: &'i [Reg],
    pub results: &'i [Reg],
}

impl Brackets {
    pub fn new(stripes: Option<usize>) -> Self {
        Self { stripes, lookups: Vec::new() }
    }

    pub fn emit(
        &mut self,
        code: &mut Emitter,
        callees: &mut Callees,
        activation: &mut Activation,
        call: BracketCall,
    ) -> Result<(), CompileError> {
        let Some(stripes) = self.stripes else {
            let succeeded = code.constant(Type::I32, 1);
            call.results.iter().for_each(|&result| activation.registers.set(code, result, succeeded));
            return Ok(());
        };
        let args = activation.registers.get_all(code, call.args);
        let stripe = self.look_up(code, stripes, args[0], args[1]);
        let result = match call.bracket {
            Bracket::BeginRead => Place::in_stripe(stripe.address, stripe::VERSION).load(code),
            Bracket::EndRead => end_read(code, callees, activation, &call, stripe, args[2])?,
            Bracket::BeginWrite => {
                let poll_failure = |code: &mut Emitter| polls::stop_if_poll_failed(code, &activation.failures);
                stripe.call_unless_leased(code, callees, Helper::AwaitWriting, poll_failure)?;
                code.constant(Type::I32, 1)
            }
            Bracket::EndWrite => return stripe.call_unless_leased(code, callees, Helper::EndWrite, |_| ()),
        };
        activation.registers.set(code, call.results[0], result);
        Ok(())
    }

    fn look_up(&mut self, code: &mut Emitter, stripes: usize, object: Value, index: Value) -> Stripe {
        let low_bits = code.ins().ireduce(types::I32, object);
        let sum = code.ins().iadd(low_bits, index);
        let shifted = code.ins().ushr_imm_u(sum, stripe::SHIFT);
        let number = code.ins().band_imm_u(shifted, stripe::MASK);
        let (number, stripes) = (code.ins().uextend(POINTER, number), code.word(stripes));
        self.lookups.push(StripeLookup { object, index, results: [number, stripes] });
        let offset = code.ins().ishl_imm_u(number, i64::from(abi::WORD.ilog2()));
        Stripe { number, address: code.ins().iadd(stripes, offset) }
    }
}

impl Stripe {
    /// Compares the stripe's holder with the thread's term.
    fn compare_holder(self, code: &mut Emitter, condition: IntCC) -> Value {
        let term = Place::in_thread(code, abi::thread::TERM).load(code);
        let holder = Place::in_stripe(self.address, stripe::HOLDER).load(code);
        code.ins().icmp(condition, term, holder)
    }

    fn pass_to(self, code: &mut Emitter, helper: FuncRef) {
        // Through the thread, since an argument's fixed register would make Cranelift spill the number on the hot path.
        Place::in_thread(code, abi::thread::HELPER_RESULT).store(code, self.number);
        let unused = code.word(0);
        code.ins().call(helper, &[unused, unused]);
    }

    fn call_unless_leased(
        self,
        code: &mut Emitter,
        callees: &mut Callees,
        helper: Helper,
        after_call: impl FnOnce(&mut Emitter),
    ) -> Result<(), CompileError> {
        let (helper, done) = (callees.preserving(code, helper)?, code.create_block());
        let is_not_leased = self.compare_holder(code, IntCC::NotEqual);
        code.leave_if(is_not_leased, |code| {
            self.pass_to(code, helper);
            after_call(code);
            code.jump(done, &[]);
        });
        code.jump(done, &[]);
        code.enter(done);
        Ok(())
    }
}

/// A failed read goes straight to its retry, if it has one.
fn end_read(
    code: &mut Emitter,
    callees: &mut Callees,
    activation: &mut Activation,
    call: &BracketCall,
    stripe: Stripe,
    version: Value,
) -> Result<Value, CompileError> {
    let (helper, done) = (callees.preserving(code, Helper::AwaitReading)?, code.block_taking(&[Type::I32]));
    let succeeded = code.create_block();
    let is_leased = stripe.compare_holder(code, IntCC::Equal);
    code.jump_if(is_leased, succeeded);
    // A free stripe has no holder, so its whole word is the version.
    let (expected, word) =
        (code.ins().uextend(types::I64, version), Place::in_stripe(stripe.address, stripe::WHOLE).load(code));
    let differs = code.ins().icmp(IntCC::NotEqual, expected, word);
    code.leave_if(differs, |code| {
        stripe.pass_to(code, helper);
        polls::stop_if_poll_failed(code, &activation.failures);
        let (zero, here) = (code.constant(Type::I32, 0), code.block());
        code.set_cold_block(here);
        match activation.blocks.retry_after(call.pc) {
            Some(retry) => {
                activation.registers.set(code, call.results[0], zero);
                activation.blocks.jump(code, retry);
            }
            None => code.jump(done, &[zero]),
        }
    });
    code.jump(succeeded, &[]);
    code.enter(succeeded);
    let one = code.constant(Type::I32, 1);
    code.jump(done, &[one]);
    code.enter(done);
    Ok(code.block_params(done)[0])
}
