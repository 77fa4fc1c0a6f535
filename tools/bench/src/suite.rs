//! The benchmarks of a folder.

use std::fs;
use std::path::{Path, PathBuf};

use svm_bench::Result;

/// The extension of each kind of source, and what starts a comment in it.
const LANGUAGES: [(&str, &str); 2] = [("sa", "--"), ("sis", "%")];

pub struct Benchmark {
    pub name: String,
    pub source: PathBuf,
    comment: &'static str,
    text: String,
}

impl Benchmark {
    /// Those that `only` names, or all if it is empty, in order.
    pub fn all_in(folder: &Path, only: &[String]) -> Result<Vec<Self>> {
        let (shown, mut found) = (folder.display(), Vec::new());
        for entry in fs::read_dir(folder).map_err(|error| format!("cannot list {shown}: {error}"))? {
            let source = entry?.path();
            let language = LANGUAGES.iter().find(|(extension, _)| source.extension() == Some(extension.as_ref()));
            if let Some((&(_, comment), stem)) = language.zip(source.file_stem()) {
                let (name, text) = (stem.to_string_lossy().into_owned(), fs::read_to_string(&source)?);
                found.push(Self { name, source, comment, text });
            }
        }
        if let Some(unknown) = only.iter().find(|&name| found.iter().all(|it| &it.name != name)) {
            return Err(format!("{shown} has no benchmark {unknown}").into());
        }
        found.retain(|it| only.is_empty() || only.contains(&it.name));
        found.sort_by(|a, b| a.name.cmp(&b.name));
        if found.is_empty() { Err(format!("{shown} has no benchmarks").into()) } else { Ok(found) }
    }

    pub fn file(&self, extension: &str) -> PathBuf {
        self.source.with_extension(extension)
    }

    /// The words of the comment `NAME: ...` in the source.
    pub fn directive(&self, name: &str) -> impl Iterator<Item = &str> {
        let prefix = format!("{} {name}: ", self.comment);
        self.text.lines().find_map(|line| line.strip_prefix(&prefix)).unwrap_or_default().split_whitespace()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sather_and_sisal_are_found_with_their_directives() {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in [("b.sis", "% flags: --main go\n"), ("a.sa", "-- flags: -O0\n"), ("a.c", "")] {
            fs::write(folder.path().join(name), text).unwrap();
        }
        let found = Benchmark::all_in(folder.path(), &[]).unwrap();
        let flags: Vec<_> = found.iter().map(|it| (&*it.name, it.directive("flags").collect::<Vec<_>>())).collect();
        assert_eq!(flags, [("a", vec!["-O0"]), ("b", vec!["--main", "go"])]);
        assert_eq!(Benchmark::all_in(folder.path(), &["b".into()]).unwrap().len(), 1);
        assert!(Benchmark::all_in(folder.path(), &["c".into()]).is_err());
    }
}
