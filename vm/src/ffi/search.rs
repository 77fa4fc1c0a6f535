//! Finds the file of a library.
//!
//! The dynamic linker's own search will not do: `libm.so` is a script for the static linker, and `liblapack.so` is
//! there only where the headers are installed.

use std::env;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

const SYSTEM_FOLDERS: [&str; 5] = ["/usr/local/lib", "/usr/lib64", "/lib64", "/usr/lib", "/lib"];
const LINKER_SETTINGS: &str = "/etc/ld.so.conf.d";

/// The absolute path of the library `name`, as SPEC.md defines it under "Foreign code".
pub(super) fn find(name: &str) -> Result<PathBuf, String> {
    let absolute = |path: PathBuf| std::path::absolute(&path).unwrap_or(path);
    if name.contains('/') {
        let beside_executable = |rest| Some(env::current_exe().ok()?.parent()?.join(rest));
        let path = absolute(name.strip_prefix("$ORIGIN/").and_then(beside_executable).unwrap_or_else(|| name.into()));
        let missing = format!("cannot find the library `{name}`\n  looked for: {}", path.display());
        return if path.is_file() { Ok(path) } else { Err(missing) };
    }
    let is_file_name = name.ends_with(".so") || name.contains(".so.");
    let file = if is_file_name { name.to_owned() } else { format!("lib{name}.so") };
    let folders = folders();
    folders.iter().find_map(|folder| find_in(folder, &file)).map(absolute).ok_or_else(|| {
        let folders: Vec<_> = folders.iter().map(|folder| folder.display().to_string()).collect();
        format!("cannot find the library `{name}`\n  looked for {file} and {file}.N in: {}", folders.join(", "))
    })
}

fn folders() -> Vec<PathBuf> {
    let mut folders: Vec<PathBuf> = env::var_os("LD_LIBRARY_PATH").iter().flat_map(env::split_paths).collect();
    let mut settings: Vec<_> =
        fs::read_dir(LINKER_SETTINGS).into_iter().flatten().flatten().map(|it| it.path()).collect();
    settings.sort();
    for text in settings.iter().filter_map(|path| fs::read_to_string(path).ok()) {
        folders.extend(text.lines().map(str::trim).filter(|line| line.starts_with('/')).map(PathBuf::from));
    }
    folders.extend(SYSTEM_FOLDERS.map(PathBuf::from));
    let mut seen = Vec::new();
    folders.retain(|folder| {
        let real = folder.canonicalize().ok().filter(|real| !seen.contains(real));
        real.map(|real| seen.push(real)).is_some()
    });
    folders
}

/// `file` in `folder` or, failing that, its highest version.
fn find_in(folder: &Path, file: &str) -> Option<PathBuf> {
    let version = |path: &Path| path.file_name()?.to_str()?.strip_prefix(file)?.strip_prefix('.')?.parse::<u32>().ok();
    Some(folder.join(file)).filter(|path| is_loadable(path)).or_else(|| {
        let paths = fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path());
        paths.filter(|path| version(path).is_some() && is_loadable(path)).max_by_key(|path| version(path))
    })
}

/// Whether it is a 64-bit ELF file.
fn is_loadable(path: &Path) -> bool {
    let mut start = [0; 5];
    File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *b"\x7fELF\x02"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_linker_script_gives_way_to_the_highest_version() {
        let folder = tempfile::tempdir().unwrap();
        let write = |name: &str, contents: &[u8]| fs::write(folder.path().join(name), contents).unwrap();
        write("libx.so", b"GROUP ( libx.so.9 )");
        write("libx.so.9", b"\x7fELF\x02");
        write("libx.so.10", b"\x7fELF\x02");
        write("libx.so.11", b"\x7fELF\x01");
        assert_eq!(find_in(folder.path(), "libx.so"), Some(folder.path().join("libx.so.10")));
        assert_eq!(find_in(folder.path(), "liby.so"), None);
    }
}
