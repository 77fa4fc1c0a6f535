//! Cranelift's function builder, with the idioms that every part of the translator uses.

use std::ops::{Deref, DerefMut};

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::immediates::{Ieee32, Ieee64};
use cranelift_codegen::ir::{self, Block, BlockArg, InstBuilder, Value};
use cranelift_codegen::isa::{CallConv, TargetFrontendConfig, TargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use svm_bytecode::Type;

use crate::jit::abi::{self, POINTER};
use crate::jit::helpers::Helper;
use crate::jit::stubs;

pub(super) struct Emitter<'a> {
    builder: FunctionBuilder<'a>,
    target: TargetFrontendConfig,
    /// For `F64` and `F32`.
    magnitude_masks: [Option<Value>; 2],
    /// One slot serves all the calls that pass cells.
    cell_slot: Option<ir::StackSlot>,
}

impl<'a> Emitter<'a> {
    /// Starts in the entry block of `function`, which has its signature.
    pub fn new(function: &'a mut ir::Function, scratch: &'a mut FunctionBuilderContext, isa: &dyn TargetIsa) -> Self {
        let mut builder = FunctionBuilder::new(function, scratch);
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        builder.seal_block(entry);
        Self { builder, target: isa.frontend_config(), magnitude_masks: [None; 2], cell_slot: None }
    }

    pub fn finish(mut self) {
        self.builder.seal_all_blocks();
        self.builder.finalize(self.target);
    }

    /// The block that is being filled.
    pub fn block(&self) -> Block {
        self.current_block().expect("the emitter starts in a block")
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.create_block();
        self.set_cold_block(block);
        block
    }

    pub fn block_taking(&mut self, types: &[Type]) -> Block {
        let block = self.create_block();
        for &ty in types {
            self.append_block_param(block, abi::machine_type(ty));
        }
        block
    }

    /// Goes on in `block`, whose predecessors are all known.
    pub fn enter(&mut self, block: Block) {
        self.seal_block(block);
        self.switch_to_block(block);
    }

    pub fn jump(&mut self, block: Block, values: &[Value]) {
        let args: Vec<_> = values.iter().copied().map(BlockArg::Value).collect();
        self.ins().jump(block, &args);
    }

    /// Branches to `block` if `condition` holds, and otherwise goes on in a new block.
    pub fn jump_if(&mut self, condition: Value, block: Block) {
        let next = self.create_block();
        self.ins().brif(condition, block, &[], next, &[]);
        self.enter(next);
    }

    /// Branches to a cold block if `condition` holds. `fill` writes that block, to its end. Gives the branch.
    pub fn leave_if(&mut self, condition: Value, fill: impl FnOnce(&mut Self)) -> ir::Inst {
        let (cold, next) = (self.cold_block(), self.create_block());
        let branch = self.ins().brif(condition, cold, &[], next, &[]);
        self.enter(cold);
        fill(self);
        self.enter(next);
        branch
    }

    pub fn constant(&mut self, ty: Type, bits: i64) -> Value {
        match ty {
            Type::F32 => self.ins().f32const(Ieee32::with_bits(bits as u32)),
            Type::F64 => self.ins().f64const(Ieee64::with_bits(bits as u64)),
            _ => self.ins().iconst(abi::machine_type(ty), ty.cell(bits) as i64),
        }
    }

    pub fn word(&mut self, word: usize) -> Value {
        self.ins().iconst(POINTER, word as i64)
    }

    /// An unsigned `number` as a word, or 0 if there is none.
    pub fn widen_or_zero(&mut self, number: Option<Value>) -> Value {
        match number {
            Some(number) => self.ins().uextend(POINTER, number),
            None => self.word(0),
        }
    }

    /// All the bits of a float but its sign. It is made once, in the entry block, and so outside every loop.
    pub fn magnitude_mask(&mut self, ty: Type) -> Value {
        let is_single = ty == Type::F32;
        *self.magnitude_masks[usize::from(is_single)].get_or_insert_with(|| {
            let entry = self.builder.func.layout.entry_block().expect("the emitter starts in the entry block");
            let mut cursor = FuncCursor::new(self.builder.func).at_first_insertion_point(entry);
            if is_single {
                cursor.ins().f32const(Ieee32::with_bits(u32::MAX >> 1))
            } else {
                cursor.ins().f64const(Ieee64::with_bits(u64::MAX >> 1))
            }
        })
    }

    /// The value of an integer that is plainly constant, sign-extended.
    pub fn known_integer(&self, value: Value) -> Option<i64> {
        let graph = &self.func.dfg;
        let ir::InstructionData::UnaryImm { opcode: ir::Opcode::Iconst, imm } =
            graph.insts[graph.value_def(value).inst()?]
        else {
            return None;
        };
        Some(if graph.value_type(value) == ir::types::I32 { (imm.bits() as i32).into() } else { imm.bits() })
    }

    /// The address of `count` cells in the frame, which last until the next call for some.
    pub fn cells(&mut self, count: usize) -> Value {
        let needed = abi::cell_slot(count);
        let slot = *self.cell_slot.get_or_insert_with(|| self.builder.create_sized_stack_slot(needed.clone()));
        let size = &mut self.func.sized_stack_slots[slot].size;
        *size = needed.size.max(*size);
        self.ins().stack_addr(POINTER, slot, 0)
    }

    pub fn c_convention(&self) -> CallConv {
        self.target.default_call_conv
    }

    /// Calls the C function at the address `function`, which cannot fail, and gives its results.
    pub fn call_c(&mut self, function: Value, args: &[Value], results: &[ir::Type]) -> Vec<Value> {
        let params = args.iter().map(|&arg| self.func.dfg.value_type(arg));
        let signature = abi::signature(self.c_convention(), params, results.iter().copied());
        let signature = self.import_signature(signature);
        let call = self.ins().call_indirect(signature, function, args);
        self.inst_results(call).to_vec()
    }

    /// Gives the helper's status, if it has one.
    pub fn call_helper(&mut self, helper: Helper, words: &[Value]) -> Value {
        stubs::call_helper(&mut self.builder, self.target.default_call_conv, helper, words)
    }
}

impl<'a> Deref for Emitter<'a> {
    type Target = FunctionBuilder<'a>;

    fn deref(&self) -> &Self::Target {
        &self.builder
    }
}

impl DerefMut for Emitter<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.builder
    }
}
