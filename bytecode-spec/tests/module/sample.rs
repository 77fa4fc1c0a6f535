//! A valid module that uses every table and every instruction of version 1.

use svm_bytecode::Instruction::*;
use svm_bytecode::Storage::*;
use svm_bytecode::Type::*;
use svm_bytecode::*;

pub const POINT: ClassId = ClassId(0);
pub const TEXT: ClassId = ClassId(1);
pub const PAIRS: ClassId = ClassId(2);
pub const BUFFER: ClassId = ClassId(3);

pub const MAIN: usize = 0;
pub const SHOW: usize = 1;
pub const SETUP: usize = 2;

/// The registers of `MAIN`, by type.
pub mod r {
    use svm_bytecode::Reg;

    pub const INT: Reg = Reg(0);
    pub const LONG: Reg = Reg(1);
    pub const SINGLE: Reg = Reg(2);
    pub const DOUBLE: Reg = Reg(3);
    pub const ANY: Reg = Reg(4);
    pub const POINT: Reg = Reg(5);
    pub const TEXT: Reg = Reg(6);
    pub const PAIRS: Reg = Reg(7);
    pub const BUFFER: Reg = Reg(8);
}

pub fn signature(params: &[Type], results: &[Type]) -> Signature {
    Signature { params: params.into(), results: results.into() }
}

pub fn module() -> Module {
    let class = |name: &str, fields: &[Storage], element: Option<&[Storage]>| Class {
        name: name.into(),
        fields: fields.into(),
        element: element.map(Into::into),
        ..Class::default()
    };
    let show = Method { selector: SelectorId(0), routine: RoutineId::new(SHOW) };
    let location =
        |line, routine, inlined_at| Location { file: FileId(0), line, column: 4, routine: NameId(routine), inlined_at };
    Module {
        classes: vec![
            Class { is_value: true, methods: vec![show], ..class("POINT", &[Full(F64), I8, Full(Ref(TEXT))], None) },
            class("TEXT", &[], Some(&[U8])),
            class("PAIRS", &[U16, Full(Any)], Some(&[I16, Full(Ref(POINT)), Full(Any)])),
            class("BUFFER", &[Full(I32), Full(I64), Full(F32)], Some(&[U8])),
        ],
        class_sets: vec![ClassSet { classes: vec![POINT, PAIRS] }],
        selectors: vec![Selector { name: "show".into(), signature: signature(&[Any], &[Any]) }],
        globals: vec![Ref(POINT), Any],
        constants: vec![b"point\n\xff".to_vec(), b"a message that is too long to show in an instruction".to_vec()],
        natives: vec![NativeImport { name: "object_same".into(), signature: signature(&[Any, Any], &[I32]) }],
        foreign: Default::default(),
        routines: vec![main(), show_point(), setup()],
        initializer: Some(RoutineId::new(SETUP)),
        entry: Some(RoutineId::new(MAIN)),
        thread_entry: None,
        describe: Some(SelectorId(0)),
        exports: Exports::default(),
        debug: DebugInfo {
            files: vec!["café.sa".into()],
            names: vec!["MAIN::main".into(), "POINT::x".into()],
            locations: vec![location(300, 0, None), location(7, 1, Some(LocationId(0))), location(301, 0, None)],
        },
        library: None,
    }
}

fn main() -> Routine {
    let code = vec![
        Const { dst: r::INT, bits: -1 },
        Const { dst: r::DOUBLE, bits: (-1.5_f64).to_bits() as i64 },
        Move { dst: r::ANY, src: r::POINT },
        Select { dst: r::ANY, test: r::INT, yes: r::POINT, no: r::TEXT },
        Unary { op: UnaryOp::Negate, dst: r::INT, src: r::INT },
        Binary { op: BinaryOp::Div, dst: r::DOUBLE, lhs: r::DOUBLE, rhs: r::DOUBLE },
        BinaryImm { op: BinaryOp::AddChecked, dst: r::LONG, lhs: r::LONG, rhs: i16::MIN },
        Convert { conversion: Conversion::Unsigned, dst: r::SINGLE, src: r::LONG },
        New { dst: r::POINT },
        NewArray { dst: r::PAIRS, length: r::INT },
        Bytes { dst: r::TEXT, constant: ConstantId(0) },
        SetField { object: r::POINT, field: FieldIndex(2), src: r::TEXT },
        GetField { dst: r::INT, object: r::POINT, field: FieldIndex(1) },
        SetElement { array: r::PAIRS, index: r::INT, part: PartIndex(1), src: r::POINT },
        GetElement { dst: r::ANY, array: r::PAIRS, index: r::INT, part: PartIndex(1) },
        Length { dst: r::INT, array: r::BUFFER },
        CopyElements { to: r::BUFFER, to_index: r::INT, from: r::TEXT, from_index: r::INT, count: r::INT },
        SetGlobal { global: GlobalId(1), src: r::POINT },
        GetGlobal { dst: r::ANY, global: GlobalId(1) },
        Require { src: r::ANY },
        Cast { dst: r::POINT, src: r::ANY },
        InstanceOf { dst: r::INT, src: r::ANY, set: ClassSetId(0) },
        Compare { condition: Condition::Ne, dst: r::INT, lhs: r::POINT, rhs: r::TEXT },
        Call { routine: RoutineId::new(SETUP), args: [].into(), results: [].into() },
        Dispatch { selector: SelectorId(0), args: [r::POINT].into(), results: [r::ANY].into() },
        CallNative { native: NativeId(0), args: [r::ANY, r::TEXT].into(), results: [r::INT].into() },
        Branch { condition: Condition::GeU, lhs: r::LONG, rhs: r::LONG, target: Pc(28) },
        Jump { target: Pc(0) },
        BranchImm { condition: Condition::Eq, lhs: r::ANY, rhs: 0, target: Pc(30) },
        Switch { src: r::INT, low: -1, targets: [Pc(30), Pc(33)].into(), otherwise: Pc(32) },
        Raise { src: r::POINT },
        Reraise { src: r::ANY },
        Fail { fault: Fault::Contract, message: ConstantId(1) },
        Return { values: [r::INT].into() },
    ];
    let location = |pc| match pc {
        12 => Some(LocationId(1)),
        ..23 => Some(LocationId(0)),
        23 => None,
        _ => Some(LocationId(2)),
    };
    let handler = |start, end| Handler { start: Pc(start), end: Pc(end), target: Pc(31), exception: r::ANY };
    Routine {
        name: "MAIN::main".into(),
        signature: signature(&[], &[I32]),
        locals: vec![I32, I64, F32, F64, Any, Ref(POINT), Ref(TEXT), Ref(PAIRS), Ref(BUFFER)],
        locations: (0..code.len()).map(location).collect(),
        code,
        handlers: vec![handler(23, 25), handler(25, 31)],
    }
}

fn show_point() -> Routine {
    Routine {
        name: "POINT::show".into(),
        signature: signature(&[Ref(POINT)], &[Ref(TEXT)]),
        locals: vec![Ref(TEXT)],
        code: vec![GetField { dst: Reg(1), object: Reg(0), field: FieldIndex(2) }, Return { values: [Reg(1)].into() }],
        ..Routine::default()
    }
}

fn setup() -> Routine {
    Routine { name: "setup".into(), code: vec![Return { values: [].into() }], ..Routine::default() }
}
