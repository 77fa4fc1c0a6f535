//! How values are spread over machine scalars.

use rustc_hash::FxHashMap;
use svm_frontend_base::diagnostics::Diagnostic;

use super::types::TypeKind;
use super::{Category, MemberKind, Origin, TypeId, Universe, VariableKey};
use crate::syntax::Known;
use crate::syntax::tree::{Element, ElementKind, Expr, ExprKind, Literal, VariableKind};

/// An immutable value lives in registers, of which a routine has 65,536.
const MOST_SCALARS_IN_VALUE: usize = 1_024;
const MOST_SCALARS_IN_OBJECT: usize = svm_bytecode::limits::MAX_FIELDS;
/// How many immutable values may lie one inside another. It bounds the recursion here.
const DEEPEST_VALUE: usize = 1_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scalar {
    Byte,
    Short,
    Int,
    Long,
    Single,
    Double,
    /// A value of an abstract or closure type.
    Any,
    /// A reference to an object of this class.
    Object(TypeId),
}

impl Scalar {
    /// The bits that it has, if it is narrower than its register. It is held without a sign.
    pub fn mask(self) -> Option<i32> {
        match self {
            Scalar::Byte => Some(0xff),
            Scalar::Short => Some(0xffff),
            _ => None,
        }
    }
}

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
    /// The machine value that `ty` is, if it is one of the library's primitive classes.
    pub fn primitive(&self, ty: TypeId) -> Option<Scalar> {
        let TypeKind::Class(definition, []) = self.kind(ty) else { return None };
        let definition = Some(self.catalog.get(definition)).filter(|it| it.origin == Origin::Library)?;
        match self.names.text(definition.name) {
            "BOOL" | "CHAR" => Some(Scalar::Byte),
            "C_HALF_WORD" => Some(Scalar::Short),
            "INT" => Some(Scalar::Int),
            "INT64" | "EXT_OB" | "C_PTR" => Some(Scalar::Long),
            "FLT" => Some(Scalar::Single),
            "FLTD" => Some(Scalar::Double),
            _ => None,
        }
    }

    /// What a variable of type `ty` holds.
    pub fn scalars(&mut self, ty: TypeId) -> &'a [Scalar] {
        if let Some(scalars) = self.layouts.scalars.get(&ty) {
            return scalars;
        }
        let scalars: &[Scalar] = match (self.primitive(ty), self.category(ty)) {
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
        let layout = if self.primitive(ty).is_some() || self.category(ty) == Category::External {
            Layout { fields: self.scalars(ty), ..Layout::default() }
        } else {
            self.layouts.by_type.insert(ty, None);
            self.lay_out(ty).unwrap_or_default()
        };
        self.layouts.by_type.insert(ty, Some(layout));
        layout
    }

    fn lay_out(&mut self, ty: TypeId) -> Option<Layout<'a>> {
        let composition = self.composition(ty)?;
        let is_value = self.category(ty) == Category::Immutable;
        let limit = if is_value { MOST_SCALARS_IN_VALUE } else { MOST_SCALARS_IN_OBJECT };
        let mut fields = Vec::from_iter(composition.primitive.filter(|_| is_value));
        let mut offsets = FxHashMap::default();
        let names = composition.root.names(is_attribute);
        for &id in names.iter().flat_map(|&name| self.members_named(ty, name)).collect::<Vec<_>>() {
            let Some(attribute) = self.member(id).variable() else { continue };
            if attribute.declaration.kind == VariableKind::Attribute && !offsets.contains_key(&attribute.key) {
                offsets.insert(attribute.key, fields.len());
                fields.extend(self.contained_scalars(attribute.ty, ty)?);
            }
        }
        let mut fixed_length = 0;
        if let Some(element) = composition.element.filter(|_| is_value) {
            fixed_length = self.fixed_length(ty)?;
            fields.extend(self.contained_scalars(element, ty)?.repeat(fixed_length.min(limit + 1)));
        }
        if fields.len().max(fixed_length) > limit {
            let kind = if is_value { "an immutable value" } else { "the attributes of an object" };
            let note = format!("{kind} may hold {limit} numbers, characters and references");
            return self.refuse_layout(ty, "is too large", note);
        }
        self.layouts.offsets.extend(offsets);
        Some(Layout { fields: self.arena.alloc_slice_copy(&fields), element: composition.element, fixed_length })
    }

    /// The scalars of a part of `container`.
    fn contained_scalars(&mut self, part: TypeId, container: TypeId) -> Option<&'a [Scalar]> {
        if matches!(self.layouts.by_type.get(&part), Some(None)) && self.category(part) == Category::Immutable {
            let note = "an immutable value holds its parts in place; only a reference class can be recursive";
            return self.refuse_layout(container, "contains itself", note.to_owned());
        }
        if self.layouts.depth == DEEPEST_VALUE {
            let note = format!("immutable values may lie {DEEPEST_VALUE} deep in one another");
            return self.refuse_layout(container, "is nested too deeply", note);
        }
        self.layouts.depth += 1;
        let scalars = self.scalars(part);
        self.layouts.depth -= 1;
        Some(scalars)
    }

    /// The value of the `asize` of a class that includes `AVAL`.
    fn fixed_length(&mut self, ty: TypeId) -> Option<usize> {
        let asize = self.query(ty, Known::Asize, Known::Int).map(|id| self.member(id).kind);
        if let Some(MemberKind::Reader(asize)) = asize
            && asize.declaration.kind == VariableKind::Constant
            && let Some(&Expr { kind: ExprKind::Literal(Literal::Int(length @ 0..)), .. }) = asize.declaration.value
        {
            return Some(length as usize + asize.position);
        }
        let note = "a class that includes `AVAL` gives its length as a literal: `const asize:INT := 3`";
        self.refuse_layout(ty, "has no fixed length", note.to_owned())
    }

    fn refuse_layout<T>(&mut self, ty: TypeId, fault: &str, note: String) -> Option<T> {
        let name = self.class_text(ty)?.0.name;
        let error = Diagnostic::error(name.span, format!("`{}` {fault}", self.type_name(ty))).note(note);
        self.report(self.in_instantiation(error, ty));
        None
    }
}

fn is_attribute(element: &Element) -> bool {
    matches!(element.kind, ElementKind::Variables(variables) if variables.kind == VariableKind::Attribute)
}
