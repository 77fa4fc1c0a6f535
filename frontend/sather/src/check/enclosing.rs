//! The statements around the one being checked, and what they allow inside them.

use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::typed::LocalId;

/// A statement that limits what may be written inside it.
#[derive(Clone, Copy)]
pub(super) enum Construct {
    Loop,
    Protect(Span),
    /// A handler, and the local that `exception` stands for.
    Handler(Span, LocalId),
    /// The code of another thread.
    Parallel(Span),
    /// A branch of a `lock`, or its `else`.
    Lock {
        span: Span,
        is_held: bool,
    },
}

/// Innermost last.
#[derive(Default)]
pub(super) struct Enclosing(Vec<Construct>);

impl Enclosing {
    pub fn enter(&mut self, construct: Construct) {
        self.0.push(construct);
    }

    pub fn leave(&mut self) {
        self.0.pop();
    }

    fn outwards(&self) -> impl Iterator<Item = Construct> {
        self.0.iter().rev().copied()
    }

    /// The local that `exception` stands for.
    pub fn exception(&self) -> Option<LocalId> {
        self.outwards().find_map(|construct| match construct {
            Construct::Handler(_, exception) => Some(exception),
            _ => None,
        })
    }

    /// Whether this thread is in a branch of a `lock`.
    pub fn holds_lock(&self) -> bool {
        let mut in_this_thread = self.outwards().take_while(|it| !matches!(it, Construct::Parallel(_)));
        in_this_thread.any(|construct| matches!(construct, Construct::Lock { is_held: true, .. }))
    }

    /// The error if the call of an iterator at `span` has no loop to end. A built-in one may leave a `protect`.
    pub fn iterator_fault(&self, span: Span, is_built_in: bool) -> Option<Diagnostic> {
        let may_leave = |construct: &Construct| match construct {
            Construct::Protect(_) | Construct::Handler(..) => is_built_in,
            _ => matches!(construct, Construct::Lock { .. }),
        };
        let has_loop = self.outwards().any(|construct| matches!(construct, Construct::Loop));
        Some(match self.outwards().find(|construct| !may_leave(construct)) {
            Some(Construct::Loop) => return None,
            Some(Construct::Protect(barrier) | Construct::Handler(barrier, _) | Construct::Parallel(barrier))
                if has_loop =>
            {
                Diagnostic::error(span, "this iterator is cut off from its loop")
                    .related(barrier, "this lies between the call and the loop")
                    .help("call it outside that statement, and keep its value in a local")
            }
            _ => Diagnostic::error(span, "an iterator can only be called inside a `loop`")
                .help("put `loop ... end` around the statements that should repeat"),
        })
    }

    /// The innermost statement that a `return` or a `quit`, or else a `yield`, may not leave, and what it is called.
    pub fn exit_barrier(&self, is_yield: bool) -> Option<(Span, &'static str)> {
        self.outwards().find_map(|construct| match construct {
            Construct::Parallel(at) => Some((at, "`par` or `fork`")),
            Construct::Protect(at) | Construct::Handler(at, _) if is_yield => Some((at, "`protect`")),
            Construct::Lock { span, .. } if is_yield => Some((span, "`lock`")),
            _ => None,
        })
    }
}
