//! Classes, inheritance clauses and features.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::parsing::{Parse, Parsed};

use super::recovery::Item;
use super::{BRACKETS, Kind, Parser};
use crate::syntax::tree::{Attributes, Class, ClassParameter, Feature, Inheritance, Method, MethodType};
use crate::syntax::tree::{Mode, Modification, Name, Type};

impl<'a> Parser<'a, '_> {
    pub(super) fn program(mut self) -> &'a [Class<'a>] {
        let mut classes = Vec::new();
        loop {
            while self.accept(Kind::Semicolon) {}
            if self.peek() == Kind::EndOfFile {
                return self.keep_all(&classes);
            }
            let start = self.position;
            match self.class() {
                Ok(class) => classes.push(class),
                Err(_) => {
                    self.position = self.position.max(start + 1);
                    self.skip_to_class();
                }
            }
        }
    }

    fn class(&mut self) -> Parsed<Class<'a>> {
        let is_external = self.accept(Kind::External);
        let is_abstract = !is_external && self.accept(Kind::Abstract);
        let is_value = !is_external && self.accept(Kind::Value);
        self.expect(Kind::Class)?;
        let name = self.name()?;
        let bounds = self.enclosed(BRACKETS, |it| (!it.accept(Kind::Star)).then(|| it.name()).transpose())?;
        let parameters = self.after(Kind::OpenParen, Self::class_parameters)?.unwrap_or_default();
        self.class_parameters = parameters.iter().map(|parameter| parameter.name.text).collect();
        self.expect(Kind::Is)?;
        let (mut inheritances, mut features) = (Vec::new(), Vec::new());
        loop {
            while self.accept(Kind::Semicolon) {}
            if self.peek() == Kind::End || self.is_at_class() {
                break;
            }
            let start = self.position;
            if self.class_element(&mut inheritances, &mut features).is_err() {
                self.recover(start, Item::Feature)?;
            }
        }
        self.end_of(name.span)?;
        if !matches!(self.peek(), Kind::Semicolon | Kind::EndOfFile) {
            return self.expected("`;` after the class");
        }
        let (inheritances, features) = (self.keep_all(&inheritances), self.keep_all(&features));
        Ok(Class { name, is_external, is_abstract, is_value, bounds, parameters, inheritances, features })
    }

    fn class_parameters(&mut self) -> Parsed<&'a [ClassParameter<'a>]> {
        let mut parameters = Vec::new();
        while parameters.is_empty() || self.accept(Kind::Semicolon) || self.accept(Kind::Comma) {
            parameters.push(ClassParameter { name: self.name()?, bound: self.after(Kind::Less, Self::ty)? });
        }
        self.expect(Kind::CloseParen)?;
        Ok(self.keep_all(&parameters))
    }

    fn class_element(
        &mut self,
        inheritances: &mut Vec<Inheritance<'a>>,
        features: &mut Vec<Feature<'a>>,
    ) -> Parsed<()> {
        let (start, is_private) = (self.span(), self.accept(Kind::Private));
        let is_like = self.at_word("like") && self.peek_ahead(1) == Kind::Identifier;
        if is_like || matches!(self.peek(), Kind::Subtype | Kind::Include) {
            inheritances.push(self.inheritance(is_private)?);
            if !features.is_empty() {
                return self
                    .fail(Diagnostic::error(self.span_from(start), "inheritance must come before the features"));
            }
        } else {
            features.push(self.feature(is_private)?);
        }
        if matches!(self.peek(), Kind::Semicolon | Kind::End) || self.is_at_class() {
            return Ok(());
        }
        self.expected("`;` or `end`")
    }

    fn inheritance(&mut self, is_private: bool) -> Parsed<Inheritance<'a>> {
        let (keyword, span) = (self.peek(), self.advance());
        let is_subtype = keyword != Kind::Include;
        if is_subtype && is_private {
            return self.fail(Diagnostic::error(span, "only `include` can be private"));
        }
        if keyword == Kind::Subtype {
            self.expect(Kind::Of)?;
        }
        let class = self.class_specifier()?;
        let is_selective = !is_subtype && self.accept(Kind::DoubleColon);
        let modifications = if is_selective || self.accept(Kind::Colon) { self.list(Self::modification)? } else { &[] };
        Ok(Inheritance { is_subtype, is_private, class, is_selective, modifications })
    }

    fn modification(&mut self) -> Parsed<Modification<'a>> {
        let name = self.name()?;
        let signature = matches!(self.peek(), Kind::OpenParen | Kind::Colon).then(|| self.method_type()).transpose()?;
        // `a -> b` renames, `a ->` undefines, and `a` alone keeps its name.
        let becomes = self.after(Kind::Arrow, |it| (it.peek() == Kind::Identifier).then(|| it.name()).transpose())?;
        Ok(Modification { name, signature, becomes: becomes.unwrap_or(Some(name)) })
    }

    fn feature(&mut self, is_private: bool) -> Parsed<Feature<'a>> {
        let (is_shared, is_readonly) = (self.accept(Kind::Shared), self.accept(Kind::Readonly));
        if !is_shared && !is_readonly && self.is_at_method() {
            return self.method(is_private).map(Feature::Method);
        }
        if !matches!(self.peek(), Kind::Identifier | Kind::Const) {
            return self.expected("an attribute or a method");
        }
        Ok(Feature::Attributes(Attributes { is_private, is_shared, is_readonly, declaration: self.declaration()? }))
    }

    /// `a: T` may still become either an attribute or a method, so this looks past the type.
    fn is_at_method(&self) -> bool {
        match (self.peek(), self.peek_ahead(1)) {
            (Kind::Stream, _) => true,
            (Kind::Identifier, Kind::Colon) => {
                let is_in_type = |kind: &Kind| {
                    !matches!(kind, Kind::Is | Kind::Semicolon | Kind::Becomes | Kind::End | Kind::EndOfFile)
                };
                (2..).map(|distance| self.peek_ahead(distance)).find(|kind| !is_in_type(kind)) == Some(Kind::Is)
            }
            (Kind::Identifier, next) => next != Kind::Comma,
            _ => false,
        }
    }

    fn method(&mut self, is_private: bool) -> Parsed<Method<'a>> {
        let (is_stream, name) = (self.accept(Kind::Stream), self.name()?);
        let (mut names, mut parameters) = (Vec::new(), Vec::new());
        if self.accept(Kind::OpenParen) {
            self.parameters(&mut names, &mut parameters)?;
        }
        let result = self.after(Kind::Colon, Self::ty)?.map(|ty| self.keep(ty));
        self.expect(Kind::Is)?;
        let is_deferred = self.accept(Kind::Deferred) || self.accept(Kind::Abstract);
        let body = (!is_deferred).then(|| self.block()).transpose()?;
        self.accept(Kind::Semicolon);
        self.end_of(name.span)?;
        let signature = MethodType { parameters: self.keep_all(&parameters), result };
        Ok(Method { is_private, is_stream, name, parameter_names: self.keep_all(&names), signature, body })
    }

    fn parameters(&mut self, names: &mut Vec<Name<'a>>, types: &mut Vec<(Mode, Type<'a>)>) -> Parsed<()> {
        while names.is_empty() || self.accept(Kind::Semicolon) {
            let mode = self.mode();
            names.extend(self.list(Self::name)?);
            self.expect(Kind::Colon)?;
            types.resize(names.len(), (mode, self.ty()?));
        }
        if self.accept(Kind::CloseParen) { Ok(()) } else { self.expected("`;` or `)`") }
    }
}
