//! Natives that look at objects and classes, whatever their type.

use rustc_hash::FxHashMap;
use svm_bytecode::{Condition, Fault};

use super::NativeResult;
use super::definition::natives;
use super::values::Bytes;
use crate::heap::{Object, holds_reference};
use crate::program::Program;
use crate::thread::{Stop, Thread};

natives! {
    object_same: "1 if `a` and `b` are one object, both void, or boxed values of one class with equal contents",
    object_id: "A number that `a` keeps for life and no other live object has; faults on void or a boxed value",
    object_class: "The number of `a`'s class: negative for a boxed value, else positive; faults on void",
    class_index: "One more than the id of `a`'s class, or 0 for void. Objects that the VM makes for itself come after the module's classes",
    class_name: "The name of the class that `object_class` numbers `a`; faults if there is none",
    heap_size: "The bytes of memory that the heap uses",
    backtrace_chain: "`a`. As the first instruction of a routine, it declares a [chain of frames](#backtraces)",
    fatal: "Faults, with `a` as the explanation",
    index_fault: "Faults, saying that the index `a` is out of bounds for the size `b`",
}

fn object_same(thread: &Thread, a: Option<Object>, b: Option<Object>) -> NativeResult<bool> {
    let program = thread.program();
    // Boxes may hold boxes to any depth, and in a hand-made module they may form a cycle.
    let (mut pending, mut alike) = (Vec::new(), Alike::default());
    let mut pair = (a, b);
    loop {
        if pair.0 != pair.1 && !contents_may_be_same(program, pair, &mut pending) {
            return Ok(false);
        }
        match std::iter::from_fn(|| pending.pop()).find(|&next| alike.join(next)) {
            Some(next) => pair = next,
            None => return Ok(true),
        }
    }
}

/// Sets of objects that are taken to be the same. Remembering pairs instead could take quadratic time and memory.
#[derive(Default)]
struct Alike(FxHashMap<Option<Object>, Option<Object>>);

impl Alike {
    /// Tells whether the two were in different sets.
    fn join(&mut self, (a, b): Pair) -> bool {
        let (a, b) = (self.leader(a), self.leader(b));
        a != b && self.0.insert(a, b).is_none()
    }

    /// Halves the path as it goes.
    fn leader(&mut self, mut member: Option<Object>) -> Option<Object> {
        while let Some(&parent) = self.0.get(&member) {
            let next = self.0.get(&parent).copied().unwrap_or(parent);
            self.0.insert(member, next);
            member = next;
        }
        member
    }
}

type Pair = (Option<Object>, Option<Object>);

/// Whether the two are boxes of one class that hold equal numbers. Their references are added to `pending`.
fn contents_may_be_same(program: &Program, pair: Pair, pending: &mut Vec<Pair>) -> bool {
    let (Some(a), Some(b)) = pair else { return false };
    if a.class() != b.class() || a.length() != b.length() || !is_value(program, a) {
        return false;
    }
    let layout = program.layout(a.class());
    let fields = layout.fields.iter().map(|field| (field.offset as usize, field.storage));
    let length = if layout.parts.is_empty() { 0 } else { a.length() as usize };
    let parts = (0..length).flat_map(|index| {
        layout.parts.iter().map(move |part| (part.offset as usize + index * layout.stride as usize, part.storage))
    });
    fields.chain(parts).all(|(offset, storage)| {
        // SAFETY: both objects have this layout and this length.
        unsafe {
            if !holds_reference(storage) {
                return Condition::Eq.holds(storage.register_type(), a.load(offset, storage), b.load(offset, storage));
            }
            let references = (Object::from_cell(a.load(offset, storage)), Object::from_cell(b.load(offset, storage)));
            pending.extend((references.0 != references.1).then_some(references));
        }
        true
    })
}

fn is_value(program: &Program, object: Object) -> bool {
    program.class(object.class()).is_value
}

fn object_id(thread: &Thread, object: Option<Object>) -> NativeResult<i32> {
    let object = object.ok_or_else(|| Stop::fault(Fault::Void, "a void object has no identity"))?;
    if is_value(thread.program(), object) {
        return Err(Stop::fault(Fault::Other, "an immutable object has no identity"));
    }
    Ok(thread.runtime.heap.identity(object))
}

fn object_class(thread: &Thread, object: Option<Object>) -> NativeResult<i32> {
    let object = object.ok_or_else(|| Stop::fault(Fault::Void, "a void object has no class"))?;
    let number = object.tag() as i32;
    Ok(if is_value(thread.program(), object) { -number } else { number })
}

fn class_index(_: &Thread, object: Option<Object>) -> NativeResult<i32> {
    Ok(object.map_or(0, Object::tag) as i32)
}

fn backtrace_chain(_: &Thread, chain: Option<Object>) -> NativeResult<Option<Object>> {
    Ok(chain)
}

fn class_name(thread: &Thread, number: i32) -> NativeResult<Vec<u8>> {
    let classes = &thread.program().module.classes;
    let class = (number.unsigned_abs() as usize).checked_sub(1).and_then(|index| classes.get(index));
    match class.filter(|class| class.is_value == (number < 0)) {
        Some(class) => Ok(class.name.clone().into_bytes()),
        None => Err(Stop::fault(Fault::Bounds, format!("no class has the number {number}"))),
    }
}

fn heap_size(thread: &Thread) -> NativeResult<i64> {
    Ok(thread.runtime.heap.used_bytes() as i64)
}

fn index_fault(_: &Thread, index: i32, size: i32) -> NativeResult<()> {
    Err(Stop::fault(Fault::Bounds, format!("index {index} is out of bounds for size {size}")))
}

fn fatal(_: &Thread, message: Bytes) -> NativeResult<()> {
    Err(Stop::fault(Fault::Other, String::from_utf8_lossy(&message)))
}
