//! A case: its files, its directives, and the judging of a run.

use std::fs;
use std::path::{Path, PathBuf};

use crate::process::Outcome;
use crate::rejection::{self, Rejection};

#[derive(Default)]
pub struct Case {
    /// The suite and the case, as in `fatal/assert-fails`.
    pub name: String,
    pub sources: Vec<PathBuf>,
    pub input: Vec<u8>,
    pub compile_flags: Vec<String>,
    pub run_flags: Vec<String>,
    pub arguments: Vec<String>,
    rejection: Rejection,
    /// The lines marked `FATAL`, each as `file.sa:12`.
    fatal_lines: Vec<String>,
    status: i32,
    is_sisal: bool,
    output: Option<Vec<u8>>,
}

impl Case {
    /// The case at `path`, if that is a source file or a folder of them.
    pub fn load(path: &Path) -> Option<Self> {
        let (mut sources, name) = if path.is_dir() {
            (crate::entries(path), path.file_name()?)
        } else {
            (vec![path.into()], path.file_stem()?)
        };
        let is_a = |source: &Path, kind: &str| source.extension().is_some_and(|extension| extension == kind);
        sources.retain(|source| ["sa", "sis", "c"].iter().any(|kind| is_a(source, kind)));
        let is_sisal = is_a(sources.iter().find(|source| !is_a(source, "c"))?, "sis");

        let beside = |extension| path.with_file_name(format!("{}.{extension}", name.display()));
        let mut case = Self {
            name: format!("{}/{}", path.parent()?.file_name()?.display(), name.display()),
            input: fs::read(beside("in")).unwrap_or_default(),
            output: fs::read(beside("out")).ok(),
            is_sisal,
            ..Self::default()
        };
        sources.iter().for_each(|source| case.read_comments(source));
        if case.is_rejected() {
            case.compile_flags.push(rejection::MESSAGE_FORMAT.into());
        }
        Some(Self { sources, ..case })
    }

    pub fn is_rejected(&self) -> bool {
        self.rejection.is_expected()
    }

    pub fn is_fatal(&self) -> bool {
        !self.fatal_lines.is_empty()
    }

    fn read_comments(&mut self, source: &Path) {
        let bytes = fs::read(source).unwrap();
        let opener = if self.is_sisal { "% " } else { "-- " };
        for (number, line) in (1..).zip(String::from_utf8_lossy(&bytes).lines()) {
            if let Some((_, rest)) = line.split_once(&format!("{opener}REJECT")) {
                self.rejection.mark(source, number, rest);
            }
            if line.contains(&format!("{opener}FATAL")) {
                self.fatal_lines.push(format!("{}:{number}", source.file_name().unwrap().display()));
            }
            let Some((directive, value)) = line.strip_prefix(opener).and_then(|rest| rest.split_once(": ")) else {
                continue;
            };
            let words = value.split_whitespace().map(str::to_owned);
            match directive {
                "main" => self.compile_flags.push(format!("--main={}", value.trim())),
                "flags" => self.compile_flags.extend(words),
                "run-flags" => self.run_flags.extend(words),
                "args" => self.arguments.extend(words),
                "exit" => self.status = value.trim().parse().unwrap_or_else(|_| panic!("{}: {line}", self.name)),
                _ => {}
            }
        }
    }

    /// Says how `outcome` departs from what the case expects, if it does.
    pub fn judge(&self, outcome: &Outcome) -> Result<(), String> {
        let (status, output) = match self.output.as_deref() {
            _ if self.is_rejected() => (65, &[][..]),
            None => return Err("the case has no .out file".into()),
            Some(output) if self.is_fatal() => (70, output),
            Some(output) => (self.status, output),
        };
        let errors = &outcome.errors;
        if outcome.status.code() != Some(status) {
            return Err(format!("expected exit status: {status}, got {}\n{errors}", outcome.status));
        }
        if self.is_rejected() {
            self.rejection.judge(errors)?;
        }
        if self.is_fatal() && !self.fatal_lines.iter().any(|line| errors.contains(&format!("{line}:"))) {
            return Err(format!("the error does not name {}\n{errors}", self.fatal_lines.join(" or ")));
        }
        let difference = if self.is_sisal {
            first_difference(&one_token_a_line(output), &one_token_a_line(&outcome.output))
        } else {
            first_difference(output, &outcome.output)
        };
        difference.map_or(Ok(()), Err)
    }
}

/// FIBRE gives white space no meaning.
fn one_token_a_line(text: &[u8]) -> Vec<u8> {
    let tokens: Vec<_> = text.split(u8::is_ascii_whitespace).filter(|token| !token.is_empty()).collect();
    tokens.join(&b'\n')
}

fn first_difference(expected: &[u8], actual: &[u8]) -> Option<String> {
    let lines = |text| <[u8]>::split_inclusive(text, |&byte| byte == b'\n').map(Some).chain([None]);
    let show = |line: Option<&[u8]>| line.map_or("the end".into(), |line| format!("\"{}\"", line.escape_ascii()));
    let (number, (expected, actual)) = (1..).zip(lines(expected).zip(lines(actual))).find(|(_, (a, b))| a != b)?;
    Some(format!("line {number} of the output differs\nexpected {}\n     got {}", show(expected), show(actual)))
}
