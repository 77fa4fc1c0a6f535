//! What the VM needs from the processor and Rust cannot say.

use std::arch::asm;

/// The stack pointer of the caller.
#[inline(always)]
pub(crate) fn stack_pointer() -> usize {
    let pointer;
    // SAFETY: this only reads a register.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!("mov {}, rsp", out(reg) pointer, options(nomem, nostack, preserves_flags));
        #[cfg(target_arch = "aarch64")]
        asm!("mov {}, sp", out(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    pointer
}

/// Zeroes the stack where the caller's next calls will have their frames. A slot that those never write would otherwise
/// keep an old reference for the collector to find, and one dead node of a queue holds all that came after it.
#[cold]
#[inline(never)]
pub(crate) fn clear_dead_stack() {
    std::hint::black_box(&mut [0usize; 96]);
}

/// Runs `action` with every value that the callers hold in registers written to the stack, above the address given.
#[inline(never)]
pub(crate) fn with_registers_saved<T>(action: impl FnOnce(usize) -> T) -> T {
    let mut saved = [0usize; 12];
    // SAFETY: this writes the callee-saved registers into `saved`, which has room for them. A register that this
    // function has changed by now was pushed by its prologue.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!(
            "mov [rax], rbx", "mov [rax + 8], rbp", "mov [rax + 16], r12",
            "mov [rax + 24], r13", "mov [rax + 32], r14", "mov [rax + 40], r15",
            in("rax") saved.as_mut_ptr(),
            options(nostack, preserves_flags),
        );
        #[cfg(target_arch = "aarch64")]
        asm!(
            "stp x19, x20, [x0]", "stp x21, x22, [x0, 16]", "stp x23, x24, [x0, 32]",
            "stp x25, x26, [x0, 48]", "stp x27, x28, [x0, 64]", "str x29, [x0, 80]",
            in("x0") saved.as_mut_ptr(),
            options(nostack, preserves_flags),
        );
    }
    let result = in_own_frame(action, stack_pointer());
    std::hint::black_box(&saved);
    result
}

/// Keeps the locals of `action` below the address, or what one collection left in them would be roots of the next.
#[inline(never)]
fn in_own_frame<T>(action: impl FnOnce(usize) -> T, stack_pointer: usize) -> T {
    action(stack_pointer)
}
