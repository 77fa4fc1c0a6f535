//! Source files that are parsed only if the program needs one of their classes.

use rustc_hash::FxHashMap;
use svm_frontend_base::source::Source;

use super::Universe;
use crate::syntax::Symbol;
use crate::syntax::tree::{Class, Type, TypeKind};

#[derive(Default)]
pub(super) struct OnDemand<'a> {
    /// Each file, and its classes once it has been parsed.
    files: Vec<(Source, Option<&'a [Class<'a>]>)>,
    /// The files that are said to define each class.
    offers: FxHashMap<Symbol, Vec<usize>>,
    has_lost_declarations: bool,
}

impl<'a> Universe<'a> {
    /// Keeps `source` until one of `classes` is needed.
    pub fn offer_source(&mut self, source: &Source, classes: &[String]) {
        for class in classes {
            self.on_demand.offers.entry(self.names.intern(class)).or_default().push(self.on_demand.files.len());
        }
        self.on_demand.files.push((source.clone(), None));
    }

    /// Defines the offered classes that the program mentions, directly or not, starting also from `main_class`.
    /// Gives false if a file that it had to parse has lost a declaration.
    pub fn define_needed(&mut self, main_class: &str) -> bool {
        if self.on_demand.offers.is_empty() {
            return true;
        }
        let mut needed = vec![(self.names.intern(main_class), 0)];
        for definition in self.catalog.of_program() {
            self.syntax(definition).written_types.iter().for_each(|written| mentions(written, &mut needed));
        }
        while let Some((name, count)) = needed.pop() {
            for file in self.on_demand.offers.get(&name).cloned().unwrap_or_default() {
                if !self.catalog.program_defines(name, count)
                    && let Some(class) = self.offered_classes(file).iter().find(|class| key(class) == (name, count))
                {
                    // The other classes of the file come with it, whether or not they were listed.
                    for sibling in self.offered_classes(file) {
                        let files = self.on_demand.offers.entry(sibling.name.symbol).or_default();
                        files.extend(Some(file).filter(|file| !files.contains(file)));
                    }
                    self.define(class);
                    class.written_types.iter().for_each(|written| mentions(written, &mut needed));
                }
            }
        }
        !self.on_demand.has_lost_declarations
    }

    /// The same for every offered class that the program does not have yet.
    pub fn define_all_offered(&mut self) -> bool {
        for file in 0..self.on_demand.files.len() {
            for class in self.offered_classes(file) {
                if !self.catalog.program_defines(class.name.symbol, class.parameters.len()) {
                    self.define(class);
                }
            }
        }
        !self.on_demand.has_lost_declarations
    }

    fn offered_classes(&mut self, file: usize) -> &'a [Class<'a>] {
        let (source, parsed) = self.on_demand.files[file].clone();
        if let Some(classes) = parsed {
            return classes;
        }
        let earlier = self.uncontained_errors();
        let classes = self.parse_program_file(source);
        self.on_demand.has_lost_declarations |= self.uncontained_errors() > earlier;
        self.on_demand.files[file].1 = Some(classes);
        classes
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
