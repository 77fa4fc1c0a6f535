//! Natives that turn floats into decimal digits, and back.

pub(super) mod digits;
pub(super) mod parse;
mod scaling;
pub(super) mod text;
