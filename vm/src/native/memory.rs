//! Natives that give out addresses, or follow them. They trust the module as C does, so it needs the same grant.

use svm_bytecode::Fault;

use super::NativeResult;
use super::definition::natives;
use crate::heap::Object;
use crate::long_double::{self, LONG_DOUBLE, LongDouble};
use crate::thread::{Stop, Thread};

natives! {
    address_of_object: "The address of `a`, or 0 for void",
    address_of_elements: "The address of element 0 of `a`, or 0 for void",
    memory_load: "The `c` bytes, from 1 to 8, that are `b` past the address `a`, zero-extended; faults if `a` is 0",
    memory_store: "Writes the low `c` bytes of `d` there",
    memory_load_long_double: "The `long double` that is `b` past the address `a`; faults if `a` is 0",
    memory_store_long_double: "Writes `c` there",
    memory_bytes: "A copy of the `b` bytes at the address `a`; void if that is 0, or `b` is not positive",
    memory_string: "A copy of the bytes at the address `a`, up to the first zero; void if `a` is 0",
}

fn address_of_object(_: &Thread, object: Option<Object>) -> NativeResult<i64> {
    Ok(object.map_or(0, Object::address) as i64)
}

fn address_of_elements(thread: &Thread, object: Option<Object>) -> NativeResult<i64> {
    let elements = |object: Object| object.address() + thread.program().layout(object.class()).elements as usize;
    Ok(object.map_or(0, elements) as i64)
}

fn locate(base: i64, offset: i64) -> NativeResult<*mut u8> {
    if base == 0 {
        Err(Stop::fault(Fault::Void, "access through a null pointer"))
    } else {
        Ok(base.wrapping_add(offset) as _)
    }
}

fn word_size(size: i32) -> NativeResult<usize> {
    if (1..=8).contains(&size) { Ok(size as usize) } else { Err(Stop::fault(Fault::Bounds, "a word has 1 to 8 bytes")) }
}

fn memory_load(thread: &Thread, base: i64, offset: i64, size: i32) -> NativeResult<i64> {
    let mut word = [0; 8];
    // SAFETY: the word has room, and the module has been trusted with the address.
    unsafe { thread.access().copy_bytes(word.as_mut_ptr(), locate(base, offset)?, word_size(size)?) };
    Ok(i64::from_le_bytes(word))
}

fn memory_store(thread: &Thread, base: i64, offset: i64, size: i32, word: i64) -> NativeResult<()> {
    // SAFETY: as in `memory_load`.
    unsafe { thread.access().copy_bytes(locate(base, offset)?, word.to_le_bytes().as_ptr(), word_size(size)?) };
    Ok(())
}

fn long_double() -> NativeResult<LongDouble> {
    LONG_DOUBLE.ok_or_else(|| Stop::fault(Fault::Other, long_double::UNSUPPORTED))
}

fn memory_load_long_double(_: &Thread, base: i64, offset: i64) -> NativeResult<f64> {
    // SAFETY: the module has been trusted with the address.
    Ok(unsafe { (long_double()?.load)(locate(base, offset)?) })
}

fn memory_store_long_double(_: &Thread, base: i64, offset: i64, value: f64) -> NativeResult<()> {
    // SAFETY: the module has been trusted with the address.
    unsafe { (long_double()?.store)(locate(base, offset)?, value) };
    Ok(())
}

fn memory_bytes(thread: &Thread, address: i64, length: i32) -> NativeResult<Option<Vec<u8>>> {
    // SAFETY: the module has been trusted with the address.
    Ok((address != 0 && length > 0).then(|| unsafe { thread.access().read_bytes(address as _, length as usize) }))
}

fn memory_string(thread: &Thread, address: i64) -> NativeResult<Option<Vec<u8>>> {
    let access = thread.access();
    // SAFETY: the module has been trusted with the address.
    Ok((address != 0).then(|| unsafe { access.read_bytes(address as _, access.string_length(address as _)) }))
}
