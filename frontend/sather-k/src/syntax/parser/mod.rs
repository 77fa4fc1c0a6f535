//! A recursive-descent parser. After an error it goes on at the next statement, feature or class.

mod classes;
mod expressions;
mod recovery;
mod statements;
mod types;

use bumpalo::Bump;
use rustc_hash::FxHashSet;
use svm_frontend_base::deref_to_cursor;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::parsing::{Cursor, Parse, Parsed, Stop, TokenKind};
use svm_frontend_base::source::{SourceMap, decode};

use super::lexer::Tokens;
use super::token::{Kind, Token};
use super::tree::{Class, Name};

/// `class_names` has those of the whole program, since `A<-b` is a coercion only if `A` is a class.
pub(crate) fn parse<'a>(
    sources: &SourceMap,
    tokens: &Tokens,
    class_names: &FxHashSet<&[u8]>,
    arena: &'a Bump,
    errors: &mut Vec<Diagnostic>,
) -> &'a [Class<'a>] {
    let (cursor, closers) = (Cursor::new(sources, &tokens.list), closing_brackets(&tokens.list));
    Parser { cursor, closers, class_names, class_parameters: Vec::new(), arena, errors }.program()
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
    /// See [`closing_brackets`].
    closers: Vec<usize>,
    class_names: &'t FxHashSet<&'t [u8]>,
    /// Those of the class being parsed.
    class_parameters: Vec<&'a str>,
    arena: &'a Bump,
    errors: &'t mut Vec<Diagnostic>,
}

deref_to_cursor!(Parser, Kind);

impl<'t> Parse<'t> for Parser<'_, 't> {
    type Kind = Kind;

    const QUOTED: &'static [Kind] = &[Kind::Identifier];
    /// Each link of a chain such as `a + b + c` is a level.
    const DEEPEST: usize = 2000;

    fn report(&mut self, error: Diagnostic) -> Stop {
        self.errors.push(error);
        Stop
    }

    fn report_too_deep(&mut self) -> Stop {
        let error = Diagnostic::error(self.span(), "this is nested too deeply");
        self.report(error.help("split it into several statements or routines"))
    }

    fn advise(&self, error: Diagnostic, wanted: &str) -> Diagnostic {
        let is_meant_as_name =
            wanted == "a name" || matches!(self.peek_ahead(1), Kind::Colon | Kind::Comma | Kind::Becomes);
        match (self.bytes(self.previous_span()), self.peek(), self.peek_ahead(1)) {
            (b"until", ..) => error.help("write `while not ... loop`, or call `until!(...)` inside the loop"),
            (b"return", ..) => error.help("`return` takes no value: assign the result to `res`"),
            (b"!", Kind::Equal, _) => error.help("inequality is `/=`"),
            (b"=", Kind::Equal, _) => error.help("equality is `=`"),
            (b"::", Kind::Equal, _) | (_, Kind::DoubleColon, Kind::Equal) => {
                error.help("a declaration gives its type: `name: TYPE := value`")
            }
            (_, kind, _) if kind.is_reserved_word() && is_meant_as_name => {
                error.note(format!("{} is a reserved word", kind.description()))
            }
            _ => error,
        }
    }
}

impl<'a> Parser<'a, '_> {
    fn name(&mut self) -> Parsed<Name<'a>> {
        if self.peek() != Kind::Identifier {
            return self.expected("a name");
        }
        let span = self.advance();
        Ok(Name { text: self.arena.alloc_str(&decode(self.bytes(span))), span })
    }

    /// Moves `node` to the arena.
    fn keep<T: Copy>(&self, node: T) -> &'a T {
        self.arena.alloc(node)
    }

    fn keep_all<T: Copy>(&self, nodes: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(nodes)
    }

    /// One or more items with commas between them.
    fn list<T: Copy>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<&'a [T]> {
        self.separated(Kind::Comma, item).map(|items| self.keep_all(&items))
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
}

const PARENTHESES: [Kind; 2] = [Kind::OpenParen, Kind::CloseParen];
const BRACKETS: [Kind; 2] = [Kind::OpenBracket, Kind::CloseBracket];
