//! Making records and unions, and taking them apart.

use svm_bytecode::Condition;
use svm_frontend_base::diagnostics::Diagnostic;

use super::{BodyChecker, Typed, check_all, leaves_of};
use crate::graph::{Op, Scalar, Value};
use crate::syntax::tree::{Expr, Name};
use crate::types::{LeafKind, Members, Shape, TypeId};

impl BodyChecker<'_, '_> {
    pub(super) fn record(&mut self, name: Option<Name>, fields: &[(Name, Expr)]) -> Option<Typed> {
        let values = check_all(fields.iter().map(|(_, expr)| self.value(expr)));
        self.checker.require_distinct(fields.iter().map(|&(name, _)| name), "fields")?;
        let (named, values) = (name.map(|name| (name, self.checker.named_type(name))), values?);
        let members = fields.iter().zip(&values).map(|((name, _), value)| (name.symbol, value.ty)).collect();
        let ty = self.intern(Shape::Record(members));
        if let Some((name, wanted)) = named {
            self.expect(
                ty,
                self.builder.span,
                wanted?,
                Some((name.span, "all its fields are needed, in their order")),
            )?;
        }
        Some(self.assemble(ty, &values))
    }

    /// The proper record of type `ty` that has `fields`.
    fn assemble(&mut self, ty: TypeId, fields: &[Typed]) -> Typed {
        let mut leaves = leaves_of(fields);
        if self.types().is_boxed(ty) {
            leaves = self.builder.node(Op::Box(0), &leaves, &[LeafKind::Box(ty)]);
        } else {
            leaves.insert(0, self.builder.byte(0));
        }
        Typed { ty, leaves, span: self.builder.span }
    }

    /// All the fields of `record`, and the position of `name` among them.
    fn take_apart(&mut self, record: &Typed, name: Name) -> Option<(Vec<Typed>, usize)> {
        let Shape::Record(fields) = self.types().shape(record.ty).clone() else {
            return self.unsuitable(record, &format!("the field `{}`", self.checker.text(name)), "a record");
        };
        let position = self.member(record.ty, &fields, name, "field")?;
        let leaves = if self.types().is_boxed(record.ty) { self.open(record, 0) } else { record.leaves[1..].to_vec() };
        Some((self.typed(fields.iter().map(|&(_, ty)| ty), &leaves, record.span), position))
    }

    pub(super) fn open(&mut self, boxed: &Typed, variant: usize) -> Vec<Value> {
        let kinds = self.types().contents(boxed.ty, variant);
        self.builder.node(Op::Open(variant), &boxed.leaves, &kinds).to_vec()
    }

    pub(super) fn member(&mut self, ty: TypeId, members: &Members, name: Name, what: &str) -> Option<usize> {
        members.iter().position(|&(symbol, _)| symbol == name.symbol).or_else(|| {
            let message = format!("{} has no {what} `{}`", self.checker.describe(ty), self.checker.text(name));
            let error =
                self.checker.suggest(Diagnostic::error(name.span, message), name, members.iter().map(|it| it.0));
            self.checker.fail(error)
        })
    }

    pub(super) fn field(&mut self, record: &Typed, name: Name) -> Option<Typed> {
        self.take_apart(record, name).map(|(mut fields, position)| fields.swap_remove(position))
    }

    pub(super) fn replace_field(&mut self, record: Option<Typed>, path: &[Name], new: &Expr) -> Option<Typed> {
        let (new, mut inner, mut outer_records) = (self.value(new), record?, Vec::new());
        for &name in path {
            let (fields, position) = self.take_apart(&inner, name)?;
            let ty = std::mem::replace(&mut inner, fields[position].clone()).ty;
            outer_records.push((ty, fields, position));
        }
        let new = new?;
        self.expect(new.ty, new.span, inner.ty, Some((path.last()?.span, "for this field")))?;
        Some(outer_records.into_iter().rev().fold(new, |field, (ty, mut fields, position)| {
            fields[position] = field;
            self.assemble(ty, &fields)
        }))
    }

    pub(super) fn union(&mut self, name: Name, tag: Name, value: Option<&Expr>) -> Option<Typed> {
        let nil = self.builder.byte(0);
        let nil = self.leaf(TypeId::NULL, nil);
        let (value, ty) = (value.map_or(Some(nil), |value| self.value(value)), self.checker.named_type(name)?);
        let Shape::Union(tags) = self.types().shape(ty).clone() else {
            return self.fail(name.span, format!("`{}` is no union type", self.checker.text(name)));
        };
        let (variant, value) = (self.member(ty, &tags, tag, "tag")?, value?);
        self.expect(value.ty, value.span, tags[variant].1, Some((tag.span, "for this tag")))?;
        let boxed = self.builder.node(Op::Box(variant), &value.leaves, &[LeafKind::Box(ty)])[0];
        Some(self.leaf(ty, boxed))
    }

    /// The tags of `union`, and the position among them of the one that it has.
    pub(super) fn variant(&mut self, union: &Typed, user: &str) -> Option<(Members, Value)> {
        let Shape::Union(tags) = self.types().shape(union.ty).clone() else {
            return self.unsuitable(union, user, "a union");
        };
        Some((tags, self.builder.node(Op::Variant, &union.leaves, &[LeafKind::Integer])[0]))
    }

    pub(super) fn tag_test(&mut self, tag: Name, operand: &Expr) -> Option<Typed> {
        let union = self.value(operand)?;
        let (tags, variant) = self.variant(&union, "the test of a tag")?;
        let wanted = self.member(union.ty, &tags, tag, "tag")?;
        let wanted = self.builder.integer(wanted as i32);
        let result = self.builder.scalar(Scalar::Compare(Condition::Eq), &[variant, wanted]);
        Some(self.leaf(TypeId::BOOLEAN, result))
    }
}
