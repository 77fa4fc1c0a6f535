//! The operators that instructions take as an operand. The types of the registers give the width.
//!
//! Each entry is its meaning, its code in a file, its mnemonic, its name, and the types that it accepts. The codes are
//! part of the file format: add entries, but never renumber them.

use crate::table::operators;

operators! {
    /// An operation on two numbers of one type, which gives that type.
    BinaryOp {
        /// `a + b`; integers wrap
        0 "add" Add for Numbers;
        /// `a - b`; integers wrap
        1 "sub" Sub for Numbers;
        /// `a * b`; integers wrap
        2 "mul" Mul for Numbers;
        /// `a / b`; integers truncate, wrap, and fault on a zero divisor
        3 "div" Div for Numbers;
        /// The remainder of `div`, with the sign of `a`; faults on a zero divisor
        4 "rem" Rem for Integers;
        /// The quotient that leaves a remainder that is not negative; wraps, and faults on a zero divisor
        5 "div_euclid" DivEuclid for Integers;
        /// The remainder of `div_euclid`; faults on a zero divisor
        6 "rem_euclid" RemEuclid for Integers;
        /// Unsigned `a / b`; faults on a zero divisor
        7 "div_unsigned" DivUnsigned for Integers;
        /// The remainder of `div_unsigned`; faults on a zero divisor
        8 "rem_unsigned" RemUnsigned for Integers;
        /// Signed `a + b`; faults on overflow
        9 "add_checked" AddChecked for Integers;
        /// Signed `a - b`; faults on overflow
        10 "sub_checked" SubChecked for Integers;
        /// Signed `a * b`; faults on overflow
        11 "mul_checked" MulChecked for Integers;
        /// As `div`, but faults on overflow
        12 "div_checked" DivChecked for Integers;
        /// As `div_euclid`, but faults on overflow
        13 "div_euclid_checked" DivEuclidChecked for Integers;
        /// Unsigned `a + b`; faults on overflow
        14 "add_unsigned_checked" AddUnsignedChecked for Integers;
        /// Unsigned `a - b`; faults on overflow
        15 "sub_unsigned_checked" SubUnsignedChecked for Integers;
        /// Unsigned `a * b`; faults on overflow
        16 "mul_unsigned_checked" MulUnsignedChecked for Integers;
        /// 1 if signed `a + b` overflows, else 0
        17 "add_overflows" AddOverflows for Integers;
        /// 1 if signed `a - b` overflows, else 0
        18 "sub_overflows" SubOverflows for Integers;
        /// 1 if signed `a * b` overflows, else 0
        19 "mul_overflows" MulOverflows for Integers;
        /// Bitwise and
        20 "and" And for Integers;
        /// Bitwise or
        21 "or" Or for Integers;
        /// Bitwise exclusive or
        22 "xor" Xor for Integers;
        /// `a` shifted left by `b` modulo the width
        23 "shift_left" ShiftLeft for Integers;
        /// `a` shifted right by `b` modulo the width, copying the sign
        24 "shift_right" ShiftRight for Integers;
        /// `a` shifted right by `b` modulo the width, bringing in zeros
        25 "shift_right_unsigned" ShiftRightUnsigned for Integers;
        /// `a` rotated left by `b` modulo the width
        26 "rotate_left" RotateLeft for Integers;
    }
}

operators! {
    /// An operation on one number, which gives the same type.
    UnaryOp {
        /// `-a`; integers wrap, floats flip the sign bit
        0 "negate" Negate for Numbers;
        /// The magnitude; integers wrap, floats clear the sign bit
        1 "abs" Abs for Numbers;
        /// The square root
        2 "sqrt" Sqrt for Floats;
        /// Round down
        3 "floor" Floor for Floats;
        /// Round up
        4 "ceiling" Ceiling for Floats;
        /// Round towards zero
        5 "truncate" Truncate for Floats;
        /// Round to the nearest whole number, halves to even
        6 "nearest" Nearest for Floats;
        /// The number of zero bits above the highest one; the width for 0
        7 "leading_zeros" LeadingZeros for Integers;
        /// The number of zero bits below the lowest one; the width for 0
        8 "trailing_zeros" TrailingZeros for Integers;
        /// The number of one bits
        9 "count_ones" CountOnes for Integers;
    }
}

operators! {
    /// How a number becomes one of a different type.
    Conversion {
        /// By value, integers being signed. Integers narrow to their low bits; floats round to nearest; a float becomes
        /// an integer by truncating, saturates, and gives 0 for NaN
        0 "signed" Signed;
        /// As `signed`, integers being unsigned
        1 "unsigned" Unsigned;
        /// The same bits: between `I32` and `F32`, or `I64` and `F64`
        2 "bits" Bits;
    }
}

operators! {
    /// A comparison of two values of one type.
    Condition {
        /// `a = b`; false for NaN; references are compared by identity
        0 "eq" Eq for All;
        /// Not `eq`
        1 "ne" Ne for All;
        /// `a < b`; integers are signed; false for NaN
        2 "lt" Lt for Numbers;
        /// `a <= b`; integers are signed; false for NaN
        3 "le" Le for Numbers;
        /// `a > b`; integers are signed; false for NaN
        4 "gt" Gt for Numbers;
        /// `a >= b`; integers are signed; false for NaN
        5 "ge" Ge for Numbers;
        /// `a < b`; integers are unsigned; true for NaN
        6 "lt_u" LtU for Numbers;
        /// `a <= b`; integers are unsigned; true for NaN
        7 "le_u" LeU for Numbers;
        /// `a > b`; integers are unsigned; true for NaN
        8 "gt_u" GtU for Numbers;
        /// `a >= b`; integers are unsigned; true for NaN
        9 "ge_u" GeU for Numbers;
    }
}

operators! {
    /// Why a program cannot go on. No handler takes a fault.
    Fault {
        /// An object was needed, and the reference was void
        0 "void" Void;
        /// An index or a length was out of range
        1 "bounds" Bounds;
        /// A checked operation overflowed
        2 "overflow" Overflow;
        /// An integer was divided by zero
        3 "zero_divide" ZeroDivide;
        /// An object was not of the class needed, or lacked the method called
        4 "cast" Cast;
        /// A precondition, postcondition, invariant or assertion was false
        5 "contract" Contract;
        /// Any other rule of the source language was broken
        6 "other" Other;
    }
}
