//! What one file declares and which classes it names, from its syntax alone.

use std::collections::BTreeSet;
use std::ops::Range;

use svm_frontend_base::on_large_stack;
use svm_frontend_base::source::{Source, Span};

use super::describe::{class_sort, declared_names, variable_sort};
use super::{Sort, with_syntax};
use crate::syntax::Names;
use crate::syntax::tree::{Class, Element, ElementKind, Name, Type, TypeKind};

/// The classes of a file. A class is known by its name and its number of type parameters.
#[derive(Debug, Default)]
pub struct Outline {
    pub classes: Vec<Entry>,
    pub defined: BTreeSet<(String, usize)>,
    pub mentioned: BTreeSet<(String, usize)>,
}

/// A class or a feature.
#[derive(Debug)]
pub struct Entry {
    pub name: String,
    pub sort: Sort,
    pub name_range: Range<usize>,
    /// The whole declaration.
    pub range: Range<usize>,
    pub features: Vec<Entry>,
}

/// The outline of as much of `source` as parses.
pub fn outline(source: &Source) -> Outline {
    let work = |classes: &[Class], names: &Names, _| {
        let mut outline = Outline::default();
        for class in classes {
            let key = |name: Name, count| (names.text(name.symbol).to_owned(), count);
            outline.classes.push(class_entry(class, names));
            outline.defined.insert(key(class.name, class.parameters.len()));
            for_each_named_type(class, |_, name, count| {
                if !class.parameters.iter().any(|parameter| parameter.name.symbol == name.symbol) {
                    outline.mentioned.insert(key(name, count));
                }
            });
        }
        outline
    };
    on_large_stack(|| Ok(with_syntax(source, work))).unwrap_or_default()
}

/// Visits each class name and type parameter that `class` uses, with the number of its arguments.
pub(super) fn for_each_named_type<'a>(class: &Class<'a>, mut visit: impl FnMut(&Type<'a>, Name, usize)) {
    let mut unvisited = class.written_types.to_vec();
    while let Some(ty) = unvisited.pop() {
        match ty.kind {
            TypeKind::Same => {}
            TypeKind::Named(name, arguments) => {
                visit(&ty, name, arguments.len());
                unvisited.extend(arguments);
            }
            TypeKind::Closure { parameters, result, .. } => {
                unvisited.extend(parameters.iter().map(|(_, ty)| ty).chain(result));
            }
        }
    }
}

fn class_entry(class: &Class, names: &Names) -> Entry {
    let entry = |name: &Name, sort, whole: Span| {
        let (name_range, name) = (name.span.range(), names.text(name.symbol).to_owned());
        Entry { name, sort, name_range, range: whole.range(), features: Vec::new() }
    };
    let sort = |element: &Element| match element.kind {
        ElementKind::Variables(variables) => variable_sort(variables),
        _ => Sort::Routine,
    };
    let features = class
        .elements
        .iter()
        .flat_map(|element| declared_names(element).iter().map(move |name| entry(name, sort(element), element.span)));
    Entry { features: features.collect(), ..entry(&class.name, class_sort(names.text(class.name.symbol)), class.span) }
}
