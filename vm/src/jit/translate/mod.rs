//! Translates bytecode into Cranelift IR.
//!
//! Each register becomes a Cranelift variable. One function may hold several *activations*: the routine asked for, and
//! the callees inlined into it. Start with `control`, which walks an activation and hands each instruction to
//! `numbers`, `objects`, `allocation` or `calls`. They all leave through `failure` when something goes wrong.
//! `merges`, `checks` and `exits` then improve the finished function.

mod activation;
mod allocation;
mod calls;
mod checks;
mod control;
mod copying;
mod division;
mod exits;
mod failure;
mod foreign;
mod headers;
mod inlining;
mod knowledge;
mod liveness;
mod loops;
mod memory;
mod merges;
mod numbers;
mod objects;
mod polls;

use cranelift_codegen::Context;
use cranelift_codegen::ir::{self, Block, InstBuilder, Value};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{FuncId, ModuleError};
use rustc_hash::FxHashMap;
use svm_bytecode::{Instruction, Pc, Reg, Type};

use self::activation::Activation;
use self::checks::Checks;
use super::abi::{self, POINTER};
use super::linker::Linker;
use super::{CompileError, Request};
use crate::program::{Program, type_in};
use crate::runtime::Activity;

struct Translator<'a, 'p> {
    builder: FunctionBuilder<'a>,
    linker: &'a mut Linker<'p>,
    program: &'p Program,
    request: Request,
    /// The function being made.
    id: FuncId,
    current: Activation<'p>,
    checks: Checks,
    /// The bytecode instructions that may still be inlined.
    inlining_budget: usize,
    /// The object just made, while nothing that could collect has followed. Stores into it need no barrier.
    newest_object: Option<Value>,
    /// What the profiler has been told, while nothing else can have told it otherwise.
    reported: Option<Activity>,
    /// For `F64` and `F32`.
    magnitude_masks: [Option<Value>; 2],
    imports: FxHashMap<FuncId, ir::FuncRef>,
    /// Where the operands of natives and helpers go.
    cells: Option<ir::StackSlot>,
}

/// Fills in the function of `context`, which has its signature, and is known to the linker as `id`.
pub(super) fn translate(
    request: Request,
    id: FuncId,
    linker: &mut Linker<'_>,
    context: &mut Context,
    scratch: &mut FunctionBuilderContext,
) -> Result<(), CompileError> {
    let checks = build(request, id, linker, FunctionBuilder::new(&mut context.func, scratch))?;
    context.flowgraph();
    context.eliminate_unreachable_code(linker.isa()).map_err(ModuleError::Compilation)?;
    context.compute_loop_analysis();
    merges::remove_needless(context);
    checks.remove_redundant(context);
    exits::move_out_of_line(context);
    context.flowgraph();
    Ok(())
}

fn build<'a>(
    request: Request,
    id: FuncId,
    linker: &'a mut Linker<'_>,
    mut builder: FunctionBuilder<'a>,
) -> Result<Checks, CompileError> {
    let program = linker.program;
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    builder.seal_block(entry);
    let params = builder.block_params(entry).to_vec();
    let current = Activation::new(&mut builder, program, request.routine());
    let mut translator = Translator {
        builder,
        linker,
        program,
        request,
        id,
        current,
        checks: Checks::default(),
        inlining_budget: inlining::BUDGET,
        newest_object: None,
        reported: None,
        magnitude_masks: [None; 2],
        imports: FxHashMap::default(),
        cells: None,
    };
    match request {
        Request::Routine(_) => translator.translate_routine(&params)?,
        Request::Loop(_, span) => translator.translate_loop(span, params[0])?,
    }
    let Translator { mut builder, checks, linker, .. } = translator;
    builder.seal_all_blocks();
    builder.finalize(linker.isa().frontend_config());
    Ok(checks)
}

impl Translator<'_, '_> {
    fn translate_routine(&mut self, params: &[Value]) -> Result<(), CompileError> {
        let routine = self.current.routine;
        let makes_calls =
            |instruction| matches!(instruction, &Instruction::Call { .. } | &Instruction::Dispatch { .. });
        // The stack's reserve has room for one more frame, which is all that a leaf needs.
        if routine.code.iter().any(makes_calls) {
            self.check_stack();
            self.poll()?;
        }
        self.translate_activation(params, Pc(0))?;
        self.builder.switch_to_block(self.current.failed);
        let mut results: Vec<Value> = routine.signature.results.iter().map(|&ty| self.constant(ty, 0)).collect();
        results.push(self.builder.ins().iconst(abi::STATUS, 1));
        self.builder.ins().return_(&results);
        Ok(())
    }

    fn type_of(&self, register: Reg) -> Type {
        type_in(self.current.routine, register)
    }

    fn get(&mut self, register: Reg) -> Value {
        self.builder.use_var(self.current.variables[register.index()])
    }

    fn get_all(&mut self, registers: &[Reg]) -> Vec<Value> {
        registers.iter().map(|&register| self.get(register)).collect()
    }

    fn set(&mut self, register: Reg, value: Value) {
        self.builder.def_var(self.current.variables[register.index()], value);
    }

    fn constant(&mut self, ty: Type, bits: i64) -> Value {
        match ty {
            Type::F32 => self.builder.ins().f32const(ir::immediates::Ieee32::with_bits(bits as u32)),
            Type::F64 => self.builder.ins().f64const(ir::immediates::Ieee64::with_bits(bits as u64)),
            _ => self.builder.ins().iconst(abi::machine_type(ty), ty.cell(bits) as i64),
        }
    }

    fn word(&mut self, word: usize) -> Value {
        self.builder.ins().iconst(POINTER, word as i64)
    }

    /// The value of an integer that is plainly constant, sign-extended.
    fn known_integer(&self, value: Value) -> Option<i64> {
        let graph = &self.builder.func.dfg;
        let ir::InstructionData::UnaryImm { opcode: ir::Opcode::Iconst, imm } =
            graph.insts[graph.value_def(value).inst()?]
        else {
            return None;
        };
        Some(if graph.value_type(value) == ir::types::I32 { (imm.bits() as i32).into() } else { imm.bits() })
    }

    fn cold_block(&mut self) -> Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    /// Goes on in `block`, whose predecessors are all known.
    fn enter(&mut self, block: Block) {
        self.builder.seal_block(block);
        self.builder.switch_to_block(block);
    }

    /// Branches to a cold block if `condition` holds. `fill` writes that block, to its end. Gives the branch.
    fn leave_if(&mut self, condition: Value, fill: impl FnOnce(&mut Self)) -> ir::Inst {
        let (cold, next) = (self.cold_block(), self.builder.create_block());
        let branch = self.builder.ins().brif(condition, cold, &[], next, &[]);
        self.enter(cold);
        fill(self);
        self.enter(next);
        branch
    }
}
