//! How a value of each type is spread over *leaves*, which are the values of the dataflow graph.
//!
//! A record is flat: a leaf that tells whether it is an error, and then those of its fields. So its fields live and
//! die one by one, and an array of records needs no object for each. Unions, and records that are large or hold
//! themselves, are one leaf: a *box*.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Basic, Shape, TypeId, Types};

const MOST_FLAT_LEAVES: usize = 32;

/// What a leaf holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum LeafKind {
    /// A null, a boolean or a character.
    Byte,
    Integer,
    Real,
    Double,
    /// An array or a stream, with the type of its elements.
    Array(TypeId),
    /// A union or a record, of this type.
    Box(TypeId),
}

impl LeafKind {
    pub fn is_float(self) -> bool {
        matches!(self, Self::Real | Self::Double)
    }

    pub fn is_scalar(self) -> bool {
        !matches!(self, Self::Array(_) | Self::Box(_))
    }
}

#[derive(Default)]
pub(super) struct Layouts {
    /// `None` while the fields of a record are being laid out.
    records: RefCell<FxHashMap<TypeId, Option<Rc<[LeafKind]>>>>,
    holds_arrays: RefCell<FxHashMap<TypeId, bool>>,
}

impl Types {
    pub fn leaves(&self, ty: TypeId) -> Rc<[LeafKind]> {
        Rc::new([match *self.shape(ty) {
            Shape::Basic(Basic::Null | Basic::Boolean | Basic::Character) => LeafKind::Byte,
            Shape::Basic(Basic::Integer) => LeafKind::Integer,
            Shape::Basic(Basic::Real) => LeafKind::Real,
            Shape::Basic(Basic::Double) => LeafKind::Double,
            Shape::Array(element) | Shape::Stream(element) => LeafKind::Array(element),
            Shape::Union(_) => LeafKind::Box(ty),
            Shape::Record(_) => return self.record_leaves(ty),
        }])
    }

    fn record_leaves(&self, ty: TypeId) -> Rc<[LeafKind]> {
        let (records, boxed) = (&self.layouts.records, || Rc::from([LeafKind::Box(ty)]));
        if let Some(known) = records.borrow_mut().get_mut(&ty) {
            return known.get_or_insert_with(boxed).clone();
        }
        records.borrow_mut().insert(ty, None);
        let flat: Rc<[LeafKind]> = [LeafKind::Byte].into_iter().chain(self.contents(ty, 0)).collect();
        let leaves = if flat.len() <= MOST_FLAT_LEAVES { flat } else { boxed() };
        records.borrow_mut().entry(ty).or_default().get_or_insert(leaves).clone()
    }

    pub fn is_boxed(&self, ty: TypeId) -> bool {
        matches!(*self.leaves(ty), [LeafKind::Box(_)])
    }

    /// The leaves of one tag of a union, or with `variant` 0 of all the fields of a record.
    pub fn contents(&self, ty: TypeId, variant: usize) -> Vec<LeafKind> {
        match self.shape(ty) {
            Shape::Union(tags) => self.leaves(tags[variant].1).to_vec(),
            other => other.parts().into_iter().flat_map(|field| self.leaves(field).to_vec()).collect(),
        }
    }

    pub fn variant_count(&self, ty: TypeId) -> usize {
        if let Shape::Union(tags) = self.shape(ty) { tags.len() } else { 1 }
    }

    /// Whether it matters who else holds a leaf of this kind: whether anything within it can be updated in place.
    pub fn is_owned(&self, kind: LeafKind) -> bool {
        match kind {
            LeafKind::Array(_) => true,
            LeafKind::Box(ty) => {
                *self.layouts.holds_arrays.borrow_mut().entry(ty).or_insert_with(|| self.reaches_array(ty))
            }
            _ => false,
        }
    }

    fn reaches_array(&self, ty: TypeId) -> bool {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if self.element(ty).is_some() {
                return true;
            }
            pending.extend(self.shape(ty).parts().into_iter().filter(|&part| seen.insert(part)));
        }
        false
    }
}
