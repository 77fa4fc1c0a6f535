//! A C prototype as a Cranelift signature.

use cranelift_codegen::ir::{self, types};
use cranelift_codegen::isa::CallConv;
use svm_bytecode::{ForeignParam, ForeignType, Passing, Prototype};

use crate::jit::abi::{self, POINTER};

/// The registers for arguments on x86-64.
const INTEGER_REGISTERS: usize = 6;
const REGISTERS: usize = INTEGER_REGISTERS + 8;

pub(super) struct Arrangement {
    pub signature: ir::Signature,
    /// For each parameter of the prototype, its place in the signature. A `long double` also takes the next.
    pub places: Vec<usize>,
}

impl Arrangement {
    pub fn of(prototype: &Prototype, convention: CallConv) -> Self {
        let (params, places) = if prototype.params.iter().any(is_long_double) {
            around_long_doubles(&prototype.params)
        } else {
            (prototype.params.iter().map(param_type).collect(), (0..prototype.params.len()).collect())
        };
        Self {
            signature: abi::signature(convention, params, prototype.result.map_or(Vec::new(), result_types)),
            places,
        }
    }
}

pub(super) fn is_long_double(param: &ForeignParam) -> bool {
    param.ty == ForeignType::LongDouble && param.passing == Passing::Value
}

/// The type of the register that holds `ty`, or one part of it.
pub(super) fn register_type(ty: ForeignType) -> ir::Type {
    abi::machine_type(ty.registers().next().expect("every type has a register"))
}

fn param_type(param: &ForeignParam) -> ir::Type {
    if param.passing == Passing::Value { register_type(param.ty) } else { POINTER }
}

/// The registers in which a function returns the bytes of a `ty`, in order.
fn result_types(ty: ForeignType) -> Vec<ir::Type> {
    match ty {
        ForeignType::LongDouble => Vec::new(),
        ForeignType::ComplexF32 if cfg!(target_arch = "x86_64") => vec![types::F64],
        _ => ty.registers().map(abi::machine_type).collect(),
    }
}

/// A `long double` goes on the stack, aligned to 16 bytes. Naming every register, used or not, makes Cranelift put
/// what follows there.
fn around_long_doubles(params: &[ForeignParam]) -> (Vec<ir::Type>, Vec<usize>) {
    let mut types = vec![types::I64; INTEGER_REGISTERS];
    types.resize(REGISTERS, types::F64);
    let (mut integers, mut floats) = (0..INTEGER_REGISTERS, INTEGER_REGISTERS..REGISTERS);
    let mut place = |param| {
        if is_long_double(param) {
            let place = types.len().next_multiple_of(2);
            types.resize(place + 2, types::I64);
            return place;
        }
        let ty = param_type(param);
        let place = if ty.is_float() { floats.next() } else { integers.next() }.unwrap_or(types.len());
        types.resize(types.len().max(place + 1), ty);
        types[place] = ty;
        place
    };
    let places = params.iter().map(&mut place).collect();
    (types, places)
}
