//! Recognises the common slips behind a syntax error.

use svm_frontend_base::source::Span;

use super::Parser;
use crate::syntax::literal::{EXPONENT_ADVICE, is_exponent, runs_over_line};
use crate::syntax::token::Kind;

/// How many tokens may lie between a string that runs over its line and an error that is blamed on it.
const RUNAWAY_REACH: usize = 3;

impl Parser<'_, '_> {
    /// What to write instead, if the tokens here are a habit from another Sather or another language.
    pub(super) fn advice(&self) -> Option<&'static str> {
        let previous = self.kind_at(self.position.saturating_sub(1));
        Some(match (self.bytes(self.previous_span()), self.peek()) {
            (b"(", Kind::RightParen) => "a routine that has no arguments is written without parentheses",
            (b"=", Kind::Equal) => "equality is written `=`",
            (b"<", Kind::Greater) => "inequality is written `/=`",
            (b"::", Kind::Equal) => "a local variable needs its type: `name:TYPE := value`",
            (b"attr", Kind::Identifier) => "an attribute is declared as `name:TYPE`",
            (b"const", Kind::Identifier) => "write `constant`",
            (b"include" | b"inherit", Kind::Identifier) => "a class is inherited by its name alone",
            (b"while", _) => "a loop is written `until test loop ... end`",
            (b"case", _) => "write `switch`",
            (_, Kind::Identifier) if previous == Kind::Number && is_exponent(self.word(self.span())) => EXPONENT_ADVICE,
            (_, Kind::Assign) if previous != Kind::Assign => "`:=` makes a statement; `=` compares",
            _ => return None,
        })
    }

    /// The string that has lost its closing quote, if that explains an error here. It shows by running over its line,
    /// and either it ends just before the error, or the file's last quote has no partner.
    pub(super) fn runaway_string(&self) -> Option<Span> {
        let is_unpaired = self.peek() == Kind::Invalid && self.bytes(self.span()).starts_with(b"\"");
        let nearby = (1..self.position).rev().take(RUNAWAY_REACH).take_while(|&at| !self.ends_line_at(at));
        let first = if is_unpaired { 0 } else { nearby.last().unwrap_or(self.position).saturating_sub(1) };
        let strings = (first..=self.position).filter(|&at| self.kind_at(at) == Kind::String);
        let runaway = strings.map(|at| self.span_at(at)).find(|&span| runs_over_line(self.bytes(span)));
        runaway.or(is_unpaired.then(|| self.span()))
    }
}
