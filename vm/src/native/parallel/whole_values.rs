//! Natives that keep a value of several cells from being torn by a race.
//!
//! The value is named by an object, or void for the globals, and a number such as the index of an element.

use crate::heap::Object;
use crate::native::NativeResult;
use crate::native::definition::natives;
use crate::runtime::leases::Stripe;
use crate::thread::Thread;

natives! {
    value_begin_read: "A version to give to `value_end_read` after reading the cells of value `b` of `a`",
    value_end_read: "1 if no write of value `b` of `a` has overlapped the reads since version `c`; else they must be repeated",
    value_begin_write: "1 if the thread may write the cells of value `b` of `a`; else it must ask again",
    value_end_write: "Ends that write",
    value_copy: "Does `copy_elements` from index `d` of `c` to index `b` of `a`, for `e` elements, keeping each whole; \
        0, with nothing done, if that would fault or the elements' types differ",
}

fn stripe(object: Option<Object>, index: i32) -> Stripe {
    Stripe::of(object.map_or(0, Object::address), index as u32)
}

fn value_begin_read(thread: &Thread, object: Option<Object>, index: i32) -> NativeResult<i32> {
    Ok(thread.runtime.leases.begin_read(stripe(object, index)) as i32)
}

fn value_end_read(thread: &Thread, object: Option<Object>, index: i32, version: i32) -> NativeResult<bool> {
    Ok(thread.runtime.leases.end_read(stripe(object, index), version as u32, thread.term.get()))
}

fn value_begin_write(thread: &Thread, object: Option<Object>, index: i32) -> NativeResult<bool> {
    Ok(thread.runtime.leases.begin_write(stripe(object, index), thread.term.get()))
}

fn value_end_write(thread: &Thread, object: Option<Object>, index: i32) -> NativeResult<()> {
    thread.runtime.leases.end_write(stripe(object, index), thread.term.get());
    Ok(())
}

fn value_copy(
    thread: &Thread,
    target: Option<Object>,
    target_index: i32,
    source: Option<Object>,
    source_index: i32,
    count: i32,
) -> NativeResult<bool> {
    thread.copy_whole_elements((target, target_index), (source, source_index), count).map_err(|_| thread.take_stop())
}
