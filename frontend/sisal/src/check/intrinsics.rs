//! The library functions, such as `sin`, that a unit gets by declaring them `global`.

use svm_bytecode::BinaryOp;

use super::Header;
use crate::graph::Scalar;
use crate::types::TypeId;

/// Each library function, with how many arguments it takes. They and its result have one type.
const INTRINSICS: [(&str, usize, Scalar); 17] = [
    ("sin", 1, Scalar::Maths("maths_sin")),
    ("cos", 1, Scalar::Maths("maths_cos")),
    ("tan", 1, Scalar::Maths("maths_tan")),
    ("asin", 1, Scalar::Maths("maths_asin")),
    ("acos", 1, Scalar::Maths("maths_acos")),
    ("atan", 1, Scalar::Maths("maths_atan")),
    ("atan2", 2, Scalar::Maths("maths_atan2")),
    ("log", 1, Scalar::Maths("maths_log")),
    ("log10", 1, Scalar::Maths("maths_log10")),
    ("etothe", 1, Scalar::Maths("maths_exp")),
    ("sqrt", 1, Scalar::SquareRoot),
    ("and", 2, Scalar::Bitwise(BinaryOp::And)),
    ("or", 2, Scalar::Bitwise(BinaryOp::Or)),
    ("xor", 2, Scalar::Bitwise(BinaryOp::Xor)),
    ("not", 1, Scalar::Bitwise(BinaryOp::Xor)),
    ("shiftl", 2, Scalar::Bitwise(BinaryOp::ShiftLeft)),
    ("shiftr", 2, Scalar::Bitwise(BinaryOp::ShiftRight)),
];

/// The operation that a `global` with this `name` and `header` stands for.
pub(super) fn find(name: &str, header: &Header) -> Option<Scalar> {
    let (&(_, arity, op), &[ty]) = (INTRINSICS.iter().find(|it| it.0 == name)?, &header.results[..]) else {
        return None;
    };
    let suits = if matches!(op, Scalar::Bitwise(_)) { ty == TypeId::INTEGER } else { ty.is_float() };
    (suits && header.param_types() == vec![ty; arity]).then_some(op)
}

/// A declaration that gives a unit the library function `name`, if there is one.
pub(super) fn declaration(name: &str) -> Option<String> {
    let &(_, arity, op) = INTRINSICS.iter().find(|it| it.0 == name)?;
    let ty = if matches!(op, Scalar::Bitwise(_)) { "integer" } else { "real" };
    Some(format!("global {name}({} : {ty} returns {ty})", if arity == 1 { "x" } else { "a, b" }))
}
