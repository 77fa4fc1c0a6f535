//! Every class and public feature has a comment on the line above it.

use svm_stdlib::Library;

const CLASS_WORDS: &[&str] = &["class", "abstract", "immutable", "partial", "external", "spread"];

/// What else can start a line at a feature's depth: private features, includes, and the later lines of a routine.
const EXEMPT_WORDS: &[&str] = &["private", "include", "pre", "post", "is", "end"];

fn first_word(text: &str) -> &str {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next().unwrap_or_default()
}

/// The numbers, from 1, of the lines that lack a comment.
fn uncommented(source: &str) -> Vec<usize> {
    let mut previous = "";
    let mut lines = Vec::new();
    for (index, line) in source.lines().enumerate() {
        let is_class = CLASS_WORDS.contains(&first_word(line));
        let feature = line.strip_prefix("   ").map_or("", first_word);
        let is_feature = !feature.is_empty() && !EXEMPT_WORDS.contains(&feature);
        let body = line.split_once(" is ").map_or("end", |(_, body)| first_word(body));
        let has_feature_beside_header = is_class && !EXEMPT_WORDS.contains(&body);
        if has_feature_beside_header || ((is_class || is_feature) && !previous.trim_start().starts_with("--")) {
            lines.push(index + 1);
        }
        previous = line;
    }
    lines
}

#[test]
fn every_class_and_public_feature_has_a_comment() {
    let mut faults = Vec::new();
    // The declarations of natives are not public, and SPEC.md describes them.
    for file in Library::embedded().files().iter().filter(|file| !file.path.starts_with("native/")) {
        let lines = uncommented(&String::from_utf8_lossy(&file.text));
        faults.extend(lines.iter().map(|line| format!("{}:{line} needs a comment", file.path)));
    }
    crate::assert_none(&faults);
}

#[test]
fn missing_comments_are_found() {
    let source = "class A is\n   -- Fine.\n   f is end;\n   g is\n   end;\n   private h is end;\nend;\n\
                  -- Fine.\nclass B is f is end end;\n";
    assert_eq!(uncommented(source), [1, 4, 9]);
}
