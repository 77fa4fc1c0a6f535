//! The answers to the editor's questions.

use std::collections::BTreeMap;
use std::rc::Rc;

use lsp_server::ErrorCode;
use lsp_types::request::{
    Completion, DocumentSymbolRequest, Formatting, GotoDefinition, HoverRequest, References, Request,
};
use lsp_types::{CompletionItem, CompletionItemKind, CompletionParams, CompletionResponse, CompletionTextEdit};
use lsp_types::{DocumentFormattingParams, DocumentSymbolParams, DocumentSymbolResponse, Documentation};
use lsp_types::{GotoDefinitionParams, GotoDefinitionResponse, Hover, HoverContents, HoverParams, Location};
use lsp_types::{MarkupContent, MarkupKind, ReferenceParams, SymbolKind, TextDocumentPositionParams, TextEdit};
use serde_json::{Value, json};
use svm_frontend::tooling::{self, Entry, Meaning, Sort};

use crate::file::File;
use crate::workspace::Workspace;

type Answer = Result<Value, (ErrorCode, String)>;

pub(crate) fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": lsp_types::TextDocumentSyncKind::FULL, "save": true },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentSymbolProvider": true,
        "documentFormattingProvider": true,
        "completionProvider": { "triggerCharacters": [".", ":"] },
    })
}

pub(crate) fn answer(workspace: &mut Workspace, method: &str, params: Value) -> Answer {
    match method {
        HoverRequest::METHOD => call::<HoverRequest>(hover, workspace, params),
        GotoDefinition::METHOD => call::<GotoDefinition>(definition, workspace, params),
        References::METHOD => call::<References>(references, workspace, params),
        DocumentSymbolRequest::METHOD => call::<DocumentSymbolRequest>(symbols, workspace, params),
        Completion::METHOD => call::<Completion>(completion, workspace, params),
        Formatting::METHOD => call::<Formatting>(formatting, workspace, params),
        _ => Err((ErrorCode::MethodNotFound, format!("svm does not answer `{method}`"))),
    }
}

fn call<R: Request>(
    handler: fn(&mut Workspace, R::Params) -> R::Result,
    workspace: &mut Workspace,
    params: Value,
) -> Answer {
    let params = serde_json::from_value(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
    serde_json::to_value(handler(workspace, params)).map_err(|error| (ErrorCode::InternalError, error.to_string()))
}

fn meaning(workspace: &mut Workspace, at: &TextDocumentPositionParams) -> Option<(Rc<File>, Meaning)> {
    let file = workspace.file_at(&at.text_document.uri)?;
    let meaning = tooling::meaning_at(&workspace.program(&file), &file.name, file.offset(at.position))?;
    Some((file, meaning))
}

fn hover(workspace: &mut Workspace, params: HoverParams) -> Option<Hover> {
    let (file, meaning) = meaning(workspace, &params.text_document_position_params)?;
    let owner = meaning.owner.map(|owner| format!("-- in {owner}\n")).unwrap_or_default();
    let contents = markdown(&format!("{owner}{}", meaning.declaration), &meaning.comment);
    Some(Hover { contents: HoverContents::Markup(contents), range: Some(file.range(&meaning.range)) })
}

/// Comments are plain text, except that backquotes mark code.
fn markdown(code: &str, comment: &str) -> MarkupContent {
    let mut value = format!("```sather\n{code}\n```\n");
    let (mut in_code, marks_code) = (false, comment.matches('`').count().is_multiple_of(2));
    for character in comment.chars() {
        if character == '`' && marks_code {
            in_code = !in_code;
        } else if !in_code && "\\`*_<[#".contains(character) {
            value.push('\\');
        }
        value.push(character);
    }
    MarkupContent { kind: MarkupKind::Markdown, value }
}

fn definition(workspace: &mut Workspace, params: GotoDefinitionParams) -> Option<GotoDefinitionResponse> {
    let definition = meaning(workspace, &params.text_document_position_params)?.1.definition?;
    Some(workspace.file_named(&definition.file)?.location(&definition.range).into())
}

fn references(workspace: &mut Workspace, params: ReferenceParams) -> Option<Vec<Location>> {
    let (file, meaning) = meaning(workspace, &params.text_document_position)?;
    let definition = meaning.definition?;
    let home = workspace.file_named(&definition.file)?;
    let starts = if file.is_of_library() { workspace.open_files() } else { vec![file] };
    let mut searched = BTreeMap::new();
    for start in starts {
        searched.extend(workspace.neighbours(&start).into_iter().chain([start]).map(|it| (it.name.clone(), it)));
    }
    let declaration = home.location(&definition.range);
    let mut found = Vec::from_iter(params.context.include_declaration.then(|| declaration.clone()));
    for file in searched.values() {
        let ranges = tooling::references(&workspace.program(file), &file.name, &definition);
        found.extend(ranges.iter().map(|range| file.location(range)).filter(|location| *location != declaration));
    }
    Some(found)
}

fn symbols(workspace: &mut Workspace, params: DocumentSymbolParams) -> Option<DocumentSymbolResponse> {
    #[expect(deprecated, reason = "the structure cannot be made without naming its deprecated field")]
    fn symbol(file: &File, entry: &Entry) -> lsp_types::DocumentSymbol {
        lsp_types::DocumentSymbol {
            name: entry.name.clone(),
            kind: kinds(entry.sort).0,
            range: file.range(&entry.range),
            selection_range: file.range(&entry.name_range),
            children: Some(entry.features.iter().map(|feature| symbol(file, feature)).collect()),
            detail: None,
            tags: None,
            deprecated: None,
        }
    }
    let file = workspace.file_at(&params.text_document.uri)?;
    Some(DocumentSymbolResponse::Nested(file.outline().classes.iter().map(|class| symbol(&file, class)).collect()))
}

fn completion(workspace: &mut Workspace, params: CompletionParams) -> Option<CompletionResponse> {
    let at = params.text_document_position;
    let file = workspace.file_at(&at.text_document.uri)?;
    let offset = file.offset(at.position);
    let before = &file.text[..offset];
    // The protocol cannot say that only two colons should trigger it.
    let trigger = params.context.and_then(|context| context.trigger_character);
    if trigger.is_some_and(|trigger| trigger == ":") && !before.ends_with("::") {
        return None;
    }
    // Editors differ on whether `$` and `!` are part of a word.
    let word_start = before.trim_end_matches(|it: char| it.is_ascii_alphanumeric() || "_$!".contains(it)).len();
    let word = file.range(&(word_start..offset));
    let found = tooling::completions(&workspace.program(&file), &file.name, offset);
    let items = found.chunk_by(|first, second| first.name == second.name).map(|overloads| {
        let first = &overloads[0];
        let described = overloads.iter().filter(|it| !it.declaration.is_empty());
        let sections: Vec<String> = described.map(|it| markdown(&it.declaration, &it.comment).value).collect();
        let documentation = MarkupContent { kind: MarkupKind::Markdown, value: sections.join("\n") };
        CompletionItem {
            label: first.name.clone(),
            kind: Some(kinds(first.sort).1),
            detail: Some(first.declaration.clone()).filter(|_| !sections.is_empty()),
            documentation: Some(Documentation::MarkupContent(documentation)).filter(|_| !sections.is_empty()),
            text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(word, first.name.clone()))),
            ..CompletionItem::default()
        }
    });
    Some(CompletionResponse::Array(items.collect()))
}

fn kinds(sort: Sort) -> (SymbolKind, CompletionItemKind) {
    match sort {
        Sort::Class => (SymbolKind::CLASS, CompletionItemKind::CLASS),
        Sort::AbstractClass => (SymbolKind::INTERFACE, CompletionItemKind::INTERFACE),
        Sort::Routine => (SymbolKind::METHOD, CompletionItemKind::METHOD),
        Sort::Attribute => (SymbolKind::FIELD, CompletionItemKind::FIELD),
        Sort::Constant => (SymbolKind::CONSTANT, CompletionItemKind::CONSTANT),
        Sort::Local => (SymbolKind::VARIABLE, CompletionItemKind::VARIABLE),
    }
}

/// A file with a syntax error, which the diagnostics show, is left as it is.
fn formatting(workspace: &mut Workspace, params: DocumentFormattingParams) -> Option<Vec<TextEdit>> {
    let file = workspace.file_at(&params.text_document.uri)?;
    let formatted = String::from_utf8(tooling::format(&file.name, file.text.as_bytes()).ok()?).ok()?;
    let edit = || TextEdit::new(file.range(&(0..file.text.len())), formatted.replace('\n', file.line_end));
    Some(Vec::from_iter((formatted != file.text).then(edit)))
}
