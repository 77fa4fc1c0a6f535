//! Types, which match by structure. Equal types have one [`TypeId`], even if they are recursive or from other units.

mod layout;
mod recursion;

use std::rc::Rc;

use lasso::Rodeo;
use rustc_hash::FxHashMap;

use super::syntax::Symbol;
pub(super) use super::syntax::tree::Basic;
pub(super) use layout::Kind;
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
        self.matching.offer(&shape, id);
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

    pub fn christen(&mut self, ty: TypeId, name: String) {
        if matches!(self.shape(ty), Shape::Record(_) | Shape::Union(_)) {
            self.names.entry(ty).or_insert(name);
        }
    }

    /// The type as a message shows it: a record or a union by its name if it has one, and only a few levels deep.
    pub fn describe(&self, ty: TypeId, names: &Rodeo) -> String {
        self.names.get(&ty).cloned().unwrap_or_else(|| self.spell_out(ty, names))
    }

    /// The same, but with the structure of `ty` itself shown.
    pub fn spell_out(&self, ty: TypeId, names: &Rodeo) -> String {
        const LONGEST: usize = 160;
        let mut text = String::new();
        self.spell(ty, names, &mut text, LONGEST);
        text
    }

    fn spell(&self, ty: TypeId, names: &Rodeo, text: &mut String, longest: usize) {
        let labelled = |members: &Members| members.iter().map(|&(name, ty)| (Some(name), ty)).collect();
        let (word, parts): (_, Vec<_>) = match self.shape(ty) {
            Shape::Basic(Basic::Double) => return text.push_str("double_real"),
            Shape::Basic(basic) => return text.push_str(&format!("{basic:?}").to_ascii_lowercase()),
            Shape::Array(element) => ("array[", vec![(None, *element)]),
            Shape::Stream(element) => ("stream[", vec![(None, *element)]),
            Shape::Record(fields) => ("record[", labelled(fields)),
            Shape::Union(tags) => ("union[", labelled(tags)),
        };
        text.push_str(word);
        for (position, (label, part)) in parts.into_iter().enumerate() {
            text.push_str(if position > 0 { "; " } else { "" });
            if text.len() > longest {
                text.push_str("...");
                break;
            }
            text.extend(label.map(|label| format!("{}: ", names.resolve(&label))));
            match self.names.get(&part) {
                Some(name) => text.push_str(name),
                None => self.spell(part, names, text, longest),
            }
        }
        text.push(']');
    }
}
