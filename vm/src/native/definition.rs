//! How a Rust function becomes a native. Its Rust signature gives its bytecode signature.

use std::fmt;

use svm_bytecode::Signature;

use super::Host;
use super::values::{Cells, Kind, Param, Results};
use crate::load::Layout;
use crate::thread::{Stop, Thread, Unwinding};

/// A native fails by stopping the program.
pub(crate) type NativeResult<T> = Result<T, Stop>;

/// What a native may use.
pub(crate) struct Context<'a> {
    pub(super) host: &'a Host,
    pub(super) thread: &'a Thread<'a>,
}

impl<'a> Context<'a> {
    pub(super) fn new(thread: &'a Thread<'a>) -> Self {
        Self { host: &thread.runtime.host, thread }
    }
}

pub(crate) struct Native {
    pub name: &'static str,
    /// One line for SPEC.md, which names the parameters `a`, `b`, `c` and so on.
    #[cfg_attr(not(test), expect(dead_code, reason = "a test keeps SPEC.md's list current"))]
    pub effect: &'static str,
    pub body: Body,
}

#[derive(Clone, Copy)]
pub(crate) enum Body {
    General {
        shape: fn() -> Shape,
        run: fn(&Context<'_>, Cells<'_>) -> Result<(), Unwinding>,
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
/// they must use only the host and their arguments.
macro_rules! natives {
    (slow { $($name:ident: $effect:literal,)* }) => {
        natives!(@table true; $($name: $effect,)*);
    };
    ($($name:ident: $effect:literal,)*) => {
        natives!(@table false; $($name: $effect,)*);
    };
    (@table $is_slow:literal; $($name:ident: $effect:literal,)*) => {
        pub(super) const NATIVES: &[$crate::native::Native] = &[$($crate::native::Native {
            name: stringify!($name),
            effect: $effect,
            body: $crate::native::Body::General {
                shape: || $crate::native::definition::Function::shape(&$name),
                run: |context, cells| $crate::native::definition::Function::run(&$name, context, cells, $is_slow),
            },
        }),*];
    };
}

pub(super) use natives;

/// The signature of a native, which leaves the classes of objects open.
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
pub(super) trait Function<Params> {
    fn shape(&self) -> Shape;
    fn run(&self, context: &Context<'_>, cells: Cells<'_>, is_slow: bool) -> Result<(), Unwinding>;
}

macro_rules! functions {
    ($(($($param:ident $index:tt),*))*) => {$(
        impl<F, R: Results, $($param: Param),*> Function<($($param,)*)> for F
        where
            F: Fn(&Context<'_>, $($param),*) -> NativeResult<R>,
        {
            fn shape(&self) -> Shape {
                Shape { params: vec![$($param::KIND),*], results: R::kinds() }
            }

            #[inline(always)]
            fn run(&self, context: &Context<'_>, mut cells: Cells<'_>, is_slow: bool) -> Result<(), Unwinding> {
                if is_slow && context.thread.program().polls {
                    // A row of slow calls has no loop to poll in, and the interpreter polls only now and then.
                    context.thread.poll()?;
                }
                let _args = ($(cells.param::<$param>($index),)*);
                let call = move || self(context, $(_args.$index),*);
                let outcome = match context.thread.running().filter(|_| is_slow) {
                    Some(running) => running.outside(call),
                    None => call(),
                };
                match outcome {
                    Ok(results) => results.put(&mut cells),
                    Err(stop) => Err(context.thread.stop(stop)),
                }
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
