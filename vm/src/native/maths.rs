//! Natives for the C library's mathematical functions. Using its own code gives the digits that C programs print.

use std::ffi::c_int;

use svm_bytecode::Fault;

use super::definition::natives;
use super::{Body, Native, NativeResult};
use crate::thread::{Stop, Thread};

/// Declares C functions of one or two doubles, and makes `DIRECT_NATIVES` of them.
macro_rules! direct_natives {
    ($($body:ident $params:tt: $($(#[$attribute:meta])* $name:ident)*;)*) => {
        // SAFETY: these are the C library's signatures, and the functions are defined for all arguments.
        unsafe extern "C" {
            $($($(#[$attribute])* safe fn $name $params -> f64;)*)*
        }

        pub(super) const DIRECT_NATIVES: &[Native] = &[$($(Native {
            name: concat!("maths_", stringify!($name)),
            effect: concat!("C's `", stringify!($name), "`"),
            body: Body::$body($name),
        },)*)*];
    };
}

direct_natives! {
    Unary(x: f64): cbrt exp exp2 #[cfg_attr(target_vendor = "apple", link_name = "__exp10")] exp10 expm1 log log10 log1p;
    Unary(x: f64): sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf erfc j0 j1 y0 y1;
    Binary(x: f64, y: f64): pow hypot atan2 fmod remainder;
}

natives! {
    maths_lgamma: "C's `lgamma`",
    maths_jn: "C's `jn`; faults if `a` is beyond ±2^20",
    maths_yn: "C's `yn`; faults if `a` is beyond ±2^20",
    maths_ilogb: "C's `ilogb`",
    maths_scalbn: "C's `scalbn`",
}

// SAFETY: as above, with a reference for the one pointer.
unsafe extern "C" {
    // Plain `lgamma` leaves the sign in a variable that the whole process shares.
    safe fn lgamma_r(x: f64, sign: &mut c_int) -> f64;
    safe fn jn(order: c_int, x: f64) -> f64;
    safe fn yn(order: c_int, x: f64) -> f64;
    safe fn ilogb(x: f64) -> c_int;
    safe fn scalbn(x: f64, exponent: c_int) -> f64;
}

fn maths_lgamma(_: &Thread, x: f64) -> NativeResult<f64> {
    Ok(lgamma_r(x, &mut 0))
}

/// C takes a step for each order, and nothing can interrupt it.
const HIGHEST_ORDER: u32 = 1 << 20;

fn bessel_order(order: i32) -> NativeResult<c_int> {
    let refusal = || Stop::fault(Fault::Bounds, format!("the order of a Bessel function may not pass {HIGHEST_ORDER}"));
    Some(order).filter(|order| order.unsigned_abs() <= HIGHEST_ORDER).ok_or_else(refusal)
}

fn maths_jn(_: &Thread, order: i32, x: f64) -> NativeResult<f64> {
    Ok(jn(bessel_order(order)?, x))
}

fn maths_yn(_: &Thread, order: i32, x: f64) -> NativeResult<f64> {
    Ok(yn(bessel_order(order)?, x))
}

fn maths_ilogb(_: &Thread, x: f64) -> NativeResult<i32> {
    Ok(ilogb(x))
}

fn maths_scalbn(_: &Thread, x: f64, exponent: i32) -> NativeResult<f64> {
    Ok(scalbn(x, exponent))
}
