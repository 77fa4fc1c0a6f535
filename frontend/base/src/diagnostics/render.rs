//! Turns diagnostics into text with source excerpts.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Diagnostic, Severity};
use crate::source::{Source, SourceMap, Span, decode};

/// More than this would only bury the first ones.
const MOST_SHOWN: usize = 100;

/// Something to underline, and the text beside it.
type Mark<'d> = (Span, AnnotationKind, &'d str);

pub(super) fn render(entries: &[Diagnostic], sources: &SourceMap, colour: bool) -> String {
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    let (shown, hidden) = entries.split_at(entries.len().min(MOST_SHOWN));
    let mut paragraphs: Vec<String> =
        shown.iter().map(|entry| renderer.render(&[group(entry, sources)]) + "\n").collect();
    if !hidden.is_empty() {
        paragraphs.push(format!("and {} more\n", hidden.len()));
    }
    paragraphs.join("\n")
}

fn group<'d>(entry: &'d Diagnostic, sources: &'d SourceMap) -> Group<'d> {
    let level = match entry.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let mut group = Group::with_title(level.primary_title(&entry.message));
    let primary = entry.span.map(|span| (span, AnnotationKind::Primary, entry.label.as_str()));
    let related = entry.related.iter().map(|(span, text)| (*span, AnnotationKind::Context, text.as_str()));
    let mut marks: Vec<Mark> = primary.into_iter().chain(related).collect();
    let mut libraries = Vec::new();
    while let Some(&(Span { source, .. }, ..)) = marks.first() {
        let in_file: Vec<Mark> = marks.extract_if(.., |(span, ..)| span.source == source).collect();
        group = group.element(excerpt(sources.get(source), &in_file));
        libraries.extend(provenance(sources.get(source)));
    }
    let notes = entry.notes.iter().cloned().chain(libraries).map(|note| Level::NOTE.message(note));
    group.elements(notes.chain(entry.help.iter().map(|help| Level::HELP.message(help))))
}

/// Says which library module a file came from, since the file itself may be nowhere to be found.
fn provenance(source: &Source) -> Option<String> {
    let module = source.module()?.name();
    Some(if source.is_stripped() {
        format!("the text without line numbers is from the stripped library `{module}`")
    } else {
        format!("`{}` is part of the library `{module}`", source.name())
    })
}

/// The lines from the first of `marks` to the last. Only the first line of a mark is underlined.
fn excerpt<'d>(source: &'d Source, marks: &[Mark<'d>]) -> Snippet<'d, Annotation<'d>> {
    let bytes = source.bytes();
    let starts = marks.iter().map(|(span, ..)| span.start as usize);
    let (first, last) = (starts.clone().min().unwrap_or(0), starts.max().unwrap_or(0));
    let start = bytes[..first].iter().rposition(|&byte| byte == b'\n').map_or(0, |newline| newline + 1);
    let end = bytes[last..].iter().position(|&byte| byte == b'\n').map_or(bytes.len(), |length| last + length + 1);
    let text = decode(&bytes[start..end]);
    let is_latin1 = text.len() != end - start;
    let decoded = |offset: u32| {
        let before = &bytes[start..end.min(offset as usize)];
        before.len() + if is_latin1 { before.iter().filter(|byte| !byte.is_ascii()).count() } else { 0 }
    };
    let annotations = marks.iter().map(|&(span, kind, label)| {
        let (start, end) = (text.floor_char_boundary(decoded(span.start)), text.ceil_char_boundary(decoded(span.end)));
        let end = text[start..end].find(['\r', '\n']).map_or(end, |length| start + length);
        kind.span(start..end).label(Some(label).filter(|label| !label.is_empty()))
    });
    let (annotations, (line, _)) = (annotations.collect::<Vec<_>>(), source.position(start as u32));
    let snippet = Snippet::source(text).annotations(annotations);
    if source.is_stripped() {
        snippet.line_numbering(false)
    } else {
        snippet.line_start(line as usize).path(source.name())
    }
}
