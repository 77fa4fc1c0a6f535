//! Reads the files named on the command line, and tells sources from modules.

use std::fmt::Display;
use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use svm_bytecode::Module;
use svm_bytecode::limits::MAX_BYTES;
use svm_frontend::{Dialect, Source};

use crate::failure::{Failure, Status};
use crate::recipe::Recipe;

/// A file that has been read.
pub(crate) struct Input {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    pub identity: Identity,
    /// The classes that it is said to define, if it is to be parsed only when one is needed.
    pub offered: Option<Vec<String>>,
    /// Absent if its syntax is to tell.
    pub dialect: Option<Dialect>,
}

/// What is the same for every path that leads to one file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Identity {
    device: u64,
    inode: u64,
}

impl Identity {
    pub fn of(metadata: &Metadata) -> Self {
        Self { device: metadata.dev(), inode: metadata.ino() }
    }
}

/// A program, in either of its forms.
pub(crate) enum Program {
    /// Source files, and the libraries that they use.
    Sources(Vec<Input>),
    Module(Input),
}

impl Program {
    /// Reads the files at `paths`, and those that `.module` files among them list. C files are left out.
    pub fn read(paths: &[PathBuf]) -> Result<Self, Failure> {
        if paths.is_empty() { Ok(Program::Sources(Vec::new())) } else { Self::of(&Recipe::of_inputs(paths)?) }
    }

    pub fn of(recipe: &Recipe) -> Result<Self, Failure> {
        let mut inputs = recipe.read_files()?;
        let is_one_module = matches!(&inputs[..], [only] if only.is_module());
        Ok(if is_one_module { Program::Module(inputs.remove(0)) } else { Program::Sources(inputs) })
    }

    /// The files, of which there is at least one.
    pub fn inputs(&self) -> &[Input] {
        match self {
            Program::Sources(inputs) => inputs,
            Program::Module(input) => std::slice::from_ref(input),
        }
    }

    /// The files, for a command that takes no module.
    pub fn into_sources(self) -> Result<Vec<Input>, Failure> {
        match self {
            Program::Sources(sources) => Ok(sources),
            Program::Module(module) => {
                let failure =
                    Failure::new(Status::Usage, format!("{} is a compiled module, not source", module.name()));
                Err(failure.help("`svm run` runs a module, and `svm verify` checks one"))
            }
        }
    }
}

impl Input {
    pub fn read(path: &Path) -> Result<Self, Failure> {
        Self::try_read(path).map_err(|error| {
            let failure = |why| Failure::new(Status::UnreadableInput, format!("cannot read {}: {why}", path.display()));
            match error.kind() {
                io::ErrorKind::NotFound => failure("there is no such file".to_owned()),
                io::ErrorKind::IsADirectory => failure("it is a folder".to_owned())
                    .help(format!("name the files in it, as in {}", path.join("*.sa").display())),
                _ => failure(error.to_string()),
            }
        })
    }

    fn try_read(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        let too_large = || io::Error::other(format!("it is larger than the limit of {MAX_BYTES} bytes"));
        if metadata.len() > MAX_BYTES as u64 {
            return Err(too_large());
        }
        // A pipe or a device does not know its length.
        let mut bytes = Vec::with_capacity(metadata.len() as usize);
        if file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)? > MAX_BYTES {
            return Err(too_large());
        }
        Ok(Self { path: path.to_owned(), bytes, identity: Identity::of(&metadata), offered: None, dialect: None })
    }

    /// What messages call it.
    pub fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// The extension counts too, so that a damaged module is reported as one and not parsed as Sather.
    pub fn is_module(&self) -> bool {
        svm_bytecode::is_module(&self.bytes) || self.path.extension().is_some_and(|extension| extension == "sbc")
    }

    /// The module in the file, not yet verified.
    pub fn decode(&self) -> Result<Module, Failure> {
        svm_bytecode::read(&self.bytes).map_err(|error| self.refuse(error))
    }

    /// The file as an input of the compiler: source text, or the classes of a library.
    pub fn source(&self) -> Result<Source, Failure> {
        if !self.is_module() {
            let source = Source::new(self.name(), self.bytes.as_slice());
            let source = self.dialect.into_iter().fold(source, Source::written_in);
            return Ok(self.offered.iter().fold(source, Source::only_for));
        }
        let module = self.decode()?;
        svm_bytecode::verify(&module).map_err(|error| self.refuse(error))?;
        module.library.map(|library| Source::library(self.name(), library)).ok_or_else(|| {
            let message = format!("{} is a whole program, and cannot be combined with other files", self.name());
            Failure::new(Status::Usage, message).help("`svm build --lib` makes a module that others can use")
        })
    }

    /// The failure to load the file as a module.
    pub fn refuse(&self, reason: impl Display) -> Failure {
        Failure::new(Status::InvalidInput, format!("cannot load {}: {reason}", self.name()))
    }
}
