//! Function definitions and `forward` declarations, and where each is visible.

use rustc_hash::FxHashMap;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_ir::push;

use super::{BodyChecker, Checker, Header, Typed, check_all, leaves_of};
use crate::graph::{self, Builder, FunctionId, Graph, Scalar};
use crate::syntax::Symbol;
use crate::syntax::tree::{self, Body, Expr, Function, Name};

/// What a call of a name comes to.
#[derive(Clone)]
pub(super) enum Callee {
    Function(FunctionId),
    Intrinsic(Header, Scalar),
    /// A `global` that nothing supplies, perhaps with a function that has its name but other types.
    Missing(Header, Option<FunctionId>),
    /// An error has been reported in its declaration.
    Broken,
}

/// A name in a scope of functions.
pub(super) struct Visible {
    pub callee: Callee,
    name: Name,
    declared_as: DeclaredAs,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum DeclaredAs {
    Global,
    Forward,
    Defined,
}

impl Visible {
    pub fn global(name: Name, callee: Callee) -> Self {
        Self { callee, name, declared_as: DeclaredAs::Global }
    }
}

/// The definitions in one list of functions. One with an error in its header has no id.
pub(super) struct Declared {
    /// For each function of the list, `forward` ones included.
    ids: Vec<Option<FunctionId>>,
    pub by_name: FxHashMap<Symbol, (Name, Option<FunctionId>)>,
}

impl Checker<'_> {
    pub(super) fn header(&mut self, header: &tree::Header) -> Option<Header> {
        let params = self.resolve_declarations(&header.params);
        let results = check_all(header.results.iter().map(|spec| self.resolve(spec)));
        self.require_distinct(params.iter().map(|&(name, _)| name), "parameters")?;
        let params = check_all(params.into_iter().map(|(name, ty)| Some((name, ty?))))?;
        Some(Header { name: header.name, params, results: results? })
    }

    pub(super) fn declare(&mut self, functions: &[Function]) -> Declared {
        let mut declared = Declared { ids: Vec::new(), by_name: FxHashMap::default() };
        for Function { header, body } in functions {
            if matches!(body, Body::Forward) {
                declared.ids.push(None);
                continue;
            }
            let id = self.header(header).map(|header| {
                self.program.graphs.push(Graph::default());
                FunctionId(push(&mut self.program.headers, header))
            });
            declared.ids.push(id);
            declared.by_name.entry(header.name.symbol).or_insert((header.name, id));
        }
        declared
    }

    /// Opens a scope of functions, and checks each of `functions` as it becomes visible there.
    pub(super) fn enter_functions(&mut self, functions: &[Function], declared: &Declared) {
        self.function_scopes.push(FxHashMap::default());
        for (Function { header, body }, &id) in functions.iter().zip(&declared.ids) {
            if matches!(body, Body::Forward) {
                let id = self.forward(header, declared);
                self.make_visible(header.name, id, DeclaredAs::Forward);
                continue;
            }
            self.make_visible(header.name, id, DeclaredAs::Defined);
            if let (Some(id), Body::Written { types, functions, values }) = (id, body) {
                let (header, outer_params) = (self.program.headers[id.0].clone(), self.enclosing.len());
                self.enter_types(types);
                self.enclosing.extend(header.params.iter().map(|&(name, _)| name));
                let nested = self.declare(functions);
                self.enter_functions(functions, &nested);
                self.enclosing.truncate(outer_params);
                self.program.graphs[id.0] = self.body(&header, values).unwrap_or_default();
                self.function_scopes.pop();
                self.type_scopes.pop();
            }
        }
    }

    /// The function that a `forward` declaration announces.
    fn forward(&mut self, header: &tree::Header, declared: &Declared) -> Option<FunctionId> {
        let (name, announced) = (self.text(header.name), self.header(header));
        let Some(&(definition, id)) = declared.by_name.get(&header.name.symbol) else {
            return self.fail(Diagnostic::error(
                header.name.span,
                format!("`{name}` is declared `forward`, but never defined"),
            ));
        };
        if self.program.headers[id?.0].matches(&announced?) {
            return id;
        }
        let error =
            Diagnostic::error(definition.span, format!("the types of `{name}` are not those that `forward` gave it"));
        self.fail(error.related(header.name.span, "declared here"))
    }

    fn make_visible(&mut self, name: Name, id: Option<FunctionId>, declared_as: DeclaredAs) {
        let innermost = self.function_scopes.len() - 1;
        let clash = self.function_scopes.iter().enumerate().rev().find_map(|(depth, scope)| {
            let other = scope.get(&name.symbol)?;
            let fulfils =
                (other.declared_as, declared_as, depth) == (DeclaredAs::Forward, DeclaredAs::Defined, innermost);
            (other.declared_as != DeclaredAs::Global && !fulfils).then_some(other.name.span)
        });
        if let Some(other) = clash {
            let error = Diagnostic::error(name.span, format!("there is already a function `{}`", self.text(name)));
            self.report(error.related(other, "the other is here"));
        }
        let callee = id.map_or(Callee::Broken, Callee::Function);
        self.function_scopes[innermost].insert(name.symbol, Visible { callee, name, declared_as });
    }

    fn body(&mut self, header: &Header, values: &[Expr]) -> Option<Graph> {
        let mut body =
            BodyChecker { checker: self, builder: Builder::new(header.name.span), scopes: Default::default() };
        body.scopes.open();
        for &(name, ty) in &header.params {
            let leaves = body.types().leaves(ty).iter().map(|&kind| body.builder.param(kind)).collect();
            body.define(name, Some(Typed { ty, leaves, span: name.span }));
        }
        let (results, span) = (body.values(values)?, tree::span_of(values));
        let what = format!("the header of `{}`", body.checker.text(header.name));
        body.conform(&results, span, &header.results, (header.name.span, &what))?;
        let mut graph = body.builder.finish(leaves_of(&results));
        graph::prune(&mut graph);
        Some(graph)
    }
}
