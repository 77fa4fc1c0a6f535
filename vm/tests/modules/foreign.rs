//! What a host sees of C: the grant, and several VMs that share a library.

use svm_bytecode::Module;
use svm_frontend::{Options, Source, compile};
use svm_vm::{Capability, Config, LoadError, Vm};

/// A program whose status is twice `number`, if C calls back into the right VM.
fn doubling(number: i32) -> Module {
    let text = format!(
        "external class OURS is
            twice:INT;
            number:C_INT is return #({number}) end;
        end;
        class MAIN is main:INT is return OURS::twice end end"
    );
    compile(&[Source::new("doubling.sa", text)], &Options::default()).unwrap().module
}

fn trusting() -> Config {
    Config::new().grant(Capability::ForeignCalls)
}

#[test]
fn c_is_denied_unless_granted() {
    assert!(matches!(Vm::new(doubling(1), &Config::new()).err(), Some(LoadError::Denied(_))));
}

#[test]
fn only_a_host_can_supply_a_host_class() {
    let text = "external HOST class H is abs(n:INT):INT end; class MAIN is main:INT is return H::abs(1) end end";
    let module = compile(&[Source::new("host.sa", text)], &Options::default()).unwrap().module;
    let error = Vm::new(module, &trusting()).err().unwrap();
    assert_eq!(error.to_string(), "host.sa:1:26: the host does not supply `H::abs`");
}

#[test]
#[cfg(not(feature = "jit"))]
fn c_needs_the_jit_feature() {
    let error = Vm::new(doubling(1), &trusting()).err().unwrap();
    assert!(error.to_string().contains("without its `jit` feature"), "{error}");
}

#[test]
#[cfg(feature = "jit")]
fn a_shared_library_calls_back_into_whichever_vm_called_it() {
    let folder = tempfile::tempdir().unwrap();
    let (source, library) = (folder.path().join("twice.c"), folder.path().join("libtwice.so"));
    std::fs::write(&source, "int number(void); int twice(void) { return number() + number(); }").unwrap();
    let built = std::process::Command::new("cc").args(["-shared", "-fPIC", "-o"]).args([&library, &source]).status();
    assert!(built.unwrap().success());
    let load = |number| {
        let mut module = doubling(number);
        module.foreign.libraries.push(library.display().to_string());
        Vm::new(module, &trusting()).unwrap()
    };

    // The library is bound while the first VM loads, and outlives it.
    let (mut first, mut second) = (load(1), load(2));
    assert_eq!((first.run().unwrap(), second.run().unwrap()), (2, 4));
    drop(first);
    std::thread::scope(|scope| {
        for number in 3..7 {
            scope.spawn(move || {
                let mut vm = load(number);
                (0..200).for_each(|_| assert_eq!(vm.run().unwrap(), 2 * number));
            });
        }
    });
    assert_eq!(second.run().unwrap(), 4);
}
