//! C's `long double`, which on x86-64 is the x87's 80-bit format. Neither Rust nor Cranelift has such a type.

/// Routines on the 16 bytes that hold one.
pub(crate) struct LongDouble {
    pub load: unsafe extern "C" fn(from: *const u8) -> f64,
    pub store: unsafe extern "C" fn(to: *mut u8, value: f64),
    /// Moves the result of the function that has just returned to memory.
    pub take_result: unsafe extern "C" fn(to: *mut u8),
    /// Makes a value the result of the function that is about to return.
    pub give_result: unsafe extern "C" fn(from: *const u8),
}

pub(crate) const UNSUPPORTED: &str = "`long double` is supported only on x86-64";

#[cfg(not(target_arch = "x86_64"))]
pub(crate) const LONG_DOUBLE: Option<LongDouble> = None;

#[cfg(target_arch = "x86_64")]
pub(crate) const LONG_DOUBLE: Option<LongDouble> = {
    use std::arch::naked_asm;

    // SAFETY: each of these takes its operands as System V passes them, and uses no memory but those and the red zone.
    #[unsafe(naked)]
    unsafe extern "C" fn load(_: *const u8) -> f64 {
        naked_asm!("fld tbyte ptr [rdi]", "fstp qword ptr [rsp - 8]", "movsd xmm0, [rsp - 8]", "ret")
    }

    #[unsafe(naked)]
    unsafe extern "C" fn store(_: *mut u8, _: f64) {
        naked_asm!("movsd [rsp - 8], xmm0", "fld qword ptr [rsp - 8]", "fstp tbyte ptr [rdi]", "ret")
    }

    #[unsafe(naked)]
    unsafe extern "C" fn take_result(_: *mut u8) {
        naked_asm!("fstp tbyte ptr [rdi]", "ret")
    }

    #[unsafe(naked)]
    unsafe extern "C" fn give_result(_: *const u8) {
        naked_asm!("fld tbyte ptr [rdi]", "ret")
    }

    Some(LongDouble { load, store, take_result, give_result })
};
