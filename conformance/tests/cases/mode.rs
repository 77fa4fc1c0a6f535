//! The ways of running a case. All must give the same result.

use std::ffi::{OsStr, OsString};

use crate::case::Case;
use crate::process::{self, Outcome};

pub struct Mode<'a> {
    pub name: &'static str,
    compile_flags: &'static [&'static str],
    run_flags: &'a [&'a str],
    via_module: bool,
}

const INTERPRETED: Mode = Mode { name: "interp", compile_flags: &[], run_flags: &["--tier=interp"], via_module: false };

const MODES: &[Mode] = &[
    INTERPRETED,
    Mode { name: "jit", run_flags: &["--tier=jit"], ..INTERPRETED },
    Mode { name: "O0", compile_flags: &["-O0"], ..INTERPRETED },
    // Entering compiled code at each loop puts frames of both tiers in front of the collector.
    Mode { name: "gc-stress", run_flags: &["--gc-stress", "--tier=osr"], ..INTERPRETED },
    Mode { name: "module", run_flags: &[], via_module: true, ..INTERPRETED },
];

impl<'a> Mode<'a> {
    pub fn running_with(run_flags: &'a [&'a str]) -> Self {
        Mode { run_flags, ..INTERPRETED }
    }

    /// One mode is enough for a case that never runs.
    pub fn all_for(case: &Case) -> &'static [Mode<'static>] {
        if case.is_rejected() { &MODES[..1] } else { MODES }
    }

    pub fn test(&self, case: &Case) -> Result<(), String> {
        let outcome = self.run(case)?;
        case.judge(&outcome)?;
        // A module gives its files shorter names, so its messages differ.
        if case.is_fatal() && self.name != INTERPRETED.name && !self.via_module {
            let reference = INTERPRETED.run(case)?.errors;
            if outcome.errors != reference {
                return Err(format!("the fatal error is\n{}but the interpreter's is\n{reference}", outcome.errors));
            }
        }
        Ok(())
    }

    fn run(&self, case: &Case) -> Result<Outcome, String> {
        let (scratch, elsewhere) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        let svm = |words: &[&[OsString]]| process::svm(&words.concat(), scratch.path(), &case.input);

        let mut program = [words(&case.sources), words(&case.compile_flags), words(self.compile_flags)].concat();
        if self.via_module {
            let module = words(&[elsewhere.path().join("case.sbc")]);
            let built = svm(&[&words(&["build", "-o"]), &module, &program])?;
            if !built.status.success() {
                return Ok(built);
            }
            program = module;
        }
        let run_flags = [words(&case.run_flags), words(self.run_flags)].concat();
        svm(&[&words(&["run"]), &program, &run_flags, &words(&["--"]), &words(&case.arguments)])
    }
}

fn words(items: &[impl AsRef<OsStr>]) -> Vec<OsString> {
    items.iter().map(|item| item.as_ref().to_owned()).collect()
}
