//! The files that are open, those beside them, and which of them belong together.
//!
//! A folder often holds several programs, each with its own `MAIN`. So the program of a file is that file, those that
//! use it, and those that they all need; and a file that would define a class again stays out.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs;
use std::path::Path;
use std::rc::Rc;
use std::time::SystemTime;

use lsp_types::Uri;
use svm_frontend::Source;
use svm_frontend::tooling::{self, Outline};

use crate::file::File;
use crate::library::LibraryCopy;
use crate::uri;

/// What changes when a file does.
type Stamp = (Option<SystemTime>, u64);

/// Classes, by name and number of parameters.
type Classes = BTreeSet<(String, usize)>;

pub(crate) struct Workspace {
    open: BTreeMap<String, Rc<File>>,
    saved: HashMap<String, (Stamp, Rc<File>)>,
    library: LibraryCopy,
}

impl Workspace {
    pub fn new() -> Self {
        Self { open: BTreeMap::new(), saved: HashMap::new(), library: LibraryCopy::new() }
    }

    /// Takes the editor's text of a file in place of any other.
    pub fn open(&mut self, uri: Uri, text: &str) {
        let name = self.name_of(&uri);
        self.open.insert(name.clone(), Rc::new(File::new(name, uri, text)));
    }

    pub fn close(&mut self, uri: &Uri) {
        self.open.remove(&self.name_of(uri));
    }

    pub fn open_files(&self) -> Vec<Rc<File>> {
        self.open.values().cloned().collect()
    }

    pub fn file_at(&mut self, uri: &Uri) -> Option<Rc<File>> {
        self.file_named(&self.name_of(uri))
    }

    pub fn file_named(&mut self, name: &str) -> Option<Rc<File>> {
        let open = self.open.get(name).cloned();
        open.or_else(|| self.saved_file(name)).or_else(|| self.library.file(name).map(Rc::new))
    }

    /// A file's name is its absolute path, unless it is the library's or has never been saved.
    fn name_of(&self, uri: &Uri) -> String {
        match uri::to_path(uri) {
            Some(path) => self.library.name_of(&path).unwrap_or_else(|| path.display().to_string()),
            None => format!("<{}>", uri.as_str()),
        }
    }

    fn saved_file(&mut self, name: &str) -> Option<Rc<File>> {
        let path = Some(Path::new(name)).filter(|path| path.is_absolute())?;
        let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
        let stamp = (metadata.modified().ok(), metadata.len());
        if self.saved.get(name).is_none_or(|(known, _)| *known != stamp) {
            let file = File::new(name.to_owned(), uri::of_path(path)?, &tooling::text_of(fs::read(path).ok()?));
            self.saved.insert(name.to_owned(), (stamp, Rc::new(file)));
        }
        self.saved.get(name).map(|(_, file)| file.clone())
    }

    /// The other sources in the folder of `file`, saved or not, in order of name.
    pub fn neighbours(&mut self, file: &File) -> Vec<Rc<File>> {
        let Some(folder) = Path::new(&file.name).parent().filter(|folder| folder.is_absolute()) else {
            return Vec::new();
        };
        let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let sources = paths.filter(|path| path.extension().is_some_and(|extension| extension == "sa"));
        let mut names: BTreeSet<String> = sources.filter_map(|path| path.to_str().map(str::to_owned)).collect();
        names.extend(self.open.keys().filter(|name| Path::new(name).parent() == Some(folder)).cloned());
        names.remove(&file.name);
        names.iter().filter_map(|name| self.file_named(name)).collect()
    }

    /// The sources of the program that `file` is part of. The library needs none.
    pub fn program(&mut self, file: &Rc<File>) -> Vec<Source> {
        if file.is_of_library() {
            return Vec::new();
        }
        let mut program = Program { others: self.neighbours(file), ..Program::default() };
        program.add(file);
        program.grow(|program, other| !program.defined.is_disjoint(&other.mentioned));
        program.grow(|program, other| !program.mentioned.is_disjoint(&other.defined));
        program.sources
    }
}

#[derive(Default)]
struct Program {
    sources: Vec<Source>,
    defined: Classes,
    mentioned: Classes,
    others: Vec<Rc<File>>,
}

impl Program {
    fn add(&mut self, file: &File) {
        self.sources.push(file.source.clone());
        self.defined.extend(file.outline().defined.iter().cloned());
        self.mentioned.extend(file.outline().mentioned.iter().cloned());
    }

    /// Adds other files for as long as one is wanted and defines only new classes.
    fn grow(&mut self, wants: fn(&Self, &Outline) -> bool) {
        let fits =
            |program: &Self, other: &Outline| wants(program, other) && program.defined.is_disjoint(&other.defined);
        while let Some(position) = self.others.iter().position(|other| fits(self, other.outline())) {
            let file = self.others.remove(position);
            self.add(&file);
        }
    }
}
