//! Streams, arguments, interruption and capabilities.

use std::io::{self, Write};
use std::thread;
use std::time::{Duration, Instant};

use svm_vm::{Capability, Config, ErrorKind, LoadError, MemoryOutput, RunError, Vm};

use crate::{compile, failure, in_every_mode, library, routines_in};

const SOURCE: &str = include_str!("control.sa");
const MOMENT: Duration = Duration::from_millis(20);

#[test]
fn the_host_supplies_streams_and_arguments() {
    let [output, errors] = [(); 2].map(|()| MemoryOutput::new(100));
    let config = Config::new().stdin(&b"one\ntwo\n"[..]).stdout(output.clone()).stderr(errors.clone());
    let mut vm = Vm::new(library(SOURCE), &config).unwrap();
    for line in ["one", "two"] {
        vm.call::<()>("C::echo", ()).unwrap();
        assert_eq!(String::from_utf8(output.take()).unwrap().replace('\n', ""), format!("<{line}>"));
        assert_eq!(errors.take(), b"done");
    }
    let program = compile("class MAIN is main(a:ARRAY{STR}):INT is #OUT + a[1]; return a.size end end", false, true);
    assert_eq!(Vm::new(&program, &config.arguments(["name", "word"])).unwrap().run().unwrap(), 2);
    assert_eq!(output.take(), b"word");
}

#[test]
fn output_that_is_refused_fails_the_call() {
    struct Panicking;
    impl Write for Panicking {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            panic!("no room")
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    for config in [Config::new().stdout(MemoryOutput::new(4)), Config::new().stdout(Panicking)] {
        in_every_mode(SOURCE, &config, |vm| {
            failure(vm.call::<()>("C::print", "short"), ErrorKind::Output);
            failure(vm.call::<()>("C::print", "long".repeat(20_000)), ErrorKind::Output);
            assert_eq!(vm.call::<i32>("C::one", ()).unwrap(), 1);
        });
    }
}

#[test]
fn another_thread_interrupts_loops_and_recursion() {
    in_every_mode(SOURCE, &Config::new().interruptible(true), |vm| {
        let handle = vm.interrupt_handle().unwrap();
        let runaways: [fn(&mut Vm) -> _; 3] = [
            |vm| vm.call::<()>("C::spin", ()),
            |vm| vm.call::<()>("C::guarded", ()),
            |vm| vm.call::<i32>("C::recur", 100).map(drop),
        ];
        for runaway in runaways {
            thread::scope(|scope| {
                scope.spawn(|| (thread::sleep(MOMENT), handle.interrupt()));
                failure(runaway(vm), ErrorKind::Interrupted);
            });
            assert_eq!(vm.call::<i32>("C::one", ()).unwrap(), 1);
        }
        handle.interrupt();
        failure(vm.call::<i32>("C::one", ()), ErrorKind::Interrupted);
        assert_eq!(vm.call::<i32>("C::recur", 10).unwrap(), 1);
    });
}

#[test]
fn a_deadline_holds_until_it_is_moved() {
    in_every_mode(SOURCE, &Config::new().interruptible(true), |vm| {
        vm.set_deadline(Instant::now() + Duration::from_secs(3600)).unwrap();
        assert_eq!(vm.call::<i32>("C::one", ()).unwrap(), 1);
        let deadline = Instant::now() + MOMENT;
        vm.set_deadline(deadline).unwrap();
        let error = failure(vm.call::<()>("C::spin", ()), ErrorKind::DeadlinePassed);
        assert!(Instant::now() >= deadline);
        assert!(routines_in(&error).iter().all(|&routine| routine == "C::spin"));
        failure(vm.call::<i32>("C::one", ()), ErrorKind::DeadlinePassed);
        vm.set_deadline(None).unwrap();
        assert_eq!(vm.call::<i32>("C::recur", 10).unwrap(), 1);
    });
}

#[test]
fn interruption_must_be_configured_and_a_handle_may_outlive_its_vm() {
    let module = library(SOURCE);
    let mut vm = Vm::new(&module, &Config::new()).unwrap();
    failure(vm.interrupt_handle(), ErrorKind::NotInterruptible);
    failure(vm.set_deadline(Instant::now()), ErrorKind::NotInterruptible);
    let handle = Vm::new(&module, &Config::new().interruptible(true)).unwrap().interrupt_handle().unwrap();
    handle.interrupt();
}

#[test]
fn each_capability_is_denied_until_it_is_granted() {
    let (module, folder) = (library(SOURCE), tempfile::tempdir().unwrap());
    let path = folder.path().join("note");
    std::fs::write(&path, "secret").unwrap();
    type Attempt<'a> = &'a dyn Fn(&mut Vm) -> Result<String, RunError>;
    let uses: [(Capability, Attempt<'_>, &str); 3] = [
        (Capability::Files, &|vm| vm.call::<String>("C::read", path.to_str().unwrap()), "secret"),
        (Capability::Processes, &|vm| vm.call::<i32>("C::shell", "exit 0").map(|status| status.to_string()), "0"),
        (Capability::Environment, &|vm| vm.call::<String>("C::variable", "CARGO_PKG_NAME"), "svm-vm"),
    ];
    for (capability, attempt, expected) in uses {
        let others = Capability::ALL.iter().copied().filter(|&other| other != capability);
        for config in [Config::new(), others.fold(Config::new(), Config::grant)] {
            failure(attempt(&mut Vm::new(&module, &config).unwrap()), ErrorKind::Denied(capability));
        }
        assert_eq!(attempt(&mut Vm::new(&module, &Config::new().grant(capability)).unwrap()).unwrap(), expected);
    }
}

#[test]
fn a_module_that_needs_c_is_refused_at_load() {
    let module =
        library("external class M is abs(i:INT):INT; end; class A is f(i:INT):INT is return M::abs(i) end end");
    assert!(matches!(Vm::new(&module, &Config::new()), Err(LoadError::Denied(name)) if name == "M::abs"));
    if cfg!(all(feature = "jit", target_os = "linux")) {
        let mut vm = Vm::new(&module, &Config::new().grant(Capability::ForeignCalls)).unwrap();
        assert_eq!(vm.call::<i32>("A::f", -4).unwrap(), 4);
    }
}
