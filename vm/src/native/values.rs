//! The Rust types that natives take and give.
//!
//! | Bytecode | Parameter | Result |
//! | --- | --- | --- |
//! | `i32` | `i32`, `bool` | the same |
//! | `i64`, `f32`, `f64` | the same | the same |
//! | any reference | `Option<Object>` | |
//! | `any` | | `Option<Object>` |
//! | a class of `u8` elements | [`Bytes`] or [`UnreadBytes`], empty for void | `Vec<u8>`, [`Text`] |
//! | the same, or void for `None` | | `Option<Vec<u8>>` |
//! | a class of `i64` elements | [`Words`], empty for void | `Vec<u64>` |
//!
//! Several results are a tuple, and none is `()`.

use std::ops::Deref;

use smallvec::SmallVec;
use svm_bytecode::{Fault, Signature, Storage, Type};

use crate::heap::{Access, Layout, Object};
use crate::thread::{Stop, Thread, Unwinding};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    I32,
    I64,
    F32,
    F64,
    Object,
    Any,
    Bytes,
    Words,
}

impl Kind {
    pub fn admits(self, ty: Type, layouts: &[Layout]) -> bool {
        match (self, ty) {
            (Kind::I32, Type::I32) | (Kind::I64, Type::I64) | (Kind::F32, Type::F32) | (Kind::F64, Type::F64) => true,
            (Kind::Any, _) => ty == Type::Any,
            (Kind::Object, _) => ty.is_reference(),
            (Kind::Bytes, Type::Ref(class)) => layouts[class.index()].is_array_of(Storage::U8),
            (Kind::Words, Type::Ref(class)) => layouts[class.index()].is_array_of(Storage::Full(Type::I64)),
            _ => false,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Kind::I32 => "i32",
            Kind::I64 => "i64",
            Kind::F32 => "f32",
            Kind::F64 => "f64",
            Kind::Object => "object",
            Kind::Any => "any",
            Kind::Bytes => "bytes",
            Kind::Words => "words",
        }
    }
}

/// The elements of an argument. The raw pointer keeps it from being stored in the host, beyond the call.
pub(super) enum Elements<T> {
    /// Borrowed from the sole thread of a serial program.
    InPlace(*const [T]),
    /// In a parallel program another thread could change the object, and a slow native can outlast the whole run.
    Copied(Vec<T>),
}

pub(super) type Bytes = Elements<u8>;
pub(super) type Words = Elements<u64>;

impl<T> Elements<T> {
    /// # Safety
    /// Each element must be one number of type `T`, and the array must be an argument of the native being called.
    #[inline(always)]
    unsafe fn of(thread: &Thread, array: Option<Object>) -> Self {
        let Some(array) = array else { return Elements::Copied(Vec::new()) };
        let layout = thread.program().layout(array.class());
        match thread.access() {
            // SAFETY: the caller vouches for the type, and no native writes to an array that it reads.
            Access::Exclusive(sole_thread) => Elements::InPlace(unsafe { sole_thread.borrow(array, layout) }),
            Access::Shared => {
                let mut copy = Vec::new();
                // SAFETY: the caller vouches for the type.
                unsafe { Access::Shared.read_elements(array, layout, &mut copy) };
                Elements::Copied(copy)
            }
        }
    }
}

impl<T> Deref for Elements<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        match self {
            // SAFETY: the object stays in the call's cells, and nothing else runs, until the native has returned.
            Elements::InPlace(elements) => unsafe { &**elements },
            Elements::Copied(elements) => elements,
        }
    }
}

/// An argument that is copied only once, straight to where it is wanted.
pub(super) struct UnreadBytes(Option<Object>);

impl UnreadBytes {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.0.map_or(0, |array| array.length() as usize)
    }

    #[inline(always)]
    pub fn append_to(&self, thread: &Thread, bytes: &mut Vec<u8>) {
        if let Some(array) = self.0 {
            // SAFETY: `admits` has checked that the elements are bytes.
            unsafe { thread.access().read_elements(array, thread.program().layout(array.class()), bytes) };
        }
    }
}

/// A result that is usually short, and then takes no memory from the system on its way to the heap.
pub(super) type Text = SmallVec<[u8; 96]>;

/// The arguments of one call, which its results then replace.
pub(crate) struct NativeFrame<'a> {
    thread: &'a Thread<'a>,
    cells: *mut u64,
    signature: &'a Signature,
    results_put: usize,
}

impl<'a> NativeFrame<'a> {
    /// # Safety
    /// The cells must be on the thread's stack, and suit the shape of the native that gets them, as must the types.
    #[inline(always)]
    pub(super) unsafe fn new(thread: &'a Thread<'a>, cells: *mut u64, signature: &'a Signature) -> Self {
        Self { thread, cells, signature, results_put: 0 }
    }

    #[inline(always)]
    pub(super) fn param<P: Param>(&self, index: usize) -> P {
        // SAFETY: the native's shape was made from the parameter types that it asks for here.
        unsafe {
            let cell = self.cells.add(index);
            // Compiled code has just written only the low half of a narrow cell, and a wider load would wait for that.
            let is_narrow = matches!(P::KIND, Kind::I32 | Kind::F32);
            P::from_cell(self.thread, if is_narrow { cell.cast::<u32>().read().into() } else { cell.read() })
        }
    }

    #[inline(always)]
    fn put(&mut self, cell: u64) -> Result<(), Unwinding> {
        // SAFETY: there is room for the results of the native's shape, which was made from the types that it puts.
        unsafe { self.cells.add(self.results_put).write(cell) };
        self.results_put += 1;
        Ok(())
    }

    fn put_array<T: Copy>(&mut self, values: &[T]) -> Result<(), Unwinding> {
        let Type::Ref(class) = self.signature.results[self.results_put] else { unreachable!("`admits` wants a class") };
        let Ok(length) = i32::try_from(values.len()) else {
            return Err(self.thread.stop(Stop::fault(Fault::Bounds, "the result is too long for an array")));
        };
        let layout = self.thread.program().layout(class);
        let array = self.thread.allocate(layout, length as u32)?;
        // SAFETY: `admits` has checked that the class's elements are of type `T`.
        unsafe { array.fill(layout, values) };
        self.put(array.to_cell())
    }
}

pub(super) trait Param {
    const KIND: Kind;

    /// # Safety
    /// `cell` must hold a value of a type that `KIND` admits.
    unsafe fn from_cell(thread: &Thread, cell: u64) -> Self;
}

pub(super) trait Results {
    fn kinds() -> Vec<Kind>;
    fn put(self, frame: &mut NativeFrame<'_>) -> Result<(), Unwinding>;
}

macro_rules! numbers {
    ($($ty:ty: $kind:ident, $from_cell:expr, $to_cell:expr;)*) => {$(
        impl Param for $ty {
            const KIND: Kind = Kind::$kind;

            #[inline(always)]
            unsafe fn from_cell(_: &Thread, cell: u64) -> Self {
                $from_cell(cell)
            }
        }

        impl Results for $ty {
            fn kinds() -> Vec<Kind> {
                vec![Kind::$kind]
            }

            #[inline(always)]
            fn put(self, frame: &mut NativeFrame<'_>) -> Result<(), Unwinding> {
                frame.put($to_cell(self))
            }
        }
    )*};
}

numbers! {
    bool: I32, |cell| cell as u32 != 0, u64::from;
    i32: I32, |cell| cell as i32, |value| u64::from(value as u32);
    i64: I64, |cell| cell as i64, |value| value as u64;
    f32: F32, |cell| f32::from_bits(cell as u32), |value: f32| u64::from(value.to_bits());
    f64: F64, f64::from_bits, f64::to_bits;
}

impl Param for Option<Object> {
    const KIND: Kind = Kind::Object;

    unsafe fn from_cell(_: &Thread, cell: u64) -> Self {
        // SAFETY: the cell holds a reference.
        unsafe { Object::from_cell(cell) }
    }
}

impl Results for Option<Object> {
    fn kinds() -> Vec<Kind> {
        vec![Kind::Any]
    }

    fn put(self, frame: &mut NativeFrame<'_>) -> Result<(), Unwinding> {
        frame.put(self.map_or(0, Object::to_cell))
    }
}

macro_rules! arrays {
    ($($element:ty: $kind:ident;)*) => {$(
        impl Param for Elements<$element> {
            const KIND: Kind = Kind::$kind;

            #[inline(always)]
            unsafe fn from_cell(thread: &Thread, cell: u64) -> Self {
                // SAFETY: the cell holds void, or an object whose elements are of this type.
                unsafe { Elements::of(thread, Object::from_cell(cell)) }
            }
        }

        impl Results for Vec<$element> {
            fn kinds() -> Vec<Kind> {
                vec![Kind::$kind]
            }

            fn put(self, frame: &mut NativeFrame<'_>) -> Result<(), Unwinding> {
                frame.put_array(&self)
            }
        }
    )*};
}

arrays! {
    u8: Bytes;
    u64: Words;
}

impl Param for UnreadBytes {
    const KIND: Kind = Kind::Bytes;

    #[inline(always)]
    unsafe fn from_cell(_: &Thread, cell: u64) -> Self {
        // SAFETY: the cell holds a reference.
        Self(unsafe { Object::from_cell(cell) })
    }
}

impl Results for Text {
    fn kinds() -> Vec<Kind> {
        vec![Kind::Bytes]
    }

    #[inline(always)]
    fn put(self, frame: &mut NativeFrame<'_>) -> Result<(), Unwinding> {
        frame.put_array(&self)
    }
}

impl Results for Option<Vec<u8>> {
    fn kinds() -> Vec<Kind> {
        vec![Kind::Bytes]
    }

    fn put(self, frame: &mut NativeFrame<'_>) -> Result<(), Unwinding> {
        match self {
            Some(bytes) => frame.put_array(&bytes),
            None => frame.put(0),
        }
    }
}

impl Results for () {
    fn kinds() -> Vec<Kind> {
        Vec::new()
    }

    fn put(self, _: &mut NativeFrame<'_>) -> Result<(), Unwinding> {
        Ok(())
    }
}

macro_rules! tuples {
    ($(($($result:ident $index:tt),*))*) => {$(
        impl<$($result: Results),*> Results for ($($result,)*) {
            fn kinds() -> Vec<Kind> {
                [$($result::kinds()),*].concat()
            }

            fn put(self, frame: &mut NativeFrame<'_>) -> Result<(), Unwinding> {
                $(self.$index.put(frame)?;)*
                Ok(())
            }
        }
    )*};
}

tuples! {
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
}
