//! Many VMs on the host's threads, and the threads of parallel modules.

use std::sync::{Barrier, Mutex, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use svm_vm::{Config, ErrorKind, Fault, InterruptHandle, Module, Object, Routine, RunError, Vm};

use crate::{failure, in_every_mode, library};

const SOURCE: &str = include_str!("threads.sa");

#[test]
fn vms_run_side_by_side_and_move_between_threads() {
    fn is_shareable<T: Send + Sync>() {}
    is_shareable::<(Module, Config, Object, Routine<Object, String>, RunError, InterruptHandle)>();

    let module =
        library("class T is shared sum:INT; add(n:INT):INT is loop n.times!; sum := sum + 1 end; return sum end end");
    let (add, barrier) = (module.routine::<i32, i32>("T::add").unwrap(), Barrier::new(8));
    let work = |n| {
        let mut vm = Vm::new(&module, &Config::new()).unwrap();
        barrier.wait();
        (0..1_000).for_each(|_| _ = add.call(&mut vm, n).unwrap());
        vm
    };
    let vms = thread::scope(|scope| {
        [1, 2, 3, 4, 5, 6, 7, 8].map(|n| scope.spawn(move || work(n))).map(|thread| thread.join().unwrap())
    });
    assert_eq!(vms.map(|mut vm| add.call(&mut vm, 0).unwrap()), [1, 2, 3, 4, 5, 6, 7, 8].map(|n| n * 1_000));
}

#[test]
fn a_parallel_module_is_called_like_any_other() {
    in_every_mode(SOURCE, &Config::new().workers(2), |vm| {
        assert_eq!(vm.call::<Vec<i32>>("T::squares", 5).unwrap(), [0, 1, 4, 9, 16]);
        failure(vm.call::<()>("T::fail", 0), ErrorKind::Fault(Fault::ZeroDivide));
        failure(vm.call::<()>("T::stuck", ()), ErrorKind::Deadlock);
        assert_eq!([3, 4].map(|n| vm.call::<i32>("T::add", n).unwrap()), [6, 16]);
        assert_eq!(vm.iterate::<i32>("T::count!", ()).unwrap().nth(2).unwrap().unwrap(), 3);
    });
}

#[test]
fn the_host_limits_threads() {
    in_every_mode(SOURCE, &Config::new().workers(2).max_threads(10), |vm| {
        for _ in 0..3 {
            vm.call::<()>("T::crowd", 9).unwrap();
            failure(vm.call::<()>("T::crowd", 11), ErrorKind::TooManyThreads);
        }
    });
}

#[test]
fn a_deadline_stops_every_thread() {
    in_every_mode(SOURCE, &Config::new().workers(2).interruptible(true), |vm| {
        vm.call::<i32>("T::add", 0).unwrap();
        vm.set_deadline(Instant::now() + Duration::from_millis(20)).unwrap();
        failure(vm.call::<()>("T::spin", ()), ErrorKind::DeadlinePassed);
        vm.set_deadline(None).unwrap();
        assert_eq!(vm.call::<Vec<i32>>("T::squares", 2).unwrap(), [0, 1]);
    });
}

#[test]
fn a_host_function_that_waits_holds_up_no_other_thread() {
    let source = "external class H is receive:INT; send(n:INT); end;
        class T is swap:INT is got:INT; par fork H::send(5) end; got := H::receive end; return got end end";
    let (sender, receiver) = mpsc::channel();
    let receiver = Mutex::new(receiver);
    let config = Config::new()
        .workers(1)
        .function("H::send", move |n: i32| sender.send(n).map_err(RunError::host))
        .function("H::receive", move |()| receiver.lock().unwrap().recv().map_err(RunError::host));
    in_every_mode(source, &config, |vm| assert_eq!(vm.call::<i32>("T::swap", ()).unwrap(), 5));
}
