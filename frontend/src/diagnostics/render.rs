//! Turns diagnostics into text with source excerpts.

use std::collections::BTreeMap;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Diagnostic, Severity};
use crate::source::{SourceId, SourceMap, Span, decode};

/// More than this would only bury the first ones.
const MOST_SHOWN: usize = 100;

pub(super) fn render(entries: &[Diagnostic], sources: &SourceMap, colour: bool) -> String {
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    let (shown, hidden) = entries.split_at(entries.len().min(MOST_SHOWN));
    let mut texts = BTreeMap::new();
    for (span, ..) in shown.iter().flat_map(marks) {
        texts.entry(span.source).or_insert_with(|| decode(sources.get(span.source).bytes()));
    }
    let mut paragraphs: Vec<String> =
        shown.iter().map(|entry| renderer.render(&[group(entry, sources, &texts)]) + "\n").collect();
    if !hidden.is_empty() {
        paragraphs.push(format!("and {} more\n", hidden.len()));
    }
    paragraphs.join("\n")
}

fn marks(entry: &Diagnostic) -> impl Iterator<Item = (Span, AnnotationKind, &str)> {
    let primary = entry.span.map(|span| (span, AnnotationKind::Primary, entry.label.as_str()));
    primary.into_iter().chain(entry.related.iter().map(|(span, text)| (*span, AnnotationKind::Context, text.as_str())))
}

fn group<'r>(entry: &'r Diagnostic, sources: &'r SourceMap, texts: &'r BTreeMap<SourceId, String>) -> Group<'r> {
    let level = match entry.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let mut group = Group::with_title(level.primary_title(&entry.message));
    let mut files = Vec::new();
    for (Span { source: id, .. }, ..) in marks(entry) {
        if files.contains(&id) {
            continue;
        }
        files.push(id);
        let (source, text) = (sources.get(id), &texts[&id]);
        let annotations = marks(entry).filter(|(span, ..)| span.source == id).map(|(span, kind, label)| {
            kind.span(underlined(span, source.bytes(), text)).label(Some(label).filter(|label| !label.is_empty()))
        });
        group = group.element(Snippet::source(text).path(source.name()).annotations(annotations));
    }
    let notes = entry.notes.iter().map(|note| Level::NOTE.message(note));
    group.elements(notes.chain(entry.help.iter().map(|help| Level::HELP.message(help))))
}

/// The first line of `span`, as a range of `text`, which is `bytes` decoded.
fn underlined(span: Span, bytes: &[u8], text: &str) -> Range<usize> {
    let is_latin1 = text.len() != bytes.len();
    let decoded = |offset: u32| {
        let before = &bytes[..offset as usize];
        before.len() + if is_latin1 { before.iter().filter(|byte| !byte.is_ascii()).count() } else { 0 }
    };
    let (start, end) = (text.floor_char_boundary(decoded(span.start)), text.ceil_char_boundary(decoded(span.end)));
    start..text[start..end].find(['\r', '\n']).map_or(end, |length| start + length)
}
