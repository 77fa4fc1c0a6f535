//! Aggregates. All their objects are created before any is filled, so that each can refer to any other.

use svm_frontend_base::diagnostics::{Diagnostic, closest};
use svm_frontend_base::source::Span;

use super::typed::{Block, Expr, LocalId, Statement, StatementKind};
use super::{Checker, has_fixed_bounds};
use crate::classes::{AttributeId, Home, MemberId, MemberKind, Table, TypeId};
use crate::syntax::tree::{self, Aggregate, Element, ExprKind, Name};

/// An object that has been created, and what is to go into it.
struct Object<'a> {
    local: LocalId,
    parts: Vec<Part<Filling<'a>>>,
    span: Span,
}

/// An attribute or an element that an aggregate sets.
struct Part<V> {
    slot: Slot,
    ty: TypeId,
    value: V,
}

enum Slot {
    Attribute {
        id: AttributeId,
        writer: MemberId,
    },
    /// With its indices.
    Element(Vec<usize>),
}

enum Filling<'a> {
    Expression(&'a tree::Expr<'a>),
    Object(Object<'a>),
}

type WrittenParts<'a> = Vec<Part<&'a tree::Expr<'a>>>;

#[derive(Clone, Copy)]
struct Shape {
    dimension: usize,
    element: TypeId,
}

/// An attribute that an aggregate can set.
#[derive(Clone, Copy)]
struct Settable<'a> {
    name: &'a str,
    id: AttributeId,
    writer: MemberId,
}

impl<'a> Checker<'a, '_> {
    /// `implied` is the type of its place, which it has if it names no class.
    pub(super) fn aggregate(&mut self, aggregate: &'a Aggregate<'a>, implied: Option<TypeId>) -> Expr<'a> {
        self.scoped(|it| {
            let mut block = Vec::new();
            let object = it.create_objects(aggregate, implied, &mut block);
            it.fill(object, &mut block).after(block)
        })
    }

    fn create_objects(
        &mut self,
        aggregate: &'a Aggregate<'a>,
        implied: Option<TypeId>,
        block: &mut Block<'a>,
    ) -> Object<'a> {
        let span = aggregate.span;
        let ty = match (&aggregate.class, implied) {
            (Some(class), _) => self.resolve_class(class),
            (None, Some(ty)) if !self.universe.is_polymorphic(ty) => ty,
            (None, _) => {
                let error =
                    Diagnostic::error(span, "this aggregate needs a class in front of it, as in `#POINT{1, 2}`");
                self.refuse(
                    error.note("only an inner aggregate takes its type from its place, which must not be polymorphic"),
                )
                .ty
            }
        };
        let table = self.universe.table(ty);
        let unnamed = aggregate.elements.iter().take_while(|element| element.name.is_none()).count();
        let (mut elements, mut lengths) = (Vec::new(), Vec::new());
        if let Some(array) = table.array {
            let dimension = if table.bounds.is_empty() { array.dimension } else { table.bounds.len() };
            let shape = Shape { dimension, element: array.element };
            self.array_elements(&aggregate.elements[..unnamed], shape, &mut Vec::new(), &mut lengths, &mut elements);
            self.check_lengths(aggregate, array.length, &lengths);
            lengths.resize(dimension, 0);
        }
        let value = match &aggregate.class {
            Some(class) => self.create_written(class, ty, &lengths, span),
            None => {
                lengths.resize(table.bounds.len(), 0);
                let bounds = lengths.iter().map(|&length| self.int_constant(length, span)).collect();
                self.create(ty, bounds, span)
            }
        };
        if value.ty != TypeId::ERROR {
            self.attribute_elements(aggregate, ty, if table.array.is_some() { unnamed } else { 0 }, &mut elements);
        }
        let local = self.hold(value, block);
        self.locals[local].is_const = true;
        aggregate.label.into_iter().for_each(|label| self.give_name(local, label));
        let create_inner = |Part { slot, ty, value }: Part<&'a tree::Expr<'a>>| {
            let value = match value.kind {
                ExprKind::Aggregate(inner) => Filling::Object(self.create_objects(inner, Some(ty), block)),
                _ => Filling::Expression(value),
            };
            Part { slot, ty, value }
        };
        Object { local, parts: elements.into_iter().map(create_inner).collect(), span }
    }

    /// Collects the elements of the row at `indices`, and the `lengths` of the rows at each depth.
    fn array_elements(
        &mut self,
        row: &'a [Element<'a>],
        shape: Shape,
        indices: &mut Vec<usize>,
        lengths: &mut Vec<usize>,
        elements: &mut WrittenParts<'a>,
    ) {
        match lengths.get(indices.len()) {
            None => lengths.push(row.len()),
            Some(&length) if length != row.len() => {
                self.error(
                    row[0].value.span,
                    format!("this row has the length {}, but the first has {length}", row.len()),
                );
            }
            Some(_) => {}
        }
        for (index, Element { name, value }) in row.iter().enumerate() {
            indices.push(index);
            match value.kind {
                _ if name.is_some() => _ = self.error(value.span, "the elements of a row have no names"),
                _ if indices.len() >= shape.dimension => {
                    elements.push(Part { slot: Slot::Element(indices.clone()), ty: shape.element, value })
                }
                ExprKind::Aggregate(Aggregate { class: None, label: None, elements: inner, .. }) => {
                    self.array_elements(inner, shape, indices, lengths, elements);
                }
                _ => _ = self.error(value.span, "a row of the array must stand here, as `{...}`"),
            }
            indices.pop();
        }
    }

    /// Reports more elements than a constant bound has room for.
    fn check_lengths(&mut self, aggregate: &'a Aggregate<'a>, row_length: Option<usize>, lengths: &[usize]) {
        let written = aggregate.class.map_or(&[][..], |class| class.bounds);
        for (position, &length) in lengths.iter().enumerate() {
            let bound = written.get(position).and_then(|bound| self.evaluate(bound.as_ref()?)?.integer());
            if let Some(room) = row_length.map(Into::into).or(bound).filter(|room| *room < length.into()) {
                self.error(aggregate.span, format!("the aggregate has {length} elements, but the bound is {room}"));
            }
        }
    }

    /// The attributes that an aggregate can set, in order.
    fn settable(&mut self, table: &Table<'a>) -> Vec<Settable<'a>> {
        let settable = |&(name, id): &(Name<'a>, AttributeId)| {
            let members = table.named(name.text).iter().map(|&it| (it, self.universe.member(it)));
            let mut own = members.filter(|(_, member)| member.attribute() == Some(id));
            let is_public = own.clone().any(|(_, member)| !member.is_private);
            let (writer, _) = own.find(|(_, member)| matches!(member.kind, MemberKind::Writer(_)))?;
            (is_public && self.universe.attribute(id).home == Home::Object).then_some(Settable {
                name: name.text,
                id,
                writer,
            })
        };
        table.attributes.iter().filter_map(settable).collect()
    }

    /// Collects the values of attributes, which follow the first `skipped` elements.
    fn attribute_elements(
        &mut self,
        aggregate: &'a Aggregate<'a>,
        ty: TypeId,
        skipped: usize,
        elements: &mut WrittenParts<'a>,
    ) {
        let table = self.universe.table(ty);
        let (settable, class) = (self.settable(&table), self.name_of(ty));
        let (mut is_set, mut has_names) = (vec![false; settable.len()], false);
        for (position, Element { name, value }) in aggregate.elements.iter().enumerate().skip(skipped) {
            has_names |= name.is_some();
            let found = name.map_or(Some(position), |name| settable.iter().position(|it| it.name == name.text));
            let error = match (name, found.filter(|&found| found < settable.len())) {
                (None, _) if has_names => {
                    Diagnostic::error(value.span, "an element with no name cannot follow a named one")
                }
                (_, Some(found)) if !is_set[found] => {
                    is_set[found] = true;
                    let Settable { id, writer, .. } = settable[found];
                    let ty = self.universe.attribute(id).ty;
                    elements.push(Part { slot: Slot::Attribute { id, writer }, ty, value });
                    continue;
                }
                (_, Some(found)) => {
                    Diagnostic::error(value.span, format!("`{}` has a value already", settable[found].name))
                }
                (Some(name), None) => Diagnostic::error(
                    name.span,
                    format!("`{class}` has no attribute `{}` that an aggregate can set", name.text),
                )
                .suggest(closest(name.text, settable.iter().map(|it| it.name))),
                (None, None) => {
                    Diagnostic::error(value.span, format!("this is one element more than `{class}` has room for"))
                }
            };
            self.refuse(error.note("an aggregate sets the attributes that are not shared, private or constant"));
            return;
        }
    }

    fn fill(&mut self, Object { local, parts, span }: Object<'a>, block: &mut Block<'a>) -> Expr<'a> {
        for Part { slot, ty, value } in parts {
            let value = match value {
                Filling::Expression(expression) => self.expression_as(expression, ty),
                Filling::Object(object) => {
                    let object = self.fill(object, block);
                    self.coerce(object, ty)
                }
            };
            let (object, span) = (self.read(local, span), value.span);
            block.push(match slot {
                Slot::Attribute { id, writer } if has_fixed_bounds(self.universe, id) => {
                    self.finish_call(writer, object, vec![value.into()], span).into_statement()
                }
                Slot::Attribute { id, .. } => Statement { kind: StatementKind::Initialize(local, id, value), span },
                Slot::Element(indices) => self.set_element(object, &indices, value),
            });
        }
        block.push(Statement { kind: StatementKind::CheckInvariant(local), span });
        self.take(local, span)
    }

    pub(super) fn set_element(&mut self, array: Expr<'a>, indices: &[usize], value: Expr<'a>) -> Statement<'a> {
        let span = value.span;
        let arguments = indices.iter().map(|&index| self.int_constant(index, span)).chain([value]).collect();
        self.call_named(array, Name { text: "aset", span }, arguments, span).into_statement()
    }
}
