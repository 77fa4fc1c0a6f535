//! Types, which match by structure. Equal types have one [`TypeId`], even if they are recursive or from other units.

mod describe;
mod layout;
mod recursion;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::syntax::Symbol;
pub(super) use super::syntax::tree::Basic;
pub(super) use layout::LeafKind;
pub(super) use recursion::TooIntricate;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct TypeId(u32);

impl TypeId {
    pub const NULL: Self = Self::of(Basic::Null);
    pub const BOOLEAN: Self = Self::of(Basic::Boolean);
    pub const CHARACTER: Self = Self::of(Basic::Character);
    pub const INTEGER: Self = Self::of(Basic::Integer);
    pub const REAL: Self = Self::of(Basic::Real);
    pub const DOUBLE: Self = Self::of(Basic::Double);

    pub const fn of(basic: Basic) -> Self {
        Self(basic as u32)
    }

    pub fn is_float(self) -> bool {
        self == Self::REAL || self == Self::DOUBLE
    }

    pub fn is_number(self) -> bool {
        self == Self::INTEGER || self.is_float()
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

/// The fields of a record, or the tags of a union.
pub(super) type Members = Rc<[(Symbol, TypeId)]>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Basic(Basic),
    Array(TypeId),
    Stream(TypeId),
    Record(Members),
    Union(Members),
}

impl Shape {
    fn parts(&self) -> Vec<TypeId> {
        match self {
            Shape::Basic(_) => Vec::new(),
            Shape::Array(element) | Shape::Stream(element) => vec![*element],
            Shape::Record(members) | Shape::Union(members) => members.iter().map(|&(_, ty)| ty).collect(),
        }
    }

    fn with_parts(&self, mut replace: impl FnMut(TypeId) -> TypeId) -> Self {
        match self {
            Shape::Basic(basic) => Shape::Basic(*basic),
            Shape::Array(element) => Shape::Array(replace(*element)),
            Shape::Stream(element) => Shape::Stream(replace(*element)),
            Shape::Record(fields) => Shape::Record(fields.iter().map(|&(name, ty)| (name, replace(ty))).collect()),
            Shape::Union(tags) => Shape::Union(tags.iter().map(|&(name, ty)| (name, replace(ty))).collect()),
        }
    }
}

pub(super) struct Types {
    shapes: Vec<Shape>,
    ids: FxHashMap<Shape, TypeId>,
    /// What the first definition of each compound type called it.
    names: FxHashMap<TypeId, String>,
    matching: recursion::Matching,
    layouts: layout::Layouts,
}

impl Types {
    pub fn new() -> Self {
        let (ids, names, matching, layouts) = Default::default();
        let mut types = Self { shapes: Vec::new(), ids, names, matching, layouts };
        for basic in [Basic::Null, Basic::Boolean, Basic::Character, Basic::Integer, Basic::Real, Basic::Double] {
            types.intern(Shape::Basic(basic));
        }
        types
    }

    pub fn intern(&mut self, shape: Shape) -> TypeId {
        if let Some(&known) = self.ids.get(&shape) {
            return known;
        }
        let id = self.draft(shape.clone());
        self.matching.add_candidate(&shape, id);
        self.ids.insert(shape, id);
        id
    }

    pub fn shape(&self, ty: TypeId) -> &Shape {
        &self.shapes[ty.index()]
    }

    /// The type of the elements of an array or a stream.
    pub fn element(&self, ty: TypeId) -> Option<TypeId> {
        if let Shape::Array(element) | Shape::Stream(element) = self.shape(ty) { Some(*element) } else { None }
    }

    pub fn is_stream(&self, ty: TypeId) -> bool {
        matches!(self.shape(ty), Shape::Stream(_))
    }
}
