//! Type specifiers.

use svm_frontend_base::parsing::{Parse, Parsed};

use super::{BRACKETS, Kind, PARENTHESES, Parser};
use crate::syntax::tree::{ClassSpecifier, MethodKind, MethodType, Mode, Type, TypeKind};

impl<'a> Parser<'a, '_> {
    pub(super) fn ty(&mut self) -> Parsed<Type<'a>> {
        let start = self.span();
        let kind = self.nested(|it| {
            if it.peek() == Kind::Routine || it.at_word("procedure") {
                it.advance();
                Ok(TypeKind::Method(MethodKind::Routine, it.method_type()?))
            } else if it.accept(Kind::Stream) {
                let kind = if it.accept(Kind::Bang) { MethodKind::StreamObject } else { MethodKind::Stream };
                Ok(TypeKind::Method(kind, it.method_type()?))
            } else if it.accept(Kind::Dollar) {
                it.class_specifier().map(TypeKind::Polymorphic)
            } else {
                it.class_specifier().map(TypeKind::Exact)
            }
        })?;
        Ok(Type { kind, span: self.span_from(start) })
    }

    pub(super) fn class_specifier(&mut self) -> Parsed<ClassSpecifier<'a>> {
        if self.peek() != Kind::Identifier {
            return self.expected("a type");
        }
        let name = self.name()?;
        let bounds = self.enclosed(BRACKETS, |it| (!it.accept(Kind::Star)).then(|| it.expression()).transpose())?;
        let arguments = self.enclosed(PARENTHESES, Self::ty)?;
        Ok(ClassSpecifier { name, bounds, arguments, span: self.span_from(name.span) })
    }

    pub(super) fn method_type(&mut self) -> Parsed<MethodType<'a>> {
        let parameters = self.enclosed(PARENTHESES, |it| Ok((it.mode(), it.ty()?)))?;
        Ok(MethodType { parameters, result: self.after(Kind::Colon, Self::ty)?.map(|ty| self.keep(ty)) })
    }

    pub(super) fn mode(&mut self) -> Mode {
        let mode = match self.peek() {
            Kind::Const | Kind::Bang => Mode::Const,
            Kind::Ampersand => Mode::Out,
            Kind::DoubleAmpersand => Mode::Inout,
            _ => return Mode::In,
        };
        self.advance();
        mode
    }

    /// Whether the identifier that is next starts a type, which only `::` or `<-` after it can show.
    pub(super) fn is_at_type(&self) -> bool {
        let mut after = self.position + 1;
        for bracket in [Kind::OpenBracket, Kind::OpenParen] {
            if self.kind_at(after) == bracket {
                after = self.closers[after] + 1;
            }
        }
        let name = self.bytes(self.span());
        let is_class =
            || self.class_names.contains(name) || self.class_parameters.iter().any(|it| it.as_bytes() == name);
        self.kind_at(after) == Kind::DoubleColon || (self.is_coercion_arrow(after) && is_class())
    }

    pub(super) fn is_coercion_arrow(&self, position: usize) -> bool {
        (self.kind_at(position), self.kind_at(position + 1)) == (Kind::Less, Kind::Minus)
            && self.span_at(position).end == self.span_at(position + 1).start
    }
}
