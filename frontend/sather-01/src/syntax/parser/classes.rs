//! Classes, features and types.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::parsing::{Parse, Parsed};

use super::Parser;
use crate::syntax::token::Kind;
use crate::syntax::tree::{Class, Code, Definition, FeatureKind, Item, Name, Parameter, TypeSpec};

const BRACES: [Kind; 2] = [Kind::LeftBrace, Kind::RightBrace];

impl<'a> Parser<'a, '_> {
    pub(super) fn file(&mut self) -> &'a [Class<'a>] {
        let mut classes = Vec::new();
        loop {
            while self.accept(Kind::Semicolon) {}
            if self.peek() == Kind::EndOfFile {
                return self.arena.alloc_slice_copy(&classes);
            }
            self.recovery.start_class();
            match self.class().map(|class| classes.push(class)) {
                Ok(()) if self.peek() == Kind::Class => {
                    self.recovery.note_blocks_closed();
                    self.report(self.missing(Kind::Semicolon));
                }
                Ok(()) if !self.recovery.has_abandoned_class() => {}
                _ => {
                    while !matches!(self.peek(), Kind::Class | Kind::EndOfFile) {
                        self.advance();
                    }
                }
            }
        }
    }

    fn class(&mut self) -> Parsed<Class<'a>> {
        if self.peek() != Kind::Class {
            let error = self.unexpected("`class`");
            let follows_class = self.position > 0;
            return self.fail(if follows_class {
                error.note("the class above may have an `end` too many")
            } else {
                error
            });
        }
        let opener = self.advance();
        let name = self.class_name()?;
        let parameters = self.bracketed(BRACES, Self::class_name)?;
        self.expect(Kind::Is)?;
        let items = self.sequence(&[Kind::End], Self::item);
        self.close(opener)?;
        Ok(Class { name, parameters, items })
    }

    /// The name of a class or a type parameter, where it is declared.
    fn class_name(&mut self) -> Parsed<Name<'a>> {
        let name = self.name()?;
        if name.text.contains(char::is_lowercase) {
            let error = Diagnostic::error(name.span, "the name of a class has no lower-case letters");
            self.diagnostics.push(error.help(format!("write `{}`", name.text.to_uppercase())));
        }
        Ok(name)
    }

    pub(super) fn type_spec(&mut self) -> Parsed<TypeSpec<'a>> {
        let (start, is_dispatched) = (self.span(), self.peek() == Kind::Dollar);
        while self.accept(Kind::Dollar) {}
        if self.peek() != Kind::Identifier {
            return self.expected("a type");
        }
        let name = self.name()?;
        if matches!(self.peek(), Kind::LeftParen | Kind::LeftBracket) && !self.starts_line() {
            let error = Diagnostic::error(self.span(), "the arguments of a type go between braces");
            return self.fail(error.help(format!("write `{}{{...}}`", name.text)));
        }
        let arguments = self.bracketed(BRACES, Self::type_spec)?;
        Ok(TypeSpec { name, arguments, is_dispatched, span: self.span_from(start) })
    }

    fn item(&mut self) -> Parsed<Item<'a>> {
        let is_defined = matches!(self.peek_ahead(1), Kind::Colon | Kind::Comma | Kind::LeftParen | Kind::Is);
        match self.peek() {
            Kind::Dollar => return self.type_spec().map(Item::Parent),
            Kind::Identifier if !is_defined && !self.word(self.span()).contains(char::is_lowercase) => {
                return self.type_spec().map(Item::Parent);
            }
            Kind::Identifier | Kind::Private | Kind::Shared | Kind::Constant => {}
            _ if !is_defined => return self.expected("a feature"),
            _ => {}
        }
        let is_private = self.accept(Kind::Private);
        let kind = if self.accept(Kind::Shared) {
            FeatureKind::Shared
        } else if self.accept(Kind::Constant) {
            FeatureKind::Constant
        } else {
            FeatureKind::Attribute
        };
        let names = self.list(Self::declared_name)?;
        let may_be_routine = kind == FeatureKind::Attribute && names.len() == 1;
        let parameters = if may_be_routine { self.parameters()? } else { &[] };
        let is_routine = !parameters.is_empty() || (may_be_routine && self.peek() == Kind::Is);
        let ty = if is_routine && self.peek() != Kind::Colon { None } else { Some(self.declared_type()?) };
        let (kind, code) = if is_routine || (may_be_routine && self.peek() == Kind::Is) {
            (FeatureKind::Routine, self.body(names[0])?)
        } else if ty.is_some_and(|ty| ty.name.text == "UNDEFINE" && !ty.is_dispatched && ty.arguments.is_empty()) {
            return Ok(Item::Undefine(names));
        } else {
            (kind, self.initial_value(kind)?)
        };
        Ok(Item::Definition(Definition { names, is_private, kind, parameters, ty, code }))
    }

    pub(super) fn declared_type(&mut self) -> Parsed<TypeSpec<'a>> {
        self.expect(Kind::Colon)?;
        self.type_spec()
    }

    fn parameters(&mut self) -> Parsed<&'a [Parameter<'a>]> {
        let mut parameters = Vec::new();
        let mut has_more = self.accept(Kind::LeftParen);
        while has_more {
            let (names, ty) = (self.list(Self::declared_name)?, self.declared_type()?);
            parameters.extend(names.iter().map(|&name| Parameter { name, ty }));
            if self.peek() == Kind::Comma {
                let error = Diagnostic::error(self.span(), "expected `;` between the declarations of arguments");
                self.diagnostics.push(error);
                self.advance();
            } else if self.peek() != Kind::Semicolon {
                self.expect(Kind::RightParen)?;
                break;
            }
            while self.accept(Kind::Semicolon) {}
            has_more = !self.accept(Kind::RightParen);
        }
        Ok(self.arena.alloc_slice_copy(&parameters))
    }

    fn initial_value(&mut self, kind: FeatureKind) -> Parsed<Code<'a>> {
        let error = match (kind, self.peek() == Kind::Assign) {
            (FeatureKind::Attribute, true) => {
                Diagnostic::error(self.span(), "an attribute cannot have an initial value")
                    .help("set it in a routine such as `create`, or make it `shared` or `constant`")
            }
            (FeatureKind::Constant, false) => {
                Diagnostic::error(self.previous_span(), "a constant needs a value").label("add `:= value` after this")
            }
            (_, false) => return Ok(Code::None),
            (_, true) => {
                self.advance();
                return Ok(Code::InitialValue(self.arena.alloc(self.expression()?)));
            }
        };
        self.fail(error)
    }

    /// The body of the routine `name`, if it has one.
    fn body(&mut self, name: Name) -> Parsed<Code<'a>> {
        if matches!(self.peek(), Kind::Semicolon | Kind::End) {
            return Ok(Code::None);
        }
        self.expect(Kind::Is)?;
        let code = self.routine_statements();
        self.close(name.span)?;
        Ok(code)
    }
}
