//! `svm test`

use crate::folder::{Folder, HELLO};

const TESTS: &str = r#"
partial class HARNESS is include TEST test -> compare, finish -> private summary end;
class PASSES is include TEST; main is class_name("A"); test("sum", 1 + 1, 2); finish end end;
class DIFFERS is include HARNESS; main is class_name("B"); compare("sum", 1 + 1, 3) end end;
class STOPS is include TEST; main is raise "no luck" end end;
class EXITS is include TEST; main:INT is return 3 end end;
class HELPER is include TEST end;
class MAIN is main is raise "not a test" end end;
"#;

#[test]
fn each_way_of_failing_counts() {
    let run = Folder::with(&[("tests.sa", TESTS)]).svm("test tests.sa");
    assert_eq!(run.status, Some(1));
    insta::assert_snapshot!(run.output);
}

#[test]
fn one_class_can_be_chosen() {
    let folder = Folder::with(&[("tests.sa", TESTS)]);
    assert!(!folder.svm("test tests.sa --main PASSES").succeeds().contains("succeeded"));
    assert!(folder.svm("test tests.sa --main PASSES --show-output").succeeds().contains("succeeded"));
    folder.svm("test tests.sa --main MAIN").fails(65, "not a test class");
    assert_eq!(folder.svm("run tests.sa --main DIFFERS").status, Some(0));
}

#[test]
fn the_main_class_of_a_module_file_does_not_hide_the_tests() {
    let folder = Folder::with(&[("tests.sa", TESTS), ("app.module", "-has tests.sa MAIN -main MAIN")]);
    assert!(folder.svm("test app.module").output.contains("1 passed, 3 failed"));
}

#[test]
fn having_nothing_to_run_is_an_error() {
    let folder = Folder::with(&[("hello.sa", HELLO), ("wrong.sa", "class T is include TEST; main is absent end end")]);
    folder.svm("test hello.sa").fails(65, "no class includes TEST");
    folder.svm("test wrong.sa").fails(65, "wrong.sa:1:34");
}

#[test]
fn other_dialects_have_no_test_classes() {
    let folder = Folder::with(&[("old.sa", "class MAIN is main is end end")]);
    folder.svm("test --dialect 0.1 old.sa").fails(65, "only Sather 1.0 to 1.2 have test classes");
}
