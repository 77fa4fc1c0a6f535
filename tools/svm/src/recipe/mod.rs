//! How to build a program, as GNU Sather's users write it: in the words of `sacomp`, or in a `.module` file of them.
//! Sather 0.1 has [control files](control) instead.

mod checks;
mod control;
mod options;
mod words;

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use svm_frontend::Dialect;

use crate::compile::Checks;
use crate::failure::{Failure, Status};
use crate::input::{Identity, Input};
use crate::messages;
pub(crate) use control::find_control_file;
use words::Word;

#[derive(Default)]
pub(crate) struct Recipe {
    files: Vec<File>,
    /// The position in `files` of each file that exists.
    positions: HashMap<Identity, usize>,
    switches: checks::Switches,
    pub main: Option<String>,
    pub output: Option<PathBuf>,
    /// That of the files that have none of their own.
    dialect: Option<Dialect>,
    pub c_words: Vec<CWord>,
    pub debug_keys: Vec<String>,
    /// Names in C, each for a `CLASS::routine`.
    pub c_names: Vec<(String, String)>,
    pub last_stage: Stage,
    pub only_reachable: bool,
    pub asks_version: bool,
}

/// A source file or a compiled module.
struct File {
    path: PathBuf,
    /// Where a `.module` file names it.
    place: Option<String>,
    /// The classes that `-has` lists for it.
    offered: Option<Vec<String>>,
    dialect: Option<Dialect>,
}

/// A file or a flag for the C compiler.
pub(crate) struct CWord {
    pub word: PathBuf,
    /// The class without which it is not needed.
    pub class: Option<String>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Stage {
    Parse,
    Check,
    #[default]
    Link,
}

/// A recipe that is being read.
#[derive(Default)]
struct Reader {
    recipe: Recipe,
    /// The next word is last.
    unread: Vec<Word>,
    /// Each `.module` or `.sather` file is read once, which also ends a cycle.
    modules: HashSet<Identity>,
}

impl Recipe {
    /// The recipe in the inputs of one of svm's own commands, which are all files.
    pub fn of_inputs(paths: &[PathBuf]) -> Result<Self, Failure> {
        let mut reader = Reader::default();
        for path in paths {
            reader.file(&Word::given(path))?;
            reader.read_on()?;
        }
        Ok(reader.recipe)
    }

    /// The recipe in a command line of `sacomp`.
    pub fn of_words(words: &[OsString]) -> Result<Self, Failure> {
        let mut reader = Reader { unread: words.iter().rev().map(Word::given).collect(), ..Reader::default() };
        reader.read_on()?;
        Ok(reader.recipe)
    }

    /// The mode that the options for checks ask for, if there are any. Warns if no mode matches them.
    pub fn checks(&self) -> Option<Checks> {
        let dropped = self.switches.dropped();
        if !dropped.is_empty() {
            let message = format!("these checks cannot be had alone, and are left out: {}", dropped.join(", "));
            messages::warn(message, "`-chk` turns on all contracts and overflow checks together");
        }
        self.switches.mode()
    }

    /// Reads the files, of which there must be at least one.
    pub fn read_files(&self) -> Result<Vec<Input>, Failure> {
        let mut inputs = Vec::new();
        for file in &self.files {
            match Input::read(&file.path) {
                Ok(input) => inputs.push(Input {
                    offered: file.offered.clone(),
                    dialect: file.dialect.or(self.dialect),
                    ..input
                }),
                Err(_) if file.offered.is_some() && !file.path.exists() => messages::warn(
                    format!("there is no file {}, which `-has` names", file.path.display()),
                    "that matters only if one of its classes is needed",
                ),
                Err(failure) => return Err(named_at(failure, &file.place)),
            }
        }
        if inputs.is_empty() && !self.c_words.is_empty() {
            return Err(
                Failure::new(Status::Usage, "every input is C").help("name the Sather sources or the module too")
            );
        }
        if inputs.is_empty() {
            return Err(Failure::new(Status::Usage, "the inputs name no Sather source").help("list the .sa files"));
        }
        Ok(inputs)
    }

    /// The entry for the file that `word` names, however many times and by whatever paths it is named.
    fn add_file(&mut self, word: &Word) -> &mut File {
        let (path, next) = (word.path(), self.files.len());
        let identity = fs::metadata(&path).map(|metadata| Identity::of(&metadata));
        let position = identity.map_or(next, |identity| *self.positions.entry(identity).or_insert(next));
        if position == next {
            self.files.push(File { path, place: word.place.clone(), offered: None, dialect: None });
        }
        &mut self.files[position]
    }
}

impl Reader {
    fn read_on(&mut self) -> Result<(), Failure> {
        while let Some(word) = self.unread.pop() {
            if word.is_option() {
                self.option(&word)?;
            } else if word.is_file() {
                self.file(&word)?;
            } else {
                let failure = word.fault(format!("`{}` is neither an option nor a file", word.text.display()));
                return Err(failure.help("the name of a file has a dot; the main class follows `-main`"));
            }
        }
        Ok(())
    }

    fn file(&mut self, word: &Word) -> Result<(), Failure> {
        if word.is_c_file() {
            self.recipe.c_words.push(CWord { word: word.path(), class: None });
        } else if control::is_control_file(word) {
            self.control_file(word)?;
        } else if word.has_extension(&["module"]) {
            let module = Input::read(&word.path()).map_err(|failure| named_at(failure, &word.place))?;
            if self.modules.insert(module.identity) {
                self.unread.extend(words::of_file(&module)?.into_iter().rev());
            }
        } else {
            self.recipe.add_file(word);
        }
        Ok(())
    }
}

impl Word {
    fn is_c_file(&self) -> bool {
        self.has_extension(&["c", "o", "a", "so"])
    }

    fn has_extension(&self, extensions: &[&str]) -> bool {
        Path::new(&self.text).extension().is_some_and(|own| extensions.iter().any(|it| own.eq_ignore_ascii_case(it)))
    }
}

fn named_at(failure: Failure, place: &Option<String>) -> Failure {
    place.iter().fold(failure, |failure, place| failure.help(format!("it is named at {place}")))
}
