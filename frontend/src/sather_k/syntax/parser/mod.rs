//! A recursive-descent parser. After an error it goes on at the next statement, feature or class.

mod classes;
mod expressions;
mod recovery;
mod statements;
mod types;

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use super::lexer::Tokens;
use super::token::{Kind, Token};
use super::tree::{Class, Name};
use crate::cursor::{Cursor, deref_to_cursor};
use crate::diagnostics::Diagnostic;
use crate::source::decode;

/// How deep a tree may be, which bounds every recursion over it. Each link of a chain such as `a + b + c` counts.
const MAX_DEPTH: usize = 2000;

/// An error that has been reported.
struct Failed;

type Parsed<T> = Result<T, Failed>;

/// `class_names` has those of the whole program, since `A<-b` is a coercion only if `A` is a class.
pub(crate) fn parse<'a>(
    tokens: &Tokens,
    class_names: &FxHashSet<&[u8]>,
    arena: &'a Bump,
    errors: &mut Vec<Diagnostic>,
) -> &'a [Class<'a>] {
    let (cursor, closers) = (tokens.cursor(), closing_brackets(&tokens.list));
    Parser { cursor, closers, class_names, class_parameters: Vec::new(), arena, errors, depth: 0, deepest: 0 }.program()
}

/// For each `(` or `[`, the position of the token that closes it.
fn closing_brackets(tokens: &[Token]) -> Vec<usize> {
    let (mut closers, mut open) = (vec![tokens.len() - 1; tokens.len()], Vec::new());
    for (position, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::OpenParen | Kind::OpenBracket => open.push(position),
            Kind::CloseParen | Kind::CloseBracket => open.pop().into_iter().for_each(|at| closers[at] = position),
            _ => {}
        }
    }
    closers
}

struct Parser<'a, 't> {
    cursor: Cursor<'t, Kind>,
    closers: Vec<usize>,
    class_names: &'t FxHashSet<&'t [u8]>,
    class_parameters: Vec<&'a str>,
    arena: &'a Bump,
    errors: &'t mut Vec<Diagnostic>,
    depth: usize,
    /// How far down the construct being parsed reaches so far.
    deepest: usize,
}

deref_to_cursor!(Parser, Kind);

impl<'a> Parser<'a, '_> {
    fn expect(&mut self, kind: Kind) -> Parsed<()> {
        if self.accept(kind) { Ok(()) } else { self.expected(kind.description()) }
    }

    fn is_word(&self, word: &str) -> bool {
        self.bytes(self.span()) == word.as_bytes()
    }

    fn name(&mut self) -> Parsed<Name<'a>> {
        if self.peek() != Kind::Identifier {
            return self.expected("a name");
        }
        let span = self.advance();
        Ok(Name { text: self.arena.alloc_str(&decode(self.bytes(span))), span })
    }

    fn fail<T>(&mut self, error: Diagnostic) -> Parsed<T> {
        self.errors.push(error);
        Err(Failed)
    }

    fn keep<T: Copy>(&self, node: T) -> &'a T {
        self.arena.alloc(node)
    }

    fn keep_all<T: Copy>(&self, nodes: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(nodes)
    }

    /// One or more items with commas between them.
    fn list<T: Copy>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<&'a [T]> {
        let mut items = vec![item(self)?];
        while self.accept(Kind::Comma) {
            items.push(item(self)?);
        }
        Ok(self.keep_all(&items))
    }

    /// A list between `open` and `close`, or no items if `open` is not next.
    fn enclosed<T: Copy>(
        &mut self,
        [open, close]: [Kind; 2],
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<&'a [T]> {
        if !self.accept(open) {
            return Ok(&[]);
        }
        let items = self.list(item)?;
        if self.accept(close) { Ok(items) } else { self.expected(&format!("`,` or {}", close.description())) }
    }

    /// What follows `kind`, if that is next.
    fn after<T>(&mut self, kind: Kind, item: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        self.accept(kind).then(|| item(self)).transpose()
    }

    /// Parses a construct one level down.
    fn nested<T>(&mut self, construct: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outside = std::mem::replace(&mut self.deepest, self.depth);
        self.depth += 1;
        let parsed = self.deepen().and_then(|()| construct(self));
        self.depth -= 1;
        self.deepest = if parsed.is_ok() { self.deepest.max(outside) } else { outside };
        parsed
    }

    /// Puts what has been parsed of the current construct one level down, as the next link of a chain does.
    fn deepen(&mut self) -> Parsed<()> {
        self.deepest += 1;
        if self.deepest <= MAX_DEPTH {
            return Ok(());
        }
        let error = Diagnostic::error(self.span(), "this is nested too deeply");
        self.fail(error.help("split it into several statements or routines"))
    }
}

const PARENTHESES: [Kind; 2] = [Kind::OpenParen, Kind::CloseParen];
const BRACKETS: [Kind; 2] = [Kind::OpenBracket, Kind::CloseBracket];
