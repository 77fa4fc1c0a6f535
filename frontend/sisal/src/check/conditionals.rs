//! `if` and `tagcase`.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::{BodyChecker, Typed, check_all, leaves_of};
use crate::graph::{Op, Region};
use crate::syntax::tree::{self, Expr, Name, Tagcase};
use crate::types::{Members, TypeId};

struct Arm {
    values: Vec<Typed>,
    span: Span,
    region: Region,
}

impl BodyChecker<'_, '_> {
    fn arm(&mut self, span: Span, values: impl FnOnce(&mut Self) -> Option<Vec<Typed>>) -> Option<Arm> {
        self.builder.open();
        let values = values(self);
        let region = self.builder.close(leaves_of(values.as_deref().unwrap_or_default()));
        Some(Arm { values: values?, span, region })
    }

    /// The types that all of `arms` must have, which are those of the first.
    fn common_types(&mut self, arms: &[Arm]) -> Option<Vec<TypeId>> {
        let types: Vec<TypeId> = arms[0].values.iter().map(|value| value.ty).collect();
        let reason = (arms[0].span, "to agree with this arm");
        check_all(arms[1..].iter().map(|arm| self.conform(&arm.values, arm.span, &types, reason))).map(|_| types)
    }

    pub(super) fn conditional(&mut self, arms: &[(Expr, Vec<Expr>)], otherwise: &[Expr]) -> Option<Vec<Typed>> {
        let Some(((test, values), later)) = arms.split_first() else { return self.values(otherwise) };
        let test = self.boolean(test);
        let yes = self.arm(tree::span_of(values), |this| this.values(values));
        let next = tree::span_of(later.first().map_or(otherwise, |(_, values)| values));
        let no = self.arm(next, |this| this.conditional(later, otherwise));
        let arms = [yes?, no?];
        let types = self.common_types(&arms)?;
        let [yes, no] = arms;
        let outputs = self.builder.choose(test?, yes.region, no.region);
        // An error about one of the values is best shown where it is first written.
        let values = self.typed(types, &outputs, yes.span).into_iter().zip(yes.values);
        Some(values.map(|(value, written)| Typed { span: written.span, ..value }).collect())
    }

    pub(super) fn tagcase(&mut self, tagcase: &Tagcase) -> Option<Vec<Typed>> {
        let subject = self.value(&tagcase.subject);
        let union = subject.and_then(|subject| Some((self.variant(&subject, "`tagcase`")?, subject)));
        let table = union.as_ref().and_then(|((tags, _), subject)| self.arm_of_each_tag(tagcase, subject.ty, tags));
        let mut arms = Vec::new();
        for (position, (_, values)) in tagcase.arms.iter().enumerate() {
            let variant = table.as_ref().and_then(|table| table.iter().position(|&arm| arm == position));
            arms.push(self.arm(tree::span_of(values), |this| {
                this.scopes.open();
                if let Some(name) = tagcase.name {
                    let contents = union.as_ref().zip(variant).map(|(((tags, _), subject), variant)| Typed {
                        ty: tags[variant].1,
                        leaves: this.open(subject, variant).into(),
                        span: name.span,
                    });
                    this.define(name, contents);
                }
                let values = this.values(values);
                this.scopes.close();
                values
            }));
        }
        arms.extend(tagcase.otherwise.iter().map(|values| self.arm(tree::span_of(values), |this| this.values(values))));
        let arms = check_all(arms.into_iter())?;
        let types = self.common_types(&arms)?;
        let kinds = self.kinds(types.iter().copied());
        let failed = self.builder.region(|graph| graph.errors(&kinds));
        let regions = arms.into_iter().map(|arm| arm.region).chain([failed]).collect();
        let ((_, variant), _) = union?;
        let outputs = self.builder.structure(Op::Case(table?.into()), &[variant], regions, &kinds);
        Some(self.typed(types, &outputs, self.builder.span))
    }

    /// For each tag, the position of its arm. `otherwise` comes after the others.
    fn arm_of_each_tag(&mut self, tagcase: &Tagcase, ty: TypeId, tags: &Members) -> Option<Vec<usize>> {
        let otherwise = tagcase.arms.len();
        let mut table = vec![otherwise; tags.len()];
        let listed = tagcase.arms.iter().flat_map(|(names, _)| names).copied();
        let are_distinct = self.checker.require_distinct(listed, "tags in this `tagcase`").is_some();
        let enter = |(arm, (names, _)): (usize, &(Vec<Name>, _))| {
            let variants = check_all(names.iter().map(|&name| self.member(ty, tags, name, "tag")))?;
            variants.iter().for_each(|&variant| table[variant] = arm);
            let reason = (names[0].span, "tags that share an arm must have one type");
            let mut others = names.iter().zip(&variants);
            others.try_for_each(|(name, &variant)| {
                self.expect(tags[variant].1, name.span, tags[variants[0]].1, Some(reason))
            })
        };
        check_all(tagcase.arms.iter().enumerate().map(enter)).filter(|_| are_distinct)?;
        let missing = tags.iter().zip(&table).filter(|&(_, &arm)| arm == otherwise);
        let missing: Vec<_> =
            missing.map(|((tag, _), _)| format!("`{}`", self.checker.files.names.resolve(tag))).collect();
        match (&tagcase.otherwise, missing.is_empty()) {
            (Some(values), true) => {
                self.fail(tree::span_of(values), "every tag has an arm, so there can be no `otherwise`".into())
            }
            (None, false) => {
                let error = Diagnostic::error(
                    self.builder.span,
                    format!("this `tagcase` has no arm for {}", missing.join(", ")),
                );
                self.checker.fail(error.help("add what is missing, or `otherwise`"))
            }
            _ => Some(table),
        }
    }
}
