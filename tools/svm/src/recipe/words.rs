//! Cuts a `.module` or `.sather` file into words.

use std::env;
use std::ffi::OsString;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use svm_frontend::Source;

use crate::failure::{Failure, Status};
use crate::input::Input;

/// A word of such a file or of the command line.
#[derive(Clone)]
pub(super) struct Word {
    pub text: OsString,
    /// What the word is relative to, if it names a file.
    folder: PathBuf,
    /// The `file:line` where it stands.
    pub place: Option<String>,
}

impl Word {
    pub fn given(text: impl Into<OsString>) -> Self {
        Self { text: text.into(), folder: PathBuf::new(), place: None }
    }

    /// The text, or nothing if it is not UTF-8, as only the name of a file can be.
    pub fn as_str(&self) -> &str {
        self.text.to_str().unwrap_or_default()
    }

    pub fn is_option(&self) -> bool {
        self.text.as_encoded_bytes().starts_with(b"-")
    }

    pub fn is_file(&self) -> bool {
        let bytes = self.text.as_encoded_bytes();
        !self.is_option() && (bytes.contains(&b'.') || bytes.starts_with(b"/"))
    }

    pub fn path(&self) -> PathBuf {
        if self.is_file() { self.file() } else { PathBuf::from(&self.text) }
    }

    /// The path, for a word that can only be a file.
    pub fn file(&self) -> PathBuf {
        self.folder.join(&self.text)
    }

    /// Two words, if this one starts with a `(keyword)` that no blank follows.
    pub fn split_after_keyword(self) -> Vec<Self> {
        let end = self.as_str().find(')').filter(|&end| self.as_str().starts_with('(') && end + 1 < self.text.len());
        match end.map(|end| self.as_str().split_at(end + 1)) {
            Some((keyword, rest)) => [keyword, rest].map(|text| Self { text: text.into(), ..self.clone() }).into(),
            None => vec![self],
        }
    }

    /// The failure for a word that makes no sense.
    pub fn fault(&self, message: impl Display) -> Failure {
        match &self.place {
            Some(place) => Failure::new(Status::InvalidInput, format!("{place}: {message}")),
            None => Failure::new(Status::Usage, message),
        }
    }
}

pub(super) fn of_file(file: &Input) -> Result<Vec<Word>, Failure> {
    let text = Source::new("", file.bytes.as_slice()).text();
    let (mut words, mut line, mut rest) = (Vec::new(), 1, text.as_str());
    while let Some(first) = rest.chars().next() {
        let place = || format!("{}:{line}", file.name());
        let fault = |message: &str| Failure::new(Status::InvalidInput, format!("{}: {message}", place()));
        let length = if is_blank(first) {
            1
        } else if rest.starts_with("--") || (line == 1 && rest.starts_with("#!")) {
            rest.find('\n').unwrap_or(rest.len())
        } else if let Some(comment) = rest.strip_prefix("(*") {
            comment.find("*)").ok_or_else(|| fault("this comment has no closing `*)`"))? + "(**)".len()
        } else if let Some(quoted) = rest.strip_prefix('"') {
            let end = quoted.find(['"', '\n']).filter(|&end| quoted[end..].starts_with('"'));
            let word = &quoted[..end.ok_or_else(|| fault("this word has no closing quote"))?];
            words.push(Word { place: Some(place()), ..Word::given(expand(word)) });
            word.len() + 2
        } else {
            let word = bare_word(rest);
            if let Some(complaint) = word.chars().find_map(typographic_slip) {
                return Err(fault(complaint));
            }
            let text = expand(word);
            let folder = file.path.parent().filter(|_| text == word).unwrap_or(Path::new("")).to_owned();
            // GNU's library is not needed, nor usually installed.
            if !["$(SATHER_HOME)/Library/", "${SATHER_HOME}/Library/"].iter().any(|it| word.starts_with(it)) {
                words.push(Word { text, folder, place: Some(place()) });
            }
            word.len()
        };
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    Ok(words)
}

fn is_blank(character: char) -> bool {
    matches!(character, ' ' | '\t'..='\r' | '\0' | '\x1a')
}

/// The word at the start of `text`, up to a blank or a `(*` comment.
fn bare_word(text: &str) -> &str {
    let word = text.split(is_blank).next().unwrap_or_default();
    word.split_once("(*").map_or(word, |(before, _)| before)
}

fn typographic_slip(character: char) -> Option<&'static str> {
    match character {
        '\u{201c}' | '\u{201d}' => Some("a curly quote cannot delimit a word; write a straight `\"`"),
        '\u{a0}' | '\u{202f}' => Some("a no-break space is not a blank; write an ordinary space"),
        '\x1b' => Some("there is a terminal's colour code here; save the file as plain text"),
        _ => None,
    }
}

/// Replaces each `$(NAME)` and `${NAME}` that the environment defines.
fn expand(word: &str) -> OsString {
    let mut pieces = word.split('$');
    let mut expanded = OsString::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let split = |open, close| piece.strip_prefix(open)?.split_once(close);
        let variable = split('(', ')').or_else(|| split('{', '}'));
        match variable.and_then(|(name, after)| Some((env::var_os(name)?, after))) {
            Some((value, after)) => expanded.extend([value, after.into()]),
            None => expanded.push(format!("${piece}")),
        }
    }
    expanded
}
