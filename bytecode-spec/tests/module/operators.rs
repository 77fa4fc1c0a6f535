use proptest::prelude::*;
use svm_bytecode::Type::*;
use svm_bytecode::{BinaryOp, Condition, Conversion, Fault, Type, UnaryOp};

const NUMBERS: [Type; 4] = [I32, I64, F32, F64];

fn single(value: f32) -> u64 {
    value.to_bits().into()
}

fn width(ty: Type) -> u32 {
    if matches!(ty, I32 | F32) { 32 } else { 64 }
}

/// Cells that are often an edge of some type, and often have rubbish in the upper half.
fn cell() -> impl Strategy<Value = u64> {
    let edges = vec![1 << 31, (1 << 31) - 1, u32::MAX.into(), 1 << 63, (1 << 63) - 1, f64::NAN.to_bits()];
    prop_oneof![any::<u64>(), (-3..70_i64).prop_map(|small| small as u64), prop::sample::select(edges)]
}

/// The integer operators by their definitions, in arithmetic wide enough to be exact.
fn exactly(op: BinaryOp, ty: Type, a: u64, b: u64) -> Result<u64, Fault> {
    use BinaryOp::*;
    let bits = width(ty);
    let unsigned = |value: i128| value.rem_euclid(1 << bits);
    let signed = |value: i128| unsigned(value.wrapping_add(1 << (bits - 1))) - (1 << (bits - 1));
    let (a, b, ua, ub) = (signed(a.into()), signed(b.into()), unsigned(a.into()), unsigned(b.into()));
    let checked = |value: i128, wrapped: i128| if value == wrapped { Ok(value) } else { Err(Fault::Overflow) };
    let (in_signed, in_unsigned) = (|it| checked(it, signed(it)), |it| checked(it, unsigned(it)));
    let divisor = |value: i128| if value == 0 { Err(Fault::ZeroDivide) } else { Ok(value) };
    let shift = ub % i128::from(bits);
    let result = match op {
        Add => a + b,
        Sub => a - b,
        Mul => a * b,
        Div => a / divisor(b)?,
        Rem => a % divisor(b)?,
        DivEuclid => a.div_euclid(divisor(b)?),
        RemEuclid => a.rem_euclid(divisor(b)?),
        DivUnsigned => ua / divisor(ub)?,
        RemUnsigned => ua % divisor(ub)?,
        AddChecked => in_signed(a + b)?,
        SubChecked => in_signed(a - b)?,
        MulChecked => in_signed(a * b)?,
        DivChecked => in_signed(a / divisor(b)?)?,
        DivEuclidChecked => in_signed(a.div_euclid(divisor(b)?))?,
        AddUnsignedChecked => in_unsigned(ua + ub)?,
        SubUnsignedChecked => in_unsigned(ua - ub)?,
        MulUnsignedChecked => in_unsigned(ua.saturating_mul(ub))?,
        AddOverflows => in_signed(a + b).is_err().into(),
        SubOverflows => in_signed(a - b).is_err().into(),
        MulOverflows => in_signed(a * b).is_err().into(),
        And => a & b,
        Or => a | b,
        Xor => a ^ b,
        ShiftLeft => ua << shift,
        ShiftRight => a >> shift,
        ShiftRightUnsigned => ua >> shift,
        RotateLeft => ua << shift | ua >> (i128::from(bits) - shift),
    };
    Ok(unsigned(result) as u64)
}

proptest! {
    #![proptest_config(crate::seeded(4000))]

    #[test]
    fn integer_operators_agree_with_exact_arithmetic(a in cell(), b in cell()) {
        for &op in BinaryOp::ALL {
            for ty in [I32, I64] {
                let result = op.evaluate(ty, a, b);
                prop_assert_eq!(result, exactly(op, ty, a, b), "{:?} {:?}", op, ty);
                prop_assert!(result.is_ok() || op.can_fault(ty));
                prop_assert!(!op.is_commutative() || result == op.evaluate(ty, b, a));
            }
        }
    }

    #[test]
    fn conditions_can_be_negated_and_swapped(a in cell(), b in cell()) {
        for &condition in Condition::ALL {
            for ty in NUMBERS {
                prop_assert_eq!(condition.negated(ty).holds(ty, a, b), !condition.holds(ty, a, b));
                prop_assert_eq!(condition.swapped().holds(ty, b, a), condition.holds(ty, a, b));
            }
        }
    }

    #[test]
    fn narrow_types_ignore_and_clear_the_upper_half(a in cell()) {
        for narrow in [I32, F32] {
            let low = narrow.cell(a as i64);
            for op in UnaryOp::ALL.iter().filter(|op| op.accepts(narrow)) {
                prop_assert_eq!(op.evaluate(narrow, a), op.evaluate(narrow, low));
                prop_assert_eq!(op.evaluate(narrow, a) >> 32, 0);
            }
            for conversion in Conversion::ALL {
                for other in NUMBERS.into_iter().filter(|&other| conversion.accepts(narrow, other)) {
                    prop_assert_eq!(conversion.evaluate(narrow, other, a), conversion.evaluate(narrow, other, low));
                    prop_assert_eq!(conversion.evaluate(other, narrow, a) >> 32, 0);
                }
            }
        }
    }
}

#[test]
fn conditions_on_signs_and_nan() {
    let holding = |ty, a, b| {
        let conditions = Condition::ALL.iter().filter(|condition| condition.holds(ty, a, b));
        conditions.map(|condition| condition.mnemonic()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(holding(I32, I32.cell(-1), 1), "ne lt le gt_u ge_u");
    assert_eq!(holding(I64, I32.cell(-1), 1), "ne gt ge gt_u ge_u");
    assert_eq!(holding(F32, single(-1.0), single(1.0)), "ne lt le lt_u le_u");
    assert_eq!(holding(F32, single(-0.0), single(0.0)), "eq le ge le_u ge_u");
    assert_eq!(holding(F64, f64::NAN.to_bits(), 0), "ne lt_u le_u gt_u ge_u");
    assert!(Condition::Ne.holds(Any, 1 << 40, 0));
}

#[test]
fn unary_and_float_operators() {
    use UnaryOp::*;
    let on_float = [Negate, Abs, Floor, Ceiling, Truncate, Nearest].map(|op| op.evaluate(F32, single(-2.5)));
    assert_eq!(on_float, [2.5, 2.5, -3.0, -2.0, -2.0, -2.0].map(single));
    assert_eq!(Sqrt.evaluate(F64, 6.25_f64.to_bits()), 2.5_f64.to_bits());
    assert_eq!([LeadingZeros, TrailingZeros, CountOnes].map(|op| op.evaluate(I32, 0b10100)), [27, 2, 2]);
    assert_eq!([LeadingZeros, TrailingZeros].map(|op| op.evaluate(I64, 0)), [64, 64]);
    assert_eq!([Negate, Abs].map(|op| op.evaluate(I32, 1 << 31)), [1 << 31; 2]);

    let arithmetic = [BinaryOp::Add, BinaryOp::Sub, BinaryOp::Mul, BinaryOp::Div];
    assert_eq!(
        arithmetic.map(|op| op.evaluate(F32, single(3.0), single(2.0))),
        [5.0, 1.0, 6.0, 1.5].map(single).map(Ok)
    );
    assert_eq!(BinaryOp::Div.evaluate(F64, 1_f64.to_bits(), 0), Ok(f64::INFINITY.to_bits()));
    assert!(!BinaryOp::Div.can_fault(F64) && !BinaryOp::Add.can_fault(I32));
}

#[test]
fn conversions() {
    use Conversion::*;
    let minus_one = I32.cell(-1);
    let cases = [
        (Signed, I32, minus_one, I64, u64::MAX),
        (Unsigned, I32, minus_one, I64, 0xffff_ffff),
        (Signed, I64, 0x1_8000_0001, I32, 0x8000_0001),
        (Signed, I32, minus_one, F32, single(-1.0)),
        (Unsigned, I64, u64::MAX, F64, 2_f64.powi(64).to_bits()),
        // By way of a double this would round twice, and down.
        (Signed, I64, (1 << 60) + (1 << 36) + 1, F32, single(2_f32.powi(60) + 2_f32.powi(37))),
        (Signed, F32, single(-1.9), I32, minus_one),
        (Signed, F32, single(1e30), I32, 0x7fff_ffff),
        (Unsigned, F32, single(1e30), I32, 0xffff_ffff),
        (Unsigned, F32, single(-5.0), I64, 0),
        (Signed, F64, f64::NEG_INFINITY.to_bits(), I64, 1 << 63),
        (Signed, F64, f64::NAN.to_bits(), I32, 0),
        (Signed, F64, 0.1_f64.to_bits(), F32, single(0.1)),
        (Bits, F32, single(1.0), I32, 0x3f80_0000),
        (Bits, I64, u64::MAX, F64, u64::MAX),
    ];
    for (conversion, from, cell, to, expected) in cases {
        assert_eq!(conversion.evaluate(from, to, cell), expected, "{conversion:?} {from:?} {cell:#x} {to:?}");
    }
}
