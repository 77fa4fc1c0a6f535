//! SISAL as its users meet it. What programs mean is tested in `conformance/cases/sisal/`.

mod aliasing;
#[path = "../cli/folder.rs"]
#[expect(dead_code, reason = "the tests of the command line use the rest")]
mod folder;
mod host;
mod in_place;
mod input;
mod limits;
mod messages;
mod units;
mod workers;

use std::fs::{self, File};

use folder::{Folder, Run};

/// Runs `program` on `input`.
fn run(program: &str, input: impl AsRef<[u8]>, flags: &str) -> Run {
    let folder = Folder::with(&[("app.sis", program)]);
    fs::write(folder.path("input"), input).unwrap();
    let mut command = folder.command(&format!("run app.sis {flags}"));
    command.stdin(File::open(folder.path("input")).unwrap()).output().unwrap().into()
}

/// The number before the first `unit` in what `--stats` printed.
fn statistic(run: &Run, unit: &str) -> f64 {
    let (before, _) = run.errors.split_once(unit).unwrap_or_else(|| panic!("no `{unit}` in {run:#?}"));
    before.split_whitespace().next_back().unwrap().parse().unwrap()
}
