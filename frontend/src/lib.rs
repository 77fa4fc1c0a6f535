//! Compiles Sather to svm bytecode.

mod emit;
mod ir;
mod opt;
