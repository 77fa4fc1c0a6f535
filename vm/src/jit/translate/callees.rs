//! The other compiled code that one function calls: routines, the methods in a selector's table, and stubs.

use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, Value};
use cranelift_module::FuncId;
use rustc_hash::FxHashMap;
use svm_bytecode::{RoutineId, SelectorId, Signature};

use super::emitter::Emitter;
use crate::jit::CompileError;
use crate::jit::abi::{self, POINTER, WORD};
use crate::jit::helpers::Helper;
use crate::jit::linker::{Link, Linker};
use crate::jit::stubs::Stub;
use crate::tiering::Request;

pub(super) struct Callees<'a, 'p> {
    linker: &'a mut Linker<'p>,
    /// What is being compiled, and the linker's name for it.
    request: Request,
    id: FuncId,
    imports: FxHashMap<FuncId, ir::FuncRef>,
}

impl<'a, 'p> Callees<'a, 'p> {
    pub fn new(linker: &'a mut Linker<'p>, request: Request, id: FuncId) -> Self {
        Self { linker, request, id, imports: FxHashMap::default() }
    }

    /// Gives the call, whose status has yet to be checked.
    pub fn call_routine(
        &mut self,
        code: &mut Emitter,
        routine: RoutineId,
        signature: &Signature,
        args: &[Value],
    ) -> Result<ir::Inst, CompileError> {
        let link = match self.request {
            Request::Routine(compiled) if compiled == routine => Link::Direct(self.id),
            _ => self.linker.link(routine)?,
        };
        Ok(match link {
            Link::Direct(id) => {
                let callee = self.import(code, id);
                code.ins().call(callee, args)
            }
            Link::Slot(address) => {
                let slot = code.word(address);
                call_through(code, slot, signature, args)
            }
        })
    }

    /// The same for the method that the table of `selector` has for `tag`.
    pub fn call_method(
        &mut self,
        code: &mut Emitter,
        (selector, tag): (SelectorId, Value),
        signature: &Signature,
        args: &[Value],
    ) -> Result<ir::Inst, CompileError> {
        let table = self.linker.table(selector)?;
        let index = code.ins().uextend(POINTER, tag);
        let distance = code.ins().ishl_imm_u(index, i64::from(WORD.ilog2()));
        let entry = code.ins().iadd_imm_u(distance, table as i64);
        Ok(call_through(code, entry, signature, args))
    }

    /// A stub that passes two words to `helper`, and disturbs no register.
    pub fn preserving(&mut self, code: &mut Emitter, helper: Helper) -> Result<ir::FuncRef, CompileError> {
        let stub = self.linker.stub(Stub::Preserving(helper))?;
        Ok(self.import(code, stub))
    }

    fn import(&mut self, code: &mut Emitter, id: FuncId) -> ir::FuncRef {
        *self.imports.entry(id).or_insert_with(|| self.linker.import(id, code.func))
    }
}

/// Calls the code whose address is at `slot`.
fn call_through(code: &mut Emitter, slot: Value, signature: &Signature, args: &[Value]) -> ir::Inst {
    let address = code.ins().load(POINTER, MemFlagsData::trusted(), slot, 0);
    let signature = code.import_signature(abi::routine_signature(signature));
    code.ins().call_indirect(signature, address, args)
}
