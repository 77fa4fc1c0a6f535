//! Finds the library's files and the classes in them. The build script shares this file.

use std::path::Path;
use std::{fs, io};

/// A class's name, its number of parameters, and the position of its file.
pub(crate) type Entry = (String, usize, usize);

/// The folders that hold the libraries of the other languages.
const DIALECT_FOLDERS: [&str; 3] = ["sather-0.1/", "sather-k/", "sisal/"];

/// The paths of the sources under `folder`, relative to it, with `/` between their parts, in ascending order.
pub(crate) fn source_paths(folder: &Path) -> io::Result<Vec<String>> {
    let mut paths = Vec::new();
    let mut prefixes = vec![String::new()];
    while let Some(prefix) = prefixes.pop() {
        for entry in fs::read_dir(folder.join(&prefix))? {
            let entry = entry?;
            let path = format!("{prefix}{}", entry.file_name().to_string_lossy());
            if entry.file_type()?.is_dir() {
                prefixes.push(path + "/");
            } else if path.ends_with(".sa") || path.ends_with(".sis") {
                paths.push(path);
            }
        }
    }
    paths.sort();
    Ok(paths)
}

/// Whether the file at `path` belongs to the library of Sather 1.2.
pub(crate) fn is_standard(path: &str) -> bool {
    !DIALECT_FOLDERS.iter().any(|folder| path.starts_with(folder))
}

/// The classes whose headers start a line of one of `texts`, in ascending order.
pub(crate) fn index<'t>(texts: impl Iterator<Item = &'t [u8]>) -> Vec<Entry> {
    let mut entries = Vec::new();
    for (file, text) in texts.enumerate() {
        let text = String::from_utf8_lossy(text);
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1));
        let headers = line_starts.filter_map(|start| header(&text[start..]));
        entries.extend(headers.map(|(name, parameters)| (name.to_owned(), parameters, file)));
    }
    entries.sort();
    entries
}

/// The name and the number of parameters of the class whose definition starts `text`.
fn header(text: &str) -> Option<(&str, usize)> {
    const KINDS: [&str; 8] =
        ["", "abstract ", "immutable ", "partial ", "spread ", "external ", "external C ", "external FORTRAN "];
    let rest = KINDS.iter().find_map(|kind| text.strip_prefix(kind)?.strip_prefix("class "))?.trim_start();
    let length = rest.find(|c: char| !(c.is_ascii_alphanumeric() || c == '_' || c == '$'))?;
    let (name, rest) = rest.split_at(length);
    let Some(parameters) = rest.trim_start().strip_prefix('{') else { return Some((name, 0)) };
    let (mut count, mut depth) = (1, 0);
    for character in parameters.chars() {
        match character {
            '{' => depth += 1,
            '}' if depth == 0 => break,
            '}' => depth -= 1,
            ',' if depth == 0 => count += 1,
            _ => {}
        }
    }
    Some((name, count))
}

#[cfg(test)]
mod tests {
    #[test]
    fn headers_give_names_and_parameter_counts() {
        let text =
            b"class B{K < $L{K,K},\n V} is\n  class X is\n-- class Y\nabstract class $A is end;\nexternal C class M is";
        let expected = [("$A".to_owned(), 0, 0), ("B".to_owned(), 2, 0), ("M".to_owned(), 0, 0)];
        assert_eq!(super::index([&text[..]].into_iter()), expected);
    }
}
