//! What a host may grant to a program.

use std::fmt;

/// Something outside the VM that a program may use only if its host grants it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Capability {
    /// Opening, listing, making and deleting files and directories.
    Files,
    /// Running other programs, which can then do whatever the host can.
    Processes,
    /// Reading environment variables.
    Environment,
    /// Calling C, which can then do whatever the host can, and also corrupt its memory.
    ForeignCalls,
}

impl Capability {
    /// Every capability of this version.
    pub const ALL: &[Self] = &[Self::Files, Self::Processes, Self::Environment, Self::ForeignCalls];
}

impl fmt::Display for Capability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Files => "access to files",
            Self::Processes => "running other programs",
            Self::Environment => "access to the environment",
            Self::ForeignCalls => "calling C",
        })
    }
}
