//! Literals such as `0x0102` as the values of arrays.

use dashu_int::IBig;
use svm_frontend_base::source::Span;

use super::Checker;
use super::typed::{Expr, ExprKind};
use crate::classes::{Constant, Scalar, TypeId};

/// An array of one dimension whose elements are simple values.
pub(super) struct BitArray {
    element: TypeId,
    /// The bits of an element.
    pub width: usize,
    /// Only a `ROW` has one.
    pub length: Option<usize>,
}

impl<'a> Checker<'a, '_> {
    pub(super) fn bit_array(&mut self, ty: TypeId) -> Option<BitArray> {
        let array = self.universe.table(ty).array.filter(|_| self.universe.dimension(ty) == 1)?;
        let scalar = self.universe.scalar(array.element)?;
        let width = if scalar == Scalar::Boolean { 1 } else { scalar.width()? };
        Some(BitArray { element: array.element, width, length: array.length })
    }

    /// An array of the type `ty` that holds the bits of `value`. Single bits are numbered from the right, and wider
    /// elements from the left: `0x0102` as bytes is `[1,2]`.
    pub(super) fn spread_bits(&mut self, value: &IBig, bit_count: usize, ty: TypeId, span: Span) -> Option<Expr<'a>> {
        let BitArray { element, width, length } = self.bit_array(ty)?;
        let count = length.unwrap_or(bit_count.div_ceil(width));
        let bounds = length.is_none().then(|| self.int_constant(count, span)).into_iter().collect();
        let (mut block, array) = (Vec::new(), self.create(ty, bounds, span));
        let array = self.hold(array, &mut block);
        for place in 0..count.min(bit_count.div_ceil(width)) {
            let bits = (value >> (place * width)) & ((IBig::ONE << width) - IBig::ONE);
            let part = Expr::new(ExprKind::Constant(Constant::Bits(bits, width)), element, span);
            let object = self.read(array, span);
            block.push(self.set_element(object, &[if width == 1 { place } else { count - 1 - place }], part));
        }
        Some(self.take(array, span).after(block))
    }
}
