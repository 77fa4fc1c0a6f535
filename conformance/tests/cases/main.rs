//! Runs every case, and every example, in every mode. `README.md` describes the format.

mod case;
mod mode;
mod process;
mod rejection;
mod soak;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::{env, fs};

use libtest_mimic::{Arguments, Trial};

use crate::case::Case;
use crate::mode::Mode;

fn main() -> ExitCode {
    if env::args_os().next().is_some_and(|name| name == process::SVM) {
        return svm::main(env::args_os());
    }
    let here = Path::new(env!("CARGO_MANIFEST_DIR"));
    let suites = entries(&here.join("cases")).into_iter().filter(|path| path.is_dir());
    let cases = suites.chain([here.with_file_name("examples")]).flat_map(|suite| entries(&suite));
    let trials =
        cases.filter_map(|path| Case::load(&path)).flat_map(trials).chain(rejection::tests::trials()).collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn trials(case: Case) -> Vec<Trial> {
    let case = Arc::new(case);
    let trial = |mode: &'static Mode| {
        let case = case.clone();
        Trial::test(format!("{}::{}", case.name, mode.name), move || Ok(mode.test(&case)?))
    };
    let mut trials: Vec<_> = Mode::all_for(&case).iter().map(trial).collect();
    if soak::applies_to(&case) {
        trials.push(Trial::test(format!("{}::soak", case.name), move || Ok(soak::test(&case)?)));
    }
    trials
}

/// What `folder` holds, in order of name.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let listing = fs::read_dir(folder).unwrap_or_else(|error| panic!("cannot list {}: {error}", folder.display()));
    let mut paths: Vec<_> = listing.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}
