//! A Rust host that calls SISAL functions.

use svm_frontend::{Options, Source};
use svm_vm::{Config, Module, Object, Tier, Vm};

const LIBRARY: &str = "
    define Statistics, transpose, shout, midpoint, quotients, empty, push, contents
    type Point = record[x, y : double_real];
    type Matrix = array[array[integer]];
    type Stack = union[bare; items : array[integer]]

    function Statistics(xs : array[real] returns real, real, boolean)
      for x in xs returns value of sum x value of greatest x value of sum x < 0.0 end for
    end function
    function transpose(m : Matrix returns Matrix)
      for j in 1, array_size(m[1]) cross row in m returns array of row[j] end for
    end function
    function shout(text : array[character] returns array[character]) array_addh(text, '!') end function
    function midpoint(points : stream[Point] returns Point)
      let x, y := for p in points returns value of sum p.x value of sum p.y end for;
          n := double_real(stream_size(points))
      in record[x: x / n; y: y / n] end let
    end function
    function quotients(n : integer; ds : array[integer] returns array[integer])
      for d in ds returns array of n / d end for
    end function
    function contents(s : Stack returns array[integer])
      tagcase a := s tag items: a otherwise: array_fill(1, 0, 0) end tagcase
    end function
    function empty(returns Stack) union Stack[bare] end function
    function push(s : Stack; n : integer returns Stack) union Stack[items: array_addh(contents(s), n)] end function";

fn in_each_tier(test: impl Fn(&mut Vm)) {
    let mut options = Options::default();
    options.library = true;
    let compiled = svm_frontend::compile(&[Source::new("library.sis", LIBRARY)], &options).unwrap();
    let module = Module::from_bytes(&svm_bytecode::write(&compiled.module)).unwrap();
    for tier in [Tier::Interp, Tier::Jit] {
        test(&mut Vm::new(&module, &Config::new().tier(tier).workers(2)).unwrap());
    }
}

#[test]
fn numbers_strings_records_and_arrays_are_rust_values() {
    in_each_tier(|vm| {
        let statistics: (f32, f32, bool) = vm.call("SISAL::statistics", vec![1.5f32, -2.0, 4.0]).unwrap();
        assert_eq!(statistics, (3.5, 4.0, true));
        let turned: Vec<Vec<i32>> = vm.call("SISAL::transpose", vec![vec![1, 2, 3], vec![4, 5, 6]]).unwrap();
        assert_eq!(turned, [[1, 4], [2, 5], [3, 6]]);
        assert_eq!(vm.call::<String>("SISAL::shout", "hello").unwrap(), "hello!");
        let middle: (f64, f64) = vm.call("SISAL::midpoint", vec![(0.0, 1.0), (4.0, 2.0)]).unwrap();
        assert_eq!(middle, (2.0, 1.5));
    });
}

#[test]
fn an_error_value_fails_the_call() {
    in_each_tier(|vm| {
        let error = vm.call::<Vec<i32>>("SISAL::quotients", (6, vec![3, 0])).unwrap_err();
        assert!(error.message().contains("result 1 of `quotients` is or holds an error value"), "{error}");
        assert!(vm.call::<String>("SISAL::shout", "café").is_err());
        assert_eq!(vm.call::<Vec<i32>>("SISAL::quotients", (6, vec![3, 2])).unwrap(), [2, 3]);
    });
}

#[test]
fn a_value_that_the_host_holds_never_changes() {
    in_each_tier(|vm| {
        let empty: Object = vm.call("SISAL::empty", ()).unwrap();
        let one: Object = vm.call("SISAL::push", (&empty, 1)).unwrap();
        let longer = [2, 3].map(|top| vm.call::<Object>("SISAL::push", (&one, top)).unwrap());
        let contents = longer.map(|stack| vm.call::<Vec<i32>>("SISAL::contents", &stack).unwrap());
        assert_eq!(contents, [[1, 2], [1, 3]]);
    });
}
