//! How values are spread over machine scalars.

use rustc_hash::FxHashMap;
use svm_frontend_base::diagnostics::Diagnostic;

use super::inclusion::composition;
use super::{Category, MemberKind, Scalar, TypeId, Universe, VariableKey};
use crate::syntax::Known;
use crate::syntax::tree::{Element, ElementKind, Expr, ExprKind, Literal, VariableKind};

/// An immutable value lives in registers, of which a routine has 65,536.
const MOST_SCALARS_IN_VALUE: usize = 1_024;
const MOST_SCALARS_IN_OBJECT: usize = svm_bytecode::limits::MAX_FIELDS;
/// How many immutable values may lie one inside another. It bounds the recursion here.
const DEEPEST_VALUE: usize = 1_000;

/// The contents of an object or of an immutable value.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Layout<'a> {
    /// A primitive's own value, then the attributes, then the elements of an immutable class's array part.
    pub fields: &'a [Scalar],
    /// The type of the elements, if there is an array part.
    pub element: Option<TypeId>,
    /// The number of elements in `fields`.
    pub fixed_length: usize,
}

#[derive(Default)]
pub(super) struct Layouts<'a> {
    /// `None` while the layout is being worked out.
    by_type: FxHashMap<TypeId, Option<Layout<'a>>>,
    scalars: FxHashMap<TypeId, &'a [Scalar]>,
    offsets: FxHashMap<VariableKey, usize>,
    /// How many layouts are being worked out.
    depth: usize,
}

impl<'a> Universe<'a> {
    /// What a variable of type `ty` holds.
    pub fn scalars(&mut self, ty: TypeId) -> &'a [Scalar] {
        if let Some(scalars) = self.layouts.scalars.get(&ty) {
            return scalars;
        }
        let scalars: &[Scalar] = match (self.types.primitive(ty), self.category(ty)) {
            (Some(primitive), _) => self.arena.alloc([primitive]),
            (_, Category::Immutable) => self.layout(ty).fields,
            (_, Category::Abstract | Category::Closure) => &[Scalar::Any],
            (_, Category::External) => &[Scalar::Long],
            (_, Category::Reference | Category::Partial) => self.arena.alloc([Scalar::Object(ty)]),
            (_, Category::Error) => &[],
        };
        self.layouts.scalars.insert(ty, scalars);
        scalars
    }

    /// The position in [`Layout::fields`] of an attribute's first scalar, unless its class is in error.
    pub fn offset(&mut self, attribute: VariableKey) -> Option<usize> {
        self.layout(attribute.owner);
        self.layouts.offsets.get(&attribute).copied()
    }

    pub fn layout(&mut self, ty: TypeId) -> Layout<'a> {
        if let Some(&Some(layout)) = self.layouts.by_type.get(&ty) {
            return layout;
        }
        let layout = if self.types.primitive(ty).is_some() || self.category(ty) == Category::External {
            Layout { fields: self.scalars(ty), ..Layout::default() }
        } else {
            self.layouts.by_type.insert(ty, None);
            lay_out(self, ty).unwrap_or_default()
        };
        self.layouts.by_type.insert(ty, Some(layout));
        layout
    }
}

fn lay_out<'a>(universe: &mut Universe<'a>, ty: TypeId) -> Option<Layout<'a>> {
    let composition = composition(universe, ty)?;
    let is_value = universe.category(ty) == Category::Immutable;
    let limit = if is_value { MOST_SCALARS_IN_VALUE } else { MOST_SCALARS_IN_OBJECT };
    let mut fields = Vec::from_iter(composition.primitive.filter(|_| is_value));
    let mut offsets = FxHashMap::default();
    let names = composition.root.names(is_attribute);
    for &id in names.iter().flat_map(|&name| universe.members_named(ty, name)).collect::<Vec<_>>() {
        let Some(attribute) = universe.members[id].variable() else { continue };
        if attribute.declaration.kind == VariableKind::Attribute && !offsets.contains_key(&attribute.key) {
            offsets.insert(attribute.key, fields.len());
            fields.extend(contained_scalars(universe, attribute.ty, ty)?);
        }
    }
    let mut fixed_length = 0;
    if let Some(element) = composition.element.filter(|_| is_value) {
        fixed_length = declared_length(universe, ty)?;
        fields.extend(contained_scalars(universe, element, ty)?.repeat(fixed_length.min(limit + 1)));
    }
    if fields.len().max(fixed_length) > limit {
        let kind = if is_value { "an immutable value" } else { "the attributes of an object" };
        let note = format!("{kind} may hold {limit} numbers, characters and references");
        return refuse_layout(universe, ty, "is too large", note);
    }
    universe.layouts.offsets.extend(offsets);
    Some(Layout { fields: universe.arena.alloc_slice_copy(&fields), element: composition.element, fixed_length })
}

/// The scalars of a part of `container`.
fn contained_scalars<'a>(universe: &mut Universe<'a>, part: TypeId, container: TypeId) -> Option<&'a [Scalar]> {
    if matches!(universe.layouts.by_type.get(&part), Some(None)) && universe.category(part) == Category::Immutable {
        let note = "an immutable value holds its parts in place; only a reference class can be recursive";
        return refuse_layout(universe, container, "contains itself", note.to_owned());
    }
    if universe.layouts.depth == DEEPEST_VALUE {
        let note = format!("immutable values may lie {DEEPEST_VALUE} deep in one another");
        return refuse_layout(universe, container, "is nested too deeply", note);
    }
    universe.layouts.depth += 1;
    let scalars = universe.scalars(part);
    universe.layouts.depth -= 1;
    Some(scalars)
}

/// The value of the `asize` of a class that includes `AVAL`.
fn declared_length(universe: &mut Universe, ty: TypeId) -> Option<usize> {
    let asize = universe.getter(ty, Known::Asize, Known::Int).map(|id| universe.members[id].kind);
    if let Some(MemberKind::Reader(asize)) = asize
        && asize.declaration.kind == VariableKind::Constant
        && let Some(&Expr { kind: ExprKind::Literal(Literal::Int(length @ 0..)), .. }) = asize.declaration.value
    {
        return Some(length as usize + asize.position);
    }
    let note = "a class that includes `AVAL` gives its length as a literal: `const asize:INT := 3`";
    refuse_layout(universe, ty, "has no fixed length", note.to_owned())
}

fn refuse_layout<T>(universe: &mut Universe, ty: TypeId, fault: &str, note: String) -> Option<T> {
    let name = universe.class_text(ty)?.0.name;
    let error = Diagnostic::error(name.span, format!("`{}` {fault}", universe.types.name(ty))).note(note);
    universe.reports.add(universe.types.in_instantiation(error, ty));
    None
}

fn is_attribute(element: &Element) -> bool {
    matches!(element.kind, ElementKind::Variables(variables) if variables.kind == VariableKind::Attribute)
}
