//! The statements that choose among `when` clauses: `case`, `typecase` and `begin ... except`.

use std::collections::BTreeMap;

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::typed::{Arm, Block, Clause, LocalId, Statement, StatementKind};
use super::{Checker, Flow};
use crate::classes::{Number, Scalar, TypeId};
use crate::syntax::tree::{self, Choice, Declaration, Label, Name};

impl<'a> Checker<'a, '_> {
    pub(super) fn case(&mut self, subject: &'a tree::Expr<'a>, choice: &Choice<'a, Label<'a>>) -> StatementKind<'a> {
        let mut subject = self.operand(subject);
        let scalar = self
            .universe
            .scalar(subject.ty)
            .filter(|it| !matches!(it, Scalar::Pointer | Scalar::Number(Number::Float(_))));
        if scalar.is_none() && subject.ty != TypeId::ERROR {
            let message = format!(
                "`case` needs a Boolean, a character or an integer of fixed size, not `{}`",
                self.name_of(subject.ty)
            );
            subject = self.error(subject.span, message);
        }
        // Each range so far, by its first value.
        let mut taken: BTreeMap<i128, (i128, Span)> = BTreeMap::new();
        let mut clauses = Vec::new();
        for (labels, block) in choice.clauses {
            let mut ranges = Vec::new();
            for Label { first, last } in *labels {
                let span = first.span.to(last.unwrap_or(*first).span);
                let low = self.label(first, subject.ty, scalar);
                let high = last.as_ref().map_or(low, |last| self.label(last, subject.ty, scalar));
                let Some((low, high)) = low.zip(high) else { continue };
                match taken.range(..=high).next_back() {
                    _ if high < low => _ = self.error(span, "this range is empty"),
                    Some((_, &(end, earlier))) if end >= low => {
                        self.refuse(
                            Diagnostic::error(span, "a value can be a label only once").related(earlier, "first here"),
                        );
                    }
                    _ => _ = taken.insert(low, (high, span)),
                }
                ranges.push(low..=high);
            }
            clauses.push(Clause { labels: ranges, body: self.block(block) });
        }
        StatementKind::Case(subject, clauses, self.block(choice.otherwise.unwrap_or_default()))
    }

    fn label(&mut self, label: &'a tree::Expr<'a>, ty: TypeId, scalar: Option<Scalar>) -> Option<i128> {
        let errors = self.universe.error_count();
        self.expression_as(label, ty);
        let scalar = scalar.filter(|_| self.universe.error_count() == errors)?;
        let value = self.evaluate(label).and_then(|constant| constant.ordinal(scalar));
        if value.is_none() {
            self.error(label.span, "a label must be a literal or a constant");
        }
        value
    }

    pub(super) fn typecase(
        &mut self,
        subject: &'a Declaration<'a>,
        choice: &Choice<'a, tree::Type<'a>>,
        span: Span,
    ) -> StatementKind<'a> {
        let name = subject.names[0];
        let mut block =
            if subject.ty.is_some() || subject.value.is_some() { self.declare(subject) } else { Vec::new() };
        let variable = self.locals.find(name.text).unwrap_or_else(|| {
            let error = Diagnostic::error(
                name.span,
                format!("`typecase` needs a local or a parameter, and `{}` is not one", name.text),
            );
            self.refuse(error.help(format!("declare one: `typecase it := {}`", name.text)));
            self.locals.add(TypeId::ERROR)
        });
        let value = self.read(variable, name.span);
        let (declared, any) = (value.ty, self.universe.polymorphic(value.ty));
        if self.universe.declaration(declared).is_none() && declared != TypeId::ERROR {
            self.error(name.span, format!("`typecase` needs an object, not `{}`", self.name_of(declared)));
        }
        let value = self.coerce(value, any);
        let held = self.hold(value, &mut block);
        // Generic text is for several types, so each instantiation has clauses that cannot apply.
        let is_generic = !self.universe.scope(self.scope).text.arguments.is_empty();
        let mut arms = Vec::new();
        for (types, body) in choice.clauses {
            for written in *types {
                let ty = self.resolve(written);
                if self.universe.conforms(ty, declared)
                    || self.universe.conforms(declared, ty)
                    || (is_generic && declared == any)
                {
                    arms.push(self.arm(name, ty, ty, body));
                } else if !is_generic {
                    let [ty, declared] = [ty, declared].map(|ty| self.name_of(ty));
                    self.error(
                        written.span,
                        format!("`{ty}` does not conform to `{declared}`, the type of `{}`", name.text),
                    );
                }
            }
        }
        block.push(Statement {
            kind: StatementKind::Typecase(held, arms, self.block(choice.otherwise.unwrap_or_default())),
            span,
        });
        StatementKind::Block(block)
    }

    /// Runs `body` for what conforms to `ty`, with `name` as a new local of the type `seen_as`.
    fn arm(&mut self, name: Name<'a>, ty: TypeId, seen_as: TypeId, body: tree::Block<'a>) -> Arm<'a> {
        let local = self.locals.add(seen_as);
        self.scoped(|it| {
            if name.text != "self" {
                it.give_name(local, name);
            }
            Arm { ty, local, body: it.block(body) }
        })
    }

    pub(super) fn exception_statement(
        &mut self,
        body: tree::Block<'a>,
        name: Name<'a>,
        choice: &Choice<'a, tree::Type<'a>>,
        span: Span,
    ) -> StatementKind<'a> {
        let (body, root) = (self.block(body), self.universe.predefined("EXCEPTION"));
        let any = self.universe.polymorphic(root);
        let (exception, outer): (LocalId, _) = (self.locals.add(any), self.flow);
        self.flow = Flow { exception: Some(exception), ..outer };
        let mut arms = Vec::new();
        for (types, block) in choice.clauses {
            for written in *types {
                let ty = self.resolve(written);
                let class = self.universe.base(ty);
                let is_abstract =
                    self.universe.declaration(class).is_some_and(|class| class.is_abstract && !class.is_value);
                if ty != TypeId::ERROR && !is_abstract && !self.universe.is_subtype(class, root) {
                    self.error(written.span, format!("`{}` is not an exception", self.name_of(class)));
                }
                let caught = self.universe.polymorphic(class);
                let is_exact = !is_abstract && !self.universe.may_have_subtypes(class);
                arms.push(self.arm(name, caught, if is_exact { ty } else { caught }, block));
            }
        }
        arms.extend(choice.otherwise.map(|block| self.arm(name, any, any, block)));
        self.flow = outer;
        let caught = arms.iter().map(|arm| arm.ty).collect();
        let pass_on: Block = vec![Statement { kind: StatementKind::Reraise(exception), span }];
        let handler = vec![Statement { kind: StatementKind::Typecase(exception, arms, pass_on), span }];
        StatementKind::Protect { body, exception, caught, handler }
    }
}
