//! A module that has been verified, and can start any number of VMs.

use std::fmt;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use svm_bytecode::{Export, Exports};

use crate::error::LoadError;

/// A verified module. Clones share it, and so do the VMs that are made from it, on any threads.
#[derive(Clone)]
pub struct Module(Arc<Verified>);

struct Verified {
    bytecode: Arc<svm_bytecode::Module>,
    /// The positions of the exports that have each name.
    exports_by_name: OnceLock<FxHashMap<String, Vec<usize>>>,
}

impl Module {
    /// Reads and verifies the contents of a `.sbc` file, which need not be trusted.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, LoadError> {
        svm_bytecode::read(bytes)?.try_into()
    }

    pub(crate) fn bytecode(&self) -> &Arc<svm_bytecode::Module> {
        &self.0.bytecode
    }

    #[inline]
    pub(crate) fn exports(&self) -> &Exports {
        &self.0.bytecode.exports
    }

    /// The exports of all classes that are called `name`, with their positions.
    pub(crate) fn exports_named(&self, name: &str) -> impl Iterator<Item = (usize, &Export)> {
        let exports = &self.exports().routines;
        let by_name = self.0.exports_by_name.get_or_init(|| {
            let mut by_name = FxHashMap::<_, Vec<_>>::default();
            exports
                .iter()
                .enumerate()
                .for_each(|(at, export)| by_name.entry(export.name.clone()).or_default().push(at));
            by_name
        });
        by_name.get(name).into_iter().flatten().map(|&at| (at, &exports[at]))
    }

    #[inline]
    pub(crate) fn is(&self, other: &Module) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// Verifies what a compiler has made.
impl TryFrom<svm_bytecode::Module> for Module {
    type Error = LoadError;

    fn try_from(bytecode: svm_bytecode::Module) -> Result<Self, LoadError> {
        svm_bytecode::verify(&bytecode)?;
        Ok(Self(Arc::new(Verified { bytecode: Arc::new(bytecode), exports_by_name: OnceLock::new() })))
    }
}

impl From<&Module> for Module {
    fn from(module: &Module) -> Self {
        module.clone()
    }
}

impl fmt::Debug for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Module").field("exports", &self.exports().routines.len()).finish_non_exhaustive()
    }
}
