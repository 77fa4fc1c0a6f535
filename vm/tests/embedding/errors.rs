//! Failures arrive as typed errors, and leave the VM usable.

use svm_vm::{Config, ErrorKind, Fault, LoadError, MemoryOutput, Module, Object, Vm};

use crate::{compile, failure, in_every_mode, library, routines_in};

const SOURCE: &str = include_str!("errors.sa");

#[test]
fn an_exception_comes_with_its_object_and_backtrace() {
    in_every_mode(SOURCE, &Config::new(), |vm| {
        let error = failure(vm.call::<()>("E::outer", 7), ErrorKind::Exception);
        assert_eq!(error.message(), "uncaught exception of class TROUBLE: trouble 7");
        assert_eq!(routines_in(&error), ["E::inner", "E::outer"]);
        let position = error.backtrace().frames()[0].position.as_ref().unwrap();
        assert_eq!((&*position.file, position.line), ("test.sa", 9));
        assert_eq!(error.exception().unwrap().call::<i32>(vm, "code", ()).unwrap(), 7);
    });
}

#[test]
fn the_vm_goes_on_after_a_fatal_error() {
    in_every_mode(SOURCE, &Config::new().max_stack(1 << 20), |vm| {
        for _ in 0..3 {
            let error = failure(vm.call::<i32>("E::element", ([5], 1)), ErrorKind::Fault(Fault::Bounds));
            assert_eq!(routines_in(&error).last(), Some(&"E::element"));
            failure(vm.call::<i32>("E::depth", 1_000_000), ErrorKind::StackExhausted);
            assert_eq!(vm.call::<i32>("E::depth", 1_000).unwrap(), 1_000);
        }
    });
}

#[test]
fn the_default_stack_is_deeper() {
    in_every_mode(SOURCE, &Config::new(), |vm| assert_eq!(vm.call::<i32>("E::depth", 300_000).unwrap(), 300_000));
}

#[test]
fn a_fault_in_an_invariant_does_not_turn_invariants_off() {
    in_every_mode(SOURCE, &Config::new(), |vm| {
        let ratio: Object = vm.call("RATIO::create", ()).unwrap();
        for _ in 0..2 {
            failure(ratio.call::<()>(vm, "set", 7), ErrorKind::Fault(Fault::ZeroDivide));
        }
    });
}

#[test]
fn an_exit_returns_to_the_host() {
    let output = MemoryOutput::new(100);
    in_every_mode(SOURCE, &Config::new().stdout(output.clone()), |vm| {
        failure(vm.call::<()>("E::leave", 3), ErrorKind::Exit(3));
        assert_eq!(output.take(), b"bye");
        assert_eq!(vm.call::<i32>("E::depth", 2).unwrap(), 2);
    });
    let program = compile("class MAIN is main is UNIX::exit(4) end end", false, true);
    assert_eq!(Vm::new(&program, &Config::new()).unwrap().run().unwrap(), 4);
}

#[test]
fn nothing_runs_after_the_initializer_has_failed() {
    let module = library("class A is shared n:INT := fail; fail:INT is raise \"no\" end; one:INT is return 1 end end");
    let mut vm = Vm::new(&module, &Config::new()).unwrap();
    for _ in 0..2 {
        assert!(failure(vm.call::<i32>("A::one", ()), ErrorKind::Exception).message().ends_with(": no"));
    }
    failure(vm.run(), ErrorKind::NoEntry);
}

#[test]
fn bytes_that_are_no_module_are_refused() {
    assert!(matches!(Module::from_bytes(b"class A is end"), Err(LoadError::Unreadable(_))));
    let invalid = svm_bytecode::Module { entry: Some(svm_bytecode::RoutineId(0)), ..Default::default() };
    assert!(matches!(Module::from_bytes(&svm_bytecode::write(&invalid)), Err(LoadError::Invalid(_))));
}
