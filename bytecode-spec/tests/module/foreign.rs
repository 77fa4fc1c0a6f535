//! The `foreign` section: its encoding, its listing and its rules.

use svm_bytecode::ForeignType::*;
use svm_bytecode::limits::MAX_FOREIGN_PARAMS;
use svm_bytecode::*;

use crate::sample::{self, POINT, TEXT, signature};

fn param(ty: ForeignType, passing: Passing) -> ForeignParam {
    ForeignParam { ty, passing }
}

fn import(name: &str, symbol: Option<&str>, function: Option<Prototype>) -> ForeignImport {
    let (symbol, declared_at) = (symbol.map(str::to_owned), Some("c.sa:2:4".into()));
    ForeignImport { class: "C".into(), name: name.into(), symbol, function, declared_at }
}

/// The sample, with a last routine that is a callback and calls an import.
fn module() -> Module {
    let mut module = sample::module();
    let scale = Prototype { params: vec![param(I16, Passing::Address)], result: Some(Pointer) };
    let params = vec![param(Array(TEXT), Passing::Value), param(ComplexF32, Passing::InOut), param(Bool, Passing::Out)];
    let of_host =
        Prototype { params: vec![param(Reference(Some(POINT)), Passing::Value)], result: Some(Reference(None)) };
    module.foreign = Foreign {
        libraries: vec!["lapack".into()],
        imports: vec![
            import("errno", Some("errno"), None),
            import("mix", Some("mix_"), Some(Prototype { params, result: Some(LongDouble) })),
            import("wrap", None, Some(of_host)),
        ],
        callbacks: vec![Callback {
            symbol: "scale".into(),
            prototype: scale,
            routine: RoutineId::new(module.routines.len()),
        }],
    };
    module.routines.push(Routine {
        name: "scale".into(),
        signature: signature(&[Type::I32], &[Type::I64]),
        locals: vec![Type::I64],
        code: vec![
            Instruction::CallForeign { import: ForeignId(0), args: [].into(), results: [Reg(1)].into() },
            Instruction::Return { values: [Reg(1)].into() },
        ],
        ..Routine::default()
    });
    module
}

#[track_caller]
fn rejects(expected: &str, change: impl FnOnce(&mut Foreign)) {
    let mut module = module();
    change(&mut module.foreign);
    let message = verify(&module).expect_err(expected).to_string();
    assert!(message.contains(expected), "expected `{expected}` in `{message}`");
}

fn mix(foreign: &mut Foreign) -> &mut Vec<ForeignParam> {
    &mut foreign.imports[1].function.as_mut().unwrap().params
}

#[test]
fn the_tables_survive_a_file_and_stripping_drops_their_places() {
    let mut module = module();
    verify(&module).unwrap();
    assert_eq!(read(&write(&module)).unwrap().foreign, module.foreign);
    module.strip();
    assert!(module.foreign.imports.iter().all(|import| import.declared_at.is_none()));
}

#[test]
fn results_come_before_what_is_passed_out() {
    use Type::{F32, F64, I32, Ref};
    assert_eq!(module().foreign.imports[1].signature(), signature(&[Ref(TEXT), F32, F32], &[F64, F32, F32, I32]));
}

#[test]
fn a_listing_shows_the_tables() {
    let listing = disassemble(&module());
    for line in [
        "library lapack\n",
        "foreign C::errno#0 as errno address\n",
        ", inout complex_f32, out bool) -> (long_double)\n",
        "callback scale (address i16) -> (pointer) is scale#",
        "call_foreign errno#0, () -> (r1)\n",
    ] {
        assert!(listing.contains(line), "no `{line}` in {listing}");
    }
}

#[test]
fn each_rule_rejects() {
    rejects("library 0: the name is empty", |it| it.libraries[0].clear());
    rejects("holds a zero byte", |it| it.imports[0].symbol = Some("a\0b".into()));
    rejects("neither a prototype nor a symbol", |it| it.imports[0].symbol = None);
    rejects("C cannot take or give a reference", |it| it.imports[2].symbol = Some("wrap".into()));
    rejects("there is no class 99", |it| mix(it)[0].ty = Array(ClassId(99)));
    rejects("not numbers of one type", |it| mix(it)[0].ty = Array(POINT));
    rejects("an array must be passed by value", |it| mix(it)[0].passing = Passing::InOut);
    rejects("cannot be passed by value", |it| mix(it)[1].passing = Passing::Value);
    rejects("more than the limit", |it| mix(it).resize(MAX_FOREIGN_PARAMS + 1, param(I8, Passing::Value)));
    rejects("the same symbol", |it| it.callbacks.push(it.callbacks[0].clone()));
    rejects("neither take nor give an object", |it| it.callbacks[0].prototype.result = Some(Array(TEXT)));
    rejects("does not suit the prototype", |it| it.callbacks[0].prototype.result = None);
    rejects("there is no routine 99", |it| it.callbacks[0].routine = RoutineId(99));
    rejects("there is no foreign import 0", |it| it.imports.clear());
    rejects("it has 0 arguments, and the signature 3", |it| it.imports.swap(0, 1));
}
