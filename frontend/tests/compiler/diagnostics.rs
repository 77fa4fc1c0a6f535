//! What `check` says about each file in `diagnostics/`, compared with the snapshot beside it.

use std::fs;
use std::path::Path;

use svm_frontend::{Options, Source, check};

#[test]
fn messages_match_their_snapshots() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/compiler/diagnostics");
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(&folder);
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    for entry in fs::read_dir(&folder).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        let Some(name) = file.strip_suffix(".sa") else { continue };
        let source = Source::new(&file, fs::read(folder.join(&file)).unwrap());
        let (Ok(diagnostics) | Err(diagnostics)) = check(&[source], &Options::default());
        settings.bind(|| insta::assert_snapshot!(name, diagnostics.render(false)));
    }
}

#[test]
fn an_error_in_library_code_names_the_line_that_led_to_it() {
    let text = "class MAIN is include COMPARABLE is_eq -> equals; equals(o:SAME):BOOL is return true end;
        main is o:$OB := self;
            #OUT + equals(o) end end";
    let errors = crate::build(text).unwrap_err();
    assert!(errors.contains("--> stdlib/") && errors.contains("test.sa:3:"), "{errors}");
}

#[test]
fn colour_is_optional() {
    let errors = check(&[Source::new("test.sa", "class")], &Options::default()).unwrap_err();
    assert!(errors.render(true).contains('\x1b') && !errors.render(false).contains('\x1b'));
}
