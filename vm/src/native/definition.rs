//! How a Rust function becomes a native. Its Rust signature gives its bytecode signature.

use std::fmt;

use svm_bytecode::Signature;

use super::Host;
use super::values::{Bytes, Kind, NativeFrame, Param, Results, Words};
use crate::heap::Layout;
use crate::thread::{Stop, Thread, Unwinding};

/// A native fails by stopping the program.
pub(crate) type NativeResult<T> = Result<T, Stop>;

pub(crate) struct Native {
    pub name: &'static str,
    /// One line for SPEC.md, which names the parameters `a`, `b`, `c` and so on.
    #[cfg_attr(not(test), expect(dead_code, reason = "a test keeps SPEC.md's list current"))]
    pub effect: &'static str,
    pub body: Body,
}

/// What both tiers call: it runs a native on the arguments in the cells, leaves the results there, and gives a status
/// that is 0 unless the thread holds a failure.
///
/// # Safety
/// The native's shape must admit the signature, which is the import's. The cells must be on the thread's stack, hold
/// arguments of its types, and have room for its results.
pub(crate) type Entry = unsafe extern "C" fn(&Thread, &Host, &Signature, *mut u64) -> u32;

#[derive(Clone, Copy)]
pub(crate) enum Body {
    General {
        shape: fn() -> Shape,
        entry: Entry,
    },
    /// A pure function of one double, which compiled code calls directly.
    Unary(extern "C" fn(f64) -> f64),
    /// The same with two.
    Binary(extern "C" fn(f64, f64) -> f64),
}

impl Native {
    pub(super) fn shape(&self) -> Shape {
        match self.body {
            Body::General { shape, .. } => shape(),
            Body::Unary(_) => Shape { params: vec![Kind::F64], results: vec![Kind::F64] },
            Body::Binary(_) => Shape { params: vec![Kind::F64; 2], results: vec![Kind::F64] },
        }
    }
}

/// Makes a `NATIVES` table from `function: "effect"` entries. Each function's name is the native's.
///
/// Natives that may take long are listed in `slow { ... }`. Other threads and the collector do not wait for those, so
/// they get the [`Host`] in place of the [`Thread`], and cannot take an object.
///
/// One that is seldom slow is listed as `function unless shortcut`. The shortcut is tried first, with both the thread
/// and the host. It either does all that the native would, without waiting, or changes nothing and gives `None`.
macro_rules! natives {
    (slow { $($name:ident $(unless $shortcut:path)?: $effect:literal,)* }) => {
        natives!(@table SlowFunction; $($name $(unless $shortcut)?: $effect,)*);
    };
    ($($name:ident: $effect:literal,)*) => {
        natives!(@table QuickFunction; $($name: $effect,)*);
    };
    (@table $kind:ident; $($name:ident $(unless $shortcut:path)?: $effect:literal,)*) => {
        pub(in $crate::native) const NATIVES: &[$crate::native::Native] = &[$({
            use $crate::native::definition::{Shape, $kind};
            use $crate::native::{Body, Host, Native, NativeFrame};
            use $crate::thread::Thread;
            use svm_bytecode::Signature;

            fn shape() -> Shape {
                let shape = $kind::shape(&$name);
                $(assert!(shape == $crate::native::definition::Shortcut::shape(&$shortcut));)?
                shape
            }

            // Apart from `entry`, so that a shortcut does not pay for this one's frame.
            #[inline(never)]
            unsafe extern "C" fn in_full(thread: &Thread, host: &Host, signature: &Signature, cells: *mut u64) -> u32 {
                // SAFETY: an `Entry` asks the same of its caller.
                let frame = unsafe { NativeFrame::new(thread, cells, signature) };
                $kind::run(&$name, thread, host, frame).is_err().into()
            }

            let _entry = in_full;
            $(
                unsafe extern "C" fn entry(
                    thread: &Thread,
                    host: &Host,
                    signature: &Signature,
                    cells: *mut u64,
                ) -> u32 {
                    // SAFETY: as above, and `shape` has checked that the shortcut takes and gives the same.
                    let frame = unsafe { NativeFrame::new(thread, cells, signature) };
                    match $crate::native::definition::Shortcut::attempt(&$shortcut, thread, host, frame) {
                        Some(outcome) => outcome.is_err().into(),
                        // SAFETY: the attempt has left the cells as they were.
                        None => unsafe { in_full(thread, host, signature, cells) },
                    }
                }
                let _entry = entry;
            )?
            Native { name: stringify!($name), effect: $effect, body: Body::General { shape, entry: _entry } }
        }),*];
    };
}

pub(super) use natives;

/// The signature of a native, which leaves the classes of objects open.
#[derive(PartialEq)]
pub(crate) struct Shape {
    params: Vec<Kind>,
    results: Vec<Kind>,
}

impl Shape {
    pub(super) fn admits(&self, signature: &Signature, layouts: &[Layout]) -> bool {
        [(&self.params, &signature.params), (&self.results, &signature.results)].iter().all(|(kinds, types)| {
            kinds.len() == types.len() && kinds.iter().zip(*types).all(|(kind, &ty)| kind.admits(ty, layouts))
        })
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |kinds: &[Kind]| kinds.iter().map(|kind| kind.name()).collect::<Vec<_>>().join(", ");
        write!(f, "({}) -> ({})", list(&self.params), list(&self.results))
    }
}

/// A Rust function that can be a native. `Params` is the tuple of its parameter types.
pub(super) trait QuickFunction<Params> {
    fn shape(&self) -> Shape;
    fn run(&self, thread: &Thread, host: &Host, frame: NativeFrame<'_>) -> Result<(), Unwinding>;
}

/// The same for a slow native.
pub(super) trait SlowFunction<Params> {
    fn shape(&self) -> Shape;
    fn run(&self, thread: &Thread, host: &Host, frame: NativeFrame<'_>) -> Result<(), Unwinding>;
}

/// The same for a shortcut. `None` leaves the call to the slow native.
pub(super) trait Shortcut<Params> {
    fn shape(&self) -> Shape;
    fn attempt(&self, thread: &Thread, host: &Host, frame: NativeFrame<'_>) -> Option<Result<(), Unwinding>>;
}

/// A parameter that is no way into the heap of a parallel program.
trait SlowParam: Param {}

impl SlowParam for i32 {}
impl SlowParam for i64 {}
impl SlowParam for Bytes {}
impl SlowParam for Words {}

#[inline(always)]
fn give(outcome: NativeResult<impl Results>, thread: &Thread, mut frame: NativeFrame<'_>) -> Result<(), Unwinding> {
    outcome.map_err(|stop| thread.stop(stop))?.put(&mut frame)
}

macro_rules! functions {
    ($(($($param:ident $index:tt),*))*) => {$(
        impl<F, R: Results, $($param: Param),*> QuickFunction<($($param,)*)> for F
        where
            F: Fn(&Thread, $($param),*) -> NativeResult<R>,
        {
            fn shape(&self) -> Shape {
                Shape { params: vec![$($param::KIND),*], results: R::kinds() }
            }

            #[inline(always)]
            fn run(&self, thread: &Thread, _: &Host, frame: NativeFrame<'_>) -> Result<(), Unwinding> {
                give(self(thread, $(frame.param::<$param>($index)),*), thread, frame)
            }
        }

        impl<F, R: Results, $($param: Param),*> Shortcut<($($param,)*)> for F
        where
            F: Fn(&Thread, &Host, $($param),*) -> Option<R>,
        {
            fn shape(&self) -> Shape {
                Shape { params: vec![$($param::KIND),*], results: R::kinds() }
            }

            #[inline(always)]
            fn attempt(
                &self,
                thread: &Thread,
                host: &Host,
                mut frame: NativeFrame<'_>,
            ) -> Option<Result<(), Unwinding>> {
                if thread.is_called_for() {
                    return None;
                }
                Some(self(thread, host, $(frame.param::<$param>($index)),*)?.put(&mut frame))
            }
        }

        impl<F, R: Results, $($param: SlowParam),*> SlowFunction<($($param,)*)> for F
        where
            F: Fn(&Host, $($param),*) -> NativeResult<R> + Sync,
        {
            fn shape(&self) -> Shape {
                Shape { params: vec![$($param::KIND),*], results: R::kinds() }
            }

            #[inline(always)]
            fn run(&self, thread: &Thread, host: &Host, frame: NativeFrame<'_>) -> Result<(), Unwinding> {
                if thread.program().mode.polls {
                    // A row of slow calls has no loop to poll in, and the interpreter polls only now and then.
                    thread.poll()?;
                }
                let _args = ($(frame.param::<$param>($index),)*);
                // SAFETY: neither the function, which is `Sync`, nor its parameters lead to the thread or an object.
                let outcome = unsafe { thread.blocking_unchecked(move || self(host, $(_args.$index),*)) };
                give(outcome, thread, frame)
            }
        }
    )*};
}

functions! {
    ()
    (A 0)
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, G 5)
}
