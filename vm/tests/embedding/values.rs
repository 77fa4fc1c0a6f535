//! Lookup, and the values that are converted.

use svm_frontend::{Options, Source};
use svm_vm::{Config, ErrorKind, Fault, Vm};

use crate::{compile, failure, in_every_mode, library};

const SOURCE: &str = include_str!("values.sa");

#[test]
fn numbers_booleans_and_characters() {
    in_every_mode(SOURCE, &Config::new(), |vm| {
        assert_eq!(vm.call::<f64>("V::mix", (true, b'A', -5, 0.5_f32, 0.25)).unwrap(), 60.75);
        assert_eq!(vm.call::<f64>("V::mix", (false, 'A', -5, 0.5_f32, 0.25)).unwrap(), -0.25);
        assert!(vm.call::<bool>("V::is_odd", -3).unwrap());
        assert_eq!(vm.call::<f32>("V::halve", 3.0_f32).unwrap(), 1.5);
        assert_eq!(vm.call::<char>("V::next", 'a').unwrap(), 'b');
        assert_eq!(vm.call::<u8>("V::next", 200_u8).unwrap(), 201);
        assert_eq!(vm.call::<i64>("V::same", i64::MIN + 1).unwrap(), i64::MIN + 1);
        failure(vm.call::<char>("V::next", 'é'), ErrorKind::Conversion);
        failure(vm.call::<char>("V::next", 200_u8), ErrorKind::Conversion);
    });
}

#[test]
fn strings_and_bytes() {
    in_every_mode(SOURCE, &Config::new(), |vm| {
        assert_eq!(vm.call::<String>("V::shout", "café").unwrap(), "CAFé!");
        assert_eq!(vm.call::<String>("V::shout", String::new()).unwrap(), "!");
        assert_eq!(vm.call::<Vec<u8>>("V::shout", b"a\0\xff").unwrap(), b"A\0\xff!");
        failure(vm.call::<String>("V::shout", b"\xff"), ErrorKind::Conversion);
        assert!(vm.call::<bool>("V::is_void", None::<&str>).unwrap());
        assert!(!vm.call::<bool>("V::is_void", Some("x")).unwrap());
        assert_eq!(vm.call::<Option<String>>("V::nothing", ()).unwrap(), None);
        assert_eq!(vm.call::<String>("V::nothing", ()).unwrap(), "");
        assert_eq!(vm.call::<Option<String>>("V::greeting", ()).unwrap().unwrap(), "hello, world");
    });
}

#[test]
fn arrays_and_tuples() {
    in_every_mode(SOURCE, &Config::new(), |vm| {
        assert_eq!(vm.call::<i32>("V::sum", (1..=10_000).collect::<Vec<i32>>()).unwrap(), 50_005_000);
        assert_eq!(vm.call::<Vec<f64>>("V::scaled", (&[1.0, -2.5][..], 2.0)).unwrap(), [2.0, -5.0]);
        assert_eq!(vm.call::<Vec<bool>>("V::flags", [true, false]).unwrap(), [false, true]);
        assert_eq!(vm.call::<Vec<i32>>("V::last_row", [vec![1], vec![2, 3]]).unwrap(), [2, 3]);
        let words: Vec<String> = (0..300).map(|n| "x".repeat(n)).collect();
        let measured: Vec<(String, i32)> = vm.call("V::lengths", &words).unwrap();
        assert_eq!(measured, words.into_iter().zip(0..).collect::<Vec<_>>());
        let swapped: ((String, f64), i32) = vm.call("V::swap", (1, ("two", 3.0))).unwrap();
        assert_eq!(swapped, (("two".into(), 3.0), 1));
    });
}

#[test]
fn out_arguments_are_further_results() {
    in_every_mode(SOURCE, &Config::new(), |vm| {
        assert_eq!(vm.call::<(i32, i32, i32)>("V::divide", (17, 5)).unwrap(), (3, 2, -5));
    });
}

#[test]
fn shareds_last_from_call_to_call() {
    in_every_mode(SOURCE, &Config::new(), |vm| {
        vm.call::<()>("V::calls", 40).unwrap();
        let count = vm.module().routine::<(), ()>("V::count").unwrap();
        (0..2).for_each(|_| count.call(vm, ()).unwrap());
        assert_eq!(vm.call::<i32>("V::calls", ()).unwrap(), 42);
    });
}

#[test]
fn iterators_are_rust_iterators() {
    in_every_mode(SOURCE, &Config::new(), |vm| {
        let mut all = |name, n| vm.iterate::<i32>(name, n).unwrap().map(Result::unwrap).collect::<Vec<_>>();
        assert_eq!(all("V::squares!", 4), [1, 4, 9, 16]);
        assert_eq!(all("V::squares!", 0), []);
        assert_eq!(all("V::down!", 3), [3, 2, 1]);
        assert_eq!(vm.iterate::<i32>("V::squares!", i32::MAX).unwrap().nth(2).unwrap().unwrap(), 9);
        let numbered: Result<Vec<(char, i32)>, _> = vm.iterate("V::numbered!", "ab").unwrap().collect();
        assert_eq!(numbered.unwrap(), [('a', 0), ('b', 1)]);

        let steps = vm.iterate::<i32>("V::inverses!", 2).unwrap().map(|step| step.map_err(|error| error.kind()));
        assert_eq!(steps.collect::<Vec<_>>(), [Ok(6), Ok(12), Err(ErrorKind::Fault(Fault::ZeroDivide))]);
    });
}

#[test]
fn the_rust_signature_chooses_an_overload() {
    let module = library(SOURCE);
    let mut vm = Vm::new(&module, &Config::new()).unwrap();
    assert_eq!(vm.call::<String>("V::kind", 1).unwrap(), "integer");
    assert!(failure(vm.call::<String>("V::kind", "x"), ErrorKind::Lookup).message().starts_with("more than one"));
    assert_eq!(vm.call::<String>("V::kind(ARRAY{CHAR})", "x").unwrap(), "characters");

    let kind = module.routine::<&str, String>("V::kind(STR)").unwrap();
    for short_lived in [String::from("a"), String::from("b")] {
        assert_eq!(kind.call(&mut vm, &short_lived).unwrap(), "string");
    }
}

#[test]
fn a_failed_lookup_says_what_there_is() {
    let module = library(SOURCE);
    let wrong = failure(module.routine::<f64, bool>("V::is_odd"), ErrorKind::Lookup);
    assert_eq!(wrong.message(), "no routine `V::is_odd` takes `f64` and gives `bool`; there is `V::is_odd(INT):BOOL`");
    failure(module.routine::<i32, ()>("V::is_odd"), ErrorKind::Lookup);
    failure(module.routine::<Option<i32>, bool>("V::is_odd"), ErrorKind::Lookup);
    failure(module.routine::<Vec<f32>, i32>("V::sum"), ErrorKind::Lookup);
    failure(module.routine::<i32, i32>("V::squares!"), ErrorKind::Lookup);
    for name in ["V::hidden", "W::count", "count", "V::count(", "::"] {
        failure(module.routine::<(), ()>(name), ErrorKind::Lookup);
    }
    let application = compile("class MAIN is main is end end", false, true);
    assert!(failure(application.routine::<(), ()>("MAIN::main"), ErrorKind::Lookup).message().contains("library"));
}

#[test]
fn every_public_routine_of_a_library_must_check() {
    let mut options = Options::default();
    options.library = true;
    let source = Source::new("wrong.sa", "class A is f:INT is return true end; g:BOOL is return 1 end end");
    let errors = svm_frontend::compile(&[source], &options).unwrap_err().render(false);
    assert_eq!(errors.matches("error: ").count(), 2, "{errors}");
}
