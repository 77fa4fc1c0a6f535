//! The mistakes that learners make, one in each program in `learners/`, on the line that ends in `-- HERE`.

use std::fs;
use std::path::Path;

use crate::folder::Folder;

#[test]
fn the_first_message_points_at_the_mistake() {
    let programs = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/learners");
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(&programs);
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    // The library's lines move whenever it is edited.
    let without_library_lines = |line: &str| match line.split_once("stdlib/") {
        Some((before, place)) => format!("{before}stdlib/{}\n", place.replace(|it: char| it.is_ascii_digit(), "")),
        None => format!("{line}\n"),
    };
    let mut count = 0;
    for entry in fs::read_dir(&programs).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        let Some(name) = file.strip_suffix(".sa") else { continue };
        let text = fs::read_to_string(programs.join(&file)).unwrap();
        let run = Folder::with(&[(&file, &text)]).svm(&format!("run {file}"));

        let place = format!("{file}:{}:", 1 + text.lines().position(|line| line.ends_with("-- HERE")).unwrap());
        let points_at_it = match run.status {
            Some(65) => run.errors.find(&place).is_some_and(|at| Some(at) == run.errors.find(&file)),
            Some(70) => run.errors.contains(&place),
            _ => false,
        };
        assert!(points_at_it, "{place} {}", run.errors);
        settings
            .bind(|| insta::assert_snapshot!(name, run.errors.lines().map(without_library_lines).collect::<String>()));
        count += 1;
    }
    assert!(count >= 30);
}
