//! Finds the comment that describes a declaration.
//!
//! The library puts it on the lines above. Older programs put it after the header, or under a declaration that has no
//! body.

use logos::Logos;
use svm_frontend_base::source::decode;

use super::token::Kind;

/// The comment on the class or feature whose name is at `offset`, without its dashes. It is empty if there is none.
pub(crate) fn description(text: &[u8], offset: usize) -> String {
    let ((above, follows_header), after) = (above(text, offset), after(text, offset));
    // A comment right after the header of a class may be about the class.
    let lines = if above.is_empty() || (follows_header && !after.is_empty()) { after } else { above };
    let lines: Vec<String> = lines.iter().map(|line| decode(line).trim_start_matches('-').trim_end().into()).collect();
    let margins = lines.iter().filter(|line| !line.is_empty()).map(|line| line.len() - line.trim_ascii_start().len());
    let margin = margins.min().unwrap_or(0);
    let lines: Vec<&str> = lines.iter().map(|line| line.get(margin..).unwrap_or_default()).collect();
    lines.join("\n").trim_matches('\n').to_owned()
}

/// The width of the blanks that start the line of `offset`.
pub(super) fn indent_of_line(text: &[u8], offset: usize) -> usize {
    const TAB_STOP: usize = 8;
    let blanks = text[line_start(text, offset)..].iter().take_while(|byte| matches!(byte, b' ' | b'\t'));
    blanks.fold(0, |width, &blank| if blank == b' ' { width + 1 } else { (width / TAB_STOP + 1) * TAB_STOP })
}

fn line_start(text: &[u8], offset: usize) -> usize {
    text[..offset].iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1)
}

/// The comment lines above, and whether the line above those ends a header.
fn above(text: &[u8], offset: usize) -> (Vec<&[u8]>, bool) {
    let (mut start, indent) = (line_start(text, offset), indent_of_line(text, offset));
    let shares_line = Kind::lexer(&text[start..offset]).any(|kind| matches!(kind, Ok(Kind::Is | Kind::Semicolon)));
    let mut lines = Vec::new();
    while start > 0 && !shares_line {
        let end = start - 1;
        start = line_start(text, end);
        let line = text[start..end].trim_ascii();
        if !line.starts_with(b"--") || indent_of_line(text, start) > indent {
            lines.reverse();
            return (lines, Kind::lexer(line).last() == Some(Ok(Kind::Is)));
        }
        lines.push(line);
    }
    lines.reverse();
    (lines, false)
}

fn after(text: &[u8], offset: usize) -> Vec<&[u8]> {
    #[derive(PartialEq)]
    enum Stage {
        Header,
        StartOfBody,
        Past,
    }
    let (rest, indent) = (&text[offset..], indent_of_line(text, offset));
    let (mut lines, mut stage, mut is_first_line, mut previous_end) = (Vec::new(), Stage::Header, true, 0);
    for (kind, range) in Kind::lexer(rest).spanned() {
        let line_breaks = rest[previous_end..range.start].iter().filter(|&&byte| byte == b'\n').count();
        is_first_line &= line_breaks == 0;
        previous_end = range.end;
        match kind {
            _ if line_breaks > 1 => break,
            Ok(Kind::Comment) if rest[range.start] == b'(' => {}
            Ok(Kind::Comment) => {
                if stage == Stage::Past && line_breaks > 0 && indent_of_line(text, offset + range.start) <= indent {
                    break;
                }
                lines.push(&rest[range]);
            }
            Ok(Kind::Is) if stage == Stage::Header => stage = Stage::StartOfBody,
            Ok(Kind::Semicolon | Kind::End) if stage == Stage::Header => stage = Stage::Past,
            _ if stage == Stage::Header => {}
            _ if is_first_line => stage = Stage::Past,
            _ => break,
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    fn of_f(text: &str) -> String {
        super::description(text.as_bytes(), text.find('f').unwrap())
    }

    #[test]
    fn comments_are_found_in_every_usual_place() {
        assert_eq!(of_f("g;\n-- One.\n--\n--    Two.\nprivate f is -- Other.\nend"), "One.\n\n   Two.");
        assert_eq!(of_f("f(a: INT)\n  pre a > 0 is\n  -- One.\n  -- Two.\n  g -- Other.\nend"), "One.\nTwo.");
        assert_eq!(of_f("attr f: INT; -- One.\n-- Other.\nattr g: INT"), "One.");
        assert_eq!(of_f("g;\n  -- Other.\nf;\n  -- One.\nh"), "One.");
        assert_eq!(of_f("class A is\n  -- Other.\n  f is\n    -- One.\n  end"), "One.");
    }

    #[test]
    fn comments_on_other_things_are_left() {
        assert_eq!(of_f("-- Other.\n\nf is g end;\n-- Other.\nh"), "");
        assert_eq!(of_f("-- Other.\nclass A is f is end end"), "");
        assert_eq!(of_f("g; -- Other.\nf is\n  g;\n  -- Other.\nend"), "");
    }
}
