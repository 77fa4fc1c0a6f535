//! The text of a file, and the protocol's positions in it, which count UTF-16 units.

use std::cell::OnceCell;
use std::ops::Range;

use lsp_types::{Location, Position, Uri};
use svm_frontend::Source;
use svm_frontend::tooling::{self, Outline};

pub(crate) struct File {
    /// What the front end calls it.
    pub name: String,
    pub uri: Uri,
    /// Its lines end in LF.
    pub text: String,
    /// How its lines end in the editor.
    pub line_end: &'static str,
    pub source: Source,
    line_starts: Vec<usize>,
    outline: OnceCell<Outline>,
}

impl File {
    pub fn new(name: String, uri: Uri, written: &str) -> Self {
        // An editor that sends the byte-order mark also counts it.
        let blanked = written.strip_prefix('\u{feff}').map(|rest| format!(" {rest}"));
        let text = tooling::text_of(blanked.unwrap_or_else(|| written.to_owned()).into_bytes());
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        let (source, line_end) = (Source::new(&name, &*text), if written.contains("\r\n") { "\r\n" } else { "\n" });
        Self { name, uri, text, line_end, source, line_starts, outline: OnceCell::new() }
    }

    pub fn is_of_library(&self) -> bool {
        self.name.starts_with(tooling::LIBRARY_PREFIX)
    }

    pub fn outline(&self) -> &Outline {
        self.outline.get_or_init(|| tooling::outline(&self.source))
    }

    /// A position past the end of its line, or of the file, means that end.
    pub fn offset(&self, position: Position) -> usize {
        self.offset_in_line(position.line, position.character, char::len_utf16)
    }

    /// The offset of a position in one of the compiler's messages.
    pub fn offset_of_report(&self, position: svm_frontend::Position) -> usize {
        self.offset_in_line(position.line.saturating_sub(1), position.column.saturating_sub(1), |_| 1)
    }

    fn offset_in_line(&self, line: u32, column: u32, width: fn(char) -> usize) -> usize {
        let Some(&start) = self.line_starts.get(line as usize) else { return self.text.len() };
        let mut passed = 0;
        let stop = self.text[start..].find(|character| {
            passed += width(character);
            character == '\n' || passed > column as usize
        });
        stop.map_or(self.text.len(), |length| start + length)
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.line_starts.partition_point(|&start| start <= offset) - 1;
        Position::new(line as u32, self.text[self.line_starts[line]..offset].encode_utf16().count() as u32)
    }

    pub fn range(&self, offsets: &Range<usize>) -> lsp_types::Range {
        lsp_types::Range::new(self.position(offsets.start), self.position(offsets.end))
    }

    pub fn location(&self, offsets: &Range<usize>) -> Location {
        Location::new(self.uri.clone(), self.range(offsets))
    }
}
