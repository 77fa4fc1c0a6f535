//! The `.sather` control files of Sather 0.1: keywords in parentheses, each followed by a list of words.

use std::env;
use std::path::{Path, PathBuf};

use svm_frontend::Dialect;

use super::words::{self, Word};
use super::{CWord, Reader, named_at};
use crate::failure::{Failure, Status};
use crate::input::Input;
use crate::messages;

const NAME: &str = ".sather";

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Sources,
    CFiles,
    Makefiles,
    DebugKeys,
    CFlags,
    CName,
    Include,
    /// One that told the compiler of 1991 where its own parts were.
    Ignored,
}

const SECTIONS: [(&str, Section); 9] = [
    ("(source_files)", Section::Sources),
    ("(c_files)", Section::CFiles),
    ("(c_makefiles)", Section::Makefiles),
    ("(debug_keys)", Section::DebugKeys),
    ("(cc_flags)", Section::CFlags),
    ("(c_name)", Section::CName),
    ("(include)", Section::Include),
    ("(sather_home)", Section::Ignored),
    ("(c_compiler)", Section::Ignored),
];

/// The control file of the current folder, or else that of the user's home.
pub(crate) fn find_control_file() -> Result<PathBuf, Failure> {
    let places = [Some(PathBuf::from(NAME)), env::home_dir().map(|home| home.join(NAME))];
    places.into_iter().flatten().find(|path| path.exists()).ok_or_else(|| {
        Failure::new(Status::Usage, format!("there are no inputs, and no {NAME} here or in the home folder"))
            .help("list the .sa files")
    })
}

pub(super) fn is_control_file(word: &Word) -> bool {
    word.text.as_encoded_bytes().ends_with(NAME.as_bytes())
}

impl Reader {
    /// Reads the control file that `word` names, and those that it includes.
    pub(super) fn control_file(&mut self, word: &Word) -> Result<(), Failure> {
        self.recipe.dialect = Some(Dialect::Sather01);
        // The next entry is last.
        let mut unread = vec![(Section::Include, vec![word.clone()])];
        while let Some((section, words)) = unread.pop() {
            match (section, &words[..]) {
                (Section::Include, [word]) => {
                    let file = Input::read(&word.file()).map_err(|failure| named_at(failure, &word.place))?;
                    if self.modules.insert(file.identity) {
                        unread.extend(entries(&file)?.into_iter().rev());
                    }
                }
                (Section::Sources, [file]) => _ = self.recipe.add_file(file),
                (Section::CFiles, [word]) if !word.is_option() => self.add_c_word(buildable(&word.file())),
                (Section::CFiles | Section::CFlags, [flag]) => self.add_c_word(flag.path()),
                (Section::DebugKeys, [key]) => self.recipe.debug_keys.push(key.as_str().to_owned()),
                (Section::CName, [name, feature]) => {
                    self.recipe.c_names.push((name.as_str().to_owned(), feature.as_str().to_owned()));
                }
                (Section::Makefiles, [makefile]) => messages::warn(
                    format!("the makefile {} is not run", makefile.file().display()),
                    "run it first, or list the .c files under (c_files)",
                ),
                _ => {}
            }
        }
        Ok(())
    }

    fn add_c_word(&mut self, word: PathBuf) {
        self.recipe.c_words.push(CWord { word, class: None });
    }
}

/// The source of an object file that a makefile has yet to build, and otherwise `path`.
fn buildable(path: &Path) -> PathBuf {
    let source = path.with_extension("c");
    let is_unbuilt = path.extension().is_some_and(|extension| extension == "o") && !path.exists() && source.exists();
    if is_unbuilt { source } else { path.to_owned() }
}

/// Each word of `file` with its section, except that the two words of a `(c_name)` go together.
fn entries(file: &Input) -> Result<Vec<(Section, Vec<Word>)>, Failure> {
    let mut words = words::of_file(file)?.into_iter().flat_map(Word::split_after_keyword).peekable();
    let mut entries = Vec::new();
    while let Some(keyword) = words.next() {
        let Some(&(_, section)) = SECTIONS.iter().find(|(name, _)| *name == keyword.as_str()) else {
            let failure = keyword.fault(format!("expected a keyword, found `{}`", keyword.text.display()));
            return Err(failure.help(format!("the keywords are {}", SECTIONS.map(|(name, _)| name).join(" "))));
        };
        let list: Vec<Word> = std::iter::from_fn(|| words.next_if(|word| !word.as_str().starts_with('('))).collect();
        match section {
            Section::CName if list.len() != 2 => {
                return Err(keyword.fault("(c_name) is followed by one name and one `CLASS::routine`"));
            }
            Section::CName => entries.push((section, list)),
            _ => entries.extend(list.into_iter().map(|word| (section, vec![word]))),
        }
    }
    Ok(entries)
}
