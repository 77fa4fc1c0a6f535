//! Checks the units of a program, links them, and makes the dataflow graph of each function.
//!
//! A routine here that gives `None` has reported an error, or has met something that was reported before. It still
//! looks at all of its parts first, so that independent errors are found in one run.

mod arrays;
mod calls;
mod clauses;
mod conditionals;
mod definitions;
mod expressions;
mod functions;
mod gathering;
mod intrinsics;
mod iteration;
mod linking;
mod operators;
mod predefined;
mod product;
mod records;
mod scopes;
mod type_specs;

use rustc_hash::FxHashMap;
use svm_frontend_base::diagnostics::{Diagnostic, closest};
use svm_frontend_base::source::Span;

use super::graph::{Builder, FunctionId, Graph, Values};
use super::syntax::tree::{Name, Unit};
use super::syntax::{Files, Symbol};
use super::types::{TypeId, Types};
use functions::Visible;
use scopes::Scopes;

/// A program. It means something only if no error has been reported.
pub(super) struct Checked {
    pub types: Types,
    /// By [`FunctionId`], as `graphs` is.
    pub headers: Vec<Header>,
    pub graphs: Vec<Graph>,
    /// The functions in the units' `define` lists, which other units and a host may call.
    pub public: Vec<FunctionId>,
}

/// The name and the types of a function.
#[derive(Clone)]
pub(super) struct Header {
    pub name: Name,
    pub params: Vec<(Name, TypeId)>,
    pub results: Vec<TypeId>,
}

impl Header {
    pub fn param_types(&self) -> Vec<TypeId> {
        self.params.iter().map(|&(_, ty)| ty).collect()
    }

    fn matches(&self, other: &Header) -> bool {
        self.param_types() == other.param_types() && self.results == other.results
    }
}

pub(super) fn check(units: &[Unit], files: &mut Files) -> Checked {
    let program = Checked { types: Types::new(), headers: Vec::new(), graphs: Vec::new(), public: Vec::new() };
    let mut checker =
        Checker { files, program, type_scopes: Vec::new(), function_scopes: Vec::new(), enclosing: Vec::new() };
    checker.units(units);
    checker.program
}

/// What lasts from one function to the next.
struct Checker<'f> {
    files: &'f mut Files,
    program: Checked,
    /// From the unit's inwards. A name whose definition is wrong has no type.
    type_scopes: Vec<FxHashMap<Symbol, Option<TypeId>>>,
    function_scopes: Vec<FxHashMap<Symbol, Visible>>,
    /// The parameters of the functions around the present one, which it cannot use.
    enclosing: Vec<Name>,
}

impl Checker<'_> {
    fn report(&mut self, diagnostic: Diagnostic) {
        self.files.diagnostics.push(diagnostic);
    }

    fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.report(error);
        None
    }

    /// `name` as it is written there.
    fn text(&self, name: Name) -> String {
        self.files.sources.excerpt(name.span)
    }

    fn describe(&self, ty: TypeId) -> String {
        self.program.types.describe(ty, &self.files.names)
    }

    /// Adds the one of `known` that `wrong` may have been meant for.
    fn suggest(&self, error: Diagnostic, wrong: Name, known: impl Iterator<Item = Symbol>) -> Diagnostic {
        // Each search looks at every name, and later messages are not shown anyway.
        const MOST_HELPED: usize = 100;
        if self.files.diagnostics.len() > MOST_HELPED {
            return error;
        }
        let names = &self.files.names;
        error.suggest(closest(names.resolve(&wrong.symbol), known.map(|symbol| names.resolve(&symbol))))
    }

    /// Reports each name that repeats an earlier one. Messages call them `what`.
    fn require_distinct(&mut self, names: impl Iterator<Item = Name>, what: &str) -> Option<()> {
        let (mut seen, reported) = (FxHashMap::default(), self.files.diagnostics.len());
        for name in names {
            if let Some(first) = seen.insert(name.symbol, name.span) {
                let message = format!("there are two {what} named `{}`", self.text(name));
                self.report(Diagnostic::error(name.span, message).related(first, "the other is here"));
            }
        }
        (self.files.diagnostics.len() == reported).then_some(())
    }
}

/// Checks the expressions of one function, and builds its graph.
struct BodyChecker<'c, 'f> {
    checker: &'c mut Checker<'f>,
    builder: Builder,
    scopes: Scopes,
}

/// One value of an expression.
#[derive(Clone)]
struct Typed {
    ty: TypeId,
    leaves: Values,
    span: Span,
}

fn leaves_of(values: &[Typed]) -> Values {
    values.iter().flat_map(|value| &value.leaves).copied().collect()
}

/// All of `options`, if none is missing. Unlike `collect`, it does not stop at the first that is.
fn check_all<T>(options: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    options.collect::<Vec<_>>().into_iter().collect()
}

/// `count` and `noun`, as in "1 value" and "2 values".
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
