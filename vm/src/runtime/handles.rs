//! Handles, through which a host keeps objects alive.

use std::sync::Arc;

use parking_lot::Mutex;
use slab::Slab;
use svm_bytecode::ClassId;

use crate::error::{ErrorKind, RunError};
use crate::heap::Object;
use crate::program::Module;
use crate::thread::{Stop, Thread, Unwinding};

/// The objects of one VM that its host holds. It also stands for the VM's identity, and may outlive it.
pub(crate) struct Handles {
    module: Module,
    roots: Mutex<Slab<Object>>,
}

impl Handles {
    pub(super) fn new(module: Module) -> Arc<Self> {
        Arc::new(Self { module, roots: Mutex::default() })
    }

    pub fn hold(self: &Arc<Self>, object: Object) -> Handle {
        let key = self.roots.lock().insert(object);
        Handle(Arc::new(Root { handles: Arc::clone(self), key, object, class: object.class() }))
    }

    pub(super) fn for_each(&self, mut visit: impl FnMut(Object)) {
        self.roots.lock().iter().for_each(|(_, &object)| visit(object));
    }
}

/// A root of the heap, until its last clone is dropped. It may outlive its VM.
#[derive(Clone)]
pub(crate) struct Handle(Arc<Root>);

struct Root {
    handles: Arc<Handles>,
    key: usize,
    /// Dangles once the VM has been dropped, so only `in_vm_of` gives it out.
    object: Object,
    class: ClassId,
}

impl Drop for Root {
    fn drop(&mut self) {
        self.handles.roots.lock().remove(self.key);
    }
}

impl Handle {
    pub fn module(&self) -> &Module {
        &self.0.handles.module
    }

    pub fn class(&self) -> ClassId {
        self.0.class
    }

    /// The object itself, unless it belongs to another VM than `thread`'s.
    #[inline]
    pub fn in_vm_of(&self, thread: &Thread) -> Result<Object, Unwinding> {
        if Arc::ptr_eq(&self.0.handles, &thread.runtime.handles) {
            Ok(self.0.object)
        } else {
            Err(thread.stop(Stop::Host(wrong_vm())))
        }
    }
}

impl PartialEq for Handle {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0.handles, &other.0.handles) && self.0.object == other.0.object
    }
}

impl Eq for Handle {}

#[cold]
pub(crate) fn wrong_vm() -> RunError {
    RunError::new(ErrorKind::WrongVm, "the handle belongs to another VM")
}
