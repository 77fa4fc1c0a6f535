//! Natives that keep a value of several cells from being torn by a race.
//!
//! The value is named by an object, or void for the globals, and a number such as the index of an element.

use crate::heap::Object;
use crate::native::NativeResult;
use crate::native::definition::natives;
use crate::thread::Thread;

natives! {
    value_begin_read: "A version to give to `value_end_read` after reading the cells of value `b` of `a`",
    value_end_read: "1 if no write of value `b` of `a` has overlapped the reads since version `c`; else they must be repeated",
    value_begin_write: "1 if the thread may write the cells of value `b` of `a`; else it must ask again",
    value_end_write: "Ends that write",
}

fn value_begin_read(thread: &Thread, object: Option<Object>, index: i32) -> NativeResult<i32> {
    Ok(thread.runtime.versions.begin_read((object, index)) as i32)
}

fn value_end_read(thread: &Thread, object: Option<Object>, index: i32, version: i32) -> NativeResult<bool> {
    Ok(thread.runtime.versions.end_read((object, index), version as u32))
}

fn value_begin_write(thread: &Thread, object: Option<Object>, index: i32) -> NativeResult<bool> {
    Ok(thread.runtime.versions.begin_write((object, index)))
}

fn value_end_write(thread: &Thread, object: Option<Object>, index: i32) -> NativeResult<()> {
    thread.runtime.versions.end_write((object, index));
    Ok(())
}
