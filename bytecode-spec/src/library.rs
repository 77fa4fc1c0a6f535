//! The classes of a library, in the form in which a compiler instantiates, includes and subtypes them.
//!
//! That form is tokens, not a tree: a language's tokens are fixed by its definition, while a compiler's tree changes.

use crate::VerifyError;

/// What a compiler needs to build other code against a module. A VM has no use for it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Library {
    /// The other libraries whose classes these files name.
    pub dependencies: Vec<Dependency>,
    /// The text of each distinct token.
    pub spellings: Vec<Vec<u8>>,
    /// The definitions of the classes.
    pub files: Vec<LibraryFile>,
}

/// Classes that a library names and does not define.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Dependency {
    /// The file that they came from when the library was built. For messages only.
    pub name: String,
    /// The name of each, and its number of type parameters.
    pub classes: Vec<(String, u32)>,
}

/// One source file, without its comments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct LibraryFile {
    /// What messages and backtraces call it. If this is empty, its positions are not those of the source.
    pub name: String,
    /// The language and its version, such as `sather-1.2`, which give the tokens their meaning.
    pub language: String,
    /// In the order they were written.
    pub tokens: Vec<Token>,
}

/// A token, and the distance to it from the end of the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Token {
    /// A position in [`Library::spellings`].
    pub spelling: u32,
    /// The line ends before it.
    pub lines: u32,
    /// The characters between the last of those, or the token before, and this token.
    pub columns: u32,
}

impl Library {
    /// Each file as text in its language, with every token at its line and column.
    ///
    /// This fails if the library breaks the rules that keep the text in proportion to the module.
    pub fn texts(&self) -> Result<Vec<Vec<u8>>, VerifyError> {
        crate::verify::library::verify(self)?;
        Ok(self.files.iter().map(|file| self.text(file)).collect())
    }

    fn text(&self, file: &LibraryFile) -> Vec<u8> {
        let mut text = Vec::new();
        for token in &file.tokens {
            text.resize(text.len() + token.lines as usize, b'\n');
            text.resize(text.len() + token.columns as usize, b' ');
            text.extend_from_slice(&self.spellings[token.spelling as usize]);
        }
        text.push(b'\n');
        text
    }

    /// Drops the names of the files and the positions in them. A parser may still ask which tokens touch, and which
    /// start a line, so that much is kept.
    pub(crate) fn strip(&mut self) {
        for file in &mut self.files {
            file.name.clear();
            for token in &mut file.tokens {
                token.lines = token.lines.min(1);
                token.columns = token.columns.min(1 - token.lines);
            }
        }
    }
}
