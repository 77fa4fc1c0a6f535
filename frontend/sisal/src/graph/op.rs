//! The operations of the dataflow graph.

use std::rc::Rc;

use svm_bytecode::{BinaryOp, Condition};

use super::FunctionId;
use crate::syntax::tree::Order;
use crate::types::TypeId;

/// What a node does. The inputs are in parentheses, where `leaves` are those of one element.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Scalar(Scalar),
    /// Asks about `(array)` without looking at its elements.
    Measure(Measure),

    /// An array of characters.
    Text(Rc<[u8]>),
    /// An array with the low bound 1, of `(leaves...)`.
    Build,
    /// The leaves of the element at `(array, index)`.
    AtIndex,
    /// The same for `(array, offset)`, where the first element is at 0, whatever the low bound.
    AtOffset,
    /// `(array, index, leaves)`
    Replace,
    /// `(array, leaves)`
    AddHigh,
    /// `(array, leaves)`
    AddLow,
    /// `(array)`
    RemoveHigh,
    /// `(array)`
    RemoveLow,
    /// `(array, low)`
    SetLow,
    /// `(array, low, high)`
    Adjust,
    /// `(array, array)`
    Catenate,
    /// `(array)`, cut short after its last element.
    Cut,
    /// Combines the numbers of `(array)`, which is not empty and which nothing else holds, in this order.
    Reduce(Scalar, Order),

    /// A box of this variant, with `(leaves...)` in it.
    Box(usize),
    /// The variant of `(box)`, as an integer.
    Variant,
    /// The leaves in `(box)`, which is of this variant or an error.
    Open(usize),

    Call(FunctionId),
    /// Runs its first, second or third region, as `(test)` is true, false or an error.
    If,
    /// Runs the region that the table gives for `(variant)`, or the last one for an error.
    Case(Rc<[usize]>),
    /// `(boolean)` and the result of its region, which runs only if that can matter.
    And,
    Or,
    /// `(state...)`: a loop of four regions. The first takes the state, and gives a test. If that is true, the second
    /// gives the next state. If it is false the third gives the outputs, and if it is an error the fourth does.
    Loop,
    /// `(count, state...)`: a loop of independent cycles, which builds arrays with these types of element and folds.
    ///
    /// The first region is a cycle. It takes its number, from 0, and gives an element of each array and then the values
    /// to fold. The second takes the state and those values, cycle by cycle, and gives the next state. The outputs are
    /// the arrays, and then the last state.
    Each(Rc<[TypeId]>),

    /// Marks `(value)` as shared. Given `(value, containers...)`, it does so only if one of the containers is shared.
    Share,
}

/// An operation on scalars.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Scalar {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
    Negate,
    Abs,
    Min,
    Max,
    Compare(Condition),
    Not,
    /// Of a scalar or a box.
    IsError,
    /// The same number or code, in the kind of the output. A float becomes an integer by this rounding.
    Convert(Rounding),
    SquareRoot,
    /// The native of this name.
    Maths(&'static str),
    Bitwise(BinaryOp),
    /// How many integers there are from `(low)` to `(high)`.
    Extent,
    /// The sum of two proper integers, which is known to be proper.
    ProperSum,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Rounding {
    Nearest,
    Down,
    TowardsZero,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Measure {
    Low,
    High,
    /// The number of elements, which is an error if the array is cut short.
    Size,
    /// The number of elements before the cut, or of all if there is none. It is never an error.
    PrefixSize,
    IsCut,
    /// Whether it is cut short, or its low bound is an error.
    IsError,
}
