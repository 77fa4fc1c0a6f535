//! The machine code between a module and C.
//!
//! `convention` says where C expects each argument, and `values` converts between registers and C's types. With those,
//! `call` writes a call of C, into a compiled routine or a trampoline, and `entry` writes a function that C can call.

mod call;
mod convention;
mod entry;
mod values;

use std::mem::ManuallyDrop;

use cranelift_codegen::Context;
use cranelift_codegen::ir::{self, InstBuilder, Value};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module};
use svm_bytecode::{ForeignType, Passing, Prototype};

pub(super) use self::values::Marshal;
use super::abi::{self, POINTER};
use super::linker::host_isa;
use crate::ffi::{Glue, Receiver, Trampoline};
use crate::heap::Layout;
use crate::long_double::{self, LONG_DOUBLE};

struct CraneliftGlue(ManuallyDrop<JITModule>);

// SAFETY: the module owns all that it refers to, and has no ties to a thread.
unsafe impl Send for CraneliftGlue {}
// SAFETY: nothing can be done through a shared reference.
unsafe impl Sync for CraneliftGlue {}

pub(crate) fn new_glue() -> Result<Box<dyn Glue>, String> {
    // Cranelift panics if it is refused executable memory, so ask first.
    memmap2::MmapMut::map_anon(1).and_then(|page| page.make_exec()).map_err(text)?;
    let builder = JITBuilder::with_isa(host_isa().map_err(text)?, cranelift_module::default_libcall_names());
    Ok(Box::new(CraneliftGlue(ManuallyDrop::new(JITModule::new(builder)))))
}

impl Glue for CraneliftGlue {
    /// On x86-64 a variadic function must be told in `al` that vector registers are in use, which Cranelift cannot do.
    fn callable(&mut self, prototype: &Prototype, function: usize) -> Result<usize, String> {
        let mut by_value = prototype.params.iter().filter(|param| param.passing == Passing::Value);
        if !cfg!(target_arch = "x86_64") || !by_value.any(|param| param.ty == ForeignType::F64) {
            return Ok(function);
        }
        const MOV_EAX_8: &[u8] = &[0xb8, 8, 0, 0, 0];
        const JUMP_TO_NEXT_WORD: &[u8] = &[0xff, 0x25, 0, 0, 0, 0];
        let code = [MOV_EAX_8, JUMP_TO_NEXT_WORD, &function.to_le_bytes()].concat();
        let signature = self.0.make_signature();
        let id = self.0.declare_anonymous_function(&signature).map_err(text)?;
        self.0.define_function_bytes(id, 32, &code, &[]).map_err(text)?;
        self.finish(id)
    }

    fn trampoline(&mut self, prototype: &Prototype, function: usize, layouts: &[Layout]) -> Result<Trampoline, String> {
        check_support(prototype)?;
        let signature = abi::signature(self.0.isa().default_call_conv(), [POINTER], []);
        let code = self.compile(signature, |marshal, params| {
            let args = abi::load_cells(marshal.builder, params[0], &prototype.signature().params);
            let results = marshal.call(prototype, function, &args, |class| layouts[class.index()].elements);
            abi::store_cells(marshal.builder, params[0], &results);
            marshal.builder.ins().return_(&[]);
        })?;
        // SAFETY: the code has just been compiled with this signature.
        Ok(unsafe { std::mem::transmute::<usize, Trampoline>(code) })
    }

    fn entry(&mut self, prototype: &Prototype, receiver: Receiver, number: usize) -> Result<usize, String> {
        check_support(prototype)?;
        let signature = convention::Arrangement::of(prototype, self.0.isa().default_call_conv()).signature;
        self.compile(signature, |marshal, params| marshal.entry(prototype, params, receiver, number))
    }
}

impl CraneliftGlue {
    fn compile(
        &mut self,
        signature: ir::Signature,
        write: impl FnOnce(&mut Marshal, &[Value]),
    ) -> Result<usize, String> {
        let id = self.0.declare_anonymous_function(&signature).map_err(text)?;
        let mut function = ir::Function::with_name_signature(ir::UserFuncName::default(), signature);
        let mut scratch = FunctionBuilderContext::new();
        let mut builder = FunctionBuilder::new(&mut function, &mut scratch);
        let start = builder.create_block();
        builder.append_block_params_for_function_params(start);
        builder.switch_to_block(start);
        let params = builder.block_params(start).to_vec();
        write(&mut Marshal { builder: &mut builder, convention: self.0.isa().default_call_conv() }, &params);
        builder.seal_all_blocks();
        builder.finalize(self.0.isa().frontend_config());
        self.0.define_function(id, &mut Context::for_function(function)).map_err(text)?;
        self.finish(id)
    }

    fn finish(&mut self, id: FuncId) -> Result<usize, String> {
        self.0.finalize_definitions().map_err(text)?;
        Ok(self.0.get_finalized_function(id) as usize)
    }
}

impl Drop for CraneliftGlue {
    fn drop(&mut self) {
        // SAFETY: a VM's glue is dropped with its engine, which every running thread holds.
        unsafe { ManuallyDrop::take(&mut self.0).free_memory() }
    }
}

fn check_support(prototype: &Prototype) -> Result<(), String> {
    let is_supported = LONG_DOUBLE.is_some() || prototype.types().all(|ty| ty != ForeignType::LongDouble);
    if is_supported { Ok(()) } else { Err(long_double::UNSUPPORTED.to_owned()) }
}

fn text(error: impl ToString) -> String {
    error.to_string()
}
