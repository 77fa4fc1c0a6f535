//! The classes of library modules: bringing them into a compilation, and naming those that a new one depends on.
//!
//! A module's text sees only the classes that it saw when it was built, so that a client which defines its own `MATH`
//! does not change what the module means.

use rustc_hash::{FxHashMap, FxHashSet};
use svm_bytecode::{Dependency, Library};

use super::Universe;
use crate::packing;
use crate::sather_01::syntax::Origin;
use crate::sather_01::syntax::tree::{Class, Name};
use crate::source::{Source, SourceId};

#[derive(Default)]
pub(super) struct Modules<'a> {
    loaded: Vec<Loaded<'a>>,
    /// For each file of a module, that module's position.
    owners: FxHashMap<SourceId, usize>,
}

struct Loaded<'a> {
    module: Source,
    classes: Vec<Class<'a>>,
    /// Its own classes, and those of its dependencies that it names.
    visible: FxHashSet<String>,
}

impl Modules<'_> {
    /// Whether the text around `name` may mean a class of the program by it.
    pub fn can_see(&self, name: Name) -> bool {
        self.owners.get(&name.span.source).is_none_or(|&owner| self.loaded[owner].visible.contains(name.text))
    }
}

impl Universe<'_> {
    /// Defines the classes of `library`, which is what `module` holds.
    pub fn add_module(&mut self, module: &Source, library: &Library) {
        if self.modules.loaded.iter().any(|loaded| loaded.module.as_library() == Some(library)) {
            return;
        }
        let files = match packing::unpack(module, library) {
            Ok(files) => files,
            Err(message) => return self.refuse_input(message),
        };
        let classes: Vec<Class> =
            files.into_iter().flat_map(|file| self.add_source(file, Origin::Program)).copied().collect();
        let owner = self.modules.loaded.len();
        self.modules.owners.extend(classes.iter().map(|class| (class.name.span.source, owner)));
        let used = library.dependencies.iter().flat_map(|dependency| &dependency.classes).map(|(name, _)| name.clone());
        let visible = classes.iter().map(|class| class.name.text.to_owned()).chain(used).collect();
        self.modules.loaded.push(Loaded { module: module.clone(), classes, visible });
    }

    /// Reports each module that another needs, unless the inputs define the classes that were taken from it.
    pub fn require_dependencies(&mut self) {
        let is_defined = |name: &str, _| self.program_class(name).is_some();
        let modules = self.modules.loaded.iter().map(|loaded| &loaded.module);
        let missing: Vec<_> = modules.flat_map(|module| packing::missing_dependencies(module, is_defined)).collect();
        self.diagnostics.extend(missing);
    }

    /// The classes of all the modules, each as it is declared: `PAIR{T,U}`.
    pub fn module_class_names(&self) -> Vec<String> {
        let declared = |class: &Class| match class.parameters.iter().map(|it| it.text).collect::<Vec<_>>().join(",") {
            parameters if parameters.is_empty() => class.name.text.to_owned(),
            parameters => format!("{}{{{parameters}}}", class.name.text),
        };
        self.modules.loaded.iter().flat_map(|loaded| &loaded.classes).map(declared).collect()
    }

    /// The modules whose classes `library` names.
    pub fn dependencies_of(&self, library: &Library) -> Vec<Dependency> {
        let offers = self.modules.loaded.iter().map(|loaded| {
            (&loaded.module, loaded.classes.iter().map(|class| (class.name.text, class.parameters.len())))
        });
        packing::dependencies(library, offers)
    }
}
