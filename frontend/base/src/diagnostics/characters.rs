//! Explains the characters that no language has, most of which come from copying a program out of a document.

use super::Diagnostic;
use crate::source::Span;

/// The error for the character that starts `text`, which is not empty.
pub fn stray_character(text: &[u8], span: Span) -> Diagnostic {
    let start = &text[..text.len().min(4)];
    let character = start.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
    let error = |message: &str| Diagnostic::error(span, message);
    match character.unwrap_or(char::from(text[0])) {
        // Windows-1252 has its curly quotes among Latin-1's control characters.
        '\u{201c}'..='\u{201e}' | '\u{93}' | '\u{94}' => {
            error("a curly quote cannot delimit a string").help("write a straight `\"`")
        }
        '\u{2018}' | '\u{2019}' | '\u{91}' | '\u{92}' => {
            error("a curly quote cannot delimit a character").help("write a straight `'`")
        }
        '\u{a0}' | '\u{202f}' => error("a no-break space is not a blank").help("write an ordinary space"),
        '\u{200b}' | '\u{feff}' => error("there is an invisible character here").help("delete it"),
        '\u{2013}' | '\u{2014}' | '\u{2212}' => {
            error("a typographic dash is not a hyphen").help("write `-`, or `--` to start a comment")
        }
        letter if letter.is_alphabetic() => error(&format!("a name cannot hold `{letter}`")).help("names are ASCII"),
        '\x1b' => error("there is a terminal's colour code here").help("save the program as plain text"),
        other => error(&format!("unexpected character `{}`", other.escape_debug())),
    }
}
