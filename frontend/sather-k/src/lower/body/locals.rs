//! The variables for the locals of a typed tree, and the finalisers of their objects.

use std::ops::Index;

use svm_frontend_ir::{Op, Var};

use crate::check::typed::{Body, LocalId};
use crate::classes::{MemberId, TypeId};
use crate::lower::calls;
use crate::lower::control::Control;
use crate::lower::ownership::Value;
use crate::lower::writer::FunctionWriter;

#[derive(Clone, Copy)]
pub(super) struct Local {
    pub ty: TypeId,
    pub var: Var,
}

pub(super) struct Locals {
    all: Vec<Local>,
    /// See [`Body::finalized`].
    finalized: Vec<(LocalId, MemberId)>,
}

impl Locals {
    pub fn new(writer: &mut FunctionWriter, body: &Body) -> Self {
        let all = body.locals.iter().map(|&ty| Local { ty, var: writer.var(ty) }).collect();
        Self { all, finalized: body.finalized.clone() }
    }

    /// Gives `local` its first value.
    pub fn declare(&self, writer: &mut FunctionWriter, local: LocalId, value: Value) {
        let Local { ty, var } = self[local];
        let value = value.into_owned(writer, ty);
        // A declaration in a loop ends the life of its last object.
        if let Some(&(_, finalizer)) = self.finalized.iter().find(|&&(finalized, _)| finalized == local) {
            self.finalize(writer, local, finalizer);
        }
        writer.code.emit(Op::Move, &[value], &[var]);
    }

    pub fn has_finalizers(&self) -> bool {
        !self.finalized.is_empty()
    }

    /// The last that was declared comes first.
    pub fn finalize_all(&self, writer: &mut FunctionWriter) {
        self.finalized.iter().rev().for_each(|&(local, finalizer)| self.finalize(writer, local, finalizer));
    }

    /// The variable is void while it has no object to finalise.
    fn finalize(&self, writer: &mut FunctionWriter, local: LocalId, finalizer: MemberId) {
        let var = self[local].var;
        writer.unless_void(var, |writer| {
            let object = writer.code.copy(var);
            writer.code.emit(Op::Const(0), &[], &[var]);
            calls::call(writer, finalizer, Value::held(object), &[]);
        });
    }
}

impl Index<LocalId> for Locals {
    type Output = Local;

    fn index(&self, id: LocalId) -> &Local {
        &self.all[id.0]
    }
}
