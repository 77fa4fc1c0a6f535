//! The verifier: the proof, made once at load, that lets a VM run a module with no register, id or type checks.
//!
//! Registers have fixed types and start at zero, so no flow analysis is needed and one pass suffices. `tables` checks
//! the declarations, on which the rest then relies; `routine` checks the shape of code and that operands exist; and
//! `rules` has the typing rules that the instruction table names.
//!
//! Left to the VM are the checks that instructions make as they run, and whether it has the natives imported.

mod exports;
mod foreign;
pub(crate) mod library;
mod routine;
pub(crate) mod rules;
mod tables;

use std::fmt::Display;

use crate::Module;

/// Why a module is not safe to run. The message names the class, or the routine and instruction, at fault.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}: {problem}")]
pub struct VerifyError {
    place: String,
    problem: String,
}

/// The outcome of one check: a description of the problem, to which the caller adds the place.
pub(crate) type Verdict<T = ()> = Result<T, String>;

/// Returns the problem, given as for `format!`, unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($problem:tt)+) => {
        if !$condition {
            return Err(format!($($problem)+));
        }
    };
}
use ensure;

/// Checks every rule under "Verification" in `SPEC.md`, in time linear in the size of the module.
pub fn verify(module: &Module) -> Result<(), VerifyError> {
    tables::verify(module)?;
    foreign::verify(module)?;
    exports::verify(module)?;
    module.library.iter().try_for_each(library::verify)?;
    let elements = rules::ElementTypes::new(module);
    (0..).zip(&module.routines).try_for_each(|(index, code)| routine::verify(module, &elements, index, code))
}

fn locate(verdict: Verdict, place: impl FnOnce() -> String) -> Result<(), VerifyError> {
    verdict.map_err(|problem| VerifyError { place: place(), problem })
}

/// Entry `index` of `table`, whose entries are each a `what`.
fn entry<'a, T>(table: &'a [T], index: usize, what: &str) -> Verdict<&'a T> {
    table.get(index).ok_or_else(|| format!("there is no {what} {index}"))
}

fn within_limit(count: usize, limit: usize, what: impl Display) -> Verdict {
    ensure!(count <= limit, "{count} {what} are more than the limit of {limit}");
    Ok(())
}
