//! The routines of the library's class `_VM`. Each is an instruction, a table of classes, or the native of its name.

use svm_bytecode::{BinaryOp, Conversion, Type, UnaryOp};
use svm_frontend_ir::{Op, Var};

use super::{FunctionWriter, Task};

impl FunctionWriter<'_, '_, '_> {
    pub(super) fn primitive(&mut self, name: &str, arguments: &[Var], result: Option<Type>) -> Option<Var> {
        let op = match name {
            "bit_and" => Op::Binary(BinaryOp::And),
            "bit_or" => Op::Binary(BinaryOp::Or),
            "bit_xor" => Op::Binary(BinaryOp::Xor),
            "shift_left" => Op::Binary(BinaryOp::ShiftLeft),
            "shift_right" => Op::Binary(BinaryOp::ShiftRight),
            "shift_right_unsigned" => Op::Binary(BinaryOp::ShiftRightUnsigned),
            "rem_euclid" => Op::Binary(BinaryOp::RemEuclid),
            "rem_unsigned" => Op::Binary(BinaryOp::RemUnsigned),
            "abs" => Op::Unary(UnaryOp::Abs),
            "sqrt" => Op::Unary(UnaryOp::Sqrt),
            "floor" => Op::Unary(UnaryOp::Floor),
            "ceiling" => Op::Unary(UnaryOp::Ceiling),
            "truncate" => Op::Unary(UnaryOp::Truncate),
            "int_of" | "long_of" => Op::Convert(Conversion::Signed),
            "code_of" | "char_of" => Op::Move,
            "last_tag" => Op::Const(self.program.universe.types().count() as i64),
            "name_of_tag" => return self.call(Task::ClassName, arguments, result),
            "descends" => return self.call(Task::Descends, arguments, result),
            native => return self.native(native, arguments, result),
        };
        self.emit(op, arguments, result)
    }
}
