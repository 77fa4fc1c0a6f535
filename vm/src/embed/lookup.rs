//! Finds the one export that has a name and suits a Rust signature.

use std::any::type_name;

use svm_bytecode::{Export, Form};

use super::object::holds_class;
use super::{FromVm, IntoVm, Object, Routine};
use crate::error::{ErrorKind, RunError};
use crate::program::Module;

impl Module {
    /// Finds the exported routine `CLASS::name` that takes `P` and gives `R`, for any VM of this module to call.
    ///
    /// [`IntoVm`] has the rules. Where several overloads suit, add the types of the one meant:
    /// `CLASS::name(POINT,INT)`.
    pub fn routine<P: IntoVm, R: FromVm>(&self, name: &str) -> Result<Routine<P, R>, RunError> {
        in_class(self, name, false)
    }
}

/// `path` is `CLASS::name`, and perhaps the types of the parameters.
pub(super) fn in_class<P: IntoVm, R: FromVm>(
    module: &Module,
    path: &str,
    is_iterator: bool,
) -> Result<Routine<P, R>, RunError> {
    let (class, name) = path.split_once("::").ok_or_else(|| refusal(format!("`{path}` is not `CLASS::name`")))?;
    let is_in_class = |export: &Export| module.exports().types[export.owner.index()].name == class;
    choose(module, class, name, is_iterator, &candidates(module, name, is_in_class))
}

/// An object whose own class exports nothing of that name is searched through its abstract types.
pub(super) fn on_object<P: IntoVm, R: FromVm>(
    object: &Object,
    name: &str,
    is_iterator: bool,
) -> Result<Routine<P, R>, RunError> {
    let module = object.module();
    let form = |export: &Export| &module.exports().types[export.owner.index()].form;
    let mut found = candidates(module, name, |export| holds_class(module.bytecode(), form(export), object.class()));
    let own = |&(_, export): &(usize, &Export)| matches!(form(export), Form::Object(_));
    if found.iter().any(own) {
        found.retain(own);
    } else if let Some(&(_, first)) = found.first() {
        found.retain(|(_, export)| export.owner == first.owner);
    }
    choose(module, object.class_name(), name, is_iterator, &found)
}

fn candidates<'m>(module: &'m Module, name: &str, is_owned: impl Fn(&Export) -> bool) -> Vec<(usize, &'m Export)> {
    let (name, params) = match name.strip_suffix(')').and_then(|rest| rest.split_once('(')) {
        Some((name, params)) => (name, Some(params.replace(' ', ""))),
        None => (name, None),
    };
    let has_params = |export: &Export| {
        params.as_ref().is_none_or(|params| module.exports().type_names(&export.params).replace(' ', "") == *params)
    };
    module.exports_named(name).filter(|(_, export)| is_owned(export) && has_params(export)).collect()
}

fn choose<P: IntoVm, R: FromVm>(
    module: &Module,
    class: &str,
    name: &str,
    is_iterator: bool,
    candidates: &[(usize, &Export)],
) -> Result<Routine<P, R>, RunError> {
    let exports = module.exports();
    let suits = |(_, export): &&(usize, &Export)| {
        export.resume.is_some() == is_iterator
            && P::fits_list(&exports.types, &export.params)
            && R::fits_list(&exports.types, &export.results)
    };
    let mut suitable = candidates.iter().filter(suits);
    let problem = match (suitable.next(), suitable.next()) {
        // SAFETY: its types have just been checked.
        (Some(&(position, _)), None) => return Ok(unsafe { Routine::new(module, position) }),
        (Some(_), Some(_)) => "more than one",
        (None, _) if exports.routines.is_empty() => {
            return Err(refusal(format!("cannot find `{class}::{name}`: only a library module has exports")));
        }
        (None, _) if candidates.is_empty() => return Err(refusal(format!("the module exports no `{class}::{name}`"))),
        (None, _) => "no",
    };
    let (kind, params, results) =
        (if is_iterator { "iterator" } else { "routine" }, type_name::<P>(), type_name::<R>());
    let offered: Vec<String> = candidates.iter().map(|(_, export)| format!("`{}`", exports.describe(export))).collect();
    let offered = offered.join(", ");
    Err(refusal(format!(
        "{problem} {kind} `{class}::{name}` takes `{params}` and gives `{results}`; there is {offered}"
    )))
}

fn refusal(message: String) -> RunError {
    RunError::new(ErrorKind::Lookup, message)
}
