//! How far each line is indented: one step more than the line where the innermost item or bracket around it starts.

use rustc_hash::FxHashSet;

use super::Piece;
use super::items::Items;
use super::spacing::Role;
use crate::syntax::token::Kind;

const STEP: usize = 3;

/// A class, an element or a statement that has started and not yet ended.
struct OpenItem {
    end: u32,
    indent: usize,
}

/// A line that has been laid out.
#[derive(Clone, Copy, Default)]
struct Line {
    indent: usize,
    written_indent: usize,
}

pub(super) struct Indenter<'i> {
    items: &'i Items,
    /// Where the word `guard` starts a branch.
    guards: FxHashSet<u32>,
    open_items: Vec<OpenItem>,
    /// The indentation of the line of each open bracket.
    open_brackets: Vec<usize>,
    line: Line,
    /// The line of the last token, if that token belongs to an element without a body, or is the `;` after one.
    declaration: Option<Line>,
}

impl<'i> Indenter<'i> {
    pub fn new(items: &'i Items, pieces: &[Piece]) -> Self {
        let starts: Vec<u32> = pieces.iter().filter(|it| !it.is_comment()).map(|it| it.token.span.start).collect();
        let guards = starts.array_windows().filter(|[_, next]| items.starts_guard_condition(*next));
        let guards = guards.map(|[word, _]| *word).collect();
        let (open_items, open_brackets, line) = Default::default();
        Self { items, guards, open_items, open_brackets, line, declaration: None }
    }

    /// Closes the items that end before `piece`.
    pub fn reach(&mut self, piece: &Piece) {
        while self.open_items.pop_if(|item| item.end <= piece.token.span.start).is_some() {}
    }

    /// The indentation of the line that `first` starts. The token after it is `next`.
    pub fn start_line(&mut self, first: &Piece, role: Role, next: Option<(&Piece, Role)>) -> usize {
        let indent = if first.is_comment() { self.of_comment(first, next) } else { self.of_token(first, role) };
        self.line = Line { indent, written_indent: first.written_indent };
        indent
    }

    pub fn pass(&mut self, piece: &Piece, role: Role) {
        match piece.token.kind {
            Kind::Comment | Kind::Semicolon => {}
            Kind::Is | Kind::End => self.declaration = None,
            _ => {
                if let Some(end) = self.items.end_of(piece.token.span.start) {
                    self.open_items.push(OpenItem { end, indent: self.line.indent });
                }
                self.declaration = (self.open_items.len() == 2).then_some(self.line);
            }
        }
        match role {
            Role::Opening => self.open_brackets.push(self.line.indent),
            Role::Closing => _ = self.open_brackets.pop(),
            _ => {}
        }
    }

    /// The indentation of the line that the innermost bracket or item starts on.
    fn outer(&self) -> Option<usize> {
        self.open_brackets.last().copied().or(self.open_items.last().map(|item| item.indent))
    }

    fn inner(&self) -> usize {
        self.outer().map_or(0, |indent| indent + STEP)
    }

    /// Whether `piece` lies between the parts of a construct, as `else` does.
    fn is_divider(&self, piece: &Piece) -> bool {
        use Kind::{Do, Else, Elsif, Is, Then, When};
        matches!(piece.token.kind, Do | Else | Elsif | Is | Then | When)
            || self.guards.contains(&piece.token.span.start)
    }

    fn of_token(&self, piece: &Piece, role: Role) -> usize {
        let is_outer = role == Role::Closing || piece.token.kind == Kind::End || self.is_divider(piece);
        if is_outer { self.outer().unwrap_or(0) } else { self.inner() }
    }

    /// Where a comment could belong to what is above it or to what is below, its own indentation decides.
    fn of_comment(&self, comment: &Piece, next: Option<(&Piece, Role)>) -> usize {
        let is_under = |line: &Line| self.open_items.len() == 1 && comment.written_indent > line.written_indent;
        match (self.declaration.filter(is_under), next) {
            (Some(declaration), _) => declaration.indent + STEP,
            (_, Some((next, role))) if self.is_divider(next) && comment.written_indent <= next.written_indent => {
                self.of_token(next, role)
            }
            _ => self.inner(),
        }
    }
}
