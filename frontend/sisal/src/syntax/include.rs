//! The pragma `%$ include("file")`, which puts the tokens of a file in its place.

use std::path::Path;
use std::{fs, io};

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::{Source, SourceId, Span, decode};

use super::token::{Kind, Token};
use super::{Files, lexer};

const DEEPEST: usize = 32;
/// The most that one unit may include. A file counts each time, so a few small ones cannot multiply.
const MOST_FILES: usize = 1000;
const MOST_BYTES: u64 = 64 << 20;

/// What follows the name of the pragma, if `comment` is an include.
pub(super) fn arguments(comment: &[u8]) -> Option<&[u8]> {
    let (name, rest) = comment.strip_prefix(b"%$")?.trim_ascii_start().split_at_checked("include".len())?;
    let is_whole_word = rest.first().is_none_or(|&next| !next.is_ascii_alphanumeric() && next != b'_');
    (name.eq_ignore_ascii_case(b"include") && is_whole_word).then_some(rest)
}

/// Gives nothing if a file could not be included.
pub(super) fn tokens_with_includes(files: &mut Files, unit: SourceId) -> Option<Vec<Token>> {
    let mut expansion = Expansion::new(files);
    let end = expansion.add(unit, 0)?;
    expansion.tokens.push(end);
    Some(expansion.tokens)
}

/// The text of `source`, which must have parsed, with the tokens of each included file on the line of its pragma.
pub(super) fn text_with_includes(source: &Source) -> Vec<u8> {
    let mut files = Files::default();
    let unit = files.sources.add(source.clone());
    let (mut text, mut copied) = (Vec::new(), 0);
    let tokens = lexer::tokenize(source.bytes(), unit, &mut Vec::new());
    for pragma in tokens.iter().filter(|token| token.kind == Kind::Include) {
        text.extend(&source.bytes()[copied..pragma.span.start as usize]);
        copied = pragma.span.end as usize;
        let mut expansion = Expansion::new(&mut files);
        expansion.include(pragma.span, 0);
        for Token { span, .. } in expansion.tokens {
            text.extend(files.sources.bytes(span));
            text.push(b' ');
        }
    }
    text.extend(&source.bytes()[copied..]);
    text
}

struct Expansion<'f> {
    files: &'f mut Files,
    tokens: Vec<Token>,
    included_files: usize,
    included_bytes: u64,
}

impl<'f> Expansion<'f> {
    fn new(files: &'f mut Files) -> Self {
        Self { files, tokens: Vec::new(), included_files: 0, included_bytes: 0 }
    }

    /// Appends the tokens of `file`, except for the one that ends it, which it gives.
    fn add(&mut self, file: SourceId, depth: usize) -> Option<Token> {
        let source = self.files.sources.get(file).clone();
        let mut tokens = lexer::tokenize(source.bytes(), file, &mut self.files.diagnostics);
        let end = tokens.pop();
        for token in tokens {
            match token.kind {
                // A library is complete, and must not be able to read its client's files.
                Kind::Include if source.is_precompiled() => {}
                Kind::Include => self.include(token.span, depth)?,
                _ => self.tokens.push(token),
            }
        }
        end
    }

    fn include(&mut self, pragma: Span, depth: usize) -> Option<()> {
        let source = self.read(pragma, depth).map_err(|error| self.files.diagnostics.push(*error)).ok()?;
        let file = self.files.sources.add(source);
        self.add(file, depth + 1).map(drop)
    }

    fn read(&mut self, pragma: Span, depth: usize) -> Result<Source, Box<Diagnostic>> {
        let includer = self.files.sources.get(pragma.source);
        let Some(name) = file_name(self.files.sources.bytes(pragma)) else {
            return Err(Diagnostic::error(pragma, "this pragma names no file")
                .help("write `%$ include(\"file\")`")
                .into());
        };
        if depth == DEEPEST {
            let message = format!("includes are nested more than {DEEPEST} deep");
            return Err(Diagnostic::error(pragma, message).help("a file must not include itself").into());
        }
        let beside = |includer: &str| Path::new(includer).parent().unwrap_or(Path::new("")).join(&name);
        let (path, stored_path) = (beside(includer.name()), beside(includer.stored_name()));
        let bytes = (self.read_within_limits(&path))
            .map_err(|error| Diagnostic::error(pragma, format!("cannot include `{}`: {error}", path.display())))?;
        Ok(Source::new(path.to_string_lossy(), bytes).stored_as(&stored_path.to_string_lossy()))
    }

    fn read_within_limits(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        let metadata = fs::metadata(path)?;
        self.included_files += 1;
        self.included_bytes = self.included_bytes.saturating_add(metadata.len());
        if !metadata.is_file() {
            Err(io::Error::other("it is not an ordinary file"))
        } else if self.included_files > MOST_FILES || self.included_bytes > MOST_BYTES {
            Err(io::Error::other(format!("a unit may include {MOST_FILES} files, of {} MB in all", MOST_BYTES >> 20)))
        } else {
            fs::read(path)
        }
    }
}

fn file_name(pragma: &[u8]) -> Option<String> {
    let arguments = arguments(pragma)?.trim_ascii_start();
    let quoted = arguments.strip_prefix(b"(").unwrap_or(arguments).trim_ascii_start().strip_prefix(b"\"")?;
    Some(decode(&quoted[..quoted.iter().position(|&byte| byte == b'"')?]))
}
