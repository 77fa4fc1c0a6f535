//! The operators that instructions take as an operand. The types of the registers give the width.

/// An operation on two numbers of one type, which gives that type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    /// Numbers: `a + b`; integers wrap
    Add,
    /// Numbers: `a - b`; integers wrap
    Sub,
    /// Numbers: `a * b`; integers wrap
    Mul,
    /// Numbers: `a / b`; integers truncate, wrap, and fault on a zero divisor
    Div,
    /// Integers: the remainder of `Div`, with the sign of `a`
    Rem,
    /// Integers: the quotient that leaves a remainder that is not negative; wraps, and faults on a zero divisor
    DivEuclid,
    /// Integers: the remainder of `DivEuclid`
    RemEuclid,
    /// Integers: unsigned `a / b`; faults on a zero divisor
    DivUnsigned,
    /// Integers: the remainder of `DivUnsigned`
    RemUnsigned,
    /// Integers: signed `a + b`; faults on overflow
    AddChecked,
    /// Integers: signed `a - b`; faults on overflow
    SubChecked,
    /// Integers: signed `a * b`; faults on overflow
    MulChecked,
    /// Integers: as `Div`, but faults on overflow
    DivChecked,
    /// Integers: as `DivEuclid`, but faults on overflow
    DivEuclidChecked,
    /// Integers: unsigned `a + b`; faults on overflow
    AddUnsignedChecked,
    /// Integers: unsigned `a - b`; faults on overflow
    SubUnsignedChecked,
    /// Integers: unsigned `a * b`; faults on overflow
    MulUnsignedChecked,
    /// Integers: 1 if signed `a + b` overflows, else 0
    AddOverflows,
    /// Integers: 1 if signed `a - b` overflows, else 0
    SubOverflows,
    /// Integers: 1 if signed `a * b` overflows, else 0
    MulOverflows,
    /// Integers: bitwise and
    And,
    /// Integers: bitwise or
    Or,
    /// Integers: bitwise exclusive or
    Xor,
    /// Integers: `a` shifted left by `b` modulo the width
    ShiftLeft,
    /// Integers: `a` shifted right by `b` modulo the width, copying the sign
    ShiftRight,
    /// Integers: `a` shifted right by `b` modulo the width, bringing in zeros
    ShiftRightUnsigned,
    /// Integers: `a` rotated left by `b` modulo the width
    RotateLeft,
}

/// An operation on one number, which gives the same type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    /// Numbers: `-a`; integers wrap, floats flip the sign bit
    Negate,
    /// Numbers: the magnitude; integers wrap, floats clear the sign bit
    Abs,
    /// Floats: the square root
    Sqrt,
    /// Floats: round down
    Floor,
    /// Floats: round up
    Ceiling,
    /// Floats: round towards zero
    Truncate,
    /// Floats: round to the nearest whole number, halves to even
    Nearest,
    /// Integers: the number of zero bits above the highest one
    LeadingZeros,
    /// Integers: the number of zero bits below the lowest one
    TrailingZeros,
    /// Integers: the number of one bits
    CountOnes,
}

/// How a number becomes one of a different type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Conversion {
    /// By value, integers being signed. Integers narrow to their low bits; floats round to nearest; a float becomes
    /// an integer by truncating, saturates, and gives 0 for NaN
    Signed,
    /// As `Signed`, integers being unsigned
    Unsigned,
    /// The same bits: between `I32` and `F32`, or `I64` and `F64`
    Bits,
}

/// A comparison of two values of one type. References have only `Eq` and `Ne`, which test identity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    /// `a = b`; false for NaN
    Eq,
    /// Not `Eq`
    Ne,
    /// `a < b`; integers are signed; false for NaN
    Lt,
    /// `a <= b`; integers are signed; false for NaN
    Le,
    /// `a > b`; integers are signed; false for NaN
    Gt,
    /// `a >= b`; integers are signed; false for NaN
    Ge,
    /// `a < b`; integers are unsigned; true for NaN
    LtU,
    /// `a <= b`; integers are unsigned; true for NaN
    LeU,
    /// `a > b`; integers are unsigned; true for NaN
    GtU,
    /// `a >= b`; integers are unsigned; true for NaN
    GeU,
}

/// Why a program cannot go on. No handler takes a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fault {
    /// An object was needed, and the reference was void
    Void,
    /// An index or a length was out of range
    Bounds,
    /// A checked operation overflowed
    Overflow,
    /// An integer was divided by zero
    ZeroDivide,
    /// An object was not of the class needed, or lacked the method called
    Cast,
    /// A precondition, postcondition, invariant or assertion was false
    Contract,
    /// Any other rule of the source language was broken
    Other,
}
