//! Which parts of the library are its own workings, and no part of its interface. `support.txt` lists them.

use crate::{Class, Library};

fn entries() -> impl Iterator<Item = &'static str> {
    include_str!("../support.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
}

/// Whether the class `name`, of the file at `path`, is only for the library's own use.
pub fn is_support_class(path: &str, name: &str) -> bool {
    path.starts_with("native/") || entries().any(|entry| entry == name)
}

/// Whether `feature`, which `class` declares, is public only so that the library can call it.
pub fn is_support_feature(class: &str, feature: &str) -> bool {
    entries().any(|entry| entry.strip_prefix(class).and_then(|rest| rest.strip_prefix("::")) == Some(feature))
}

impl Library {
    /// The classes that are meant for programs.
    #[doc(hidden)]
    pub fn public_classes(&self) -> impl Iterator<Item = &Class> {
        self.classes().iter().filter(|class| !is_support_class(&self.files()[class.file].path, &class.name))
    }
}

#[cfg(test)]
mod tests {
    use crate::Library;

    #[test]
    fn every_entry_names_something() {
        let library = Library::embedded();
        for entry in super::entries() {
            let (name, feature) = entry.split_once("::").unwrap_or((entry, ""));
            let mut texts = library
                .classes()
                .iter()
                .filter(|class| class.name == name)
                .map(|class| &library.files()[class.file].text);
            assert!(texts.any(|text| String::from_utf8_lossy(text).contains(feature)), "{entry}");
        }
    }
}
