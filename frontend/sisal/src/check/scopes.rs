//! The names of values, block by block.
//!
//! In `for initial i := 0 ... repeat i := old i + 1`, `i` is a *loop name*: the body may define it anew in each cycle.

use rustc_hash::FxHashMap;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::{BodyChecker, Typed};
use crate::syntax::Symbol;
use crate::syntax::tree::Name;
use crate::types::TypeId;

#[derive(Default)]
pub(super) struct Scopes(Vec<Block>);

#[derive(Default)]
struct Block {
    bindings: FxHashMap<Symbol, Binding>,
    /// Where it has used names from outside, which it may therefore not define.
    outer_uses: FxHashMap<Symbol, Span>,
    role: Role,
}

#[derive(Default, PartialEq, Eq)]
enum Role {
    #[default]
    Plain,
    /// The finished definitions after `initial`.
    LoopNames,
    /// The body of the loop whose names are in the block before.
    LoopBody,
}

struct Binding {
    span: Span,
    state: State,
}

/// A missing type or value has had its error reported.
enum State {
    Declared(Option<TypeId>),
    /// A loop name that the body is going to define.
    Awaited(Option<TypeId>),
    Defined(Option<Typed>),
}

impl Scopes {
    pub fn open(&mut self) {
        self.0.push(Block::default());
    }

    pub fn close(&mut self) {
        self.0.pop();
    }

    fn innermost(&mut self) -> &mut Block {
        self.0.last_mut().expect("a function's parameters are a block")
    }

    /// Lets the innermost block hide the names that it has used so far.
    pub fn forget_uses(&mut self) {
        self.innermost().outer_uses.clear();
    }

    /// Where the innermost block has used `name` from outside.
    pub fn outer_use(&self, name: Name) -> Option<Span> {
        self.0.last()?.outer_uses.get(&name.symbol).copied()
    }

    /// The value that the innermost block has given `name`. The inner option is empty if that had an error.
    pub fn own_value(&mut self, name: Name) -> Option<&mut Option<Typed>> {
        match &mut self.innermost().bindings.get_mut(&name.symbol)?.state {
            State::Defined(value) => Some(value),
            _ => None,
        }
    }

    pub fn finish_loop_names(&mut self) {
        self.innermost().role = Role::LoopNames;
    }

    /// Opens the body of a loop, which is going to define the loop names `changing`.
    pub fn open_loop_body(&mut self, changing: &[Name]) {
        let mut body = Block { role: Role::LoopBody, ..Block::default() };
        for &name in changing {
            let ty = self.own_value(name).and_then(|value| Some(value.as_ref()?.ty));
            let span = self.innermost().bindings[&name.symbol].span;
            body.bindings.insert(name.symbol, Binding { span, state: State::Awaited(ty) });
        }
        self.0.push(body);
    }
}

impl BodyChecker<'_, '_> {
    pub(super) fn lookup(&mut self, name: Name) -> Option<Typed> {
        for block in self.scopes.0.iter_mut().rev() {
            let Some(Binding { span, state }) = block.bindings.get(&name.symbol) else {
                block.outer_uses.entry(name.symbol).or_insert(name.span);
                continue;
            };
            let early = |text: &str| Diagnostic::error(name.span, format!("`{text}` is used before its definition"));
            let error = match state {
                State::Defined(value) => return value.clone().map(|value| Typed { span: name.span, ..value }),
                State::Declared(_) => early(&self.checker.text(name)).related(*span, "this only declares it"),
                State::Awaited(_) => {
                    let text = self.checker.text(name);
                    early(&text).help(format!("`old {text}` is its value in the previous cycle"))
                }
            };
            return self.checker.fail(error);
        }
        let error = Diagnostic::error(name.span, format!("there is no value `{}` here", self.checker.text(name)));
        let known = self.scopes.0.iter().flat_map(|block| block.bindings.keys().copied());
        let error = match self.checker.enclosing.iter().rfind(|outer| outer.symbol == name.symbol) {
            Some(outer) => error
                .related(outer.span, "this belongs to an enclosing function")
                .help("a nested function sees only its own parameters: pass the value as one"),
            None if self.is_function(name) => error.help("a call needs parentheses, even with no arguments"),
            None => self.checker.suggest(error, name, known),
        };
        self.checker.fail(error)
    }

    pub(super) fn lookup_old(&mut self, name: Name, span: Span) -> Option<Typed> {
        let blocks = &self.scopes.0;
        let found = blocks.iter().enumerate().rev().filter(|(_, block)| block.role == Role::LoopNames).find_map(
            |(at, block)| {
                let is_in_body = blocks.get(at + 1).is_some_and(|next| next.role == Role::LoopBody);
                Some((&block.bindings.get(&name.symbol)?.state, is_in_body))
            },
        );
        let text = self.checker.text(name);
        let error = match found {
            Some((State::Defined(value), true)) => return value.clone().map(|value| Typed { span, ..value }),
            Some((_, false)) => {
                Diagnostic::error(span, format!("`old {text}` has no meaning outside the body of its loop"))
                    .help("a test before the body, and the clauses, see the latest values; a whole clause may be `old`")
            }
            _ => Diagnostic::error(span, format!("`{text}` is not a loop name, so it has no `old` value"))
                .help("a name that passes from one cycle to the next needs a value after `for initial`"),
        };
        self.checker.fail(error)
    }

    pub(super) fn declare(&mut self, name: Name, ty: Option<TypeId>) {
        match (self.scopes.innermost().bindings.get(&name.symbol), ty) {
            (Some(&Binding { span, state: State::Awaited(wanted) }), _) => {
                if let (Some(wanted), Some(ty)) = (wanted, ty) {
                    self.expect(ty, name.span, wanted, Some((span, "the type of this loop name")));
                }
            }
            (Some(&Binding { span, .. }), _) => {
                let error = Diagnostic::error(
                    name.span,
                    format!("`{}` is declared too late, or twice", self.checker.text(name)),
                );
                self.checker.report(error.related(span, "it is already here"));
            }
            (None, _) => self.bind(name, State::Declared(ty)),
        }
    }

    pub(super) fn define(&mut self, name: Name, mut value: Option<Typed>) {
        match self.scopes.innermost().bindings.get(&name.symbol) {
            Some(&Binding { span, state: State::Declared(wanted) | State::Awaited(wanted) }) => {
                let why = format!("the type of `{}`", self.checker.text(name));
                value = value.zip(wanted).and_then(|(value, wanted)| {
                    self.expect(value.ty, value.span, wanted, Some((span, &why))).map(|()| value)
                });
            }
            Some(&Binding { span, .. }) => {
                let error = Diagnostic::error(name.span, format!("`{}` is defined twice", self.checker.text(name)));
                return self
                    .checker
                    .report(error.related(span, "it already has this value").note("a name never changes"));
            }
            None => {}
        }
        self.bind(name, State::Defined(value));
    }

    fn bind(&mut self, name: Name, state: State) {
        if let Some(early) = self.scopes.innermost().outer_uses.remove(&name.symbol) {
            let outer = self.scopes.0.iter().rev().skip(1).any(|block| block.bindings.contains_key(&name.symbol));
            // With no outer name, the use has been reported already.
            if outer {
                let error =
                    Diagnostic::error(early, format!("`{}` is used before its definition", self.checker.text(name)));
                let help = "a definition hides an outer name in the whole of its block: choose another name";
                self.checker.report(error.related(name.span, "defined here").help(help));
            }
        }
        self.scopes.innermost().bindings.insert(name.symbol, Binding { span: name.span, state });
    }
}
