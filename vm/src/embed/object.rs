//! Handles, through which a host keeps objects alive.

use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;
use slab::Slab;
use svm_bytecode::{ClassId, Form};

use super::{Context, FromVm, IntoVm, Items, Module, lookup};
use crate::thread::{Stop, Thread, Unwinding};
use crate::{ErrorKind, RunError, heap};

/// The objects of one VM that its host holds. It also stands for the VM's identity, and may outlive it.
pub(crate) struct Handles {
    module: Module,
    roots: Mutex<Slab<heap::Object>>,
}

impl Handles {
    pub fn new(module: Module) -> Arc<Self> {
        Arc::new(Self { module, roots: Mutex::default() })
    }

    #[inline]
    pub fn module(&self) -> &Module {
        &self.module
    }

    pub fn hold(self: &Arc<Self>, object: heap::Object) -> Object {
        let key = self.roots.lock().insert(object);
        Object(Arc::new(Root { handles: Arc::clone(self), key, object, class: object.class() }))
    }

    pub fn for_each(&self, mut visit: impl FnMut(heap::Object)) {
        self.roots.lock().iter().for_each(|(_, &object)| visit(object));
    }
}

/// A Sather object, which stays alive until the last clone of its handle is dropped. It is never void.
///
/// Handles are equal if they are to the same object. One may outlive its VM, but only that VM can use it.
#[derive(Clone)]
pub struct Object(Arc<Root>);

struct Root {
    handles: Arc<Handles>,
    key: usize,
    /// Dangles once the VM has been dropped, so only `in_vm_of` gives it out.
    object: heap::Object,
    class: ClassId,
}

impl Drop for Root {
    fn drop(&mut self) {
        self.handles.roots.lock().remove(self.key);
    }
}

impl Object {
    /// The name of its class, such as `FLIST{INT}`.
    pub fn class_name(&self) -> &str {
        self.module().bytecode().classes.get(self.class().index()).map_or("<monitor>", |class| &class.name)
    }

    /// Calls its routine `name`, which is looked up each time. [`Routine::call_on`](crate::Routine::call_on) is faster.
    pub fn call<R: FromVm>(&self, context: &mut impl Context, name: &str, args: impl IntoVm) -> Result<R, RunError> {
        lookup::on_object(self, name, false)?.call_on(context, self, args)
    }

    /// Starts its iterator `name`, which includes the `!`.
    pub fn iterate<'c, R: FromVm, C: Context>(
        &self,
        context: &'c mut C,
        name: &str,
        args: impl IntoVm,
    ) -> Result<Items<'c, C, R>, RunError> {
        Items::start(context, &lookup::on_object(self, name, true)?, Some(self), args)
    }

    pub(super) fn module(&self) -> &Module {
        &self.0.handles.module
    }

    pub(super) fn class(&self) -> ClassId {
        self.0.class
    }

    /// The object itself, unless it belongs to another VM than `thread`'s.
    #[inline]
    pub(crate) fn in_vm_of(&self, thread: &Thread) -> Result<heap::Object, Unwinding> {
        if Arc::ptr_eq(&self.0.handles, &thread.program().handles) {
            Ok(self.0.object)
        } else {
            Err(thread.stop(Stop::Host(wrong_vm())))
        }
    }
}

impl PartialEq for Object {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0.handles, &other.0.handles) && self.0.object == other.0.object
    }
}

impl Eq for Object {}

impl fmt::Debug for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Object({})", self.class_name())
    }
}

#[cold]
pub(super) fn wrong_vm() -> RunError {
    RunError::new(ErrorKind::WrongVm, "the handle belongs to another VM")
}

/// Whether the objects of `class` are values of a type of this form.
#[inline]
pub(super) fn holds_class(module: &svm_bytecode::Module, form: &Form, class: ClassId) -> bool {
    match *form {
        Form::Object(own) | Form::Array { class: own, .. } => own == class,
        Form::Abstract(set) => module.class_sets[set.index()].classes.binary_search(&class).is_ok(),
        Form::Any => true,
        _ => false,
    }
}
