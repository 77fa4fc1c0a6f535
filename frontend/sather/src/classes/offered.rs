//! Source files that are parsed only if the program needs one of their classes.

use rustc_hash::FxHashMap;
use svm_frontend_base::source::Source;

use super::Universe;
use crate::syntax::tree::{Class, Type, TypeKind};
use crate::syntax::{Names, Symbol};

#[derive(Default)]
pub(crate) struct OfferedFiles<'a> {
    /// Each file, and its classes once it has been parsed.
    files: Vec<(Source, Option<&'a [Class<'a>]>)>,
    /// The files that are said to define each class.
    offers: FxHashMap<Symbol, Vec<usize>>,
    has_lost_declarations: bool,
}

impl<'a> OfferedFiles<'a> {
    /// Keeps `source` until one of `classes` is needed.
    pub fn add(&mut self, source: &Source, classes: &[String], names: &mut Names) {
        for class in classes {
            self.offers.entry(names.intern(class)).or_default().push(self.files.len());
        }
        self.files.push((source.clone(), None));
    }

    /// Defines the offered classes that the program mentions, directly or not, starting also from `main_class`.
    /// Gives false if a file that it had to parse has lost a declaration.
    pub fn define_needed(&mut self, universe: &mut Universe<'a>, main_class: &str) -> bool {
        if self.offers.is_empty() {
            return true;
        }
        let mut needed = vec![(universe.names.intern(main_class), 0)];
        for definition in universe.catalog.of_program() {
            let class = universe.catalog.syntax(definition, &mut universe.names, &mut universe.reports);
            class.written_types.iter().for_each(|written| mentions(written, &mut needed));
        }
        while let Some((name, count)) = needed.pop() {
            for file in self.offers.get(&name).cloned().unwrap_or_default() {
                if !universe.catalog.program_defines(name, count)
                    && let Some(class) =
                        self.classes_of(universe, file).iter().find(|class| key(class) == (name, count))
                {
                    // The other classes of the file come with it, whether or not they were listed.
                    for sibling in self.classes_of(universe, file) {
                        let files = self.offers.entry(sibling.name.symbol).or_default();
                        files.extend(Some(file).filter(|file| !files.contains(file)));
                    }
                    universe.catalog.define(class, &mut universe.names, &mut universe.reports);
                    class.written_types.iter().for_each(|written| mentions(written, &mut needed));
                }
            }
        }
        !self.has_lost_declarations
    }

    /// The same for every offered class that the program does not have yet.
    pub fn define_all(&mut self, universe: &mut Universe<'a>) -> bool {
        for file in 0..self.files.len() {
            for class in self.classes_of(universe, file) {
                if !universe.catalog.program_defines(class.name.symbol, class.parameters.len()) {
                    universe.catalog.define(class, &mut universe.names, &mut universe.reports);
                }
            }
        }
        !self.has_lost_declarations
    }

    fn classes_of(&mut self, universe: &mut Universe<'a>, file: usize) -> &'a [Class<'a>] {
        let (source, parsed) = &mut self.files[file];
        parsed.get_or_insert_with(|| {
            let earlier = universe.reports.uncontained_errors();
            let classes =
                universe.catalog.parse_program_file(source.clone(), &mut universe.names, &mut universe.reports);
            self.has_lost_declarations |= universe.reports.uncontained_errors() > earlier;
            classes
        })
    }
}

fn key(class: &Class) -> (Symbol, usize) {
    (class.name.symbol, class.parameters.len())
}

/// Adds the name and the number of arguments of each class in `written`.
fn mentions(written: &Type, found: &mut Vec<(Symbol, usize)>) {
    match written.kind {
        TypeKind::Same => {}
        TypeKind::Named(name, arguments) => {
            found.push((name.symbol, arguments.len()));
            arguments.iter().for_each(|argument| mentions(argument, found));
        }
        TypeKind::Closure { parameters, result, .. } => {
            parameters.iter().map(|(_, ty)| ty).chain(result).for_each(|ty| mentions(ty, found));
        }
    }
}
