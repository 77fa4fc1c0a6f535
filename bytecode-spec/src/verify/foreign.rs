//! Checks the foreign tables. Whether C agrees with them is beyond any check, which is why C must be granted.

use std::collections::HashSet;

use super::tables::each;
use super::{Verdict, VerifyError, ensure, entry, locate, within_limit};
use crate::limits::{MAX_ENTRIES, MAX_FOREIGN_PARAMS};
use crate::{Callback, Foreign, ForeignImport, ForeignType, Module, Passing, Prototype, Storage, Type};

pub(super) fn verify(module: &Module) -> Result<(), VerifyError> {
    let Foreign { libraries, imports, callbacks } = &module.foreign;
    let sizes = [(libraries.len(), "libraries"), (imports.len(), "foreign imports"), (callbacks.len(), "callbacks")];
    locate(sizes.into_iter().try_for_each(|(size, what)| within_limit(size, MAX_ENTRIES, what)), || "module".into())?;
    each(libraries, "library", String::as_str, |_, it| c_string(it))?;
    let holds_numbers: Vec<bool> = module.classes.iter().map(|class| is_numeric(class.element.as_deref())).collect();
    each(imports, "foreign import", |it| &it.name, |_, it| import(&holds_numbers, it))?;
    let mut symbols = HashSet::new();
    each(
        callbacks,
        "callback",
        |it| &it.symbol,
        |_, it| {
            ensure!(symbols.insert(it.symbol.clone()), "an earlier callback has the same symbol");
            callback(module, it)
        },
    )
}

/// Whether an element is one number, or several of one type, which lie in memory as they would in C.
fn is_numeric(element: Option<&[Storage]>) -> bool {
    matches!(element, Some([first, rest @ ..])
        if !first.register_type().is_reference() && rest.iter().all(|part| part == first))
}

fn c_string(name: &str) -> Verdict {
    ensure!(!name.is_empty() && !name.contains('\0'), "the name is empty or holds a zero byte");
    Ok(())
}

fn import(holds_numbers: &[bool], import: &ForeignImport) -> Verdict {
    import.symbol.as_deref().map_or(Ok(()), c_string)?;
    let Some(function) = &import.function else {
        ensure!(import.symbol.is_some(), "it has neither a prototype nor a symbol");
        return Ok(());
    };
    prototype(function)?;
    for ty in function.types() {
        if let ForeignType::Array(class) | ForeignType::Reference(Some(class)) = ty {
            let is_numeric = *entry(holds_numbers, class.index(), "class")?;
            ensure!(
                is_numeric || ty != ForeignType::Array(class),
                "the elements of an array are not numbers of one type"
            );
        }
        ensure!(
            import.symbol.is_none() || !matches!(ty, ForeignType::Reference(_)),
            "C cannot take or give a reference"
        );
    }
    Ok(())
}

fn callback(module: &Module, callback: &Callback) -> Verdict {
    c_string(&callback.symbol)?;
    prototype(&callback.prototype)?;
    let mut registers = callback.prototype.types().flat_map(ForeignType::registers);
    ensure!(!registers.any(Type::is_reference), "a callback can neither take nor give an object");
    let routine = entry(&module.routines, callback.routine.index(), "routine")?;
    ensure!(routine.signature == callback.prototype.signature(), "the routine does not suit the prototype");
    Ok(())
}

fn prototype(prototype: &Prototype) -> Verdict {
    within_limit(prototype.params.len(), MAX_FOREIGN_PARAMS, "parameters")?;
    for param in &prototype.params {
        let is_by_value = param.passing == Passing::Value;
        ensure!(is_by_value || !matches!(param.ty, ForeignType::Array(_)), "an array must be passed by value");
        ensure!(!is_by_value || !param.ty.is_complex(), "a complex number cannot be passed by value");
    }
    Ok(())
}
