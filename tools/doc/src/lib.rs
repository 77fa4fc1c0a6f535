//! Writes the interfaces of Sather classes, as text and as a web site, for `svm doc`. It is no stable API.
//!
//! ```
//! let classes = svm_frontend::tooling::interfaces_named(&[], "STR")?;
//! assert!(svm_doc::text(&classes).contains("   size: INT;\n"));
//! assert!(svm_doc::site(&classes).iter().any(|file| file.name == "class.STR.html"));
//! # Ok::<(), svm_frontend::Diagnostics>(())
//! ```

mod markup;
mod overview;
mod site;
mod text;

pub use site::{SEARCH_INDEX, SiteFile, site};
pub use text::{listing, text};
