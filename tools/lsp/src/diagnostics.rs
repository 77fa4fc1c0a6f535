//! Checks the program of each open file, and works out what to tell the editor.

use std::collections::BTreeMap;

use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location, PublishDiagnosticsParams, Uri,
};
use svm_frontend::tooling::LIBRARY_PREFIX;
use svm_frontend::{Label, Options, Report, Severity};

use crate::workspace::Workspace;

/// The diagnostics of each file, by its name.
type Findings = BTreeMap<String, (Uri, Vec<Diagnostic>)>;

#[derive(Default)]
pub(crate) struct Publisher {
    shown: Findings,
}

impl Publisher {
    /// The diagnostics of every open file and of the faulty files in their programs, and an empty list for each file
    /// that is no longer among those.
    pub fn updates(&mut self, workspace: &mut Workspace) -> Vec<PublishDiagnosticsParams> {
        let mut findings = Findings::new();
        for file in workspace.open_files().iter().filter(|file| !file.is_of_library()) {
            let mut found = check(workspace.program(file), workspace);
            // A file may be in several programs. If it is open, its own counts.
            findings.insert(file.name.clone(), found.remove(&file.name).unwrap_or((file.uri.clone(), Vec::new())));
            found.into_iter().for_each(|(name, theirs)| _ = findings.entry(name).or_insert(theirs));
        }
        let earlier = std::mem::replace(&mut self.shown, findings.clone());
        earlier.into_iter().for_each(|(name, (uri, _))| _ = findings.entry(name).or_insert((uri, Vec::new())));
        findings.into_values().map(|(uri, diagnostics)| PublishDiagnosticsParams::new(uri, diagnostics, None)).collect()
    }
}

fn check(sources: Vec<svm_frontend::Source>, workspace: &mut Workspace) -> Findings {
    let (Ok(diagnostics) | Err(diagnostics)) = svm_frontend::check(&sources, &Options::default());
    let mut findings = Findings::new();
    for report in diagnostics.reports() {
        // A fault in the library's text is shown where the program leads to it. One that lies nowhere, such as a choice
        // of several `main` routines, comes of guessing at the program.
        let mut labels: Vec<&Label> = report.primary.iter().chain(&report.related).collect();
        let Some(position) = labels.iter().position(|label| !label.file.starts_with(LIBRARY_PREFIX)) else { continue };
        let anchor = labels.remove(position);
        let Some(Location { uri, range }) = locate(anchor, workspace) else { continue };
        let related = |label: &Label| {
            let message = if label.text.is_empty() { &report.message } else { &label.text }.clone();
            Some(DiagnosticRelatedInformation { location: locate(label, workspace)?, message })
        };
        let is_error = report.severity == Severity::Error;
        findings.entry(anchor.file.clone()).or_insert((uri, Vec::new())).1.push(Diagnostic {
            range,
            severity: Some(if is_error { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING }),
            source: Some("svm".to_owned()),
            message: message(&report, anchor),
            related_information: Some(labels.into_iter().filter_map(related).collect()),
            ..Diagnostic::default()
        });
    }
    findings
}

fn locate(label: &Label, workspace: &mut Workspace) -> Option<Location> {
    let file = workspace.file_named(&label.file)?;
    Some(file.location(&(file.offset_of_report(label.start)..file.offset_of_report(label.end))))
}

fn message(report: &Report, anchor: &Label) -> String {
    let mut lines = vec![report.message.clone()];
    lines.extend(Some(anchor.text.clone()).filter(|text| !text.is_empty()));
    lines.extend(report.notes.iter().map(|note| format!("note: {note}")));
    lines.extend(report.help.iter().map(|help| format!("help: {help}")));
    lines.join("\n")
}
