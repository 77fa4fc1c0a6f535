//! Foreign imports: what each is bound to, and how a call reaches it.
//!
//! [`resolve`] decides who supplies an import. For those left to C, `linking` opens the libraries that `search` finds,
//! `calls` runs a function, and `callbacks` lets it call back. The machine code between the two is in `jit::foreign`.

mod callbacks;
mod calls;
mod linking;
pub(crate) mod long_double;
#[cfg(not(feature = "jit"))]
mod no_glue;
mod search;
mod shim;
mod stacks;

use svm_bytecode::{ForeignId, ForeignImport, Module};

pub(crate) use self::calls::C_STACK;
use self::linking::Linked;
#[cfg(not(feature = "jit"))]
use self::no_glue as glue;
use crate::embed::BoundFunction;
#[cfg(feature = "jit")]
use crate::jit::foreign as glue;
use crate::load::Layout;
use crate::thread::{Thread, Unwinding};
use crate::{Capability, Config, LoadError, native};

/// The foreign imports of one VM.
pub(crate) struct Imports {
    bindings: Box<[Binding]>,
    /// Present if the module uses C.
    c: Option<Linked>,
}

/// Who supplies an import.
enum Binding {
    Host(BoundFunction),
    C,
}

fn resolve(module: &Module, import: &ForeignImport, config: &Config) -> Result<Binding, LoadError> {
    if let Some(function) = config.functions.bind(module, import)? {
        return Ok(Binding::Host(function));
    }
    let name = format!("{}::{}", import.class, import.name);
    if import.symbol.is_none() {
        return Err(LoadError::Foreign(format!("{}the host does not supply `{name}`", linking::place(import))));
    }
    require_c(config, &name)?;
    Ok(Binding::C)
}

/// Refuses a module whose routine `what` needs C, unless it may have that.
fn require_c(config: &Config, what: &str) -> Result<(), LoadError> {
    if !config.grants(Capability::ForeignCalls) {
        return Err(LoadError::Denied(what.to_owned()));
    }
    let lack = if !cfg!(feature = "jit") {
        "this svm was built without its `jit` feature, which calling C needs"
    } else if !cfg!(all(target_os = "linux", target_env = "gnu")) {
        "svm can call C only on Linux with glibc"
    } else {
        return Ok(());
    };
    Err(LoadError::Foreign(format!("the module needs C for `{what}`, but {lack}")))
}

impl Imports {
    /// Binds every import of a verified module. No library is opened unless the module may use C.
    pub fn load(module: &Module, layouts: &[Layout], config: &Config) -> Result<Self, LoadError> {
        let imports = module.foreign.imports.iter();
        let bindings: Box<[Binding]> =
            imports.map(|import| resolve(module, import, config)).collect::<Result<_, _>>()?;
        if let Some(native) = module.natives.iter().find(|import| native::needs_c(import)) {
            require_c(config, &native.name)?;
        }
        let of_c = (0..bindings.len()).filter(|&index| matches!(bindings[index], Binding::C));
        let of_c: Vec<ForeignId> = of_c.map(ForeignId::new).collect();
        // A library that no import needs may still have been named for its initialisers, or by mistake.
        let has_libraries = !module.foreign.libraries.is_empty() && require_c(config, "").is_ok();
        let c = (has_libraries || !of_c.is_empty()).then(|| Linked::new(&module.foreign, &of_c, layouts));
        Ok(Self { bindings, c: c.transpose().map_err(LoadError::Foreign)? })
    }

    pub fn calls_c(&self) -> bool {
        self.c.is_some()
    }

    /// Whether C has any way to call the module.
    pub fn has_callbacks(&self) -> bool {
        self.c.as_ref().is_some_and(|c| !c.callbacks.is_empty())
    }

    /// What compiled code should call or, for an import that is no function, give. Only C's imports have one.
    pub fn address(&self, id: ForeignId) -> Option<usize> {
        Some(self.c.as_ref()?.target(id)?.address)
    }
}

/// Calls an import with the arguments in `cells`, and leaves its results there.
///
/// # Safety
/// `cells` must be on the thread's stack, hold arguments of the import's types, and have room for its results.
pub(crate) unsafe fn call(thread: &Thread, id: ForeignId, cells: *mut u64) -> Result<(), Unwinding> {
    let imports = &thread.program().imports;
    match &imports.bindings[id.index()] {
        // SAFETY: the caller vouches for the cells.
        Binding::Host(function) => unsafe { function.call(thread, cells) },
        // SAFETY: the caller vouches for the cells.
        Binding::C => unsafe { imports.c.as_ref().expect("`load` has linked C").call(thread, id, cells) },
    }
}
