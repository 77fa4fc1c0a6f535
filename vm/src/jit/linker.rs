//! Owns the machine code, and tells a caller how to reach its callee.
//!
//! A routine that is compiled already is called directly. Any other is called through its slot, or through an entry of
//! a selector's table. Those start out as bridges to the interpreter, and are redirected when the routine is compiled.

use std::mem::ManuallyDrop;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Release;

use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{Context, ir};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId, Linkage, Module};
use rustc_hash::FxHashMap;
use svm_bytecode::{ClassId, RoutineId, SelectorId};

use super::stubs::Stub;
use super::{CompileError, Instance};
use crate::heap::Object;
use crate::program::Program;

/// The addresses reserved for code. AArch64 can call this far directly.
const ARENA_SIZE: usize = 128 << 20;

/// How to call a routine.
pub(super) enum Link {
    Direct(FuncId),
    /// The address of a word that holds the address of the code.
    Slot(usize),
}

pub(super) struct Linker<'a> {
    pub instance: &'a Instance,
    pub program: &'a Program,
    module: ManuallyDrop<JITModule>,
    declared: usize,
    stubs: FxHashMap<Stub, FuncId>,
    compiled: FxHashMap<RoutineId, FuncId>,
    /// For each selector, the code for each tag.
    tables: FxHashMap<SelectorId, Box<[AtomicUsize]>>,
    /// The table entries that each routine belongs in.
    table_entries: FxHashMap<RoutineId, Vec<(SelectorId, ClassId)>>,
    /// Slots and tables that get their bridges when those have an address.
    new_bridges: Vec<(Stub, FuncId)>,
}

impl<'a> Linker<'a> {
    pub fn new(instance: &'a Instance) -> Result<Self, CompileError> {
        let unsupported = |error: &dyn std::fmt::Display| CompileError::Unsupported(error.to_string());
        // Cranelift panics if it is refused executable memory, so ask first.
        memmap2::MmapMut::map_anon(1).and_then(|page| page.make_exec()).map_err(|error| unsupported(&error))?;
        let arena = ArenaMemoryProvider::new_with_size(ARENA_SIZE).map_err(|error| unsupported(&error))?;
        let mut builder = JITBuilder::with_isa(host_isa()?, cranelift_module::default_libcall_names());
        builder.memory_provider(Box::new(arena));
        Ok(Self {
            instance,
            program: instance.program(),
            module: ManuallyDrop::new(JITModule::new(builder)),
            declared: 0,
            stubs: FxHashMap::default(),
            compiled: FxHashMap::default(),
            tables: FxHashMap::default(),
            table_entries: FxHashMap::default(),
            new_bridges: Vec::new(),
        })
    }

    pub fn isa(&self) -> &dyn TargetIsa {
        self.module.isa()
    }

    /// Cranelift lists the names for `perf` when that is running the process.
    pub fn declare(&mut self, name: &str, signature: &ir::Signature) -> Result<FuncId, CompileError> {
        self.declared += 1;
        Ok(self.module.declare_function(&format!("{name} #{}", self.declared), Linkage::Local, signature)?)
    }

    /// Generates the machine code of the function in `context`, and gives the size of its frame.
    pub fn define(&mut self, id: FuncId, context: &mut Context) -> Result<usize, CompileError> {
        self.module.define_function(id, context)?;
        let frame = context.compiled_code().and_then(|code| code.buffer.frame_layout());
        Ok(frame.map_or(0, |frame| frame.frame_to_fp_offset as usize))
    }

    /// Lets `function` call `callee` directly.
    pub fn import(&mut self, callee: FuncId, function: &mut ir::Function) -> ir::FuncRef {
        self.module.declare_func_in_func(callee, function)
    }

    pub fn stub(&mut self, stub: Stub) -> Result<FuncId, CompileError> {
        if let Some(&id) = self.stubs.get(&stub) {
            return Ok(id);
        }
        let mut context = Context::for_function(stub.build(&self.program.module, self.isa()));
        let id = self.declare("svm stub", &context.func.signature)?;
        self.define(id, &mut context)?;
        if matches!(stub, Stub::Bridge(_) | Stub::MethodBridge(_)) {
            self.new_bridges.push((stub.clone(), id));
        }
        self.stubs.insert(stub, id);
        Ok(id)
    }

    pub fn link(&mut self, routine: RoutineId) -> Result<Link, CompileError> {
        if let Some(&id) = self.compiled.get(&routine) {
            return Ok(Link::Direct(id));
        }
        self.stub(Stub::Bridge(routine))?;
        Ok(Link::Slot(self.slot(routine).as_ptr() as usize))
    }

    fn slot(&self, routine: RoutineId) -> &'a AtomicUsize {
        &self.instance.states[routine.index()].code
    }

    /// The address of `selector`'s table, which is indexed by tag.
    pub fn table(&mut self, selector: SelectorId) -> Result<usize, CompileError> {
        self.program.method_table(selector).ok_or(CompileError::NoRoomForTable)?;
        self.stub(Stub::MethodBridge(selector))?;
        let tags = 0..=self.program.class_count();
        Ok(self.tables.entry(selector).or_insert_with(|| tags.map(|_| AtomicUsize::new(0)).collect()).as_ptr() as usize)
    }

    /// Makes all the code so far executable.
    pub fn finalize(&mut self) -> Result<(), CompileError> {
        self.module.finalize_definitions()?;
        for (stub, id) in std::mem::take(&mut self.new_bridges) {
            match stub {
                Stub::Bridge(routine) => self.slot(routine).store(self.address(id), Release),
                Stub::MethodBridge(selector) => self.fill_table(selector, self.address(id)),
                _ => {}
            }
        }
        Ok(())
    }

    fn fill_table(&mut self, selector: SelectorId, bridge: usize) {
        for (index, &method) in self.program.method_table(selector).into_iter().flatten().enumerate() {
            let class = ClassId::new(index);
            let code = method.and_then(|method| self.compiled.get(&method)).map_or(bridge, |&id| self.address(id));
            self.set_entry(selector, class, code);
            if let Some(method) = method {
                self.table_entries.entry(method).or_default().push((selector, class));
            }
        }
    }

    fn set_entry(&self, selector: SelectorId, class: ClassId, code: usize) {
        self.tables[&selector][Object::tag_of(class) as usize].store(code, Release);
    }

    /// Sends dispatched calls of `routine`, and direct ones compiled from now on, to its finalized `code`.
    pub fn redirect(&mut self, routine: RoutineId, code: FuncId) {
        self.compiled.insert(routine, code);
        for (selector, class) in self.table_entries.remove(&routine).unwrap_or_default() {
            self.set_entry(selector, class, self.address(code));
        }
    }

    /// The address of a finalized function.
    pub fn address(&self, id: FuncId) -> usize {
        self.module.get_finalized_function(id) as usize
    }
}

impl Drop for Linker<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            // The program is still running the code, and reading the tables.
            std::mem::forget(std::mem::take(&mut self.tables));
            return;
        }
        // SAFETY: otherwise the compiler thread ends only when its VM is dropped, and so is running nothing.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() }
    }
}

pub(super) fn host_isa() -> Result<OwnedTargetIsa, CompileError> {
    let mut flags = settings::builder();
    for (name, value) in [
        // The front end has optimised already. Cranelift's optimiser sinks invariant code back into loops.
        ("opt_level", "none"),
        ("enable_pinned_reg", "true"),
        ("enable_multi_ret_implicit_sret", "true"),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        ("unwind_info", "false"),
        ("is_pic", "false"),
        ("use_colocated_libcalls", "false"),
    ] {
        flags.set(name, value).map_err(|error| CompileError::Unsupported(error.to_string()))?;
    }
    let isa = cranelift_native::builder().map_err(|reason| CompileError::Unsupported(reason.into()))?;
    isa.finish(settings::Flags::new(flags)).map_err(|error| CompileError::Unsupported(error.to_string()))
}
