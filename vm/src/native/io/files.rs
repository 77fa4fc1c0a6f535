//! Natives that open files and work on directories. Paths are bytes, in no particular encoding.

use std::ffi::OsStr;
use std::fs::{self, OpenOptions};
use std::io::{self, SeekFrom};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use svm_bytecode::Fault;

use super::channel::Channel;
use super::own_file::OwnFile;
use super::stream::{Buffering, Stream};
use crate::capability::Capability;
use crate::native::definition::natives;
use crate::native::packed::pack_sorted;
use crate::native::values::Bytes;
use crate::native::{Host, NativeResult};
use crate::thread::Stop;

natives! { slow {
    file_open: "A stream on the file `a`, or -1; the mode `b` is C's `r`, `w`, `a`, `r+`, `w+` or `a+`",
    file_open_temporary: "A stream that reads and writes a new file with no name, or -1",
    file_temporary_name: "An unused path in the temporary directory whose name starts with `a`, or void",
    file_delete: "Removes the file `a`; 1 if that succeeded",
    directory_create: "Makes the directory `a`; 1 if that succeeded",
    directory_current: "The absolute path of the working directory, or void",
    directory_names: "The names in the directory `a` in ascending order, each followed by a zero byte; or void",
}}

const NO_STREAM: i32 = -1;

fn as_path(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes))
}

fn into_bytes(path: PathBuf) -> Vec<u8> {
    path.into_os_string().into_vec()
}

fn file_open(host: &Host, path: Bytes, mode: Bytes) -> NativeResult<i32> {
    host.require(Capability::Files)?;
    let mut options = OpenOptions::new();
    match *mode {
        [b'r'] | [b'r', b'+'] => options.write(mode.len() == 2),
        [b'w'] | [b'w', b'+'] => options.write(true).create(true).truncate(true),
        [b'a'] | [b'a', b'+'] => options.append(true).create(true),
        _ => return Err(Stop::fault(Fault::Other, format!("`{}` is not a file mode", mode.escape_ascii()))),
    };
    let path = as_path(&path);
    let Ok(file) = options.read(!matches!(*mode, [b'w' | b'a'])).open(path) else { return Ok(NO_STREAM) };
    // Without a buffer, writing to a file that is only open for reading sets the error flag at once.
    let buffering = if *mode == *b"r" { Buffering::None } else { Buffering::Full };
    let channel = if mode[0] == b'a' { Channel::File(file) } else { Channel::Own(OwnFile::new(file)) };
    let mut stream = Stream::new(channel, path.display().to_string(), buffering);
    if *mode == *b"a" {
        stream.seek(SeekFrom::End(0));
    }
    Ok(host.streams.add(stream).unwrap_or(NO_STREAM))
}

fn file_open_temporary(host: &Host) -> NativeResult<i32> {
    host.require(Capability::Files)?;
    let Ok(file) = tempfile::tempfile() else { return Ok(NO_STREAM) };
    let stream = Stream::new(Channel::Own(OwnFile::new(file)), "a temporary file".into(), Buffering::Full);
    Ok(host.streams.add(stream).unwrap_or(NO_STREAM))
}

fn file_temporary_name(host: &Host, prefix: Bytes) -> NativeResult<Option<Vec<u8>>> {
    host.require(Capability::Files)?;
    // A slash would lead out of the temporary directory.
    if prefix.contains(&b'/') {
        return Ok(None);
    }
    // Making the file proves that the name is free and usable. Dropping it removes it again.
    let file = tempfile::Builder::new().prefix(OsStr::from_bytes(&prefix)).tempfile();
    Ok(file.ok().map(|file| into_bytes(file.path().to_owned())))
}

fn file_delete(host: &Host, path: Bytes) -> NativeResult<bool> {
    host.require(Capability::Files)?;
    Ok(fs::remove_file(as_path(&path)).is_ok())
}

fn directory_create(host: &Host, path: Bytes) -> NativeResult<bool> {
    host.require(Capability::Files)?;
    Ok(fs::create_dir(as_path(&path)).is_ok())
}

fn directory_current(host: &Host) -> NativeResult<Option<Vec<u8>>> {
    host.require(Capability::Files)?;
    Ok(std::env::current_dir().ok().map(into_bytes))
}

fn directory_names(host: &Host, path: Bytes) -> NativeResult<Option<Vec<u8>>> {
    host.require(Capability::Files)?;
    let names: io::Result<_> =
        fs::read_dir(as_path(&path)).and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect());
    Ok(names.ok().map(pack_sorted))
}
