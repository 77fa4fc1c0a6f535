//! The `exports` section: its encoding, its listing and its rules.

use svm_bytecode::*;

use crate::sample::{self, BUFFER, POINT, SHOW, TEXT, signature};

const OWNER: SourceTypeId = SourceTypeId(0);
const CHAR: SourceTypeId = SourceTypeId(1);
const STR: SourceTypeId = SourceTypeId(2);
const PAIR: SourceTypeId = SourceTypeId(8);

fn exporting() -> Module {
    let mut module = sample::module();
    let forms = [
        ("POINT", Form::Object(POINT)),
        ("CHAR", Form::Char),
        ("STR", Form::Array { class: TEXT, element: CHAR }),
        ("BOOL", Form::Bool),
        ("INT", Form::I32),
        ("LONG", Form::I64),
        ("FLT", Form::F32),
        ("FLTD", Form::F64),
        ("PAIR", Form::Tuple(vec![CHAR, STR])),
        ("$SHAPE", Form::Abstract(ClassSetId(0))),
    ];
    module.exports.types = forms.map(|(name, form)| SourceType { name: name.into(), form }).into();
    let mut add = |name: &str, signature| {
        let code = vec![Instruction::Fail { fault: Fault::Other, message: ConstantId(0) }];
        module.routines.push(Routine { name: name.into(), signature, code, ..Routine::default() });
        RoutineId::new(module.routines.len() - 1)
    };
    let start = add("start", signature(&[Type::Ref(POINT), Type::I32, Type::Ref(TEXT)], &[Type::Any]));
    let resume = add("resume", signature(&[Type::Any], &[Type::I32, Type::I32, Type::Ref(TEXT)]));
    let routine = RoutineId::new(SHOW);
    let show = Export { owner: OWNER, name: "show".into(), params: vec![], results: vec![STR], routine, resume: None };
    let (name, params, results) = ("parts!".into(), vec![PAIR], vec![CHAR, STR]);
    let parts = Export { owner: OWNER, name, params, results, routine: start, resume: Some(resume) };
    module.exports.routines = vec![show, parts];
    module
}

#[test]
fn exports_survive_a_file_and_show_in_a_listing() {
    let module = exporting();
    assert_eq!(verify(&module), Ok(()));
    assert_eq!(read(&write(&module)).as_ref(), Ok(&module));
    let listing = disassemble(&module);
    assert!(listing.contains("export POINT::show:STR is POINT::show#1\n"), "{listing}");
    assert!(listing.contains("export POINT::parts!(PAIR):(CHAR,STR) is start#3, resume#4\n"), "{listing}");
}

#[test]
fn an_export_must_have_the_registers_of_its_types() {
    type Damage = fn(&mut Exports);
    let cases: [(Damage, &str); 13] = [
        (|it| it.types[8].form = Form::Tuple(vec![PAIR]), "there is no earlier source type 8"),
        (|it| it.types[8].form = Form::Tuple(vec![]), "from 1 to 64 registers"),
        (|it| it.types[8].form = Form::Tuple(vec![CHAR; 65]), "from 1 to 64 registers"),
        (|it| it.types[2].form = Form::Array { class: BUFFER, element: CHAR }, "must have no fields"),
        (|it| it.types[2].form = Form::Array { class: TEXT, element: OWNER }, "not the element's registers"),
        (|it| it.types[0].form = Form::Object(ClassId(9)), "there is no class 9"),
        (|it| it.types[9].form = Form::Abstract(ClassSetId(1)), "there is no class set 1"),
        (|it| it.routines[0].owner = CHAR, "the receiver must be one reference"),
        (|it| it.routines[0].params = vec![CHAR], "does not take the receiver and the parameters"),
        (|it| it.routines[0].results = vec![OWNER], "does not give the results"),
        (|it| it.routines[0].routine = RoutineId(9), "there is no routine 9"),
        (|it| it.routines[1].resume = Some(RoutineId::new(SHOW)), "the one reference that its resume routine takes"),
        (|it| it.routines[1].results = vec![STR], "does not give the results"),
    ];
    for (damage, problem) in cases {
        let mut module = exporting();
        damage(&mut module.exports);
        let error = verify(&module).unwrap_err().to_string();
        assert!(error.contains(problem), "{error}");
    }
}
