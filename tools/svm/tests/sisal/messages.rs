//! What `svm check` says about each file in `messages/`, compared with the snapshot beside it.

use std::fs;
use std::path::Path;

use crate::folder::Folder;

#[test]
fn messages_match_their_snapshots() {
    let programs = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/sisal/messages");
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(&programs);
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    for entry in fs::read_dir(&programs).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        let Some(name) = file.strip_suffix(".sis") else { continue };
        let folder = Folder::with(&[(&file, &fs::read_to_string(programs.join(&file)).unwrap())]);
        let errors = folder.svm(&format!("check {file}")).fails(65, &file).errors;
        settings.bind(|| insta::assert_snapshot!(name, errors));
    }
}
