//! The constructs of pSather. Of these, `par`, `fork` and `parloop` are supported.

use super::typed::{Expr, Stmt};
use super::{Checker, Construct};
use crate::sather::syntax::tree::{self, Fork, Name, Parallel, Place};
use crate::source::Span;

impl<'a> Checker<'a, '_> {
    pub(super) fn parallel(&mut self, statement: &'a Parallel<'a>, span: Span) -> Stmt<'a> {
        let keyword = match *statement {
            Parallel::Par(body) => {
                return Stmt::Par(self.inside(Construct::Parallel(span), |checker| checker.block(body)));
            }
            Parallel::Fork(fork) => return self.fork(fork, span),
            Parallel::Parloop(header, fork) => {
                let iteration = |checker: &mut Self| {
                    let mut statements = checker.statements(header);
                    statements.push(checker.fork(fork, span));
                    Stmt::Loop(checker.slice(&statements))
                };
                let each = self.inside(Construct::Parallel(span), |checker| {
                    checker.inside(Construct::Loop, |checker| checker.scoped(iteration))
                });
                return Stmt::Par(self.alloc([each]));
            }
            Parallel::Attach(..) => ":-",
            Parallel::Lock(..) => "lock",
            Parallel::Unlock(_) => "unlock",
            Parallel::WithNear(..) => "with ... near",
        };
        self.unsupported(keyword, span);
        Stmt::Invalid
    }

    fn fork(&mut self, fork: Fork<'a>, span: Span) -> Stmt<'a> {
        if !self.enclosing.iter().any(|construct| matches!(construct, Construct::Parallel(_))) {
            self.universe.error(span, "`fork` can only stand inside `par`");
        }
        if let Some(Place::Any(span) | Place::Cluster(&tree::Expr { span, .. })) = fork.place {
            self.unsupported("@", span);
        }
        Stmt::Fork(self.inside(Construct::Parallel(span), |checker| checker.block(fork.body)))
    }

    /// Whether a call of `name` that finds no feature is one of the constructs of pSather that look like calls.
    pub(super) fn is_parallel_word(&self, name: Name, argument_count: usize) -> bool {
        matches!(
            (self.text(name), argument_count),
            ("here" | "sync" | "clusters!", 0) | ("where" | "near" | "far" | "unlock", 1)
        )
    }

    pub(super) fn unsupported(&mut self, construct: &str, span: Span) -> Expr<'a> {
        self.fail_with(span, format!("pSather's `{construct}` is not supported"))
    }
}
