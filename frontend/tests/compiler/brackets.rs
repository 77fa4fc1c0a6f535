//! In a program with threads, only the accesses that a race could tear pay to stay whole.

use svm_bytecode::Instruction;
use svm_frontend::{Options, Source, compile};

/// The natives of whole values that a program calls, if its thread runs `body`. `shared_pairs` is shared.
fn natives_called(body: &str) -> Vec<String> {
    let text = format!(
        "class MAIN is
            shared shared_pairs:ARRAY{{TUP{{INT,INT}}}};
            shared pair:TUP{{INT,INT}};
            work(n:INT):INT is own ::= #ARRAY{{TUP{{INT,INT}}}}(n); sum ::= 0; {body}; return sum end;
            main(args:ARRAY{{STR}}) is par fork #OUT + work(args.size) end end end
         end"
    );
    let module = compile(&[Source::new("values.sa", text)], &Options::default()).unwrap().module;
    let called = module.routines.iter().flat_map(|routine| &routine.code).filter_map(|instruction| match instruction {
        Instruction::CallNative { native, .. } => module.natives[native.index()].name.strip_prefix("value_"),
        _ => None,
    });
    let mut names: Vec<String> = called.map(str::to_owned).collect();
    names.sort();
    names.dedup();
    names
}

const FILL_AND_SUM: &str = "loop own.set!(#(0.up!, n)) end; loop p ::= own.elt!; sum := sum + p.t1 + p.t2 end";
const READ: [&str; 2] = ["begin_read", "end_read"];
const READ_AND_WRITE: [&str; 4] = ["begin_read", "begin_write", "end_read", "end_write"];

#[test]
fn an_array_that_stays_in_its_routine_needs_none() {
    assert_eq!(natives_called(FILL_AND_SUM), [""; 0]);
}

#[test]
fn one_that_may_leave_it_or_come_from_outside_does() {
    for exposure in
        ["shared_pairs := own", "other ::= own; shared_pairs := other", "if n > 1 then own := shared_pairs end"]
    {
        assert_eq!(natives_called(&format!("{exposure}; {FILL_AND_SUM}")), READ_AND_WRITE, "{exposure}");
    }
}

#[test]
fn a_read_of_one_field_needs_none() {
    assert_eq!(natives_called("sum := shared_pairs[n].t2 + pair.t1"), [""; 0]);
    assert_eq!(natives_called("p ::= shared_pairs[n]; sum := p.t1 + p.t2"), READ);
    assert_eq!(natives_called("p ::= pair; sum := p.t1 + p.t2"), READ);
}

#[test]
fn a_bulk_copy_is_one_call() {
    assert_eq!(natives_called("shared_pairs := shared_pairs.copy"), ["copy"]);
}
