//! What a failed check does at first: it is a fault of the VM. [`catchable`](super::catchable) may change that later.

use rustc_hash::FxHashMap;
use svm_bytecode::{ConstantId, Fault};
use svm_frontend_ir::{Tables, Terminator};

use crate::check::typed::Check;

/// The check that each message of a [`Terminator::Fail`] stands for.
#[derive(Default)]
pub(super) struct CheckMessages(FxHashMap<ConstantId, Check>);

impl CheckMessages {
    /// What ends the program when `check` fails.
    pub fn failure(&mut self, tables: &mut Tables, check: Check) -> Terminator {
        let (fault, explanation) = match check {
            Check::Index => (Fault::Bounds, "an index or a bound is out of range"),
            Check::Reference => (Fault::Void, "an object was needed, and the reference is void"),
            Check::IntegerOverflow => (Fault::Overflow, "the result does not fit its type"),
            Check::ZeroDivide => (Fault::ZeroDivide, "a number was divided by zero"),
            Check::FloatOverflow => (Fault::Other, "the result is infinite"),
            Check::FloatUnderflow => (Fault::Other, "the result is too small to differ from zero"),
            Check::Assertion => (Fault::Contract, "an assertion is false"),
            Check::Invariant => (Fault::Contract, "the invariant is false"),
            Check::StreamTermination => (Fault::Other, "the stream has terminated"),
        };
        let message = tables.constant(format!("{}: {explanation}", check.class_name()).as_bytes());
        self.0.insert(message, check);
        Terminator::Fail(fault, message)
    }

    /// The check for whose [`Self::failure`] `terminator` was made, if any.
    pub fn check_of(&self, terminator: &Terminator) -> Option<Check> {
        if let Terminator::Fail(_, message) = terminator { self.0.get(message).copied() } else { None }
    }
}
