//! Groups of type definitions, which may refer to each other in cycles.
//!
//! A group is entered as *drafts*, whose parts may be drafts too. Each is then matched against the earlier types: two
//! are equal if unfolding them together never meets a difference.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Shape, TypeId, Types};

/// How many pairs of types a program may need compared. Thousands of definitions stay well below it.
const MOST_COMPARISONS: usize = 5_000_000;
/// Bounds the recursion through the fields of records.
const MOST_TYPES: usize = 50_000;

/// The program has too many types, or needs too many compared.
pub(crate) struct TooIntricate;

#[derive(Default)]
pub(super) struct Matching {
    /// The types that differ only in the types of their parts, under their shape with all of those null.
    candidates: FxHashMap<Shape, Vec<TypeId>>,
    comparisons: usize,
}

impl Matching {
    /// Lets later drafts be matched against the type `id`.
    pub fn add_candidate(&mut self, shape: &Shape, id: TypeId) {
        self.candidates.entry(outline(shape)).or_default().push(id);
    }
}

/// `shape` without the types of its parts.
fn outline(shape: &Shape) -> Shape {
    shape.with_parts(|_| TypeId::NULL)
}

impl Types {
    /// An id for a type that may turn out to have one already.
    pub fn draft(&mut self, shape: Shape) -> TypeId {
        self.shapes.push(shape);
        TypeId(self.shapes.len() as u32 - 1)
    }

    pub fn redraft(&mut self, draft: TypeId, shape: Shape) {
        self.shapes[draft.index()] = shape;
    }

    /// The id that the next draft will get.
    pub fn next_draft(&self) -> TypeId {
        TypeId(self.shapes.len() as u32)
    }

    /// Settles the drafts from `first` on, and replaces each of `ids` by the type that it is.
    pub fn settle(&mut self, first: TypeId, ids: &mut [TypeId]) -> Result<(), TooIntricate> {
        if self.shapes.len() > MOST_TYPES {
            return Err(TooIntricate);
        }
        let drafts = (first.0..self.next_draft().0).map(TypeId);
        let mut settled = Vec::new();
        for draft in drafts.clone() {
            settled.push(self.match_earlier(draft, first, &settled)?);
        }
        let resolve = |id: TypeId| id.index().checked_sub(first.index()).map_or(id, |position| settled[position]);
        for draft in drafts.filter(|&draft| resolve(draft) == draft) {
            let shape = self.shape(draft).with_parts(resolve);
            self.ids.insert(shape.clone(), draft);
            self.redraft(draft, shape);
        }
        ids.iter_mut().for_each(|id| *id = resolve(*id));
        Ok(())
    }

    /// `settled` has what the drafts from `first` up to this one came to.
    fn match_earlier(&mut self, draft: TypeId, first: TypeId, settled: &[TypeId]) -> Result<TypeId, TooIntricate> {
        let resolve = |id: TypeId| id.index().checked_sub(first.index()).and_then(|at| settled.get(at).copied());
        let shape = self.shape(draft).with_parts(|part| resolve(part).unwrap_or(part));
        let is_settled = |id: TypeId| id.0 < draft.0;
        if let Some(&known) = self.ids.get(&shape) {
            return Ok(known);
        }
        let candidates = self.matching.candidates.get(&outline(&shape)).cloned().unwrap_or_default();
        for candidate in candidates {
            let (mut pending, mut assumed) = (vec![(draft, candidate)], FxHashSet::default());
            let is_equal = loop {
                let Some((a, b)) = pending.pop() else { break true };
                let (a, b) = (resolve(a).unwrap_or(a), resolve(b).unwrap_or(b));
                self.matching.comparisons += 1;
                if self.matching.comparisons > MOST_COMPARISONS {
                    return Err(TooIntricate);
                }
                if a == b || !assumed.insert((a, b)) {
                    continue;
                }
                if (is_settled(a) && is_settled(b)) || outline(self.shape(a)) != outline(self.shape(b)) {
                    break false;
                }
                pending.extend(self.shape(a).parts().into_iter().zip(self.shape(b).parts()));
            };
            if is_equal {
                return Ok(candidate);
            }
        }
        self.matching.add_candidate(&shape, draft);
        Ok(draft)
    }
}
