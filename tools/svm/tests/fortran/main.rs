//! Calls code that gfortran has compiled, and LAPACK. Where either is missing, the tests are reported as ignored.

use std::env;
use std::path::Path;
use std::process::{Command, ExitCode};

use libtest_mimic::{Arguments, Failed, Trial};

const MODES: [(&str, &[&str]); 3] =
    [("interp", &["--tier=interp"]), ("jit", &["--tier=jit"]), ("gc-stress", &["--gc-stress"])];

fn main() -> ExitCode {
    let is_skipped = env::var_os("SVM_REQUIRE_FORTRAN").is_none() && !has_gfortran_and_lapack();
    let trial = |(mode, flags)| {
        Trial::test(format!("gfortran_and_lapack::{mode}"), move || test(flags)).with_ignored_flag(is_skipped)
    };
    libtest_mimic::run(&Arguments::from_args(), MODES.map(trial).into()).exit_code()
}

/// gfortran gives a whole path only for a file that it has found.
fn has_gfortran_and_lapack() -> bool {
    let has = |file| {
        let answer = Command::new("gfortran").arg(format!("-print-file-name={file}")).output();
        answer.is_ok_and(|answer| answer.stdout.starts_with(b"/"))
    };
    has("liblapack.so") || has("liblapack.so.3")
}

fn test(flags: &[&str]) -> Result<(), Failed> {
    let (here, scratch) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fortran"), tempfile::tempdir()?);
    let library = scratch.path().join("libroutines.so");
    output_of(Command::new("gfortran").args(["-shared", "-fPIC", "-o"]).arg(&library).arg(here.join("routines.f90")))?;
    let mut svm = Command::new(env!("CARGO_BIN_EXE_svm"));
    svm.arg("run").arg(here.join("program.sa")).args(["--link", "lapack", "--link"]).arg(&library).args(flags);
    assert_eq!(output_of(&mut svm)?, include_str!("program.out"));
    Ok(())
}

fn output_of(command: &mut Command) -> Result<String, Failed> {
    let outcome = command.output()?;
    if !outcome.status.success() {
        return Err(format!("{command:?}: {}\n{}", outcome.status, String::from_utf8_lossy(&outcome.stderr)).into());
    }
    Ok(String::from_utf8(outcome.stdout)?)
}
