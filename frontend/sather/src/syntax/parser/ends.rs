//! Matches each `end` with its construct. When they do not add up, indentation tells which one is at fault.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::parsing::Parse;
use svm_frontend_base::source::Span;

use super::Parser;
use crate::syntax::token::Kind;

/// A construct, by its keyword or its name, and the `end` that closed it.
#[derive(Clone, Copy)]
struct Closed {
    opening: Span,
    end: Span,
}

/// What the layout of the current class suggests, should its `end`s not add up.
#[derive(Default)]
pub(super) struct Suspects {
    /// The first construct whose `end` stands to its left, and so may belong to an outer one.
    unclosed: Option<Closed>,
    /// The first routine or class whose `end` stands to its right, and so may be one too many.
    closed_early: Option<Closed>,
    /// The last `else if` on one line.
    else_if: Option<Span>,
    /// Whether it is this file's style to indent an `end` like the statements before it.
    are_ends_indented: bool,
}

impl Parser<'_, '_> {
    /// Takes the `end` of the statement that starts at `opening`. Without it, parsing goes on as if it were there.
    pub(super) fn end(&mut self, opening: Span) {
        if self.peek() != Kind::End {
            let error = self.missing_end(opening);
            self.report(error);
            return;
        }
        if self.suspects.unclosed.is_none() && self.offset_from(opening) < 0 {
            self.suspects.unclosed = Some(Closed { opening, end: self.span() });
        }
        self.advance();
        let is_keyword = matches!(self.peek(), Kind::If | Kind::Loop | Kind::Case | Kind::Typecase | Kind::Class);
        if is_keyword && !self.starts_line() && self.peek_ahead(1) == Kind::Semicolon {
            self.report_mended(self.unexpected("`;`").help("`end` stands alone, whatever it closes"));
            self.advance();
        }
    }

    /// Takes the `end` of the routine or class that is called `name`.
    pub(super) fn end_declaration(&mut self, name: Span) {
        let offset = (self.peek() == Kind::End).then(|| self.offset_from(name));
        if offset.is_some_and(|offset| offset > 0) && !self.suspects.are_ends_indented {
            self.suspects.closed_early.get_or_insert(Closed { opening: name, end: self.span() });
        }
        self.end(name);
        if offset.is_none_or(|offset| offset >= 0) {
            (self.suspects.unclosed, self.suspects.else_if) = (None, None);
        }
    }

    /// Clears the last routine or class of suspicion, since another has properly begun after it.
    pub(super) fn begin_declaration(&mut self) {
        self.suspects.are_ends_indented |= self.suspects.closed_early.take().is_some();
        (self.suspects.unclosed, self.suspects.else_if) = (None, None);
    }

    /// Called after an `else`.
    pub(super) fn notice_else_if(&mut self) {
        if self.peek() == Kind::If && !self.starts_line() {
            self.suspects.else_if = Some(self.previous_span().to(self.span()));
        }
    }

    /// The error that explains `error` better, if an `end` seems to have come too soon.
    pub(super) fn surplus_end(&mut self, error: &Diagnostic) -> Option<Diagnostic> {
        let Closed { opening, end } = self.suspects.closed_early.take()?;
        let surplus = Diagnostic::error(end, "there seems to be one `end` too many")
            .label(format!("this closes `{}`, but is indented further", self.word(opening)))
            .related(opening, "opened here");
        Some(error.span.into_iter().fold(surplus, |surplus, span| surplus.related(span, &error.message)))
    }

    fn missing_end(&mut self, innermost: Span) -> Diagnostic {
        let Some(Closed { opening, end }) = self.suspects.unclosed.take() else {
            if matches!(self.peek(), Kind::Else | Kind::Elsif | Kind::When | Kind::Do) {
                return self.unexpected("`end`").related(innermost, "to close this");
            }
            return self.has_no_end(innermost).related(self.span(), "expected `end` by here");
        };
        match self.suspects.else_if.take().filter(|else_if| (opening.start..end.start).contains(&else_if.start)) {
            Some(else_if) => Diagnostic::error(else_if, "`else if` opens a second `if`, which needs its own `end`")
                .help("write `elsif`"),
            None => self.has_no_end(opening).related(end, "by its indentation, this closes something further out"),
        }
    }

    fn has_no_end(&self, opening: Span) -> Diagnostic {
        Diagnostic::error(opening, format!("`{}` has no `end`", self.word(opening))).label("opened here")
    }

    /// How far the next token is indented beyond the line of `opening`, or 0 if it does not start a line.
    pub(super) fn offset_from(&self, opening: Span) -> isize {
        let widths = self.starts_line().then(|| self.indentation(self.span()).zip(self.indentation(opening)));
        widths.flatten().map_or(0, |(next, opening)| next.cast_signed() - opening.cast_signed())
    }
}
