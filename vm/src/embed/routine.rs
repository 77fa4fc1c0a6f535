//! An export whose types have been checked, and calls of it.

use std::fmt;
use std::marker::PhantomData;

use svm_bytecode::{Export, RoutineId};

use super::cursor::{Cursor, with_cells};
use super::{Context, FromVm, IntoVm, Object};
use crate::error::RunError;
use crate::program::Module;
use crate::runtime::wrong_vm;
use crate::thread::{Thread, Unwinding};

/// An exported routine that takes `P` and gives `R`, from [`Module::routine`]. Any VM of that module can call it.
pub struct Routine<P, R> {
    module: Module,
    position: usize,
    /// Covariant, so that `Routine<&'static str, _>` takes any string.
    signature: PhantomData<fn() -> (P, R)>,
}

impl<P: IntoVm, R: FromVm> Routine<P, R> {
    /// # Safety
    /// `P` and `R` must fit the parameters and the results of the export at `position`.
    pub(super) unsafe fn new(module: &Module, position: usize) -> Self {
        Self { module: module.clone(), position, signature: PhantomData }
    }

    /// Calls it with a void `self`, as `CLASS::name(args)` does in Sather.
    #[inline]
    pub fn call(&self, context: &mut impl Context, args: P) -> Result<R, RunError> {
        self.invoke(context, None, args, |cursor, export| R::take_list(&export.results, cursor))
    }

    /// Calls it on `object`. The routine of an abstract class dispatches.
    #[inline]
    pub fn call_on(&self, context: &mut impl Context, object: &Object, args: P) -> Result<R, RunError> {
        self.invoke(context, Some(object), args, |cursor, export| R::take_list(&export.results, cursor))
    }

    /// Calls the export's `routine`, and leaves what that gives to `finish`.
    #[inline]
    pub(super) fn invoke<T: Send>(
        &self,
        context: &mut impl Context,
        receiver: Option<&Object>,
        args: P,
        finish: impl FnOnce(&mut Cursor<'_>, &Export) -> Result<T, Unwinding> + Send,
    ) -> Result<T, RunError> {
        if !self.module.is(context.loaded()) {
            return Err(wrong_vm());
        }
        let (types, export) = (&self.module.exports().types, self.export());
        context.enter(move |thread| {
            let fill = |cursor: &mut Cursor<'_>| {
                cursor.put_object(receiver, export.owner)?;
                args.put_list(&export.params, cursor)
            };
            // SAFETY: the verifier has matched the routine with the export's types, and the lookup those with ours.
            unsafe { call_with(thread, export.routine, types, fill, |cursor| finish(cursor, export)) }
        })
    }

    #[inline]
    pub(super) fn export(&self) -> &Export {
        &self.module.exports().routines[self.position]
    }
}

/// Calls `routine` on the arguments that `fill` puts, and gives what `finish` makes of its results.
///
/// # Safety
/// Both must keep to the routine's signature, as [`Cursor::new`] demands.
#[inline(always)]
pub(super) unsafe fn call_with<T>(
    thread: &Thread,
    routine: RoutineId,
    types: &[svm_bytecode::SourceType],
    fill: impl FnOnce(&mut Cursor<'_>) -> Result<(), Unwinding>,
    finish: impl FnOnce(&mut Cursor<'_>) -> Result<T, Unwinding>,
) -> Result<T, Unwinding> {
    let signature = &thread.program().routine(routine).signature;
    // SAFETY: the cells are on the stack and have room for either list, and the caller vouches for their use.
    with_cells(thread, signature.params.len().max(signature.results.len()), |first| unsafe {
        fill(&mut Cursor::new(thread, types, first))?;
        thread.call(routine, first)?;
        finish(&mut Cursor::new(thread, types, first))
    })
}

impl<P, R> Clone for Routine<P, R> {
    fn clone(&self) -> Self {
        Self { module: self.module.clone(), ..*self }
    }
}

impl<P, R> fmt::Debug for Routine<P, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let exports = self.module.exports();
        f.write_str(&exports.describe(&exports.routines[self.position]))
    }
}
