//! Units: what each offers to the others, and what its `global` declarations stand for.

use rustc_hash::FxHashMap;
use svm_frontend_base::diagnostics::Diagnostic;

use super::functions::{Callee, Declared, Visible};
use super::{Checker, Header, intrinsics};
use crate::graph::FunctionId;
use crate::syntax::Symbol;
use crate::syntax::tree::{Name, Unit};

/// The functions in `define` lists, by name. One with an error in its header has no id.
type Public = FxHashMap<Symbol, (Name, Option<FunctionId>)>;

impl Checker<'_> {
    /// Declares the functions of all `units` before it checks any body, since a `global` may name one of a later unit.
    pub(super) fn units(&mut self, units: &[Unit]) {
        let (mut public, mut interfaces) = (Public::default(), Vec::new());
        for unit in units {
            self.enter_types(&unit.types);
            let declared = self.declare(&unit.functions);
            self.publish(&unit.defines, &declared, &mut public);
            interfaces.push((std::mem::take(&mut self.type_scopes), declared));
        }
        for (unit, (types, declared)) in units.iter().zip(interfaces) {
            self.type_scopes = types;
            let mut globals = FxHashMap::default();
            for global in &unit.globals {
                let name = global.name.symbol;
                let namesake = declared.by_name.get(&name).or_else(|| public.get(&name)).map(|&(_, id)| id);
                let callee = self.header(global).map_or(Callee::Broken, |header| self.link(header, namesake));
                globals.insert(name, Visible::global(global.name, callee));
            }
            self.function_scopes = vec![globals];
            self.enter_functions(&unit.functions, &declared);
        }
    }

    /// Adds the functions of a `define` list to those that are `public`.
    fn publish(&mut self, defines: &[Name], declared: &Declared, public: &mut Public) {
        for &name in defines {
            let Some(&(definition, id)) = declared.by_name.get(&name.symbol) else {
                let message =
                    format!("`{}` is in the `define` list, but the unit has no such function", self.text(name));
                let error = self.suggest(Diagnostic::error(name.span, message), name, declared.by_name.keys().copied());
                self.report(error);
                continue;
            };
            match public.insert(name.symbol, (definition, id)) {
                None => self.program.public.extend(id),
                Some((_, other)) if other == id => {}
                Some((other, _)) => {
                    let error = Diagnostic::error(definition.span, format!("two units define `{}`", self.text(name)));
                    self.report(error.related(other.span, "the other is here"));
                }
            }
        }
    }

    /// What a call of `global` means. `namesake` is the function of that name in the unit itself, or else in another;
    /// it is `Some(None)` if the header of that has an error.
    fn link(&self, global: Header, namesake: Option<Option<FunctionId>>) -> Callee {
        match namesake {
            Some(None) => Callee::Broken,
            Some(Some(id)) if self.program.headers[id.0].matches(&global) => Callee::Function(id),
            _ => match intrinsics::find(self.files.names.resolve(&global.name.symbol), &global) {
                Some(op) => Callee::Intrinsic(global, op),
                None => Callee::Missing(global, namesake.flatten()),
            },
        }
    }
}
