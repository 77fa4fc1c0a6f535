//! Objects that the host holds.

use svm_vm::{Config, ErrorKind, Object, Vm};

use crate::{failure, in_every_mode, library};

const SOURCE: &str = include_str!("handles.sa");

#[test]
fn objects_have_routines_attributes_and_iterators() {
    in_every_mode(SOURCE, &Config::new(), |vm| {
        let square: Object = vm.call("SQUARE::create", 3).unwrap();
        assert_eq!(square.class_name(), "SQUARE");
        square.call::<()>(vm, "side", 4).unwrap();
        assert_eq!(square.call::<i32>(vm, "area", ()).unwrap(), 16);
        assert_eq!(square.call::<Object>(vm, "itself", ()).unwrap(), square);
        assert_ne!(vm.call::<Object>("SQUARE::create", 4).unwrap(), square);
        let corners: Result<Vec<(i32, i32)>, _> = square.iterate(vm, "corners!", ()).unwrap().collect();
        assert_eq!(corners.unwrap(), [(0, 0), (4, 4)]);
        failure(square.call::<i32>(vm, "width", ()), ErrorKind::Lookup);
    });
}

#[test]
fn immutable_values_closures_and_arrays_can_be_held() {
    in_every_mode(SOURCE, &Config::new(), |vm| {
        let rectangle: Object = vm.call("RECTANGLE::create", (2, 5)).unwrap();
        let (turned, angle): (Object, i32) = rectangle.call(vm, "turned", ()).unwrap();
        assert_eq!((turned.call::<i32>(vm, "width", ()).unwrap(), angle), (5, 90));
        let adder: Object = vm.call("SHAPES::adder", 40).unwrap();
        assert_eq!(vm.call::<i32>("SHAPES::apply", (&adder, 2)).unwrap(), 42);
        let row: Object = vm.call("SHAPES::row", 1).unwrap();
        assert_eq!([(); 2].map(|()| vm.call::<i32>("SHAPES::bump", &row).unwrap()), [1, 2]);
    });
}

#[test]
fn abstract_types_dispatch_and_check_their_objects() {
    in_every_mode(SOURCE, &Config::new(), |vm| {
        let shapes: [Object; 3] =
            [vm.call("SQUARE::create", 3), vm.call("RECTANGLE::create", (2, 5)), vm.call("SHAPES::unit", ())]
                .map(Result::unwrap);
        let area = vm.module().routine::<(), i32>("$SHAPE::area").unwrap();
        assert_eq!(shapes.each_ref().map(|shape| area.call_on(vm, shape, ()).unwrap()), [9, 10, 1]);
        assert_eq!(shapes[2].call::<i32>(vm, "area", ()).unwrap(), 1);
        assert_eq!(vm.call::<i32>("SHAPES::total", &shapes).unwrap(), 20);

        let stranger: Object = vm.call("SHAPES::create", ()).unwrap();
        let error = failure(area.call_on(vm, &stranger, ()), ErrorKind::Conversion);
        assert_eq!(error.message(), "an object of class SHAPES is not a $SHAPE");
        failure(vm.call::<i32>("SHAPES::bump", &stranger), ErrorKind::Conversion);
        failure(vm.call::<Object>("SHAPES::none", ()), ErrorKind::Conversion);
        assert_eq!(vm.call::<Option<Object>>("SHAPES::none", ()).unwrap(), None);
    });
}

#[test]
fn handles_keep_objects_alive() {
    in_every_mode(SOURCE, &Config::new(), |vm| {
        let mut squares = vm.iterate::<Object>("SHAPES::squares!", ()).unwrap();
        let held: Vec<Object> = squares.by_ref().take(200).map(Result::unwrap).collect();
        for (square, side) in held.iter().zip(1..) {
            assert_eq!(square.call::<i32>(squares.context(), "side", ()).unwrap(), side);
        }
        assert_eq!(squares.next().unwrap().unwrap().call::<i32>(vm, "side", ()).unwrap(), 201);
    });
}

#[test]
fn dropping_a_handle_frees_its_object() {
    let mut vm = Vm::new(library(SOURCE), &Config::new().max_heap(8 << 20)).unwrap();
    let mut megabyte = || vm.call::<Object>("SHAPES::row", 1 << 18);
    failure((0..100).map(|_| megabyte()).collect::<Result<Vec<_>, _>>(), ErrorKind::HeapExhausted);
    (0..100).for_each(|_| drop(megabyte().unwrap()));
}

#[test]
fn a_handle_is_of_one_vm_and_a_routine_of_one_module() {
    let module = library(SOURCE);
    let [mut first, mut second] = [(); 2].map(|()| Vm::new(&module, &Config::new()).unwrap());
    let create = module.routine::<i32, Object>("SQUARE::create").unwrap();
    let (square, own) = (create.call(&mut first, 3).unwrap(), create.call(&mut second, 3).unwrap());
    failure(square.call::<i32>(&mut second, "area", ()), ErrorKind::WrongVm);
    failure(second.call::<i32>("SHAPES::total", [&own, &square]), ErrorKind::WrongVm);
    failure(create.call(&mut Vm::new(library(SOURCE), &Config::new()).unwrap(), 3), ErrorKind::WrongVm);

    let mut squares = first.iterate::<Object>("SHAPES::squares!", ()).unwrap();
    std::mem::swap(squares.context(), &mut second);
    failure(squares.next().unwrap(), ErrorKind::WrongVm);

    drop(second);
    assert_eq!(square.class_name(), "SQUARE");
    failure(square.call::<i32>(&mut first, "area", ()), ErrorKind::WrongVm);
}
