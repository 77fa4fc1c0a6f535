//! Classes and their elements.

use svm_frontend_base::Dialect;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::parsing::{Parse, Parsed};
use svm_frontend_base::source::Span;

use super::Parser;
use crate::syntax::token::Kind;
use crate::syntax::tree::{Body, Class, ClassKind, Element, ElementKind, Include, Language, Modifier};
use crate::syntax::tree::{Mode, Parameter, Routine, TypeParameter, VariableKind, Variables, Visibility};

impl<'a> Parser<'a, '_> {
    pub(super) fn file(&mut self) -> &'a [Class<'a>] {
        let mut classes = Vec::new();
        loop {
            while self.accept(Kind::Semicolon) {}
            if self.peek() == Kind::EndOfFile {
                return self.arena.alloc_slice_copy(&classes);
            }
            let (start, errors) = (self.position, self.recovery.last_error);
            (self.item_start, self.recovery.is_lost) = (start, false);
            match self.class() {
                Ok(class) => classes.push(class),
                Err(_) => {
                    self.note_fault();
                    if self.position == start {
                        self.advance();
                    }
                }
            }
            // After an error, the class may have seemed to end before it does.
            if self.recovery.last_error != errors {
                while self.peek() != Kind::EndOfFile && !self.at_class() {
                    if !self.accept(Kind::Semicolon) {
                        self.note_fault();
                        self.advance();
                    }
                }
            } else if self.at_class() {
                self.report_mended(self.missing_after_line(Kind::Semicolon));
            }
        }
    }

    pub(super) fn at_class(&self) -> bool {
        match (self.peek(), self.peek_ahead(1)) {
            (Kind::Class, Kind::Identifier | Kind::AbstractName) => true,
            (Kind::Abstract | Kind::Partial | Kind::External, Kind::Class) => true,
            (Kind::External, Kind::Identifier) => self.peek_ahead(2) == Kind::Class,
            (Kind::Identifier, Kind::AbstractName) => self.at_word("type"),
            (Kind::Identifier, Kind::Class) => ["immutable", "value", "spread"].iter().any(|word| self.at_word(word)),
            _ => false,
        }
    }

    fn class(&mut self) -> Parsed<Class<'a>> {
        let start = self.span();
        self.written_types.clear();
        let kind = self.class_kind()?;
        self.begin_declaration();
        let name = if kind == ClassKind::Abstract { self.abstract_name()? } else { self.class_name("a class name")? };
        let parameters = self.braced(|parser| {
            Ok(TypeParameter {
                name: parser.class_name("a type parameter")?,
                bound: parser.after(Kind::Less, Self::ty)?,
            })
        })?;
        let supertypes = self.after(Kind::Less, |parser| parser.list(Self::ty))?.unwrap_or_default();
        let subtypes = match kind {
            ClassKind::Abstract => self.after(Kind::Greater, |parser| parser.list(Self::ty))?.unwrap_or_default(),
            _ => &[],
        };
        self.open_block(Kind::Is, start)?;
        let is_last = |parser: &Self| parser.peek() == Kind::End || parser.at_class();
        let elements = self.sequence(is_last, |parser| parser.element(kind));
        self.end_declaration(name.span);
        let written_types = self.arena.alloc_slice_copy(&self.written_types);
        Ok(Class { kind, name, parameters, supertypes, subtypes, elements, written_types, span: self.span_from(start) })
    }

    fn class_kind(&mut self) -> Parsed<ClassKind> {
        if !self.at_class() && !matches!(self.peek(), Kind::Class | Kind::Abstract | Kind::Partial | Kind::External) {
            let error = self.unexpected("a class");
            return self.fail(match self.word(self.span()) {
                "end" => error.label("this closes nothing"),
                _ if self.advice().is_some() => error,
                _ => error.help("all code lies in classes, as in `class MAIN is main is ... end end`"),
            });
        }
        if self.at_word("type") {
            if self.dialect != Dialect::Sather10 {
                let error = Diagnostic::error(self.span(), "`type` is Sather 1.0, but this file is read as Sather 1.2");
                self.report(error.help("write `abstract class`, or choose `--dialect 1.0`"));
            }
            self.advance();
            return Ok(ClassKind::Abstract);
        }
        let kind = match self.word(self.span()) {
            "class" => ClassKind::Reference,
            "abstract" => ClassKind::Abstract,
            "partial" => ClassKind::Partial,
            "spread" => ClassKind::Spread,
            "external" => ClassKind::External(Language::C),
            _ => ClassKind::Immutable,
        };
        if kind != ClassKind::Reference {
            self.advance();
        }
        let languages = [("C", Language::C), ("FORTRAN", Language::Fortran), ("HOST", Language::Host)];
        let kind = match (kind, languages.into_iter().find(|(word, _)| self.at_word(word))) {
            (ClassKind::External(_), Some((_, language))) => {
                self.advance();
                ClassKind::External(language)
            }
            (other, _) => other,
        };
        self.expect(Kind::Class)?;
        Ok(kind)
    }

    fn visibility(&mut self) -> Visibility {
        if self.accept(Kind::Private) {
            Visibility::Private
        } else if self.accept(Kind::Readonly) {
            Visibility::Readonly
        } else {
            Visibility::Public
        }
    }

    fn element(&mut self, class: ClassKind) -> Parsed<Element<'a>> {
        let start = self.span();
        if class == ClassKind::Abstract {
            let kind = ElementKind::Routine(self.arena.alloc(self.abstract_signature()?));
            return Ok(Element { visibility: Visibility::Public, kind, span: self.span_from(start) });
        }
        if self.peek() != Kind::Identifier && self.at_element() {
            self.begin_declaration();
        }
        let visibility = self.visibility();
        if visibility == Visibility::Readonly && !matches!(self.peek(), Kind::Attr | Kind::Shared) {
            return self.expected("`attr` or `shared`");
        }
        let kind = match self.peek() {
            Kind::Const => ElementKind::Variables(self.arena.alloc(self.constants(class)?)),
            Kind::Attr => ElementKind::Variables(self.arena.alloc(self.variables(VariableKind::Attribute)?)),
            Kind::Shared => ElementKind::Variables(self.arena.alloc(self.variables(VariableKind::Shared)?)),
            Kind::Include => ElementKind::Include(self.arena.alloc(self.include()?)),
            Kind::Stub => {
                self.advance();
                ElementKind::Routine(self.arena.alloc(Routine { body: Body::Stub, ..self.signature()? }))
            }
            _ => ElementKind::Routine(self.arena.alloc(self.routine(class)?)),
        };
        Ok(Element { visibility, kind, span: self.span_from(start) })
    }

    fn constants(&mut self, class: ClassKind) -> Parsed<Variables<'a>> {
        self.advance();
        let mut names = vec![self.identifier()?];
        let ty = self.after(Kind::Colon, Self::ty)?;
        if ty.is_some() && self.peek() != Kind::Assign {
            if class == ClassKind::External(Language::C) {
                let error = Diagnostic::error(
                    names[0].span,
                    "C's constants and macros are not supported: they need a C compiler",
                );
                return self.fail(error.help("write the value after `:=`, or call a C function that returns it"));
            }
            return self.expected("`:=` and the constant's value");
        }
        let value = self.after(Kind::Assign, Self::boxed_expression)?;
        while ty.is_none() && self.accept(Kind::Comma) {
            names.push(self.identifier()?);
        }
        Ok(Variables { kind: VariableKind::Constant, names: self.arena.alloc_slice_copy(&names), ty, value })
    }

    fn variables(&mut self, kind: VariableKind) -> Parsed<Variables<'a>> {
        self.advance();
        let names = self.list(Self::identifier)?;
        self.expect(Kind::Colon)?;
        let ty = Some(self.ty()?);
        if self.peek() == Kind::Assign && (kind == VariableKind::Attribute || names.len() > 1) {
            let error = Diagnostic::error(self.span(), "only a constant or a single shared can have an initial value");
            return self.fail(error.help("an attribute starts as void; set it in `create`"));
        }
        Ok(Variables { kind, names, ty, value: self.after(Kind::Assign, Self::boxed_expression)? })
    }

    fn include(&mut self) -> Parsed<Include<'a>> {
        self.advance();
        let ty = self.ty()?;
        let has_modifiers = self.peek_ahead(1) == Kind::Arrow;
        Ok(Include { ty, modifiers: if has_modifiers { self.list(Self::modifier)? } else { &[] } })
    }

    fn modifier(&mut self) -> Parsed<Modifier> {
        let from = self.feature_name()?;
        self.expect(Kind::Arrow)?;
        let visibility = self.visibility();
        if visibility == Visibility::Public && !matches!(self.peek(), Kind::Identifier | Kind::IteratorName) {
            return Ok(Modifier { from, to: None });
        }
        Ok(Modifier { from, to: Some((visibility, self.feature_name()?)) })
    }

    fn abstract_signature(&mut self) -> Parsed<Routine<'a>> {
        let is_feature = matches!(self.peek(), Kind::Attr | Kind::Shared | Kind::Const | Kind::Include | Kind::Private);
        let signature = if is_feature { None } else { Some(self.signature()?) };
        signature.filter(|_| !matches!(self.peek(), Kind::Is | Kind::Pre | Kind::Post)).ok_or_else(|| {
            self.report(Diagnostic::error(self.span(), "an abstract class holds only the signatures of routines"))
        })
    }

    fn signature(&mut self) -> Parsed<Routine<'a>> {
        let is_iterator = self.peek() == Kind::IteratorName;
        let name = self.feature_name()?;
        let mut parameters = Vec::new();
        if self.accept(Kind::LeftParen) {
            self.list(|parser| {
                let names = parser.list(|parser| Ok((parser.parameter_mode(is_iterator), parser.identifier()?)))?;
                if parser.peek() == Kind::RightParen {
                    let error = parser.unexpected("`:`").help("every argument needs a type, as in `f(a, b:INT)`");
                    return parser.fail(error);
                }
                parser.expect(Kind::Colon)?;
                let ty = parser.ty()?;
                let unmarked = parser.unmarked_mode(is_iterator);
                let mode = |written| if written == Mode::In { unmarked } else { written };
                parameters.extend(names.iter().map(|&(written, name)| Parameter { mode: mode(written), name, ty }));
                Ok(())
            })?;
            self.expect(Kind::RightParen)?;
        }
        let (parameters, result) = (self.arena.alloc_slice_copy(&parameters), self.after(Kind::Colon, Self::ty)?);
        Ok(Routine { name, parameters, result, pre: None, post: None, body: Body::Absent })
    }

    fn routine(&mut self, class: ClassKind) -> Parsed<Routine<'a>> {
        let signature = self.signature()?;
        let pre = self.after(Kind::Pre, Self::boxed_expression)?;
        let post = self.after(Kind::Post, Self::boxed_expression)?;
        let body = match class {
            _ if self.accept(Kind::Is) => self.closed_body(signature.name.span),
            ClassKind::Partial => Body::Stub,
            ClassKind::External(_) => Body::Absent,
            _ if self.peek() == Kind::Semicolon && signature.parameters.is_empty() && signature.result.is_some() => {
                let error = self.unexpected("`is`").help("to declare an attribute, start with `attr`");
                return self.fail(error);
            }
            _ => {
                self.open_block(Kind::Is, signature.name.span)?;
                self.closed_body(signature.name.span)
            }
        };
        Ok(Routine { pre, post, body, ..signature })
    }

    /// What follows the `is` of the routine called `name`.
    fn closed_body(&mut self, name: Span) -> Body<'a> {
        self.begin_declaration();
        let body = self.body();
        self.end_declaration(name);
        body
    }

    fn body(&mut self) -> Body<'a> {
        if self.at_word("builtin") && self.peek_ahead(1) == Kind::Identifier {
            self.advance();
            let name = self.take_name();
            self.accept(Kind::Semicolon);
            return Body::Builtin(name);
        }
        Body::Statements { statements: self.contained_block(), end: self.span() }
    }
}
