//! Reading, calling and assigning to variables, features and array elements.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::Checker;
use super::typed::{Expr, ExprKind, LocalId, Need, Statement};
use crate::classes::{Operation, TypeId};
use crate::syntax::tree::{self, Name, Receiver};

/// What an operation is applied to.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub value: Expr<'a>,
    /// Whether it is only a class, as before `::` and in an initial value.
    pub is_class: bool,
    /// Whether it is not written, as in `f(x)` for `self.f(x)`.
    pub is_implicit: bool,
}

impl<'a> Checker<'a, '_> {
    pub(super) fn access(&mut self, receiver: Receiver<'a>, name: Name<'a>, arguments: &[tree::Expr<'a>]) -> Expr<'a> {
        match self.named_local(receiver, name) {
            Some(local) if arguments.is_empty() => self.local(local, name.span),
            Some(_) => {
                let error =
                    Diagnostic::error(name.span, format!("`{}` is a variable, and takes no arguments", name.text));
                self.fail(error.help("an element is `a[i]`; a routine that the variable hides is `self.name(...)`"))
            }
            None => {
                let subject = self.subject(receiver, name.span);
                let operation = match Operation::named(name.text) {
                    Operation::Call(name) if self.universe.is_any_object(subject.value.ty) => {
                        Operation::CallIfPresent(name)
                    }
                    operation => operation,
                };
                self.check_operation(subject, operation, arguments, name.span)
            }
        }
    }

    /// Reads an element, or sets it to `value`.
    pub(super) fn element(
        &mut self,
        array: Option<&'a tree::Expr<'a>>,
        indices: &[tree::Expr<'a>],
        value: Option<&tree::Expr<'a>>,
        span: Span,
    ) -> Expr<'a> {
        let subject = self.subject(array.map_or(Receiver::Implicit, Receiver::Object), span);
        let operation = if value.is_some() { Operation::SetElement } else { Operation::Element };
        let arguments: Vec<_> = indices.iter().chain(value).copied().collect();
        self.check_operation(subject, operation(indices.len()), &arguments, span)
    }

    pub(super) fn assignment(&mut self, target: &tree::Expr<'a>, value: &tree::Expr<'a>) -> Statement<'a> {
        let fault = match target.kind {
            tree::ExprKind::Element { array, indices } => {
                return Statement::Evaluate(self.element(array, indices, Some(value), target.span));
            }
            tree::ExprKind::Access { receiver, name, arguments: [] } => match self.named_local(receiver, name) {
                Some(local) => return Statement::Set(local, self.value_as(value, self.locals.types[local.0])),
                None if Operation::named(name.text).feature_name().is_some() => {
                    let subject = self.subject(receiver, name.span);
                    return Statement::Evaluate(self.check_operation(
                        subject,
                        Operation::Assign(name.text),
                        &[*value],
                        name.span,
                    ));
                }
                None => format!("`{}` cannot be assigned to", name.text),
            },
            tree::ExprKind::SelfValue => "`self` cannot be assigned to".to_owned(),
            _ => "only a variable, an attribute, a shared or an element can be assigned to".to_owned(),
        };
        self.value(value);
        Statement::Evaluate(self.fail(Diagnostic::error(target.span, fault)))
    }

    fn named_local(&self, receiver: Receiver, name: Name) -> Option<LocalId> {
        self.locals.find(name.text).filter(|_| matches!(receiver, Receiver::Implicit))
    }

    fn subject(&mut self, receiver: Receiver<'a>, span: Span) -> Subject<'a> {
        let (value, is_class) = match receiver {
            Receiver::Implicit => (self.local(LocalId::SELF, span), self.is_initial_value()),
            Receiver::Object(object) => (self.value(object), false),
            Receiver::Class(class) => {
                // In `T::create`, the argument for `T` may be dispatched.
                let ty = self.universe.resolve(class, self.feature.scope);
                let class = self.universe.plain(ty);
                (self.zero(class, span), true)
            }
        };
        Subject { value, is_class, is_implicit: matches!(receiver, Receiver::Implicit) }
    }

    /// Checks that `subject` has `operation`, that it may be used here, and that `arguments` suit it.
    fn check_operation(
        &mut self,
        subject: Subject<'a>,
        operation: Operation<'a>,
        arguments: &[tree::Expr<'a>],
        span: Span,
    ) -> Expr<'a> {
        let ty = subject.value.ty;
        let Some(signature) = self.universe.signature(ty, operation).filter(|_| self.universe.ty(ty).is_some()) else {
            let error = match ty {
                TypeId::VOID => Some(Diagnostic::error(span, "`void` has no class, and so no features")),
                _ if self.universe.shape(ty).is_incomplete => None,
                _ => Some(self.missing_operation(subject, operation, span)),
            };
            return self.refuse(error, arguments, span);
        };
        let [wanted, found] = [signature.parameters.len(), arguments.len()];
        let error = self.forbidden_use(subject, operation, span);
        let error =
            error.or_else(|| (wanted != found).then(|| self.wrong_argument_count(ty, operation, wanted, found, span)));
        if error.is_some() {
            return self.refuse(error, arguments, span);
        }
        let pairs = arguments.iter().zip(signature.parameters);
        let arguments: Vec<_> = pairs.map(|(argument, ty)| self.value_as(argument, ty)).collect();
        self.apply(subject.value, operation, &arguments, signature.result.unwrap_or(TypeId::VOID), span)
    }

    /// Gives up on a call, with no `error` if an earlier one explains it. Its arguments may have errors of their own.
    fn refuse(&mut self, error: Option<Diagnostic>, arguments: &[tree::Expr<'a>], span: Span) -> Expr<'a> {
        self.universe.diagnostics.extend(error);
        for argument in arguments {
            self.value(argument);
        }
        self.zero(TypeId::ERROR, span)
    }

    /// The typed operation itself, once it has been checked. Records that the body needs it.
    pub(super) fn apply(
        &mut self,
        receiver: Expr<'a>,
        operation: Operation<'a>,
        arguments: &[Expr<'a>],
        result: TypeId,
        span: Span,
    ) -> Expr<'a> {
        self.needs.push((Need::Apply(receiver.ty, operation), span));
        let arguments = self.universe.arena.alloc_slice_copy(arguments);
        self.expr(ExprKind::Apply { operation, receiver, arguments }, result, span)
    }
}
