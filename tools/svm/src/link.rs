//! `--link`, and the inputs that are C. Both end up in a module's list of libraries.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use clap::Args;
use svm_bytecode::Module;
use tempfile::TempDir;

use crate::failure::{Failure, Status};
use crate::input::Input;
use crate::output::{self, Mode};
use crate::recipe::Recipe;
use crate::terminal;

/// Starts the name of a library that lies beside the module or the executable.
const ORIGIN: &str = "$ORIGIN/";

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Linking")]
pub(crate) struct LinkFlags {
    /// A shared library for external classes: a path, or a name such as lapack. May be repeated
    #[arg(long, value_name = "LIB", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    link: Vec<String>,

    /// What a `.module` file or `sacomp` passes to the C compiler.
    #[arg(skip)]
    c_flags: Vec<PathBuf>,
}

fn is_c(path: &Path) -> bool {
    path.extension().is_some_and(|extension| ["c", "o", "a"].iter().any(|c| extension == *c))
}

impl LinkFlags {
    /// Adds the flags among the C words of `recipe` that `module` needs, and gives the files among them.
    pub fn with_c_of(mut self, recipe: &Recipe, module: &Module) -> (Self, Vec<PathBuf>) {
        let is_used = |class: &String| module.foreign.imports.iter().any(|import| import.class == *class);
        let words = recipe.c_words.iter().filter(|it| it.class.as_ref().is_none_or(is_used)).map(|it| &it.word);
        let operands = |flag| words.clone().filter_map(move |word| word.to_str()?.strip_prefix(flag));
        let mut files = Vec::from_iter(words.clone().filter(|word| is_c(word)).cloned());
        for name in operands("-l") {
            let in_folder = |folder| ["so", "a"].map(|kind| Path::new(folder).join(format!("lib{name}.{kind}")));
            match operands("-L").flat_map(in_folder).find(|path| path.is_file()) {
                Some(archive) if is_c(&archive) => files.push(archive),
                Some(library) => self.link.push(library.display().to_string()),
                None => self.link.push(name.to_owned()),
            }
        }
        for word in words.clone().filter(|word| !is_c(word)) {
            if word.extension().is_some_and(|extension| extension == "so") {
                self.link.push(word.display().to_string());
            }
            self.c_flags.push(word.clone());
        }
        (self, files)
    }

    /// Gives `module` the libraries for one run. Those built from the C among `paths` last as long as the result.
    pub fn prepare(&self, module: &mut Module, paths: &[PathBuf], inputs: &[Input]) -> Result<Option<Built>, Failure> {
        let built = Built::from_c_among(paths, &self.c_flags)?;
        let mut libraries = Vec::from_iter(built.as_ref().map(|built| built.library().display().to_string()));
        libraries.extend(self.named());
        for (input, recorded) in recorded_in(inputs)? {
            let folder = input.path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
            libraries.extend(recorded.into_iter().map(|name| seen_from(folder, name)));
        }
        set(module, libraries);
        Ok(built)
    }

    /// Names the libraries in a `module` that is to go to `path`, and builds the C among `paths` into one beside it.
    pub fn record(&self, module: &mut Module, paths: &[PathBuf], inputs: &[Input], path: &Path) -> Result<(), Failure> {
        let mut libraries = Vec::new();
        let read = paths.iter().filter(|path| is_c(path)).map(|path| Input::read(path));
        output::protect_inputs(path, &read.collect::<Result<Vec<_>, _>>()?)?;
        if let Some(built) = Built::from_c_among(paths, &self.c_flags)? {
            let library = path.with_added_extension("so");
            let unreadable =
                |error| Failure::new(Status::UnreadableInput, format!("cannot read what cc built: {error}"));
            output::write(&library, &fs::read(built.library()).map_err(unreadable)?, Mode::Executable)?;
            libraries.push(format!("{ORIGIN}{}", library.file_name().unwrap_or_default().display()));
        }
        libraries.extend(self.named());
        libraries.extend(recorded_in(inputs)?.into_iter().flat_map(|(_, recorded)| recorded));
        set(module, libraries);
        Ok(())
    }

    /// The VM looks for a bare file name only among the system's libraries, so one in this folder becomes a path.
    fn named(&self) -> impl Iterator<Item = String> {
        let is_here = |name: &str| !name.contains('/') && name.contains(".so") && Path::new(name).is_file();
        self.link.iter().map(move |name| if is_here(name) { format!("./{name}") } else { name.clone() })
    }
}

/// The libraries that each of the modules among `inputs` names.
fn recorded_in(inputs: &[Input]) -> Result<Vec<(&Input, Vec<String>)>, Failure> {
    inputs
        .iter()
        .filter(|input| input.is_module())
        .map(|input| Ok((input, input.decode()?.foreign.libraries)))
        .collect()
}

/// The library that a module in `folder` means by `name`. A relative path that leads nowhere may start from there.
fn seen_from(folder: &Path, name: String) -> String {
    let has_moved = || name.contains('/') && !Path::new(&name).exists() && folder.join(&name).exists();
    match name.strip_prefix(ORIGIN) {
        Some(file) => folder.join(file).display().to_string(),
        None if has_moved() => folder.join(&name).display().to_string(),
        None => name,
    }
}

fn set(module: &mut Module, libraries: Vec<String>) {
    module.foreign.libraries.clear();
    for library in libraries {
        if !module.foreign.libraries.contains(&library) {
            module.foreign.libraries.push(library);
        }
    }
}

/// A shared library in a folder that goes when this does.
pub(crate) struct Built(TempDir);

impl Built {
    fn from_c_among(paths: &[PathBuf], flags: &[PathBuf]) -> Result<Option<Self>, Failure> {
        let mut files = Vec::new();
        for path in paths.iter().filter(|path| is_c(path)) {
            let identity = Input::read(path)?.identity;
            if files.iter().all(|&(known, _)| known != identity) {
                // A name that starts with a dash must not be taken for a flag.
                files.push((identity, Path::new(".").join(path)));
            }
        }
        if files.is_empty() {
            return Ok(None);
        }
        let no_folder =
            |error| Failure::new(Status::UnwritableOutput, format!("cannot make a temporary folder: {error}"));
        let built = Self(tempfile::tempdir().map_err(no_folder)?);
        let compiler = env::var_os("CC").filter(|name| !name.is_empty()).unwrap_or("cc".into());
        let mut command = Command::new(&compiler);
        // The files' own functions come before libc's, as they would in an executable.
        command.args(["-shared", "-fPIC", "-O2", "-Wl,-Bsymbolic", "-o"]).arg(built.library());
        // Nothing in the C refers to the members of an archive that only Sather calls.
        command.arg("-Wl,--whole-archive").args(files.iter().map(|(_, path)| path)).arg("-Wl,--no-whole-archive");
        command.args(flags).arg("-lm").stdin(Stdio::null());
        let outcome = command.output().map_err(|error| {
            Failure::new(Status::InvalidInput, format!("cannot run the C compiler `{}`: {error}", compiler.display()))
                .help("install one or name it in CC, or give `--link` a library that is already built")
        })?;
        terminal::tell(&String::from_utf8_lossy(&outcome.stderr));
        if !outcome.status.success() {
            let failure =
                Failure::new(Status::InvalidInput, format!("`{}` could not build the C inputs", compiler.display()));
            let has_objects = files.iter().any(|(_, path)| path.extension().is_some_and(|extension| extension == "o"));
            return Err(if has_objects {
                failure.help("a .o file must have been compiled with -fPIC")
            } else {
                failure
            });
        }
        Ok(Some(built))
    }

    fn library(&self) -> PathBuf {
        self.0.path().join("c-inputs.so")
    }
}
