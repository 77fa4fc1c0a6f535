//! The objects that a host holds.

use std::fmt;

use svm_bytecode::{ClassId, Form};

use super::{Context, FromVm, IntoVm, Items, lookup};
use crate::error::RunError;
use crate::program::Module;
use crate::runtime::Handle;
use crate::thread::Thrown;

/// A Sather object, which stays alive until the last clone of its handle is dropped. It is never void.
///
/// Handles are equal if they are to the same object. One may outlive its VM, but only that VM can use it.
#[derive(Clone, PartialEq, Eq)]
#[repr(transparent)]
pub struct Object(pub(super) Handle);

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
        self.0.module()
    }

    pub(super) fn class(&self) -> ClassId {
        self.0.class()
    }
}

impl RunError {
    /// For [`ErrorKind::Exception`](crate::ErrorKind::Exception), what was raised.
    pub fn exception(&self) -> Option<&Object> {
        let handle = &Thrown::of(self)?.exception;
        // SAFETY: an `Object` is a transparent wrapper of a `Handle`.
        Some(unsafe { &*std::ptr::from_ref(handle).cast::<Object>() })
    }
}

impl fmt::Debug for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Object({})", self.class_name())
    }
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
