//! `svm test`

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus, Stdio};
use std::{env, fs};

use clap::Args;
use svm_bytecode::Module;

use crate::compile::CompileFlags;
use crate::failure::{Failure, Status};
use crate::link::LinkFlags;
use crate::recipe::Recipe;
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  svm test stack.sa stack_test.sa   Run every class that includes TEST and has a `main`
  svm test app.module --main STACK_TEST --show-output";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Test {
    /// Sather sources, .module files and .sbc libraries; and any .c and .o files
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// Show what the classes that pass print, too
    #[arg(long)]
    show_output: bool,

    #[command(flatten)]
    compile: CompileFlags,

    #[command(flatten)]
    link: LinkFlags,
}

impl Test {
    pub fn execute(mut self) -> Result<ExitCode, Failure> {
        let mut recipe = Recipe::of_inputs(&self.inputs)?;
        // The main class of a `.module` file is the program's, and does not choose among its tests.
        recipe.main = None;
        let inputs = self.compile.adopt(&recipe)?.into_sources()?;
        let tests = self.compile.compile_tests(&inputs)?;
        let (count, mut failures) = (tests.len(), 0);
        for (class, mut module) in tests {
            let (link, c_files) = self.link.clone().with_c_of(&recipe, &module);
            let _library = link.prepare(&mut module, &c_files, &inputs)?;
            terminal::print(&format!("test {class} ... "))?;
            let (status, output) = run_apart(&class, &module)
                .map_err(|error| Failure::new(Status::Fatal, format!("cannot start {class}: {error}")))?;
            terminal::print(if status.success() { "ok\n" } else { "FAILED\n" })?;
            if self.show_output || !status.success() {
                terminal::print(&account(status, &output))?;
            }
            failures += usize::from(!status.success());
        }
        terminal::print(&format!("\n{} passed, {failures} failed\n", count - failures))?;
        Ok(if failures == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }
}

/// Runs `module` in a process of its own, which it may end as it likes, and gives both its output streams as one.
fn run_apart(class: &str, module: &Module) -> io::Result<(ExitStatus, Vec<u8>)> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join(Path::new(class).with_extension("sbc"));
    fs::write(&path, svm_bytecode::write(module))?;
    let (mut reader, writer) = io::pipe()?;
    let mut command = Command::new(env::current_exe()?);
    command.arg("run").arg(&path).stdin(Stdio::null()).stdout(writer.try_clone()?).stderr(writer);
    let mut child = command.spawn()?;
    // The command holds the writing end, and reading goes on until that is closed.
    drop(command);
    let mut output = Vec::new();
    reader.read_to_end(&mut output)?;
    Ok((child.wait()?, output))
}

/// What a class printed and how it ended, indented under its name.
fn account(status: ExitStatus, output: &[u8]) -> String {
    let text = String::from_utf8_lossy(output);
    let ending = (!status.success()).then(|| format!("({status})"));
    let lines = text.trim_end().lines().chain(ending.as_deref());
    lines.map(|line| format!("    {line}").trim_end().to_owned() + "\n").collect()
}
