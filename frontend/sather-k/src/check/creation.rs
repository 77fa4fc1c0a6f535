//! Type constructors such as `#T` and `##x`, and default values.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::Checker;
use super::locals::Local;
use super::typed::{Expr, ExprKind, Statement, StatementKind};
use crate::classes::{Constant, TypeId};
use crate::syntax::tree::{self, ClassSpecifier, TypeKind};

impl<'a> Checker<'a, '_> {
    pub(super) fn int_constant(&mut self, value: usize, span: Span) -> Expr<'a> {
        Expr::new(ExprKind::Constant(Constant::Integer(value.into())), self.universe.predefined("INT"), span)
    }

    pub(super) fn integer(&mut self, expression: &'a tree::Expr<'a>) -> Expr<'a> {
        let int = self.universe.predefined("INT");
        self.expression_as(expression, int)
    }

    /// Whether `ty` is a value class that is not simple.
    pub(super) fn is_value_object(&mut self, ty: TypeId) -> bool {
        self.universe.is_value(ty) && self.universe.is_concrete(ty) && self.universe.scalar(ty).is_none()
    }

    /// `#T`
    pub(super) fn constructor(&mut self, class: &'a ClassSpecifier<'a>, span: Span) -> Expr<'a> {
        let ty = self.resolve_class(class);
        // `STR` and `STRING` may go without bounds, and are then empty.
        let is_text = class.bounds.is_empty() && (self.universe.is(ty, "STR") || self.universe.is(ty, "STRING"));
        let object = self.create_written(class, ty, if is_text { &[0] } else { &[] }, span);
        self.with_invariant_after_init(object)
    }

    /// Creates what `class` specifies. Where it has stars, the bounds are those of `lengths`.
    pub(super) fn create_written(
        &mut self,
        class: &'a ClassSpecifier<'a>,
        ty: TypeId,
        lengths: &[usize],
        span: Span,
    ) -> Expr<'a> {
        let mut bounds = Vec::new();
        for position in 0..self.universe.table(ty).bounds.len() {
            bounds.push(match (class.bounds.get(position), lengths.get(position)) {
                (Some(Some(bound)), _) => self.integer(bound),
                (_, Some(&length)) => self.int_constant(length, span),
                _ => {
                    let error = Diagnostic::error(
                        class.span,
                        format!("to create an object, `{}` needs all its bounds", self.name_of(ty)),
                    );
                    return self.refuse(error.help("give their values, or follow the class with an aggregate"));
                }
            });
        }
        let object = self.create(ty, bounds, span);
        self.with_written_elements(object, class)
    }

    pub(super) fn create(&mut self, ty: TypeId, bounds: Vec<Expr<'a>>, span: Span) -> Expr<'a> {
        let reason = match self.universe.declaration(ty) {
            _ if ty == TypeId::ERROR => return Expr::error(span),
            _ if self.universe.scalar(ty).is_some() => return Expr::new(ExprKind::Blank, ty, span),
            _ if self.universe.is_concrete(ty) => {
                self.created.push(ty);
                self.changes_nothing = false;
                return Expr::new(ExprKind::Create(bounds), ty, span);
            }
            _ if self.universe.is_polymorphic(ty) => "polymorphic",
            Some(class) if class.is_abstract => "abstract",
            Some(_) => "external",
            None => "not a class",
        };
        self.error(span, format!("an object of `{}` cannot be created, because that is {reason}", self.name_of(ty)))
    }

    /// Bounds are no part of a type, so in `#ARRAY[2](ARR[3](INT))` only this place knows the size of an element.
    fn with_written_elements(&mut self, array: Expr<'a>, class: &'a ClassSpecifier<'a>) -> Expr<'a> {
        let is_predefined = ["ROW", "ARR", "ARRAY"].iter().any(|name| self.universe.is(array.ty, name));
        let [tree::Type { kind: TypeKind::Exact(element), span }] = class.arguments else { return array };
        let ty = if is_predefined && !element.bounds.is_empty() { self.resolve_class(element) } else { return array };
        if !self.is_value_object(ty) {
            return array;
        }
        let mut block = Vec::new();
        let (array, zeros) = (self.hold(array, &mut block), vec![0; element.bounds.len()]);
        let kind = StatementKind::Fill(array, self.create_written(element, ty, &zeros, *span));
        block.push(Statement { kind, span: *span });
        self.take(array, *span).after(block)
    }

    /// Adds a check of the invariant, if the class of the new `object` has both that and an `init`.
    fn with_invariant_after_init(&mut self, object: Expr<'a>) -> Expr<'a> {
        if ["init", "invariant"].iter().any(|name| self.universe.parameterless(object.ty, name).is_none()) {
            return object;
        }
        let (mut block, span) = (Vec::new(), object.span);
        let object = self.hold(object, &mut block);
        block.push(Statement { kind: StatementKind::CheckInvariant(object), span });
        self.take(object, span).after(block)
    }

    /// A new object with all its bounds 0, if `ty` is a value class that is not simple.
    pub(super) fn value_object(&mut self, ty: TypeId, span: Span) -> Option<Expr<'a>> {
        let bounds = self.universe.table(ty).bounds.iter().map(|_| self.int_constant(0, span)).collect();
        self.is_value_object(ty).then(|| self.create(ty, bounds, span))
    }

    /// What an entity like `local` starts as, if its declaration gives no value.
    pub(super) fn default_value(&mut self, local: &Local<'a>, written: &'a tree::Type<'a>) -> Expr<'a> {
        let (ty, span) = (local.ty, written.span);
        let Some(mut object) = self.value_object(ty, span) else { return Expr::new(ExprKind::Blank, ty, span) };
        if let ExprKind::Create(bounds) = &mut object.kind {
            for (bound, fixed) in bounds.iter_mut().zip(&local.fixed_bounds) {
                fixed.iter().for_each(|&fixed| *bound = self.read(fixed, span));
            }
        }
        if let TypeKind::Exact(class) = &written.kind { self.with_written_elements(object, class) } else { object }
    }

    /// `##x`
    pub(super) fn create_like(&mut self, model: &'a tree::Expr<'a>, span: Span) -> Expr<'a> {
        let model = self.operand(model);
        if self.universe.is_polymorphic(model.ty) {
            self.changes_nothing = false;
        } else if !matches!(self.create(model.ty, Vec::new(), span).kind, ExprKind::Create(_)) {
            return Expr::new(ExprKind::Blank, model.ty, span).after(vec![model.into_statement()]);
        }
        let ty = model.ty;
        Expr::new(ExprKind::CreateLike(Box::new(model)), ty, span)
    }
}
