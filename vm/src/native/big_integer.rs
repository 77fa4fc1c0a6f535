//! Natives for integers of any size.
//!
//! An integer is held as words: two's complement, least significant first. Results have as few words as possible and
//! at least one. Each native faults on an operand without words, and on an operand or result of more than 2^28 bits.

mod arithmetic;
mod words;

use dashu_base::{DivEuclid, RemEuclid};
use dashu_int::IBig;

use self::words::{from_words, to_words};
use super::definition::natives;
use super::values::{Bytes, Words};
use super::{Host, NativeResult};

natives! { slow {
    big_plus: "`a + b`. All `big_` integers are two's complement, low word first, and fault beyond 2^28 bits",
    big_minus: "`a - b`",
    big_times: "`a * b`",
    big_div: "The Euclidean quotient of `a` by `b`; faults if `b` is 0",
    big_mod: "The Euclidean remainder of `a` by `b`; faults if `b` is 0",
    big_pow: "`a` to the power `b`; faults if `b` is negative",
    big_sqrt: "The square root of `a`, rounded down; faults if `a` is negative",
    big_factorial: "The product of the integers from 1 to `a`",
    big_gcd: "The greatest common divisor of `a` and `b`; 0 if both are",
    big_extended_gcd: "That divisor, then `x` and `y` such that it is `x * a + y * b`",
    big_and: "The bits set in both `a` and `b`",
    big_or: "The bits set in `a` or `b`",
    big_xor: "The bits set in just one of `a` and `b`",
    big_shift: "`a` times 2 to the power `b`, rounded down",
    big_parse: "The optional sign and decimal digits at index `b` of `a`, or 0; faults if `b` is outside `a`",
    big_format: "`a` in base `b`, in upper case and with a `-` if negative; faults unless `b` is from 2 to 36",
}}

type Integer = NativeResult<Vec<u64>>;

fn binary(a: Words, b: Words, operation: impl FnOnce(IBig, IBig) -> NativeResult<IBig>) -> Integer {
    to_words(&operation(from_words(&a)?, from_words(&b)?)?)
}

fn big_plus(_: &Host, a: Words, b: Words) -> Integer {
    binary(a, b, |a, b| Ok(a + b))
}

fn big_minus(_: &Host, a: Words, b: Words) -> Integer {
    binary(a, b, |a, b| Ok(a - b))
}

fn big_times(_: &Host, a: Words, b: Words) -> Integer {
    binary(a, b, arithmetic::product)
}

fn big_div(_: &Host, a: Words, b: Words) -> Integer {
    binary(a, b, |a, b| Ok(a.div_euclid(arithmetic::divisor(b)?)))
}

fn big_mod(_: &Host, a: Words, b: Words) -> Integer {
    binary(a, b, |a, b| Ok(a.rem_euclid(arithmetic::divisor(b)?).into()))
}

fn big_pow(host: &Host, a: Words, b: Words) -> Integer {
    binary(a, b, |a, b| arithmetic::power(a, b, host.largest_result))
}

fn big_sqrt(_: &Host, a: Words) -> Integer {
    to_words(&arithmetic::square_root(from_words(&a)?)?)
}

fn big_factorial(host: &Host, a: Words) -> Integer {
    to_words(&arithmetic::factorial(from_words(&a)?, host.largest_result)?)
}

fn big_gcd(_: &Host, a: Words, b: Words) -> Integer {
    binary(a, b, |a, b| Ok(arithmetic::gcd(a, b)))
}

fn big_extended_gcd(_: &Host, a: Words, b: Words) -> NativeResult<(Vec<u64>, Vec<u64>, Vec<u64>)> {
    let (gcd, x, y) = arithmetic::extended_gcd(from_words(&a)?, from_words(&b)?);
    Ok((to_words(&gcd)?, to_words(&x)?, to_words(&y)?))
}

fn big_and(_: &Host, a: Words, b: Words) -> Integer {
    binary(a, b, |a, b| Ok(a & b))
}

fn big_or(_: &Host, a: Words, b: Words) -> Integer {
    binary(a, b, |a, b| Ok(a | b))
}

fn big_xor(_: &Host, a: Words, b: Words) -> Integer {
    binary(a, b, |a, b| Ok(a ^ b))
}

fn big_shift(host: &Host, a: Words, count: i64) -> Integer {
    to_words(&arithmetic::shift(from_words(&a)?, count, host.largest_result)?)
}

fn big_parse(_: &Host, text: Bytes, start: i32) -> Integer {
    to_words(&arithmetic::parse(&text, start)?)
}

fn big_format(_: &Host, a: Words, radix: i32) -> NativeResult<Vec<u8>> {
    arithmetic::format(&from_words(&a)?, radix).map(String::into_bytes)
}
