//! Natives for the program's arguments and environment, for other programs, and for ending.

use std::ffi::OsStr;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::Command;

use svm_bytecode::Fault;

use super::definition::natives;
use super::packed::{pack_sorted, unpack};
use super::values::Bytes;
use super::{Host, NativeResult};
use crate::capability::Capability;
use crate::error::ErrorKind;
use crate::thread::Stop;

natives! { slow {
    process_argument_count: "The number of the program's arguments, its name included",
    process_argument: "The program's argument number `a`, where 0 is its name; faults if there is none",
    process_exit: "Ends the program with status `a`",
    process_abort: "Ends the program abnormally",
    process_run_shell: "Runs `a` with `/bin/sh -c`, flushing nothing first; its wait status, or -1",
    process_replace: "Flushes, then executes the file `a`, or returns; `b` and `c` list its arguments and environment, \
        each item followed by a zero byte",
    environment_value: "The value of the environment variable `a`, or void",
    environment_names: "The names of the environment variables in ascending order, each followed by a zero byte",
}}

fn process_argument_count(host: &Host) -> NativeResult<i32> {
    Ok(i32::try_from(host.arguments.len()).unwrap_or(i32::MAX))
}

fn process_argument(host: &Host, index: i32) -> NativeResult<Vec<u8>> {
    let argument = usize::try_from(index).ok().and_then(|index| host.arguments.get(index));
    argument.cloned().ok_or_else(|| Stop::fault(Fault::Bounds, format!("the program has no argument {index}")))
}

fn process_exit(_: &Host, status: i32) -> NativeResult<()> {
    Err(Stop::Exit(status))
}

fn process_abort(_: &Host) -> NativeResult<()> {
    Err(Stop::error(ErrorKind::Abort, "the program aborted"))
}

fn process_run_shell(host: &Host, command: Bytes) -> NativeResult<i32> {
    host.require(Capability::Processes)?;
    let status = Command::new("/bin/sh").arg0("sh").arg("-c").arg(OsStr::from_bytes(&command)).status();
    Ok(status.map_or(-1, ExitStatusExt::into_raw))
}

fn process_replace(host: &Host, program: Bytes, arguments: Bytes, environment: Bytes) -> NativeResult<()> {
    host.require(Capability::Processes)?;
    host.finish()?;
    // With a slash in it, the name is not looked for along `PATH`.
    let mut command = Command::new(Path::new(".").join(OsStr::from_bytes(&program)));
    let mut arguments = unpack(&arguments);
    command.arg0(arguments.next().unwrap_or_default()).args(arguments).env_clear();
    for setting in unpack(&environment) {
        let mut halves = setting.as_bytes().splitn(2, |&byte| byte == b'=').map(OsStr::from_bytes);
        command.envs(halves.next().zip(halves.next()));
    }
    // Returning is how the program learns of the failure.
    let _ = command.exec();
    Ok(())
}

fn environment_value(host: &Host, name: Bytes) -> NativeResult<Option<Vec<u8>>> {
    host.require(Capability::Environment)?;
    Ok(std::env::var_os(OsStr::from_bytes(&name)).map(OsStringExt::into_vec))
}

fn environment_names(host: &Host) -> NativeResult<Vec<u8>> {
    host.require(Capability::Environment)?;
    Ok(pack_sorted(std::env::vars_os().map(|(name, _)| name).collect()))
}
