//! Types.

use svm_frontend_base::Dialect;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::parsing::{Parse, Parsed};

use super::Parser;
use crate::syntax::token::Kind;
use crate::syntax::tree::{ClosureKind, Mode, Name, Type, TypeKind};

impl<'a> Parser<'a, '_> {
    pub(super) fn ty(&mut self) -> Parsed<Type<'a>> {
        let ty = self.inner_type()?;
        self.written_types.push(ty);
        Ok(ty)
    }

    pub(super) fn boxed_type(&mut self) -> Parsed<&'a Type<'a>> {
        Ok(self.arena.alloc(self.ty()?))
    }

    /// Whether the next token can name a concrete class or a type parameter.
    pub(super) fn at_class_name(&self) -> bool {
        self.peek() == Kind::Identifier && !self.bytes(self.span()).iter().any(u8::is_ascii_lowercase)
    }

    pub(super) fn class_name(&mut self, wanted: &str) -> Parsed<Name> {
        if self.at_class_name() {
            return Ok(self.take_name());
        }
        let error = self.unexpected(wanted);
        let word = self.word(self.span());
        let error = match self.peek() {
            Kind::Identifier => error.help("the name of a class has no lower-case letters"),
            Kind::IteratorName if !word.contains(char::is_lowercase) => {
                error.help("a `!` after a type is Sather 1.0: leave it out, or choose `--dialect 1.0`")
            }
            _ => error,
        };
        self.fail(error)
    }

    pub(super) fn abstract_name(&mut self) -> Parsed<Name> {
        if self.peek() != Kind::AbstractName {
            return self.expected("a name that starts with `$`");
        }
        if self.bytes(self.span()).iter().any(u8::is_ascii_lowercase) {
            self.report(Diagnostic::error(self.span(), "the name of a class has no lower-case letters"));
        }
        Ok(self.take_name())
    }

    pub(super) fn mode(&mut self) -> Mode {
        let mode = match self.peek() {
            Kind::Once => Mode::Once,
            Kind::Out => Mode::Out,
            Kind::Inout => Mode::Inout,
            _ => return Mode::In,
        };
        self.advance();
        mode
    }

    /// The mode of a parameter of an iterator or, if not `is_iterator`, of a routine.
    pub(super) fn parameter_mode(&mut self, is_iterator: bool) -> Mode {
        if self.peek() == Kind::Once && !is_iterator {
            self.report(Diagnostic::error(self.span(), "only an iterator can have a `once` argument"));
        }
        self.mode()
    }

    /// The mode of a parameter that has none before it. In Sather 1.0, this takes the `!` that may follow its type.
    pub(super) fn unmarked_mode(&mut self, is_iterator: bool) -> Mode {
        if !is_iterator || self.dialect != Dialect::Sather10 {
            return Mode::In;
        }
        if self.bytes(self.span()) == b"!" && self.accept(Kind::IteratorName) { Mode::In } else { Mode::Once }
    }

    fn inner_type(&mut self) -> Parsed<Type<'a>> {
        let start = self.span();
        let kind = self.nested(|parser| match parser.peek() {
            Kind::Rout => parser.closure_type(ClosureKind::Routine),
            Kind::Iter => parser.closure_type(ClosureKind::Iterator),
            Kind::ForeignRout => parser.closure_type(ClosureKind::Foreign),
            _ if parser.accept(Kind::Same) => Ok(TypeKind::Same),
            next => {
                let name =
                    if next == Kind::AbstractName { parser.abstract_name() } else { parser.class_name("a type") };
                Ok(TypeKind::Named(name?, parser.braced(Self::inner_type)?))
            }
        })?;
        Ok(Type { kind, span: self.span_from(start) })
    }

    fn closure_type(&mut self, kind: ClosureKind) -> Parsed<TypeKind<'a>> {
        self.advance();
        let is_iterator = kind == ClosureKind::Iterator;
        let parameters = self.braced(|parser| {
            let (written, ty) = (parser.parameter_mode(is_iterator), parser.inner_type()?);
            let unmarked = parser.unmarked_mode(is_iterator);
            Ok((if written == Mode::In { unmarked } else { written }, ty))
        })?;
        let result = self.after(Kind::Colon, Self::inner_type)?.map(|result| &*self.arena.alloc(result));
        Ok(TypeKind::Closure { kind, parameters, result })
    }

    /// A list in braces, or nothing.
    pub(super) fn braced<T: Copy>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<&'a [T]> {
        if !self.accept(Kind::LeftBrace) {
            return Ok(&[]);
        }
        let items = self.list(item)?;
        self.expect(Kind::RightBrace)?;
        Ok(items)
    }
}
