//! A `loop`, which a `break` or the end of a stream leaves.

use svm_frontend_ir::{BlockId, Builder, Handler, Op, Terminator, Var};

use super::control::Control;

/// A loop whose body is being added.
#[derive(Clone, Copy)]
pub(super) struct Loop {
    /// The block that runs just before it.
    before: BlockId,
    exit: BlockId,
    /// The handler that is around the whole loop.
    handler: Option<Handler>,
}

impl Loop {
    /// Adds a loop that repeats what `body` adds.
    pub fn add<C: Control>(writer: &mut C, body: impl FnOnce(&mut C, Self)) {
        let code = writer.code();
        let (before, start, exit) = (code.current(), code.block(), code.block());
        code.fall_into(start);
        let handler = code.handler;
        body(writer, Self { before, exit, handler });
        writer.code().end(Terminator::Jump(start), exit);
    }

    pub fn exit(self) -> BlockId {
        self.exit
    }

    /// Adds an instruction that runs each time that the loop is entered.
    pub fn on_entry(self, code: &mut Builder, op: Op, results: &[Var]) {
        code.emit_in(self.before, op, &[], results);
    }

    /// Whether an exception in the code being added can be handled without leaving the loop.
    pub fn has_inner_handler(self, code: &Builder) -> bool {
        code.handler != self.handler
    }
}
