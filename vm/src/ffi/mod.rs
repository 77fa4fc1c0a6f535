//! Foreign imports: what each is bound to, and how a call reaches it.
//!
//! [`Suppliers`] decides who supplies an import. For those left to C, `linking` opens the libraries that `search`
//! finds, `calls` runs a function, and `callbacks` lets it call back. `glue` is the machine code between the two.

mod callbacks;
mod calls;
mod glue;
mod linking;
mod search;
mod shim;
mod stacks;

use svm_bytecode::{ForeignId, ForeignImport};

pub(crate) use self::calls::C_STACK;
pub(crate) use self::glue::{Glue, NewGlue, Receiver, Trampoline};
use self::linking::Linked;
use crate::error::LoadError;
use crate::native;
use crate::program::Program;
use crate::thread::{Thread, Unwinding};

/// The foreign imports of one VM.
pub(crate) struct Imports {
    bindings: Box<[Binding]>,
    /// Present if the module uses C.
    c: Option<Linked>,
}

/// Who supplies an import.
enum Binding {
    Host(Box<dyn HostImport>),
    C,
}

/// A function of the host's that has been found to suit an import.
pub(crate) trait HostImport: Send + Sync {
    /// # Safety
    /// As for [`Imports::call`].
    unsafe fn call(&self, thread: &Thread, cells: *mut u64) -> Result<(), Unwinding>;
}

/// The host's function for an import, if it has one of that name.
pub(crate) type HostOffer = Result<Option<Box<dyn HostImport>>, LoadError>;

/// Who may supply imports.
pub(crate) struct Suppliers<'a> {
    pub host: &'a dyn Fn(&ForeignImport) -> HostOffer,
    pub is_c_granted: bool,
    /// `None` in a VM that has no compiler.
    pub new_glue: Option<NewGlue>,
}

impl Suppliers<'_> {
    fn resolve(&self, import: &ForeignImport) -> Result<Binding, LoadError> {
        if let Some(function) = (self.host)(import)? {
            return Ok(Binding::Host(function));
        }
        let name = format!("{}::{}", import.class, import.name);
        if import.symbol.is_none() {
            return Err(LoadError::Foreign(format!("{}the host does not supply `{name}`", linking::place(import))));
        }
        self.require_c(&name).map(|_| Binding::C)
    }

    /// Refuses a module whose routine `what` needs C, unless it may have that.
    fn require_c(&self, what: &str) -> Result<NewGlue, LoadError> {
        if !self.is_c_granted {
            return Err(LoadError::Denied(what.to_owned()));
        }
        let lack = match self.new_glue {
            None => "this svm was built without its `jit` feature, which calling C needs",
            Some(new_glue) if cfg!(all(target_os = "linux", target_env = "gnu")) => return Ok(new_glue),
            Some(_) => "svm can call C only on Linux with glibc",
        };
        Err(LoadError::Foreign(format!("the module needs C for `{what}`, but {lack}")))
    }
}

impl Imports {
    /// Binds every import of `program`. No library is opened unless it may use C.
    pub fn bind(program: &Program, suppliers: &Suppliers) -> Result<Self, LoadError> {
        let foreign = &program.module.foreign;
        let bindings: Box<[Binding]> =
            foreign.imports.iter().map(|import| suppliers.resolve(import)).collect::<Result<_, _>>()?;
        if let Some(native) = program.module.natives.iter().find(|import| native::needs_c(import)) {
            suppliers.require_c(&native.name)?;
        }
        let of_c = (0..bindings.len()).filter(|&index| matches!(bindings[index], Binding::C));
        let of_c: Vec<ForeignId> = of_c.map(ForeignId::new).collect();
        // A library that no import needs may still have been named for its initialisers, or by mistake.
        let uses_c = !foreign.libraries.is_empty() || !of_c.is_empty();
        let new_glue = uses_c.then(|| suppliers.require_c("").ok()).flatten();
        let c = new_glue.map(|new_glue| Linked::new(foreign, &of_c, &program.layouts, new_glue));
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

    /// Calls an import with the arguments in `cells`, and leaves its results there.
    ///
    /// # Safety
    /// `thread` must run the program that these were bound for. `cells` must be on its stack, hold arguments of the
    /// import's types, and have room for its results.
    pub unsafe fn call(&self, thread: &Thread, id: ForeignId, cells: *mut u64) -> Result<(), Unwinding> {
        match &self.bindings[id.index()] {
            // SAFETY: the caller vouches for the cells.
            Binding::Host(function) => unsafe { function.call(thread, cells) },
            // SAFETY: the caller vouches for the cells.
            Binding::C => unsafe { self.c.as_ref().expect("`bind` has linked C").call(thread, id, cells) },
        }
    }
}
