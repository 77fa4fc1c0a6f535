//! The host's closures as the routines of an external class.

use std::num::ParseIntError;

use svm_vm::{Caller, Config, ErrorKind, Fault, LoadError, Object, RunError, Vm};

use crate::{compile, failure, in_every_mode, library, routines_in};

const SOURCE: &str = include_str!("functions.sa");

/// With this, the same routines run under the scheduler.
const THREADS: &str = "class PARALLEL is idle is par fork end end end end";

fn host() -> Config {
    Config::new()
        .function("HOST::join", |(text, n, flag): (String, i32, bool)| match n {
            0 => "x".parse::<i32>().map(|_| text).map_err(RunError::host),
            1 => panic!("one is {flag}"),
            _ => Ok(format!("{text}/{n}/{flag}")),
        })
        .function("HOST::divide", |(a, b): (i32, i32)| Ok((a / b, a % b)))
        .function("HOST::mean", |values: Vec<f64>| Ok(values.iter().sum::<f64>() / values.len() as f64))
        .function_with_caller("HOST::visit", |caller, object: Object| {
            object.call::<()>(caller, "n", 7)?;
            caller.call::<Object>("BOX::create", 8)
        })
        .function_with_caller("HOST::nest", |caller, n: i32| match n {
            100 => caller.call::<i32>("F::nest", -1),
            200 => caller.call("F::nest", -2),
            300 => caller.call("F::nest", -2).or(Ok(1)),
            400 => panic!("nested"),
            _ => caller.call("F::nest", n - 1),
        })
}

fn alone_and_among_threads(config: &Config, test: impl Fn(&mut Vm)) {
    in_every_mode(SOURCE, config, &test);
    in_every_mode(&format!("{SOURCE}{THREADS}"), config, &test);
}

#[test]
fn closures_take_and_give_values() {
    alone_and_among_threads(&host(), |vm| {
        assert_eq!(vm.call::<String>("F::joined", 5).unwrap(), "a5/5/true.");
        assert_eq!(vm.call::<i32>("F::divided", (17, 5)).unwrap(), 302);
        assert_eq!(vm.call::<f64>("F::mean", ()).unwrap(), 3.0);
    });
}

#[test]
fn closures_call_back() {
    alone_and_among_threads(&host(), |vm| {
        assert_eq!(vm.call::<i32>("F::visited", ()).unwrap(), 708);
        assert_eq!(vm.call::<i32>("F::nest", 20).unwrap(), 210);
    });
}

#[test]
fn the_failure_of_a_callback_passes_through_the_host_or_is_handled_there() {
    alone_and_among_threads(&host(), |vm| {
        assert_eq!(vm.call::<String>("F::caught", 101).unwrap(), "caught deep");
        for (n, kind) in [(101, ErrorKind::Exception), (201, ErrorKind::Fault(Fault::ZeroDivide))] {
            let error = failure(vm.call::<i32>("F::nest", n), kind);
            assert_eq!(routines_in(&error).iter().filter(|&&routine| routine == "F::nest").count(), 3, "{error}");
        }
        assert_eq!(vm.call::<i32>("F::nest", 300).unwrap(), 301);
    });
}

#[test]
fn errors_and_panics_fail_only_the_call() {
    alone_and_among_threads(&host(), |vm| {
        let error = failure(vm.call::<String>("F::joined", 0), ErrorKind::Host);
        assert!(error.host_error().unwrap().is::<ParseIntError>());
        assert_eq!(routines_in(&error).last(), Some(&"F::joined"));
        let error = failure(vm.call::<String>("F::joined", 1), ErrorKind::HostPanic);
        assert_eq!(error.message(), "the host function HOST::join panicked: one is true");
        failure(vm.call::<String>("F::caught", 402), ErrorKind::HostPanic);
        assert_eq!(vm.call::<i32>("F::nest", 3).unwrap(), 6);
    });
}

#[test]
fn recursion_through_the_host_leaves_it_room_and_meets_the_stack_limit() {
    fn hungry(caller: &mut Caller<'_>, n: i32) -> Result<i32, RunError> {
        #[inline(never)]
        fn use_a_megabyte() {
            std::hint::black_box(&mut [1_u8; 1 << 20]);
        }
        use_a_megabyte();
        caller.call("F::nest", n + 1)
    }
    in_every_mode(SOURCE, &host().function_with_caller("HOST::nest", hungry).max_stack(256 << 10), |vm| {
        failure(vm.call::<i32>("F::nest", 1), ErrorKind::StackExhausted);
        assert_eq!(vm.call::<i32>("F::nest", 0).unwrap(), 0);
    });
}

#[test]
fn an_object_may_come_back_as_one_of_an_abstract_type() {
    let source = "external HOST class H is widen(m:MAIN):$OB; end;
        class MAIN is main:INT is o ::= H::widen(self); typecase o when MAIN then return 1 else return 0 end end end";
    let config = Config::new().function("H::widen", |object: Object| Ok(object));
    assert_eq!(Vm::new(compile(source, false, true), &config).unwrap().run().unwrap(), 1);
}

#[test]
fn a_closure_must_suit_the_declaration() {
    let wrong = host().function("HOST::other", |()| Ok(()));
    assert!(Vm::new(library(SOURCE), &wrong).is_ok());
    let source = "external class H is f(i:INT):INT; end; class MAIN is main:INT is return H::f(20) end end";
    let (program, wrong) = (compile(source, false, true), Config::new().function("H::f", |x: f64| Ok(x)));
    let error = Vm::new(&program, &wrong).unwrap_err();
    assert!(matches!(error, LoadError::HostSignature { .. }));
    assert_eq!(error.to_string(), "the host function `H::f` is f64 -> f64, but the module needs (i32) -> (i32)");
    assert_eq!(Vm::new(&program, &wrong.function("H::f", |i: i32| Ok(i + 1))).unwrap().run().unwrap(), 21);
}
