//! Finds the function that starts a program.

use svm_frontend_base::diagnostics::{Diagnostic, closest};

use crate::check::Checked;
use crate::graph::FunctionId;
use crate::syntax::Files;

/// The public function called `name`. If there is none, that or an earlier error has been reported.
pub(crate) fn find_entry(name: &str, program: &Checked, files: &mut Files) -> Option<FunctionId> {
    let name_of = |id: FunctionId| files.names.resolve(&program.headers[id.0].name.symbol);
    let is_wanted = |&id: &FunctionId| name_of(id).eq_ignore_ascii_case(name);
    let entry = program.public.iter().copied().find(is_wanted);
    // An error in the entry's header would have kept it out of the list.
    if entry.is_some() || files.has_errors() {
        return entry;
    }
    let error = if let Some(hidden) = (0..program.headers.len()).map(FunctionId).find(is_wanted) {
        let message = format!("`{name}` cannot start the program, because it is not in the `define` list of its unit");
        Diagnostic::error(program.headers[hidden.0].name.span, message)
    } else {
        let public = || program.public.iter().map(|&id| name_of(id));
        let example = closest(name, public()).or_else(|| public().next_back()).unwrap_or("NAME");
        Diagnostic::general(format!("no unit defines a function `{name}` to start the program"))
            .help(format!("choose another, as with `--main {example}`"))
    };
    files.diagnostics.push(error);
    None
}
