//! `svm verify`

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::Args;
use svm_bytecode::{FORMAT_VERSION, Module};
use svm_frontend::Source;
use svm_vm::{Config, LoadError, Tier, Vm};

use crate::failure::Failure;
use crate::input::Input;
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  svm verify app.sbc                Makes the checks that `svm run` makes, and runs nothing";

const HEADING_WIDTH: usize = 18;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Verify {
    /// A .sbc file
    module: PathBuf,
}

impl Verify {
    pub fn execute(self) -> Result<(), Failure> {
        let input = Input::read(&self.module)?;
        if !input.is_module() {
            return Err(input.refuse("not an svm module").help("`svm check` checks sources"));
        }
        let module = input.decode()?;
        // Loading runs the verifier and finds the natives. It comes to foreign routines last, and with no grant stops
        // there: they are for the host to supply, and opening a C library would run its code.
        match Vm::new(module.clone(), &Config::new().tier(Tier::Interp)) {
            Ok(_) | Err(LoadError::Denied(_) | LoadError::Foreign(_)) => {}
            Err(error) => return Err(input.refuse(error)),
        }
        let mut report = format!("{} is valid\n{}", input.name(), summary(&module));
        if let Some(library) = &module.library {
            report += &row(
                "library classes",
                svm_frontend::library_classes(&Source::library(input.name(), library.clone()))?,
            );
            report += &row("libraries needed", library.dependencies.iter().map(|dependency| &dependency.name));
        }
        terminal::print(&report)
    }
}

fn summary(module: &Module) -> String {
    let instructions: usize = module.routines.iter().map(|routine| routine.code.len()).sum();
    let natives: BTreeSet<_> = module.natives.iter().map(|native| &native.name).collect();
    let imports = &module.foreign.imports;
    let symbols: BTreeSet<_> = imports.iter().filter_map(|import| import.symbol.as_ref()).collect();
    let hosted = imports.iter().filter(|import| import.symbol.is_none());
    let hosted: BTreeSet<_> = hosted.map(|import| format!("{}::{}", import.class, import.name)).collect();
    let rows = [
        row("format version", [FORMAT_VERSION]),
        row("entry point", module.entry.map(|entry| &module.routines[entry.index()].name)),
        row("classes", [module.classes.len()]),
        row("routines", [module.routines.len()]),
        row("instructions", [instructions]),
        row("source positions", [if module.debug.locations.is_empty() { "no" } else { "yes" }]),
        row("exports", module.exports.routines.iter().map(|export| module.exports.describe(export))),
        row("natives", natives),
        row("foreign symbols", symbols),
        row("foreign libraries", &module.foreign.libraries),
        row("host routines", hosted),
    ];
    rows.concat()
}

/// A heading, and its values one below another. They are escaped, since a module could hold anything.
fn row(heading: &str, values: impl IntoIterator<Item = impl ToString>) -> String {
    let values: Vec<String> = values.into_iter().map(|value| value.to_string().escape_debug().to_string()).collect();
    let text = if values.is_empty() { "none".to_owned() } else { values.join(&format!("\n  {:HEADING_WIDTH$}", "")) };
    format!("  {heading:HEADING_WIDTH$}{text}\n")
}
