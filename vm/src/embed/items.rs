//! An exported iterator, driven from Rust.

use std::iter::FusedIterator;
use std::marker::PhantomData;

use svm_bytecode::{RoutineId, SourceTypeId};

use super::cursor::Cursor;
use super::routine::call_with;
use super::{Context, FromVm, IntoVm, Object, Routine, lookup};
use crate::error::RunError;

/// What a Sather iterator yields, from `iterate` on a [`Vm`](crate::Vm), a [`Caller`](crate::Caller) or an
/// [`Object`]. Each step runs the iterator to its next `yield`. It ends after an error.
pub struct Items<'c, C, R> {
    context: &'c mut C,
    /// `None` once the iterator has ended or failed.
    frame: Option<Object>,
    resume: RoutineId,
    results: Vec<SourceTypeId>,
    item: PhantomData<fn() -> R>,
}

impl<'c, C: Context, R: FromVm> Items<'c, C, R> {
    pub(crate) fn of_class(context: &'c mut C, path: &str, args: impl IntoVm) -> Result<Self, RunError> {
        let iterator = lookup::in_class(context.loaded(), path, true)?;
        Self::start(context, &iterator, None, args)
    }

    pub(super) fn start<P: IntoVm>(
        context: &'c mut C,
        iterator: &Routine<P, R>,
        receiver: Option<&Object>,
        args: P,
    ) -> Result<Self, RunError> {
        let frame = iterator.invoke(context, receiver, args, |cursor, _| Ok(cursor.take_object()))?;
        let export = iterator.export();
        let resume = export.resume.expect("the lookup was for an iterator");
        Ok(Self { context, frame, resume, results: export.results.clone(), item: PhantomData })
    }

    /// Lends the VM out between two steps, for other calls.
    pub fn context(&mut self) -> &mut C {
        self.context
    }
}

impl<C: Context, R: FromVm> Iterator for Items<'_, C, R> {
    type Item = Result<R, RunError>;

    fn next(&mut self) -> Option<Self::Item> {
        let (frame, resume, results) = (self.frame.take()?, self.resume, &self.results);
        let step = self.context.enter(|thread| {
            // `context` can have been used to swap the VM for another.
            let frame = frame.0.in_vm_of(thread)?;
            let fill = |cursor: &mut Cursor<'_>| cursor.put_bits(frame.to_cell());
            let finish = |cursor: &mut Cursor<'_>| {
                if cursor.take_bits() as u32 == 0 { Ok(None) } else { R::take_list(results, cursor).map(Some) }
            };
            // SAFETY: the verifier has checked that `resume` takes the frame that this VM gave, and gives a flag and
            // then the results, which the lookup has matched with `R`.
            unsafe { call_with(thread, resume, &thread.program().module.exports.types, fill, finish) }
        });
        self.frame = matches!(step, Ok(Some(_))).then_some(frame);
        step.transpose()
    }
}

impl<C: Context, R: FromVm> FusedIterator for Items<'_, C, R> {}
