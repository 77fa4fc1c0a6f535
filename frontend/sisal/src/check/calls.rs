//! Calls of functions that the program declares.

use svm_frontend_base::diagnostics::{Diagnostic, closest};
use svm_frontend_base::source::Span;

use super::functions::Callee;
use super::{BodyChecker, Header, Typed, check_all, counted, intrinsics, leaves_of, predefined};
use crate::graph::{FunctionId, Op, Scalar};
use crate::syntax::tree::{Expr, Name};

impl BodyChecker<'_, '_> {
    fn callee(&self, name: Name) -> Option<&Callee> {
        self.checker.function_scopes.iter().rev().find_map(|scope| Some(&scope.get(&name.symbol)?.callee))
    }

    pub(super) fn is_function(&self, name: Name) -> bool {
        self.callee(name).is_some()
    }

    pub(super) fn call(&mut self, name: Name, arguments: &[Expr], span: Span) -> Option<Vec<Typed>> {
        let arguments = self.values(arguments);
        match self.callee(name).cloned() {
            Some(Callee::Function(id)) => {
                let (header, arguments) = (self.checker.program.headers[id.0].clone(), arguments?);
                self.check_arguments(&arguments, &header, span)?;
                let (inputs, kinds) = (leaves_of(&arguments), self.kinds(header.results.iter().copied()));
                let inlined = self.builder.inlined(&self.checker.program.graphs[id.0], &inputs);
                let outputs = inlined.unwrap_or_else(|| self.builder.node(Op::Call(id), &inputs, &kinds));
                Some(self.typed(header.results, &outputs, span))
            }
            Some(Callee::Intrinsic(header, op)) => {
                self.check_arguments(arguments.as_ref()?, &header, span)?;
                let mut operands = leaves_of(&arguments?);
                // `not` is an exclusive or with all ones.
                if matches!(op, Scalar::Bitwise(_)) && operands.len() == 1 {
                    operands.push(self.builder.integer(-1));
                }
                let result = self.builder.scalar(op, &operands);
                Some(vec![self.leaf(header.results[0], result)])
            }
            Some(Callee::Missing(global, namesake)) => {
                self.checker.fail(self.undefined_global(name, &global, namesake))
            }
            Some(Callee::Broken) => None,
            None => match predefined::find(self.checker.files.names.resolve(&name.symbol)) {
                Some(function) => self.predefined(function, &arguments?, span).map(|result| vec![result]),
                None => self.checker.fail(self.unknown_function(name)),
            },
        }
    }

    fn check_arguments(&mut self, arguments: &[Typed], header: &Header, span: Span) -> Option<()> {
        if arguments.len() != header.params.len() {
            let (name, wanted) = (self.checker.text(header.name), counted(header.params.len(), "argument"));
            let error = Diagnostic::error(span, format!("`{name}` takes {wanted}, but is given {}", arguments.len()));
            return self.checker.fail(error.related(header.name.span, "declared here"));
        }
        let check = |(argument, &(param, ty)): (&Typed, &(Name, _))| {
            self.expect(argument.ty, argument.span, ty, Some((param.span, "for this parameter")))
        };
        check_all(arguments.iter().zip(&header.params).map(check)).map(drop)
    }

    fn undefined_global(&self, name: Name, global: &Header, namesake: Option<FunctionId>) -> Diagnostic {
        let error =
            Diagnostic::error(name.span, format!("no unit defines the global function `{}`", self.checker.text(name)));
        let error = error.related(global.name.span, "declared here");
        match (namesake, intrinsics::declaration(self.checker.files.names.resolve(&name.symbol))) {
            (Some(other), _) => error.related(self.checker.program.headers[other.0].name.span, "this has other types"),
            (None, Some(declaration)) => error.help(format!("the library's has other types, as in `{declaration}`")),
            (None, None) => error.help("name the file that has it in its `define` list as another input"),
        }
    }

    fn unknown_function(&self, name: Name) -> Diagnostic {
        let (checker, lower) = (&self.checker, self.checker.files.names.resolve(&name.symbol));
        let error = Diagnostic::error(name.span, format!("there is no function `{}` here", checker.text(name)));
        if let Some(declaration) = intrinsics::declaration(lower) {
            error.help(format!("declare it before the unit's functions: `{declaration}`"))
        } else if let Some(other) = checker.program.headers.iter().find(|header| header.name.symbol == name.symbol) {
            let help = "a function that comes later needs a `forward` declaration, and one of another unit a `global`";
            error.related(other.name.span, "this one is not visible there").help(help)
        } else if let Some(similar) = closest(lower, predefined::names()) {
            error.suggest(Some(similar))
        } else {
            checker.suggest(error, name, checker.function_scopes.iter().flat_map(|scope| scope.keys().copied()))
        }
    }
}
