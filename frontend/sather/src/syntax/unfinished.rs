//! Guesses at how a statement that is still being typed would end.

use svm_frontend_base::source::SourceId;

use super::lexer::tokenize;
use super::token::Kind;

/// The ways to go on after `text`, which ends in a name, so that its last statement or clause parses. There are none
/// if the name is in a comment or a literal.
pub(crate) fn endings(text: &[u8]) -> Vec<String> {
    let mut tokens = tokenize(text, SourceId(0), &mut Vec::new());
    tokens.pop();
    if !tokens.last().is_some_and(|last| last.span.end as usize == text.len() && last.kind != Kind::Invalid) {
        return Vec::new();
    }
    let start = tokens.iter().rposition(|token| matches!(token.kind, Kind::Semicolon | Kind::Is | Kind::Then));
    let mut closers = Vec::new();
    for token in &tokens[start.unwrap_or(0)..] {
        match token.kind {
            Kind::LeftParen => closers.push(')'),
            Kind::LeftBracket => closers.push(']'),
            Kind::Bar if closers.last() != Some(&'|') => closers.push('|'),
            Kind::RightParen | Kind::RightBracket | Kind::Bar => _ = closers.pop(),
            _ => {}
        }
    }
    let closers: String = closers.iter().rev().collect();
    [";", " then end;", " end;", " is end;"].iter().map(|ending| format!("{closers}{ending}")).collect()
}
