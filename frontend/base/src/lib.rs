//! What all of svm's front ends start from: sources, diagnostics, options, the core of a parser, and library modules.
//!
//! It is a part of `svm-frontend`, which re-exports the few types here that are stable.
//!
//! ```
//! use svm_frontend_base::diagnostics::{Diagnostic, conclude};
//! use svm_frontend_base::source::{Source, SourceMap, Span};
//!
//! let mut sources = SourceMap::default();
//! let file = sources.add(Source::new("sum.sa", "a + bb"));
//! let error = Diagnostic::error(Span::new(file, 4..6), "there is no `bb`").suggest(Some("b"));
//!
//! let shown = conclude(Some(()), vec![error], sources).unwrap_err().to_string();
//! assert!(shown.contains("sum.sa:1:5") && shown.contains("did you mean `b`?"));
//! ```

pub mod diagnostics;
mod dialect;
pub mod libraries;
mod options;
pub mod parsing;
pub mod source;
mod stack;
mod standard_library;

pub use dialect::Dialect;
pub use options::{Checks, Options};
pub use stack::on_large_stack;
pub use standard_library::StandardLibrary;
