//! Runs svm as a child process, so that a crash or a hang fails one case and not the harness.

use std::ffi::OsString;
use std::io::{Read, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{env, thread};

/// The program name under which this executable acts as svm. Cargo would not build another package's binary for it.
pub const SVM: &str = "svm";

/// Long enough for the slowest case on a busy machine. It is only there to end a hang.
const TIMEOUT: Duration = Duration::from_secs(120);

/// A program that writes more than this finds its pipe closed.
const MOST_OUTPUT: u64 = 64 << 20;

pub struct Outcome {
    pub status: ExitStatus,
    pub output: Vec<u8>,
    pub errors: String,
}

pub fn svm(words: &[OsString], folder: &Path, input: &[u8]) -> Result<Outcome, String> {
    let mut child = Command::new(env::current_exe().unwrap())
        .arg0(SVM)
        .args(words)
        .current_dir(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(|error| format!("cannot start svm: {error}"))?;
    let (mut pipe, input) = (child.stdin.take().unwrap(), input.to_vec());
    // A program need not read all its input, so the result of writing it does not matter.
    thread::spawn(move || pipe.write_all(&input));
    let (output, errors) = (collect(child.stdout.take().unwrap()), collect(child.stderr.take().unwrap()));

    // Standard error closes when the child ends.
    let errors = errors.recv_timeout(TIMEOUT);
    if errors.is_err() {
        child.kill().unwrap();
    }
    let status = child.wait().unwrap();
    match errors.and_then(|errors| Ok((errors, output.recv_timeout(TIMEOUT)?))) {
        Ok((errors, output)) => Ok(Outcome { status, output, errors: String::from_utf8_lossy(&errors).into_owned() }),
        Err(_) => Err(format!("no answer in {TIMEOUT:?}")),
    }
}

fn collect(pipe: impl Read + Send + 'static) -> Receiver<Vec<u8>> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut bytes = Vec::new();
        pipe.take(MOST_OUTPUT).read_to_end(&mut bytes).unwrap();
        sender.send(bytes)
    });
    receiver
}
