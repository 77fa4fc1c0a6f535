//! Programs as a whole: their files, their main class, and how much of the library they bring along.

use svm_frontend::{Options, Source, check};

use crate::{build, build_with, main_of};

fn with_main(class: &str) -> Options {
    let mut options = Options::default();
    options.main_class = Some(class.to_owned());
    options
}

#[test]
fn hello_world_is_small() {
    let module = build(main_of("#OUT + \"Hello\\n\"")).unwrap();
    assert!(svm_bytecode::write(&module).len() < 4096);
}

#[test]
fn elements_without_is_eq_are_compared_without_a_native() {
    let calls_native = |element: &str, one: &str, other: &str| {
        let classes = "class NODE is create:SAME is return new end end; immutable class SPOT is attr x,y:INT end;";
        let search =
            format!("l:FLIST{{{element}}}; s:SPOT; loop 99.times!; l := l.push({one}) end; #OUT + l.has({other})");
        let module = build(format!("{classes} {}", main_of(&search))).unwrap();
        module.natives.iter().any(|native| native.name == "object_same")
    };
    assert!(!calls_native("NODE", "#NODE", "#NODE"));
    assert!(!calls_native("SPOT", "s.x(1)", "s.y(1)"));
    assert!(calls_native("$OB", "s.x(1)", "s.y(1)"));
}

#[test]
fn the_same_sources_give_the_same_module() {
    let text = main_of("m:FMAP{STR,$STR}; m := m.insert(\"a\", 1.5); loop #OUT + m.targets! end; raise 10i.pow(30)");
    assert_eq!(build(text.clone()).unwrap(), build(text).unwrap());
}

#[test]
fn classes_are_shared_between_files_and_a_file_may_be_named_twice() {
    let (main, tool) =
        (Source::new("main.sa", main_of("TOOL::use")), Source::new("tool.sa", "class TOOL is use is end end"));
    build_with(&[main, tool.clone(), tool], &Options::default()).unwrap();
}

#[test]
fn the_main_class_must_be_clear() {
    let sources = [Source::new("two.sa", "class ONE is main is end end; class TWO is main:INT is return 2 end end")];
    assert!(
        build_with(&sources, &Options::default()).unwrap_err().contains("several classes have a `main`: `ONE`, `TWO`")
    );
    assert!(build_with(&sources, &with_main("TWOO")).unwrap_err().contains("did you mean `TWO`?"));
    build_with(&sources, &with_main("TWO")).unwrap();
}

#[test]
fn only_checking_needs_no_main() {
    for text in ["", "class TOOL is use is end end"] {
        assert!(build(text).unwrap_err().contains("no `main`"));
        assert!(check(&[Source::new("test.sa", text)], &Options::default()).unwrap().is_empty());
    }
}
