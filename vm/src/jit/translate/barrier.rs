//! The write barrier: what `Allocator::note_store` does, in line.

use cranelift_codegen::ir::{InstBuilder, Value};

use super::callees::Callees;
use super::emitter::Emitter;
use super::places::Place;
use crate::jit::CompileError;
use crate::jit::abi::header;
use crate::jit::helpers::Helper;

/// Follows a store of the reference `value` into `object`, in the element at `index` or else in a field.
pub(super) fn note_store(
    code: &mut Emitter,
    callees: &mut Callees,
    object: Value,
    index: Option<Value>,
    value: Value,
) -> Result<(), CompileError> {
    let (remember, done) = (callees.preserving(code, Helper::Remember)?, code.create_block());
    let is_watched = has_flag(code, object, header::WATCHED);
    code.leave_if(is_watched, |code| {
        let (is_object, is_young) = (code.cold_block(), code.cold_block());
        code.ins().brif(value, is_object, &[], done, &[]);
        code.enter(is_object);
        let is_old = has_flag(code, value, header::OLD);
        code.ins().brif(is_old, done, &[], is_young, &[]);
        code.enter(is_young);
        let index = code.widen_or_zero(index);
        code.ins().call(remember, &[object, index]);
        code.jump(done, &[]);
    });
    code.jump(done, &[]);
    code.enter(done);
    Ok(())
}

fn has_flag(code: &mut Emitter, object: Value, flag: i64) -> Value {
    let flags = Place::in_header(object, header::FLAGS).load(code);
    code.ins().band_imm_u(flags, flag)
}
