//! Small modules that once made the VM take far more memory or time than its host had allowed.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use svm_bytecode::Instruction as I;
use svm_bytecode::{BinaryOp, Class, ClassId, ClassSet, ClassSetId, Condition, DebugInfo, Fault, FieldIndex, FileId};
use svm_bytecode::{Location, LocationId, Method, Module, NameId, NativeId, NativeImport, Pc, Reg, RoutineId};
use svm_bytecode::{Selector, SelectorId, Signature, Storage, Type};
use svm_frontend::{Options, Source};
use svm_vm::{Config, ErrorKind, MemoryOutput, Tier, Vm};

use crate::assemble::{call, constant, give, outcome, program, registers, routine};
use crate::sandbox::{AMPLE, MAX_HEAP, run_within, sandbox};

const FIRST: Type = Type::Ref(ClassId(0));

fn import(name: &str, params: &[Type], results: &[Type]) -> NativeImport {
    NativeImport { name: name.into(), signature: Signature { params: params.into(), results: results.into() } }
}

fn call_native(native: u32, args: &[u16], results: &[u16]) -> I {
    I::CallNative { native: NativeId(native), args: registers(args), results: registers(results) }
}

/// Goes back to `target` until the register has been counted down to zero.
fn repeat(counter: u16, target: u32) -> [I; 2] {
    let counter = Reg(counter);
    [
        I::BinaryImm { op: BinaryOp::Sub, dst: counter, lhs: counter, rhs: 1 },
        I::BranchImm { condition: Condition::Gt, lhs: counter, rhs: 0, target: Pc(target) },
    ]
}

fn limited() -> Config {
    sandbox(&MemoryOutput::new(0))
}

fn confined(module: &Module, config: &Config) -> Result<i32, ErrorKind> {
    let [interpreted, compiled] = [Tier::Interp, Tier::Jit].map(|tier| {
        run_within(&mut Vm::new(module.clone(), &config.clone().tier(tier)).unwrap(), AMPLE).map_err(|(kind, _)| kind)
    });
    assert_eq!(interpreted, compiled);
    interpreted
}

/// Runs `step` a million times and then `last`, with a gate in `r1` and void in `r2`.
fn with_gate(step: &[I], last: &[I]) -> Result<i32, ErrorKind> {
    let natives = vec![
        import("monitor_create", &[], &[Type::Any]),
        import("gate_enqueue", &[Type::Any; 2], &[Type::I32]),
        import("gate_set", &[Type::Any; 2], &[Type::I32]),
        import("gate_dequeue", &[Type::Any], &[Type::Any, Type::I32]),
    ];
    let code =
        [&[call_native(0, &[], &[1]), constant(0, 1_000_000)], step, &repeat(0, 2), last, &[give(&[0])]].concat();
    let locals = [Type::I32, Type::Any, Type::Any, Type::I32];
    confined(&Module { natives, ..program(vec![routine(&[], &[Type::I32], &locals, code)]) }, &limited())
}

#[test]
fn the_queues_of_gates_count_against_the_heap() {
    let enqueue = |value| call_native(1, &[1, value], &[3]);
    assert_eq!(with_gate(&[enqueue(1)], &[]), Err(ErrorKind::HeapExhausted));
    assert_eq!(with_gate(&[enqueue(1), call_native(3, &[1], &[2, 3])], &[]), Ok(0));
    // Voids are only counted, until a value is put before them.
    assert_eq!(with_gate(&[enqueue(2)], &[]), Ok(0));
    assert_eq!(with_gate(&[enqueue(2)], &[call_native(2, &[1, 1], &[3])]), Err(ErrorKind::HeapExhausted));
}

/// Calls a native `times` in a row, on constants.
fn calls_of(name: &str, args: &[(Type, i64)], result: Type, times: usize) -> Module {
    let (params, count) = (args.iter().map(|&(ty, _)| ty).collect::<Vec<_>>(), args.len() as u16);
    let mut code: Vec<I> = (0..).zip(args).map(|(dst, &(_, bits))| constant(dst, bits)).collect();
    code.extend(vec![call_native(0, &Vec::from_iter(0..count), &[count]); times]);
    code.push(give(&[count + 1]));
    let main = routine(&[], &[Type::I32], &[&params[..], &[result, Type::I32]].concat(), code);
    let classes = vec![Class { element: Some(vec![Storage::U8]), ..Class::default() }];
    Module { classes, natives: vec![import(name, &params, &[result])], ..program(vec![main]) }
}

/// Endless input, which counts the bytes that it gives.
struct Endless(Arc<AtomicUsize>);

impl io::Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.fetch_add(buffer.len(), Relaxed);
        buffer.fill(b'x');
        Ok(buffer.len())
    }
}

#[test]
fn reading_stops_at_what_the_heap_could_hold() {
    for (name, argument) in [("stream_read", i32::MAX), ("stream_read_through", 10)] {
        let module = calls_of(name, &[(Type::I32, 0), (Type::I32, argument.into())], FIRST, 1);
        let given = Arc::new(AtomicUsize::new(0));
        assert_eq!(confined(&module, &limited().stdin(Endless(Arc::clone(&given)))), Err(ErrorKind::HeapExhausted));
        assert!(given.load(Relaxed) < 3 * MAX_HEAP);
    }
}

#[test]
fn a_bessel_function_of_a_huge_order_faults() {
    for (name, order) in [("maths_jn", i32::MAX), ("maths_yn", i32::MIN)] {
        let module = calls_of(name, &[(Type::I32, order.into()), (Type::F64, 1f64.to_bits() as i64)], Type::F64, 1);
        assert_eq!(confined(&module, &limited()), Err(ErrorKind::Fault(Fault::Bounds)));
    }
}

struct Slow;

impl io::Read for Slow {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        std::thread::sleep(Duration::from_millis(20));
        Ok(buffer.len().min(1))
    }
}

#[test]
fn a_deadline_stops_a_row_of_slow_natives() {
    for tier in [Tier::Interp, Tier::Jit] {
        let module = calls_of("stream_read_byte", &[(Type::I32, 0)], Type::I32, 200);
        let mut vm = Vm::new(module, &limited().stdin(Slow).tier(tier)).unwrap();
        assert_eq!(run_within(&mut vm, Duration::from_millis(100)).unwrap_err().0, ErrorKind::DeadlinePassed);
    }
}

#[test]
fn rings_of_boxes_are_compared_without_visiting_every_pair() {
    let link = |object, src| I::SetField { object: Reg(object), field: FieldIndex(0), src: Reg(src) };
    let (first, newest, made) = (1, 2, 3);
    let start = [I::New { dst: Reg(first) }, I::Move { dst: Reg(newest), src: Reg(first) }];
    let step = [I::New { dst: Reg(made) }, link(made, newest), I::Move { dst: Reg(newest), src: Reg(made) }];
    let code = [&start[..], &step, &repeat(0, 2), &[link(first, newest), give(&[first])]].concat();
    let ring = routine(&[Type::I32], &[FIRST], &[FIRST; 3], code);
    let rings = [constant(0, 30_000), call(1, &[0], &[1]), constant(0, 30_001), call(1, &[0], &[2])];
    let code = [&rings[..], &[call_native(0, &[1, 2], &[0]), give(&[0])]].concat();
    let module = Module {
        classes: vec![Class { is_value: true, fields: vec![Storage::Full(FIRST)], ..Class::default() }],
        natives: vec![import("object_same", &[FIRST; 2], &[Type::I32])],
        ..program(vec![routine(&[], &[Type::I32], &[Type::I32, FIRST, FIRST], code), ring])
    };
    assert_eq!(confined(&module, &limited()), Ok(1));
}

#[test]
fn dispatch_and_class_tests_work_past_the_limit_on_tables() {
    const USES: usize = 300;
    let signature = Signature { params: vec![Type::Any], results: vec![] };
    let mut classes = vec![Class::default(); 50_000];
    classes[0].methods = (0..USES).map(|at| Method { selector: SelectorId::new(at), routine: RoutineId(1) }).collect();
    let uses = (0..USES).flat_map(|at| {
        [
            I::Dispatch { selector: SelectorId::new(at), args: registers(&[2]), results: [].into() },
            I::InstanceOf { dst: Reg(1), src: Reg(2), set: ClassSetId::new(at) },
            I::Binary { op: BinaryOp::Add, dst: Reg(0), lhs: Reg(0), rhs: Reg(1) },
        ]
    });
    let code = [I::New { dst: Reg(2) }].into_iter().chain(uses).chain([give(&[0])]).collect();
    let module = Module {
        classes,
        class_sets: (0..USES as u32).map(|at| ClassSet { classes: vec![ClassId(at % 2), ClassId(2)] }).collect(),
        selectors: vec![Selector { name: "use".into(), signature }; USES],
        ..program(vec![
            routine(&[], &[Type::I32], &[Type::I32, Type::I32, FIRST], code),
            routine(&[FIRST], &[], &[], vec![give(&[])]),
        ])
    };
    assert_eq!(confined(&module, &limited()), Ok(USES as i32 / 2));
}

#[test]
fn a_backtrace_copies_only_the_names_that_it_shows() {
    const DEPTH: usize = 100_000;
    let location = |at: usize| {
        let inlined_at = at.checked_sub(1).map(LocationId::new);
        Location { file: FileId(0), line: at as u32 + 1, column: 1, routine: NameId(0), inlined_at }
    };
    let locations = (0..DEPTH).map(location).collect();
    let mut main = routine(&[], &[Type::I32], &[Type::Any], vec![I::Raise { src: Reg(0) }]);
    main.locations = vec![Some(LocationId::new(DEPTH - 1))];
    let debug = DebugInfo { files: vec!["file".into()], names: vec!["n".repeat(1 << 20)], locations };
    let module = Module { debug, ..program(vec![main]) };
    assert_eq!(outcome(&module), Err(ErrorKind::Fault(Fault::Void)));
    let error = Vm::new(module, &limited()).unwrap().run().unwrap_err();
    let lines = error.backtrace().frames().iter().map(|frame| frame.position.as_ref().unwrap().line as usize);
    assert!(lines.eq((DEPTH - 19..=DEPTH).rev().chain((1..=20).rev())));
}

#[test]
fn a_copy_for_the_host_is_no_larger_than_the_heap() {
    let source = "class ROWS is
        of(count:INT):ARRAY{ARRAY{INT}} is
            rows ::= #ARRAY{ARRAY{INT}}(count); row ::= #ARRAY{INT}(100_000); loop rows.set!(row) end; return rows
        end
    end";
    let mut options = Options::default();
    options.library = true;
    let module = svm_frontend::compile(&[Source::new("rows.sa", source)], &options).unwrap().module;
    let mut vm = Vm::new(module, &limited()).unwrap();
    let mut rows = |count| vm.call::<Vec<Vec<i32>>>("ROWS::of", count).map(|it| it.len()).map_err(|error| error.kind());
    assert_eq!((rows(4), rows(40)), (Ok(4), Err(ErrorKind::Conversion)));
}
