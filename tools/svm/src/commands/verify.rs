//! `svm verify`

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use svm_bytecode::{FORMAT_VERSION, Module};
use svm_vm::{Config, Tier, Vm};

use crate::failure::Failure;
use crate::input::Input;
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  svm verify app.sbc                Makes the checks that `svm run` makes, and runs nothing";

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
        let module = Arc::new(input.decode()?);
        // Loading runs the verifier, and also finds out whether this VM has the natives.
        Vm::new(module.clone(), &Config::new().tier(Tier::Interp)).map_err(|error| input.refuse(error))?;
        terminal::print(&format!("{} is valid\n{}", input.name(), summary(&module)))
    }
}

fn summary(module: &Module) -> String {
    let entry = module.entry.map_or("none", |entry| &module.routines[entry.index()].name);
    let instructions: usize = module.routines.iter().map(|routine| routine.code.len()).sum();
    let mut natives: Vec<_> = module.natives.iter().map(|native| native.name.as_str()).collect();
    natives.sort_unstable();
    natives.dedup();
    let rows = [
        ("format version", FORMAT_VERSION.to_string()),
        ("entry point", entry.escape_debug().to_string()),
        ("classes", module.classes.len().to_string()),
        ("routines", module.routines.len().to_string()),
        ("instructions", instructions.to_string()),
        ("source positions", if module.debug.locations.is_empty() { "no" } else { "yes" }.to_owned()),
        ("natives", if natives.is_empty() { "none".to_owned() } else { natives.join(", ") }),
    ];
    rows.map(|(heading, value)| format!("  {heading:18}{value}\n")).concat()
}
