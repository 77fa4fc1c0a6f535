//! Programs as single executables: a copy of svm with a module after it.
//!
//! ```text
//! svm, with its role changed | module | the module's length, 8 bytes, little-endian | TRAILER
//! ```
//!
//! The role is inside the binary, so svm itself never opens its own file, and a program that has lost its module says
//! so where it would otherwise take its arguments for svm's.

use std::env;
use std::fs::File;
use std::hint::black_box;
use std::io::{self, Read};
use std::os::unix::fs::FileExt;

use svm_bytecode::limits::MAX_BYTES;

use crate::failure::{Failure, Status};

/// Its last byte says what this binary is. The rest is for [`around`] to find it by.
static ROLE: [u8; 32] = *b"\0role of this svm executable: \xa7T";
const PROGRAM_ROLE: u8 = b'P';

const TRAILER: [u8; 8] = *b"\0svm-exe";

/// Hidden from the optimiser, which would otherwise use the value that it had at compile time.
fn role() -> &'static [u8; 32] {
    black_box(&ROLE)
}

/// Whether the running binary was made by [`around`].
pub(crate) fn is_program() -> bool {
    role().last() == Some(&PROGRAM_ROLE)
}

/// The bytes of an executable that runs `module`.
pub(crate) fn around(module: &[u8]) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    own_file().and_then(|mut file| file.read_to_end(&mut bytes)).map_err(unreadable)?;
    let role = role();
    let Some(start) = bytes.windows(role.len()).position(|window| window == role) else {
        return Err(Failure::new(Status::UnreadableInput, "svm's own file is not the one that is running"));
    };
    bytes[start + role.len() - 1] = PROGRAM_ROLE;
    bytes.extend([module, &(module.len() as u64).to_le_bytes(), &TRAILER].concat());
    Ok(bytes)
}

/// The module at the end of the running binary.
pub(crate) fn own_module() -> Result<Vec<u8>, Failure> {
    own_file().and_then(|file| appended_module(&file)).map_err(unreadable)?.ok_or_else(|| {
        Failure::new(Status::InvalidInput, "this executable is damaged: its program is missing")
            .help("build it again; tools that rewrite executables, such as `strip`, drop the program")
    })
}

fn appended_module(file: &File) -> io::Result<Option<Vec<u8>>> {
    let mut tail = [[0; 8]; 2];
    let end = file.metadata()?.len().saturating_sub(size_of_val(&tail) as u64);
    file.read_exact_at(tail.as_flattened_mut(), end)?;
    let length = u64::from_le_bytes(tail[0]);
    if tail[1] != TRAILER || length > end.min(MAX_BYTES as u64) {
        return Ok(None);
    }
    let mut module = vec![0; length as usize];
    file.read_exact_at(&mut module, end - length)?;
    Ok(Some(module))
}

/// The first argument is no guide to it: that may be a bare name, a link, or anything at all.
fn own_file() -> io::Result<File> {
    // Where it exists, this leads to the running binary even after that has been replaced.
    File::open("/proc/self/exe").or_else(|_| File::open(env::current_exe()?))
}

fn unreadable(error: io::Error) -> Failure {
    Failure::new(Status::UnreadableInput, format!("cannot read the running executable: {error}"))
}
