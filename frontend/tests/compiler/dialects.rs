//! Sather 1.0 files.

use svm_frontend::{Dialect, Options, Source};

use crate::{build, build_with};

fn stripped(text: &str) -> svm_bytecode::Module {
    let mut module = build(text).unwrap();
    module.strip();
    module
}

#[test]
fn an_old_file_means_what_its_translation_does() {
    let program = |declarations: &str, closure: &str| {
        stripped(&format!(
            "{declarations} is yield a + b + c.size + d.str.size end end;
            class MAIN is main is v:V; s:$S := v; f:{closure} := #ITER(s.f!(_, _, _, _, _));
                loop #OUT + f.call!(1, 0.up!, #ARRAY{{INT}}(0.up!), 0.up!, #V) end end end"
        ))
    };
    let (old, new) = (
        "f!(a:INT, b:INT!, c:ARRAY{INT}!, d:$STR!, e:V !):INT",
        "f!(once a:INT, b:INT, c:ARRAY{INT}, d:$STR, e:V):INT",
    );
    let create = "create:SAME is return void end";
    assert_eq!(
        program(
            &format!("type $S is {old} end; value class V < $S is {create}; {old}"),
            "ITER{INT,INT!,ARRAY{INT}!,$STR!,V!}:INT"
        ),
        program(
            &format!("abstract class $S is {new} end; immutable class V < $S is {create}; {new}"),
            "ITER{once INT,INT,ARRAY{INT},$STR,V}:INT"
        )
    );
}

#[test]
fn later_keywords_are_names_in_an_old_file() {
    let body = "class MAIN is attr par:INT; bind(once:INT):INT is return once + par end;
        main is out ::= #OUT; out + bind(2) end end";
    build(format!("type $OLD is end; {body}")).unwrap();
    build_with(&[Source::new("old.sa", body).written_in(Dialect::Sather10)], &Options::default()).unwrap();
    assert!(build(body).unwrap_err().contains("this word is reserved"));
}

#[test]
fn an_iterator_in_capitals_is_no_sign_of_age() {
    let program = "class MAIN is N!:INT is yield 1 end; f!(a, b:INT):INT is yield a end;
        main is loop #OUT + f!(N!, N!) end end end";
    build(program).unwrap();
}

#[test]
fn signs_of_both_dialects_are_explained() {
    let errors = build("type $OLD is end; abstract class $NEW is f!(a:INT!) end").unwrap_err();
    assert_eq!(errors.matches("`--dialect 1.0`").count(), 2, "{errors}");
}
