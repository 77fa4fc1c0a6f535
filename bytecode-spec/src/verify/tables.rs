//! Checks everything in a module but the bodies of its routines.

use std::collections::HashSet;

use super::{Verdict, VerifyError, ensure, entry, locate, within_limit};
use crate::limits::{MAX_BYTES, MAX_ENTRIES, MAX_FIELDS, MAX_REGISTERS, MAX_SELECTOR_ARITY};
use crate::{Class, ClassId, ClassSet, Location, Method, Module, Routine, RoutineId, Selector, SelectorId};
use crate::{Signature, Type};

pub(super) fn verify(module: &Module) -> Result<(), VerifyError> {
    locate(table_sizes(module), || "module".into())?;
    each(&module.constants, "constant", unnamed, |_, bytes| within_limit(bytes.len(), MAX_BYTES, "bytes"))?;
    each(&module.globals, "global", unnamed, |_, &ty| known_type(module, ty))?;
    each(&module.class_sets, "class set", unnamed, |_, set| class_set(module, set))?;
    each(&module.natives, "native", |it| &it.name, |_, it| signature(module, &it.signature, MAX_REGISTERS))?;
    each(&module.selectors, "selector", |it| &it.name, |_, it| selector(module, it))?;
    each(&module.routines, "routine", |it| &it.name, |_, it| registers(module, it))?;
    each(&module.classes, "class", |it| &it.name, |_, it| layout(module, it))?;
    let mut conforming = HashSet::new();
    each(&module.classes, "class", |it| &it.name, |id, it| methods(module, ClassId::new(id), it, &mut conforming))?;
    each(&module.debug.locations, "location", unnamed, |index, it| location(module, index, it))?;
    locate(module.initializer.map_or(Ok(()), |id| start(module, id, &[], "nothing")), || "initializer".into())?;
    locate(module.entry.map_or(Ok(()), |id| start(module, id, &[Type::I32], "one i32")), || "entry".into())?;
    locate(module.thread_entry.map_or(Ok(()), |id| thread_entry(module, id)), || "thread entry".into())?;
    locate(module.describe.map_or(Ok(()), |id| describe(module, id)), || "describe".into())
}

/// How messages refer to an entry of a table.
pub(super) fn place(what: &str, index: usize, name: &str) -> String {
    if name.is_empty() { format!("{what} {index}") } else { format!("{what} {index} {name:?}") }
}

pub(super) fn each<T>(
    table: &[T],
    what: &str,
    name: fn(&T) -> &str,
    mut check: impl FnMut(usize, &T) -> Verdict,
) -> Result<(), VerifyError> {
    table.iter().enumerate().try_for_each(|(index, it)| locate(check(index, it), || place(what, index, name(it))))
}

fn unnamed<T>(_: &T) -> &str {
    ""
}

fn table_sizes(module: &Module) -> Verdict {
    let sizes = [
        (module.classes.len(), "classes"),
        (module.class_sets.len(), "class sets"),
        (module.selectors.len(), "selectors"),
        (module.globals.len(), "globals"),
        (module.constants.len(), "constants"),
        (module.natives.len(), "natives"),
        (module.routines.len(), "routines"),
        (module.debug.files.len(), "files"),
        (module.debug.names.len(), "names"),
        (module.debug.locations.len(), "locations"),
    ];
    sizes.into_iter().try_for_each(|(size, what)| within_limit(size, MAX_ENTRIES, what))
}

fn known_type(module: &Module, ty: Type) -> Verdict {
    match ty {
        Type::Ref(class) => entry(&module.classes, class.index(), "class").map(drop),
        _ => Ok(()),
    }
}

fn signature(module: &Module, signature: &Signature, limit: usize) -> Verdict {
    within_limit(signature.params.len(), limit, "parameters")?;
    within_limit(signature.results.len(), limit, "results")?;
    signature.params.iter().chain(&signature.results).try_for_each(|&ty| known_type(module, ty))
}

fn class_set(module: &Module, set: &ClassSet) -> Verdict {
    ensure!(set.classes.is_sorted_by(|a, b| a < b), "the classes are not in strictly ascending order");
    set.classes.iter().try_for_each(|&class| known_type(module, Type::Ref(class)))
}

fn selector(module: &Module, selector: &Selector) -> Verdict {
    ensure!(selector.signature.params.first() == Some(&Type::Any), "the first parameter must be any");
    signature(module, &selector.signature, MAX_SELECTOR_ARITY)
}

fn registers(module: &Module, routine: &Routine) -> Verdict {
    within_limit(routine.register_count(), MAX_REGISTERS, "registers")?;
    signature(module, &routine.signature, MAX_REGISTERS)?;
    routine.locals.iter().try_for_each(|&ty| known_type(module, ty))
}

fn layout(module: &Module, class: &Class) -> Verdict {
    let parts = class.element.as_deref().unwrap_or_default();
    within_limit(class.fields.len(), MAX_FIELDS, "fields")?;
    within_limit(parts.len(), MAX_FIELDS, "parts")?;
    class.fields.iter().chain(parts).try_for_each(|storage| known_type(module, storage.register_type()))
}

/// `conforming` holds the pairs whose signatures have been compared: many classes may share one method.
fn methods(module: &Module, id: ClassId, class: &Class, conforming: &mut HashSet<(SelectorId, RoutineId)>) -> Verdict {
    let is_sorted = class.methods.is_sorted_by(|a, b| a.selector < b.selector);
    ensure!(is_sorted, "the methods are not in strictly ascending order of selector");
    for &Method { selector, routine } in &class.methods {
        let wanted = entry(&module.selectors, selector.index(), "selector")?;
        let given = entry(&module.routines, routine.index(), "routine")?;
        let takes_receiver = given.signature.params.first().is_some_and(|&param| Type::Ref(id).fits(param));
        ensure!(takes_receiver, "the method {:?} does not take this class as its receiver", given.name);
        let fits = !conforming.insert((selector, routine)) || conforms(&given.signature, &wanted.signature);
        ensure!(fits, "the method {:?} does not conform to its selector {:?}", given.name, wanted.name);
    }
    Ok(())
}

/// Whether a call made by `selector`'s signature is safe for `method`, leaving out the receiver that both have.
fn conforms(method: &Signature, selector: &Signature) -> bool {
    let all_fit = |from: &[Type], to: &[Type]| from.len() == to.len() && from.iter().zip(to).all(|(a, &b)| a.fits(b));
    all_fit(&selector.params[1..], &method.params[1..]) && all_fit(&method.results, &selector.results)
}

fn location(module: &Module, index: usize, location: &Location) -> Verdict {
    entry(&module.debug.files, location.file.index(), "file")?;
    entry(&module.debug.names, location.routine.index(), "name")?;
    let is_acyclic = location.inlined_at.is_none_or(|caller| caller.index() < index);
    ensure!(is_acyclic, "it must be inlined at an earlier location");
    Ok(())
}

fn start(module: &Module, routine: RoutineId, results: &[Type], in_words: &str) -> Verdict {
    let Signature { params, results: given } = &entry(&module.routines, routine.index(), "routine")?.signature;
    ensure!(params.is_empty() && given == results, "the routine must take nothing and give {in_words}");
    Ok(())
}

fn thread_entry(module: &Module, routine: RoutineId) -> Verdict {
    let Signature { params, results } = &entry(&module.routines, routine.index(), "routine")?.signature;
    ensure!(params == &[Type::Any] && results == &[Type::Any], "the routine must take and give one any");
    Ok(())
}

fn describe(module: &Module, selector: SelectorId) -> Verdict {
    let Signature { params, results } = &entry(&module.selectors, selector.index(), "selector")?.signature;
    let is_apt = params.len() == 1 && matches!(results[..], [result] if result.is_reference());
    ensure!(is_apt, "the selector must take only its receiver and give one reference");
    Ok(())
}
