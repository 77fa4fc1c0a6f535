//! Opens a module's libraries, and finds in them the symbols of its imports.

use std::error::Error;
use std::io::Write;
use std::path::PathBuf;

use libloading::os::unix::{Library, RTLD_LOCAL, RTLD_NOW};
use rustc_hash::FxHashMap;
use svm_bytecode::{Callback, Foreign, ForeignId, ForeignImport, ForeignType, RoutineId, Storage};

use super::glue::{Glue, NewGlue, Trampoline};
use super::stacks::CStacks;
use super::{callbacks, search, shim};
use crate::heap::Layout;

/// The libraries that every module has, after its own.
const STANDARD_LIBRARIES: [&str; 2] = ["libm.so.6", "libc.so.6"];

/// One VM's connection to C.
pub(super) struct Linked {
    /// By import.
    targets: Box<[Option<Target>]>,
    /// The routine behind each of the process's entries that this module defines.
    pub callbacks: FxHashMap<usize, RoutineId>,
    pub stacks: CStacks,
    _glue: Box<dyn Glue>,
    _libraries: Vec<Library>,
}

#[derive(Clone, Copy)]
pub(super) struct Target {
    pub address: usize,
    /// Present for a function.
    pub trampoline: Option<Trampoline>,
}

impl Linked {
    /// Links the `wanted` imports, or says why that cannot be done.
    pub fn new(foreign: &Foreign, wanted: &[ForeignId], layouts: &[Layout], new_glue: NewGlue) -> Result<Self, String> {
        let no_glue = |reason| format!("cannot make the code that calls C: {reason}");
        let (mut callbacks, mut exports) = (FxHashMap::default(), Vec::new());
        // The standard libraries can call only what they are handed.
        let is_reachable = |it: &&Callback| {
            !foreign.libraries.is_empty() || wanted.iter().any(|id| symbol(&foreign.imports[id.index()]) == it.symbol)
        };
        for callback in foreign.callbacks.iter().filter(is_reachable) {
            let entry = callbacks::entry(callback, new_glue).map_err(no_glue)?;
            callbacks.insert(entry.number, callback.routine);
            exports.push((callback.symbol.as_str(), entry.address));
        }
        let find_library = |name: &String| search::find(name).map_err(|error| error + &needed_by(foreign, wanted));
        let paths: Vec<PathBuf> = foreign.libraries.iter().map(find_library).collect::<Result<_, _>>()?;
        let libraries = open(&paths, &exports)?;

        let mut glue = new_glue().map_err(no_glue)?;
        let mut targets: Box<[_]> = vec![None; foreign.imports.len()].into();
        let mut problems = Vec::new();
        for &id in wanted {
            let import = &foreign.imports[id.index()];
            let exported = exports.iter().find(|(name, _)| *name == symbol(import)).map(|&(_, address)| address);
            let address = exported.or_else(|| look_up(&libraries, symbol(import)));
            let target = address.ok_or_else(|| not_found(import, &paths));
            match target.and_then(|address| Target::new(import, address, &mut *glue, layouts)) {
                Ok(target) => targets[id.index()] = Some(target),
                Err(problem) => problems.push(format!("{}{problem}", place(import))),
            }
        }
        if !problems.is_empty() {
            return Err(problems.join("\n"));
        }
        Ok(Self { targets, callbacks, stacks: CStacks::default(), _glue: glue, _libraries: libraries })
    }

    pub fn target(&self, id: ForeignId) -> Option<Target> {
        self.targets[id.index()]
    }
}

impl Target {
    fn new(import: &ForeignImport, address: usize, glue: &mut dyn Glue, layouts: &[Layout]) -> Result<Self, String> {
        let Some(prototype) = &import.function else { return Ok(Self { address, trampoline: None }) };
        let cannot_call = |reason| format!("cannot call C for `{}::{}`: {reason}", import.class, import.name);
        if let Some(ForeignType::Array(class)) = prototype.result
            && !layouts[class.index()].is_array_of(Storage::U8)
        {
            return Err(cannot_call("its result is an array, whose length C cannot tell".to_owned()));
        }
        let address = glue.callable(prototype, address).map_err(cannot_call)?;
        Ok(Self { address, trampoline: Some(glue.trampoline(prototype, address, layouts).map_err(cannot_call)?) })
    }
}

/// Opens the libraries at `paths` so that they see `exports` and one another, and then the standard ones.
fn open(paths: &[PathBuf], exports: &[(&str, usize)]) -> Result<Vec<Library>, String> {
    let mut names = Vec::from(STANDARD_LIBRARIES.map(PathBuf::from));
    let mut shim_file = None;
    if !paths.is_empty() {
        // A library that was built without `-lm` still finds the mathematics.
        let image = shim::image(&[paths, &names].concat(), exports);
        let file = tempfile::NamedTempFile::with_prefix("svm-").and_then(|mut it| it.write_all(&image).map(|()| it));
        let file = file.map_err(|error| format!("cannot write a temporary file to link libraries: {error}"))?;
        names = vec![shim_file.insert(file).path().to_owned()];
    }
    // SAFETY: opening a library runs its initialisers, which a host that grants C has accepted.
    let open_one = |name: PathBuf| unsafe { Library::open(Some(name), RTLD_NOW | RTLD_LOCAL) };
    names.into_iter().map(open_one).collect::<Result<_, _>>().map_err(|error| {
        format!("cannot load a library: {}", error.source().map_or(error.to_string(), ToString::to_string))
    })
}

fn symbol(import: &ForeignImport) -> &str {
    import.symbol.as_deref().expect("an import without one is never left to C")
}

fn look_up(libraries: &[Library], symbol: &str) -> Option<usize> {
    // SAFETY: only the address is taken, and it is used only while the libraries are open.
    let address = |library: &Library| unsafe { library.get::<*const ()>(symbol.as_bytes()) }.ok();
    libraries.iter().find_map(address).map(|symbol| symbol.into_raw() as usize)
}

pub(super) fn place(import: &ForeignImport) -> String {
    import.declared_at.as_ref().map_or(String::new(), |place| format!("{place}: "))
}

fn not_found(import: &ForeignImport, paths: &[PathBuf]) -> String {
    let searched = paths.iter().map(|path| path.display().to_string()).chain(STANDARD_LIBRARIES.map(String::from));
    let (class, name, symbol) = (&import.class, &import.name, symbol(import));
    let searched = searched.collect::<Vec<_>>().join(", ");
    format!("cannot find the symbol `{symbol}` for `{class}::{name}`\n  looked in: {searched}")
}

/// Which library an import is meant to come from is not recorded, so this names the first that no standard one has.
fn needed_by(foreign: &Foreign, wanted: &[ForeignId]) -> String {
    let standard = open(&[], &[]).unwrap_or_default();
    let mut functions = wanted.iter().map(|id| &foreign.imports[id.index()]).filter(|it| it.function.is_some());
    let unmet = functions.find(|import| look_up(&standard, symbol(import)).is_none());
    unmet.map_or(String::new(), |it| format!("\n  {}`{}::{}` needs a library", place(it), it.class, it.name))
}
