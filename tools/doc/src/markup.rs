//! Turns the text of programs into HTML. Nothing from a source file may reach a page except through here.

use std::collections::BTreeSet;

/// `text`, made safe between tags and inside a quoted attribute.
pub(crate) fn escape(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities.iter().fold(text.to_owned(), |text, (character, entity)| text.replace(*character, entity))
}

/// The page of the classes called `name`. The prefix keeps a class INDEX from the index where case is ignored.
pub(crate) fn page_of(name: &str) -> String {
    name.strip_prefix('$').map_or_else(|| format!("class.{name}.html"), |name| format!("abstract.{name}.html"))
}

/// Links the names of classes to their pages.
#[derive(Clone, Copy)]
pub(crate) struct Linker<'l> {
    pub classes: &'l BTreeSet<&'l str>,
    /// Type parameters, which hide classes.
    pub hidden: &'l [String],
}

impl Linker<'_> {
    pub fn code(&self, code: &str) -> String {
        let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$');
        let runs = code.as_bytes().chunk_by(|first, second| is_in_word(first) == is_in_word(second));
        let link = |run: &str| {
            let has_page = self.classes.contains(run) && !self.hidden.iter().any(|hidden| hidden == run);
            if has_page { format!("<a href=\"{}\">{run}</a>", page_of(run)) } else { escape(run) }
        };
        runs.map(|run| link(&String::from_utf8_lossy(run))).collect()
    }

    /// A line of a comment, in which pairs of backquotes mark code.
    pub fn prose(&self, text: &str) -> String {
        if !text.matches('`').count().is_multiple_of(2) {
            return escape(text);
        }
        let parts = text.split('`').zip([false, true].into_iter().cycle());
        parts
            .map(|(part, is_code)| if is_code { format!("<code>{}</code>", self.code(part)) } else { escape(part) })
            .collect()
    }

    /// A whole comment. A paragraph with an indented line keeps its layout.
    pub fn comment(&self, comment: &str) -> String {
        let paragraph = |text: &str| match text.lines().any(|line| line.starts_with([' ', '\t'])) {
            true => format!("<pre>{}</pre>\n", escape(text)),
            false => format!("<p>{}</p>\n", self.prose(text)),
        };
        comment.split("\n\n").filter(|text| !text.trim().is_empty()).map(paragraph).collect()
    }
}
