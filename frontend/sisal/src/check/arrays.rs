//! Making arrays and streams, subscripts, and the replacement of elements.

use svm_frontend_base::diagnostics::Diagnostic;

use super::{BodyChecker, Typed, check_all, leaves_of};
use crate::graph::{Constant, Op, Scalar, Value};
use crate::syntax::tree::{Expr, Name};
use crate::types::{LeafKind, Shape, TypeId};

impl BodyChecker<'_, '_> {
    pub(super) fn array(&mut self, name: Option<Name>, low: Option<&Expr>, elements: &[Expr]) -> Option<Typed> {
        let low = low.map(|low| self.value(low).and_then(|low| self.scalar(&low, TypeId::INTEGER)));
        let mut array = self.sequence(name, elements, false)?;
        if let Some(low) = low {
            array.leaves[0] = self.builder.update(Op::SetLow, array.leaves[0], &[low?]);
        }
        Some(array)
    }

    /// An array with the low bound 1, or a stream.
    pub(super) fn sequence(&mut self, name: Option<Name>, elements: &[Expr], is_stream: bool) -> Option<Typed> {
        let (word, shape): (_, fn(_) -> _) =
            if is_stream { ("stream", Shape::Stream) } else { ("array", Shape::Array) };
        let elements = self.values(elements);
        let (element, reason) = match (name, elements.as_deref()) {
            (Some(name), _) => {
                let ty = self.checker.named_type(name)?;
                let Some(element) =
                    self.types().element(ty).filter(|&element| *self.types().shape(ty) == shape(element))
                else {
                    let error =
                        Diagnostic::error(name.span, format!("`{}` is no {word} type", self.checker.text(name)));
                    return self
                        .checker
                        .fail(error.note(format!("the name is that of the whole {word}, not of an element")));
                };
                (element, (name.span, "for the elements of this type"))
            }
            (None, Some([first, ..])) => (first.ty, (first.span, "the first element")),
            (None, Some([])) => {
                let error = Diagnostic::error(self.builder.span, format!("an empty {word} needs the name of its type"));
                return self
                    .checker
                    .fail(error.help(format!("define `type T = {word}[...]`, and write `{word} T []`")));
            }
            (None, None) => return None,
        };
        let (elements, kind) = (elements?, LeafKind::Array(element));
        check_all(elements.iter().map(|value| self.expect(value.ty, value.span, element, Some(reason))))?;
        let leaf = match &leaves_of(&elements)[..] {
            [] => self.builder.constant(kind, Constant::Empty),
            leaves => self.builder.node(Op::Build, leaves, &[kind])[0],
        };
        let ty = self.intern(shape(element));
        Some(self.leaf(ty, leaf))
    }

    /// What `op`, which is `AtIndex` or `AtOffset`, finds in `sequence`.
    pub(super) fn element(&mut self, op: Op, sequence: &Typed, place: Value) -> Option<Typed> {
        let ty = self.types().element(sequence.ty)?;
        let kinds = self.kinds([ty]);
        Some(Typed { ty, leaves: self.builder.node(op, &[sequence.leaves[0], place], &kinds), span: sequence.span })
    }

    fn indices(&mut self, subscripts: &[Expr]) -> Option<Vec<Typed>> {
        let indices = self.values(subscripts)?;
        check_all(indices.iter().map(|index| self.scalar(index, TypeId::INTEGER))).map(|_| indices)
    }

    /// The type of the elements of `array`, which `index` is applied to.
    fn require_array(&mut self, array: &Typed, index: &Typed) -> Option<TypeId> {
        if let Shape::Array(element) = self.types().shape(array.ty) {
            return Some(*element);
        }
        let message =
            format!("a subscript needs an array, but this one is applied to {}", self.checker.describe(array.ty));
        let error = Diagnostic::error(index.span, message);
        let help = "a stream is read with `stream_first`, `stream_rest` or a loop";
        self.checker.fail(if self.types().is_stream(array.ty) { error.help(help) } else { error })
    }

    fn select(&mut self, array: &Typed, index: &Typed) -> Option<Typed> {
        self.require_array(array, index)?;
        self.element(Op::AtIndex, array, index.leaves[0])
    }

    pub(super) fn subscripted(&mut self, array: Option<Typed>, subscripts: &[Expr]) -> Option<Typed> {
        self.indices(subscripts)?.iter().try_fold(array?, |array, index| self.select(&array, index))
    }

    /// `a[i, j: v, w]` is `a[i: a[i][j: v][j + 1: w]]`.
    pub(super) fn replace_elements(
        &mut self,
        array: Option<Typed>,
        subscripts: &[Expr],
        new: &[Expr],
    ) -> Option<Typed> {
        let (indices, new) = (self.indices(subscripts), self.values(new));
        let (mut array, indices, new) = (array?, indices?, new?);
        let ((last, outer_indices), mut outer_arrays) = (indices.split_last()?, Vec::new());
        for index in outer_indices {
            let inner = self.select(&array, index)?;
            outer_arrays.push(std::mem::replace(&mut array, inner));
        }
        let (element, reason) = (self.require_array(&array, last)?, (array.span, "for the elements of this"));
        check_all(new.iter().map(|value| self.expect(value.ty, value.span, element, Some(reason))))?;
        for (step, value) in (0..).zip(&new) {
            let distance = self.builder.integer(step);
            let index =
                if step == 0 { last.leaves[0] } else { self.builder.scalar(Scalar::Add, &[last.leaves[0], distance]) };
            array = self.replaced(array, index, value);
        }
        let outwards = outer_arrays.into_iter().zip(outer_indices).rev();
        Some(outwards.fold(array, |inner, (outer, index)| self.replaced(outer, index.leaves[0], &inner)))
    }

    fn replaced(&mut self, mut array: Typed, index: Value, element: &Typed) -> Typed {
        array.leaves[0] = self.builder.update(Op::Replace, array.leaves[0], &[&[index], &element.leaves[..]].concat());
        array
    }
}
