//! Errors and warnings on standard error, as text for people or as JSON for tools.

use std::fmt::Display;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::ValueEnum;
use serde_json::{Value, json};
use svm_frontend::{Diagnostics, Label, Position, Report, Severity};

use crate::terminal::{self, Style};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Format {
    /// Text with excerpts of the source
    Human,
    /// One JSON object a line
    Json,
}

/// Like colour, the format belongs to standard error, of which a process has one.
static IS_JSON: AtomicBool = AtomicBool::new(false);

pub(crate) fn choose(format: Format) {
    IS_JSON.store(format == Format::Json, Ordering::Relaxed);
}

/// Shows what the compiler found.
pub(crate) fn show_diagnostics(diagnostics: &Diagnostics) {
    if IS_JSON.load(Ordering::Relaxed) {
        diagnostics.reports().for_each(|report| terminal::tell(&format!("{}\n", report_as_json(&report))));
    } else {
        terminal::tell(&diagnostics.render(terminal::has_colour()));
    }
}

/// Shows a message that points into no source.
pub(crate) fn show(heading: &str, style: Style, message: &str, help: &[String]) {
    let text = |paint: fn(Style, &str) -> String| {
        let help: String = help.iter().map(|advice| format!("{}: {advice}\n", paint(Style::Help, "help"))).collect();
        format!("{}: {message}\n{help}", paint(style, heading))
    };
    if !IS_JSON.load(Ordering::Relaxed) {
        return terminal::tell(&text(Style::paint));
    }
    let mut lines = message.lines().map(str::trim);
    let object = json!({
        "severity": if matches!(style, Style::Warning) { "warning" } else { "error" },
        "message": lines.next(),
        "primary": null,
        "related": [],
        "notes": lines.collect::<Vec<_>>(),
        "help": (!help.is_empty()).then(|| help.join("; ")),
        "rendered": text(|_, plain| plain.to_owned()),
    });
    terminal::tell(&format!("{object}\n"));
}

pub(crate) fn warn(message: impl Display, help: &str) {
    show("warning", Style::Warning, &message.to_string(), &[help.to_owned()]);
}

fn report_as_json(report: &Report) -> Value {
    json!({
        "severity": if report.severity == Severity::Error { "error" } else { "warning" },
        "message": report.message,
        "primary": report.primary.as_ref().map(label_as_json),
        "related": report.related.iter().map(label_as_json).collect::<Vec<_>>(),
        "notes": report.notes,
        "help": report.help,
        "rendered": report.rendered,
    })
}

fn label_as_json(label: &Label) -> Value {
    let position = |Position { line, column }| json!({ "line": line, "column": column });
    json!({ "file": label.file, "start": position(label.start), "end": position(label.end), "text": label.text })
}
