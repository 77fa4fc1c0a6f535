//! Every native in the specification, called with edge arguments and imported with wrong signatures.

use fastrand::Rng;
use svm_bytecode::Instruction as I;
use svm_bytecode::{BinaryOp, Class, ClassId, ConstantId, GlobalId, Module, NativeId, NativeImport, PartIndex, Pc};
use svm_bytecode::{Reg, RoutineId, Signature, Storage, Type};
use svm_vm::{Config, ErrorKind, LoadError, MemoryOutput, Tier, Vm};

use crate::assemble::{give, program, routine};
use crate::sandbox::{AMPLE, Outcome, run_within, sandbox};

const CASES: usize = 24;

const BYTES: Type = Type::Ref(ClassId(0));
const BYTES_WITH_FIELDS: Type = Type::Ref(ClassId(1));
const WORDS: Type = Type::Ref(ClassId(2));
const WORDS_WITH_FIELDS: Type = Type::Ref(ClassId(3));
const PLAIN: Type = Type::Ref(ClassId(4));
const BOXED_NOTHINGS: Type = Type::Ref(ClassId(5));

const TEXTS: &[&[u8]] = &[b"", b"r", b"-", b"-12", b"0x1p99999999999", b"\0", b"\xff\xc0", &[b'9'; 40_000]];
const INTEGERS: &[i64] = &[0, 0, 1, 1, 2, 3, -1, 7, 37, 63, 64, 102, 103, 256, 1 << 27, (1 << 31) - 1, -(1 << 31)];
const LONGS: &[i64] = &[1 << 32, i64::MAX, i64::MIN];
const DOUBLES: &[f64] = &[0.0, -0.0, 1.0, -2.5, 5e-324, f64::MAX, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];

/// A row of the specification's table, which another test keeps current.
struct Listed {
    name: &'static str,
    params: Vec<&'static str>,
    results: Vec<&'static str>,
}

fn listed() -> Vec<Listed> {
    let table = include_str!("../../../bytecode-spec/SPEC.md").split_once("<!-- generated: natives -->").unwrap().1;
    let kinds = |list: &'static str| list.split(['(', ')', ',', ' ']).filter(|kind| !kind.is_empty()).collect();
    let row = |line: &'static str| {
        let mut quoted = line.split('`').skip(1).step_by(2);
        let (name, (params, results)) = (quoted.next()?, quoted.next()?.split_once("->")?);
        Some(Listed { name, params: kinds(params), results: kinds(results) })
    };
    let natives: Vec<Listed> = table.lines().filter_map(row).collect();
    assert!(natives.len() > 100);
    natives
}

fn types_for(kind: &str) -> &'static [Type] {
    match kind {
        "i32" => &[Type::I32],
        "i64" => &[Type::I64],
        "f32" => &[Type::F32],
        "f64" => &[Type::F64],
        "any" => &[Type::Any],
        "bytes" => &[BYTES, BYTES_WITH_FIELDS],
        "words" => &[WORDS, WORDS_WITH_FIELDS],
        "object" => &[Type::Any, BYTES, BYTES_WITH_FIELDS, WORDS, WORDS_WITH_FIELDS, PLAIN, BOXED_NOTHINGS],
        _ => panic!("no kind is called {kind}"),
    }
}

fn classes() -> Vec<Class> {
    let fields = [Storage::U8, Storage::Full(Type::Any)];
    let array =
        |part, fields: &[Storage]| Class { element: Some(vec![part]), fields: fields.into(), ..Class::default() };
    let (byte, word) = (Storage::U8, Storage::Full(Type::I64));
    let nothings = Class { is_value: true, element: Some(Vec::new()), ..Class::default() };
    vec![array(byte, &[]), array(byte, &fields), array(word, &[]), array(word, &fields), Class::default(), nothings]
}

/// Writes an entry that makes its next call each time that it runs, so that each meets what the last has left.
struct Calls {
    random: Rng,
    natives: Vec<NativeImport>,
    locals: Vec<Type>,
    code: Vec<I>,
}

const TURN: Reg = Reg(0);
const SHARED_MONITOR: GlobalId = GlobalId(1);

impl Calls {
    fn module(native: &Listed) -> Module {
        let random = Rng::with_seed(native.name.bytes().map(u64::from).sum());
        let mut calls = Self { random, natives: Vec::new(), locals: vec![Type::I32; 2], code: Vec::new() };
        calls.code.extend([
            I::GetGlobal { dst: TURN, global: GlobalId(0) },
            I::BinaryImm { op: BinaryOp::Add, dst: TURN, lhs: TURN, rhs: 1 },
            I::SetGlobal { global: GlobalId(0), src: TURN },
            give(&[1]),
        ]);
        let targets = (0..CASES).map(|_| calls.case(native)).collect();
        calls.code[3] = I::Switch { src: TURN, low: 1, targets, otherwise: Pc(0) };
        let thread_entry = routine(&[Type::Any], &[Type::Any], &[], vec![give(&[0])]);
        Module {
            classes: classes(),
            constants: TEXTS.iter().map(|text| text.to_vec()).collect(),
            globals: vec![Type::I32, Type::Any],
            natives: calls.natives,
            thread_entry: Some(RoutineId(1)),
            ..program(vec![routine(&[], &[Type::I32], &calls.locals, calls.code), thread_entry])
        }
    }

    fn case(&mut self, native: &Listed) -> Pc {
        let start = Pc(self.code.len() as u32);
        let args: Vec<Reg> = native.params.iter().map(|kind| self.argument(kind)).collect();
        let results: Vec<Type> = native.results.iter().map(|kind| self.pick(types_for(kind))).collect();
        self.call(native.name, &args, &results);
        if native.name == "lock_want" {
            let waits = self.number(Type::I32, 0);
            self.call("lock_enter", &[waits], &[Type::I32; 2]);
        }
        self.code.push(give(&[1]));
        start
    }

    fn call(&mut self, name: &str, args: &[Reg], results: &[Type]) -> Box<[Reg]> {
        let params = args.iter().map(|arg| self.locals[arg.index()]).collect();
        let native = NativeId::new(self.natives.len());
        self.natives.push(NativeImport { name: name.into(), signature: Signature { params, results: results.into() } });
        let results: Box<[Reg]> = results.iter().map(|&ty| self.local(ty)).collect();
        self.code.push(I::CallNative { native, args: args.into(), results: results.clone() });
        results
    }

    fn argument(&mut self, kind: &str) -> Reg {
        let ty = if kind == "object" && self.random.bool() { Type::Any } else { self.pick(types_for(kind)) };
        let dst = self.local(ty);
        let instruction = match ty {
            Type::I32 => I::Const { dst, bits: self.pick(INTEGERS) },
            Type::I64 => I::Const { dst, bits: self.pick(&[INTEGERS, LONGS].concat()) },
            Type::F32 => I::Const { dst, bits: (self.pick(DOUBLES) as f32).to_bits().into() },
            Type::F64 => I::Const { dst, bits: self.pick(DOUBLES).to_bits() as i64 },
            _ if self.random.u8(..8) == 0 => I::Const { dst, bits: 0 },
            Type::Any if self.random.bool() => I::GetGlobal { dst, global: SHARED_MONITOR },
            Type::Any => {
                let src = self.call("monitor_create", &[], &[Type::Any])[0];
                self.code.push(I::SetGlobal { global: SHARED_MONITOR, src });
                I::Move { dst, src }
            }
            BYTES | BYTES_WITH_FIELDS => I::Bytes { dst, constant: ConstantId::new(self.random.usize(..TEXTS.len())) },
            WORDS | WORDS_WITH_FIELDS => return self.words(dst),
            PLAIN => I::New { dst },
            _ => I::NewArray { dst, length: self.number(Type::I32, i32::MAX.into()) },
        };
        self.code.push(instruction);
        dst
    }

    fn words(&mut self, array: Reg) -> Reg {
        let count = self.pick(&[0, 1, 1, 1, 1, 2, 3]);
        let length = self.number(Type::I32, count);
        self.code.push(I::NewArray { dst: array, length });
        for index in 0..count {
            let (index, src) = (self.number(Type::I32, index), self.argument("i64"));
            self.code.push(I::SetElement { array, index, part: PartIndex(0), src });
        }
        array
    }

    fn number(&mut self, ty: Type, bits: i64) -> Reg {
        let dst = self.local(ty);
        self.code.push(I::Const { dst, bits });
        dst
    }

    fn local(&mut self, ty: Type) -> Reg {
        self.locals.push(ty);
        Reg(self.locals.len() as u16 - 1)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }
}

fn starts_with_any(name: &str, prefixes: &[&str]) -> bool {
    prefixes.iter().any(|prefix| name.starts_with(prefix))
}

fn needs_c(name: &str) -> bool {
    starts_with_any(name, &["address_of_", "memory_"])
}

#[test]
fn edge_arguments_give_one_orderly_outcome_in_both_tiers() {
    for native in listed().iter().filter(|native| !needs_c(native.name)) {
        let (name, module) = (native.name, Calls::module(native));
        let [interpreted, compiled] = [Tier::Interp, Tier::Jit].map(|tier| {
            let output = MemoryOutput::new(1 << 16);
            let mut vm = Vm::new(module.clone(), &sandbox(&output).tier(tier).gc_stress(tier == Tier::Jit)).unwrap();
            let outcomes: Vec<Outcome> = (0..CASES).map(|_| run_within(&mut vm, AMPLE)).collect();
            (outcomes, output.take())
        });
        assert_eq!(interpreted, compiled, "{name}");
        let needs_grant = starts_with_any(name, &["file_", "directory_", "environment_", "process_run", "process_rep"]);
        for outcome in interpreted.0 {
            assert_eq!(matches!(outcome, Err((ErrorKind::Denied(_), _))), needs_grant, "{name}: {outcome:?}");
            assert!(!matches!(outcome, Err((ErrorKind::DeadlinePassed, _))), "{name}");
        }
    }
}

#[test]
fn natives_that_follow_addresses_are_refused_at_load() {
    let refusals: Vec<_> = (listed().iter().filter(|native| needs_c(native.name)))
        .map(|native| Vm::new(Calls::module(native), &Config::new()).err())
        .collect();
    assert!(!refusals.is_empty() && refusals.iter().all(|it| matches!(it, Some(LoadError::Denied(_)))), "{refusals:?}");
}

#[test]
fn every_wrong_signature_is_refused_at_load() {
    let all_types = [&[Type::I32, Type::I64, Type::F32, Type::F64], types_for("object")].concat();
    for Listed { name, params, results } in listed() {
        let right = |kinds: &[&str]| kinds.iter().map(|kind| types_for(kind)[0]).collect::<Vec<_>>();
        let wrong = |kinds: &[&str]| {
            let mut lists = vec![[right(kinds), vec![Type::I32]].concat()];
            lists.extend(kinds.split_last().map(|(_, fewer)| right(fewer)));
            for (index, kind) in kinds.iter().enumerate() {
                for &ty in all_types.iter().filter(|ty| !types_for(kind).contains(ty)) {
                    let mut list = right(kinds);
                    list[index] = ty;
                    lists.push(list);
                }
            }
            lists.into_iter()
        };
        let wrong_params = wrong(&params).map(|params| Signature { params, results: right(&results) });
        let wrong_results = wrong(&results).map(|results| Signature { params: right(&params), results });
        for signature in wrong_params.chain(wrong_results) {
            let natives = vec![NativeImport { name: name.into(), signature: signature.clone() }];
            let module = Module { classes: classes(), natives, ..Module::default() };
            let refusal = Vm::new(module, &Config::new().workers(1)).err();
            assert!(matches!(refusal, Some(LoadError::NativeSignature { .. })), "{name} {signature:?}");
        }
    }
}
