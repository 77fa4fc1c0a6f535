//! Turns the typed IR into a bytecode module.
