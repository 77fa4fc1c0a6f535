//! Reads and sets the mark that says whether a buffer or a box is [shared](crate::ownership).

use svm_bytecode::{Condition, Type};
use svm_frontend_ir::Var;

use super::code::Code;
use super::flow::Flow;

/// The first field of every buffer and box.
const SHARED_FIELD: usize = 0;

impl Code<'_, '_> {
    /// The mark of a buffer or a box, which is not void.
    pub(super) fn mark_of(&mut self, object: Var) -> Var {
        self.field(object, SHARED_FIELD, Type::I32)
    }

    /// Marks a buffer or a box as shared. Threads may race to do so, but only the first writes to the cache line.
    pub(super) fn share(&mut self, object: Var) {
        self.when(object, Condition::Ne, 0, |code| {
            let mark = code.mark_of(object);
            code.when(mark, Condition::Eq, 0, |code| {
                let set = code.int(1);
                code.set_field(object, SHARED_FIELD, set);
            });
        });
    }

    /// Marks `object` if any of `containers`, in which it lay, is shared.
    pub(super) fn share_with_containers(&mut self, object: Var, containers: &[Var]) {
        for &container in containers {
            self.when(container, Condition::Ne, 0, |code| {
                let mark = code.mark_of(container);
                code.when(mark, Condition::Ne, 0, |code| code.share(object));
            });
        }
    }
}
