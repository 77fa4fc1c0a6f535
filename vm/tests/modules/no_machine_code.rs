//! Where the system refuses executable memory, the interpreter does all the work.
#![cfg(all(target_os = "linux", feature = "jit"))]

use std::mem::offset_of;

use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_JSET, BPF_LD, BPF_RET, BPF_W, seccomp_data, sock_filter, sock_fprog};
use svm_frontend::{Options, Source};
use svm_vm::{Config, Vm};

use crate::assemble::TIERS;

/// Makes `mprotect` refuse `PROT_EXEC`, for this thread and those that it starts, as a hardened system would.
fn forgo_executable_memory() {
    let step = |code: u32, k: u32, if_not: u8| sock_filter { code: code as u16, jt: 0, jf: if_not, k };
    let load = |offset: usize| step(BPF_LD | BPF_W | BPF_ABS, offset as u32, 0);
    let mut filter = [
        load(offset_of!(seccomp_data, nr)),
        step(BPF_JMP | BPF_JEQ, libc::SYS_mprotect as u32, 3),
        load(offset_of!(seccomp_data, args) + 2 * size_of::<u64>()),
        step(BPF_JMP | BPF_JSET, libc::PROT_EXEC as u32, 1),
        step(BPF_RET, libc::SECCOMP_RET_ERRNO | libc::EACCES as u32, 0),
        step(BPF_RET, libc::SECCOMP_RET_ALLOW, 0),
    ];
    let program = sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr() };
    // SAFETY: the system only reads the program, during the call.
    unsafe {
        assert_eq!(libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1_u64, 0_u64, 0_u64, 0_u64), 0);
        assert_eq!(libc::prctl(libc::PR_SET_SECCOMP, u64::from(libc::SECCOMP_MODE_FILTER), &raw const program), 0);
    }
}

#[test]
fn a_hot_program_still_runs() {
    let source = "class MAIN is main: INT is s ::= 0; loop s := (s * 3 + 300_000.times!) % 101 end; return s end end";
    let module = svm_frontend::compile(&[Source::new("hot.sa", source)], &Options::default()).unwrap().module;
    let expected = (0..300_000).fold(0, |sum, term| (sum * 3 + term) % 101);
    let hardened = std::thread::spawn(move || {
        forgo_executable_memory();
        for tier in TIERS {
            let mut vm = Vm::new(module.clone(), &Config::new().tier(tier)).unwrap();
            assert_eq!((vm.run().unwrap(), vm.stats().compiled_routines), (expected, 0), "{tier:?}");
        }
    });
    hardened.join().unwrap();
}
