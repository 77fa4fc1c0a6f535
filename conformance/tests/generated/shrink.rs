//! Makes a program smaller while it stays interesting. It works on lines, which the grammar indents.

use std::ops::Range;

pub fn shrink(source: &str, is_interesting: impl Fn(&str) -> bool) -> String {
    let mut lines: Vec<&str> = source.lines().collect();
    loop {
        let before = lines.len();
        let mut start = 0;
        while start < lines.len() {
            match smaller(&lines, start).into_iter().find(|lines| is_interesting(&lines.join("\n"))) {
                Some(fewer) => lines = fewer,
                None => start += 1,
            }
        }
        if lines.len() == before {
            return lines.join("\n");
        }
    }
}

/// `lines` without the construct at `start`, and then with only its body in its place.
fn smaller<'a>(lines: &[&'a str], start: usize) -> Vec<Vec<&'a str>> {
    let whole = construct_at(lines, start);
    let replaced_by = |body: &[&'a str]| [&lines[..whole.start], body, &lines[whole.end..]].concat();
    let body = lines[whole.clone()].get(1..whole.len() - 1).filter(|body| !body.is_empty());
    [&[][..]].into_iter().chain(body).map(replaced_by).collect()
}

/// One line, or one that opens a block, up to its `end`.
fn construct_at(lines: &[&str], start: usize) -> Range<usize> {
    let margin = |line: &str| line.len() - line.trim_start().len();
    let level = margin(lines[start]);
    let opens = lines.get(start + 1).is_some_and(|next| margin(next) > level || next.trim_start().starts_with("when"));
    let closes = |line: &&str| margin(line) <= level && line.trim_start().starts_with("end");
    start..start + 1 + if opens { lines[start..].iter().position(closes).unwrap_or(0) } else { 0 }
}

#[test]
fn only_what_matters_is_left() {
    let source = "a;\nif b then\n   c;\n   loop\n      fault;\n      d;\n   end;\nend;\ne;";
    let is_balanced =
        |text: &str| text.matches("end").count() == text.matches("if").chain(text.matches("loop")).count();
    let shrunk = shrink(source, |text| is_balanced(text) && text.contains("fault") && text.contains("loop"));
    assert_eq!(shrunk, "   loop\n      fault;\n   end;");
}
