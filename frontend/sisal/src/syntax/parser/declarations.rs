//! Units, functions and types, and the recovery from errors in them.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::parsing::{Parse, Parsed, Stop};
use svm_frontend_base::source::Span;

use super::super::token::Kind;
use super::super::tree::{Basic, Body, Declaration, Function, Header, TypeDefinition, TypeSpec, Unit};
use super::Parser;

impl Parser<'_, '_> {
    pub(super) fn unit(&mut self) -> Parsed<Unit> {
        let defines = if self.accept(Kind::Define) {
            self.declaration_or_skip(Self::names).unwrap_or_default()
        } else {
            self.has_lost_declaration = true;
            let help = "a unit starts by naming the functions that it offers, as in `define main`";
            self.report(self.unexpected("`define`").help(help));
            self.skip_to_declaration();
            Vec::new()
        };
        let (types, mut globals) = (self.type_definitions(), Vec::new());
        while self.accept(Kind::Global) {
            globals.extend(self.declaration_or_skip(Self::header));
        }
        let functions = self.functions();
        if self.peek() == Kind::EndOfFile && !functions.is_empty() {
            return Ok(Unit { defines, types, globals, functions });
        }
        let error = self.unexpected("`function`");
        match self.peek() {
            Kind::Type | Kind::Global => {
                self.fail(error.note("a unit has its types, then its globals, then its functions"))
            }
            // What is left is probably the rest of what had the error.
            _ if self.has_lost_declaration => Err(Stop),
            _ => self.fail(error),
        }
    }

    fn declaration_or_skip<T>(&mut self, declaration: impl FnOnce(&mut Self) -> Parsed<T>) -> Option<T> {
        let parsed = declaration(self).ok();
        if parsed.is_none() {
            self.has_lost_declaration = true;
            self.skip_to_declaration();
        }
        parsed
    }

    fn skip_to_declaration(&mut self) {
        while !matches!(self.peek(), Kind::Type | Kind::Global | Kind::Forward | Kind::Function | Kind::EndOfFile) {
            if self.accept(Kind::End) {
                self.accept(Kind::Function);
            } else {
                self.advance();
            }
        }
    }

    /// Goes past the end of the function in which an error has been found.
    fn skip_function(&mut self) {
        let mut unended = 1;
        while unended > 0 {
            let pair = (self.kind_at(self.position - 1), self.peek());
            self.advance();
            match pair {
                (Kind::End, Kind::Function) => unended -= 1,
                (Kind::Forward, _) => {}
                (_, Kind::Function) => unended += 1,
                (_, Kind::EndOfFile) => return self.has_lost_declaration = true,
                _ => {}
            }
        }
    }

    fn type_definitions(&mut self) -> Vec<TypeDefinition> {
        let mut definitions = Vec::new();
        while self.accept(Kind::Type) {
            definitions.extend(self.declaration_or_skip(|this| {
                let name = this.name()?;
                this.expect(Kind::Equal)?;
                let spec = this.type_spec()?;
                if !this.accept(Kind::Semicolon) && this.peek() == Kind::Type {
                    return this.expected("`;` between type definitions");
                }
                Ok(TypeDefinition { name, spec })
            }));
        }
        definitions
    }

    fn functions(&mut self) -> Vec<Function> {
        let mut functions = Vec::new();
        loop {
            let function = match self.peek() {
                Kind::Forward => self.declaration_or_skip(Self::forward),
                Kind::Function => self.function().ok(),
                _ => return functions,
            };
            functions.extend(function);
        }
    }

    fn forward(&mut self) -> Parsed<Function> {
        self.advance();
        self.expect(Kind::Function)?;
        Ok(Function { header: self.header()?, body: Body::Forward })
    }

    fn function(&mut self) -> Parsed<Function> {
        let opener = self.opener();
        let Ok(header) = self.header() else {
            self.has_lost_declaration = true;
            self.skip_function();
            return Err(Stop);
        };
        let body = self.nested(|this| {
            let (types, functions) = (this.type_definitions(), this.functions());
            if this.peek() == Kind::EndOfFile && this.has_lost_declaration {
                return Err(Stop);
            }
            let values = this.expressions()?;
            this.end(opener).map(|()| Body::Written { types, functions, values })
        });
        if body.is_err() {
            self.skip_function();
        }
        Ok(Function { header, body: body.unwrap_or(Body::Lost) })
    }

    fn header(&mut self) -> Parsed<Header> {
        let name = self.name()?;
        self.parenthesized(|this| {
            let has_params = this.peek() != Kind::Returns;
            let params = if has_params { this.items(&[Kind::Returns], Self::declaration)? } else { Vec::new() };
            if !this.accept(Kind::Returns) {
                let example = "a header looks like `f(a, b : integer; x : real returns real)`";
                return this.fail(this.unexpected("`;` or `returns`").help(example));
            }
            Ok(Header { name, params, results: this.separated(Kind::Comma, Self::type_spec)? })
        })
    }

    pub(super) fn declaration(&mut self) -> Parsed<Declaration> {
        let names = self.names()?;
        self.expect(Kind::Colon)?;
        Ok(Declaration { names, spec: self.type_spec()? })
    }

    fn tags(&mut self) -> Parsed<Declaration> {
        let names = self.names()?;
        let spec = if self.accept(Kind::Colon) { self.type_spec()? } else { TypeSpec::Basic(Basic::Null) };
        Ok(Declaration { names, spec })
    }

    pub(super) fn type_spec(&mut self) -> Parsed<TypeSpec> {
        let element = |this: &mut Self| this.bracketed(Self::type_spec).map(Box::new);
        self.nested(|this| match this.peek() {
            Kind::Name => this.name().map(TypeSpec::Named),
            _ if this.accept(Kind::Array) => element(this).map(TypeSpec::Array),
            _ if this.accept(Kind::Stream) => element(this).map(TypeSpec::Stream),
            _ if this.accept(Kind::Record) => this.members(Self::declaration).map(TypeSpec::Record),
            _ if this.accept(Kind::Union) => this.members(Self::tags).map(TypeSpec::Union),
            _ => this.basic_type().map(TypeSpec::Basic),
        })
    }

    fn members(&mut self, group: fn(&mut Self) -> Parsed<Declaration>) -> Parsed<Vec<Declaration>> {
        let start = self.span();
        let groups = self.bracketed(|this| this.items(&[Kind::CloseBracket], group))?;
        self.limit_members(groups.iter().map(|group| group.names.len()).sum(), start).map(|()| groups)
    }

    pub(super) fn limit_members(&mut self, count: usize, start: Span) -> Parsed<()> {
        // With the limit on the size of a flat record, this keeps every object within the fields that a class may have.
        const MOST: usize = 400;
        if count <= MOST {
            return Ok(());
        }
        self.fail(Diagnostic::error(start, format!("a record or a union may have at most {MOST} fields or tags")))
    }

    pub(super) fn basic_type(&mut self) -> Parsed<Basic> {
        let basic = match self.peek() {
            Kind::Null => Basic::Null,
            Kind::Boolean => Basic::Boolean,
            Kind::Character => Basic::Character,
            Kind::Integer => Basic::Integer,
            Kind::Real => Basic::Real,
            Kind::DoubleReal => Basic::Double,
            _ => return self.expected("a type"),
        };
        self.advance();
        Ok(basic)
    }
}
