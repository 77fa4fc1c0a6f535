//! What the library's own tests use to look at its classes. It is no part of the stable API.
//!
//! Classes are named as in a program, such as `FMAP{STR,INT}`, and may mention the classes of `sources`.

use svm_frontend_base::diagnostics::Diagnostics;
use svm_frontend_base::source::Source;
use svm_frontend_base::{Checks, StandardLibrary, on_large_stack};

use super::bodies::Bodies;
use super::classes::{Category, Member, TypeId, Universe, validate};
use super::reports::Mark;
use super::with_universe;

/// The errors in one part of a class.
#[derive(Debug)]
pub struct Fault {
    /// The class, as it was named.
    pub class: String,
    /// A signature such as `plus(INT):INT`, or `declarations` for inclusion, conflicts and conformance.
    pub feature: String,
    /// The errors, rendered.
    pub message: String,
}

/// A routine, an iterator or an accessor.
#[derive(Debug)]
pub struct Feature {
    /// Such as `upto!(once INT):INT`.
    pub signature: String,
    /// Whether only its own class can call it.
    pub is_private: bool,
}

/// What a class offers, once its inclusions have been made.
#[derive(Debug)]
pub struct Interface {
    /// In textual order, with those that are included or inherited.
    pub features: Vec<Feature>,
    /// Those that are declared, directly or not, in alphabetical order.
    pub supertypes: Vec<String>,
}

/// Checks the declarations and every body of each of `classes`, but not what those call in other classes.
pub fn check_classes(
    library: &StandardLibrary,
    sources: &[Source],
    classes: &[&str],
) -> Result<Vec<Fault>, Diagnostics> {
    let faults = inspect(library, sources, classes, |universe, name, class| {
        let mut faults = Vec::new();
        let mut collect = |universe: &mut Universe, feature: String| {
            let mut errors = universe.reports.take_since(Mark::default());
            errors.retain(|diagnostic| diagnostic.is_error());
            if !errors.is_empty() {
                let message = Diagnostics::new(errors, universe.catalog.sources().clone()).render(false);
                faults.push(Fault { class: name.to_owned(), feature, message });
            }
        };
        validate::validate(universe, class);
        let is_partial = universe.category(class) == Category::Partial;
        let members = if is_partial { Vec::new() } else { universe.all_members(class) };
        collect(universe, "declarations".to_owned());
        for id in members {
            Bodies::new(Checks::All).check(universe, id);
            collect(universe, universe.members[id].text(universe));
        }
        faults
    });
    Ok(faults?.into_iter().flatten().collect())
}

/// The interface of each of `classes`.
pub fn interfaces(
    library: &StandardLibrary,
    sources: &[Source],
    classes: &[&str],
) -> Result<Vec<Interface>, Diagnostics> {
    inspect(library, sources, classes, |universe, _, class| {
        let mut supertypes: Vec<String> =
            universe.supertypes(class).iter().map(|&ty| universe.types.name(ty)).collect();
        supertypes.sort();
        let members = universe.all_members(class);
        let feature = |member: Member| Feature { signature: member.text(universe), is_private: member.is_private };
        Interface { features: members.into_iter().map(|id| feature(universe.members[id])).collect(), supertypes }
    })
}

fn inspect<T: Send>(
    library: &StandardLibrary,
    sources: &[Source],
    classes: &[&str],
    look: impl Fn(&mut Universe, &str, TypeId) -> T + Sync,
) -> Result<Vec<T>, Diagnostics> {
    const HOLDER: &str = "INSPECTED_CLASSES";
    let attributes: String = classes.iter().enumerate().map(|(at, class)| format!("attr a{at}:{class};\n")).collect();
    let sources =
        [sources, &[Source::new("<classes>", format!("partial class {HOLDER} is\n{attributes}end"))]].concat();
    let work = |universe: &mut Universe| {
        universe.distrusts_library = true;
        let holder = universe.plain_program_classes().pop()?;
        let (text, scope) = universe.class_text(holder)?;
        let types: Vec<TypeId> = text.written_types.iter().map(|written| universe.resolve(written, scope)).collect();
        let named = classes.iter().zip(types);
        (!universe.reports.has_errors()).then(|| named.map(|(name, class)| look(universe, name, class)).collect())
    };
    on_large_stack(|| with_universe(library, &sources, |universe, _| work(universe)).map(|(found, _)| found))
}
