//! Dropping a VM frees all that it had. This counts for the whole process, so it is an executable of its own.
//!
//! `SVM_LEAK_VMS=10000 cargo test -p svm-vm --test leaks -- --nocapture` runs it at length.
#![cfg(all(target_os = "linux", feature = "jit"))]

use std::alloc::{GlobalAlloc, Layout, System};
use std::fs;
use std::sync::atomic::AtomicIsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use svm_frontend::{Options, Source};
use svm_vm::{Config, MemoryOutput, Module, Object, Vm};

struct Counting(AtomicIsize);

#[global_allocator]
static ALLOCATED: Counting = Counting(AtomicIsize::new(0));

// SAFETY: it passes every request on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.0.fetch_add(layout.size() as isize, Relaxed);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        self.0.fetch_sub(layout.size() as isize, Relaxed);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[derive(Debug)]
struct Usage {
    allocated_bytes: isize,
    mapped_bytes: isize,
    mappings: isize,
    threads: isize,
    descriptors: isize,
}

fn usage() -> Usage {
    // A thread that has been joined is still listed for a moment.
    std::thread::sleep(Duration::from_millis(100));
    let entries = |folder| fs::read_dir(folder).unwrap().count() as isize;
    let allocated_bytes = ALLOCATED.0.load(Relaxed);
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let size = status.lines().find_map(|line| line.strip_prefix("VmSize:")).unwrap();
    Usage {
        allocated_bytes,
        mapped_bytes: size.trim_end_matches("kB").trim().parse::<isize>().unwrap() << 10,
        mappings: fs::read_to_string("/proc/self/maps").unwrap().lines().count() as isize,
        threads: entries("/proc/self/task"),
        descriptors: entries("/proc/self/fd"),
    }
}

/// Uses a heap, a stack, a stream, a handle, the timer and the compiler.
fn live_and_die(module: &Module) {
    let mut vm = Vm::new(module, &Config::new().interruptible(true).stdout(MemoryOutput::new(10))).unwrap();
    vm.set_deadline(Instant::now() + Duration::from_secs(600)).unwrap();
    let _held: Object = vm.call("WORK::start", ()).unwrap();
    while vm.stats().compiled_routines + vm.stats().compiled_loops == 0 {
        assert_eq!(vm.call::<i32>("WORK::sum", 1_000).unwrap(), 500_500);
        std::thread::yield_now();
    }
    assert_eq!(vm.call::<i32>("WORK::sum", 1_000).unwrap(), 500_500);
}

#[test]
fn vms_that_tier_up_leave_nothing_behind() {
    let source = "class WORK is
        start:ARRAY{INT} is #OUT + 1; #ERR + \"\"; return #(100_000) end;
        sum(n:INT):INT is total:INT; loop total := total + 1.upto!(n) end; return total end
    end";
    let mut options = Options::default();
    options.library = true;
    let bytecode = svm_frontend::compile(&[Source::new("work.sa", source)], &options).unwrap().module;
    let module = Module::try_from(bytecode).unwrap();
    let count: isize = std::env::var("SVM_LEAK_VMS").map_or(300, |count| count.parse().unwrap());

    // The C library keeps arenas and thread stacks for reuse.
    (0..20).for_each(|_| live_and_die(&module));
    let before = usage();
    (0..count).for_each(|_| live_and_die(&module));
    let after = usage();
    println!("{before:?}\n{after:?} after {count} VMs");

    assert_eq!((after.threads, after.descriptors), (before.threads, before.descriptors));
    // Each allowance is less than the least that every VM could leak: a byte, a mapping, a page.
    assert!(after.allocated_bytes - before.allocated_bytes < count);
    assert!(after.mappings - before.mappings <= 8);
    assert!(after.mapped_bytes - before.mapped_bytes < count << 12);
}
