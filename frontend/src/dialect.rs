//! The languages that a source file can be written in.

/// A version of Sather.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// What GNU Sather 1.2 accepts, and the draft of Sather 1.1.
    Sather12,
    /// Sather 1.0, in which an iterator's arguments are evaluated once unless they are marked with `!`.
    Sather10,
}
