//! Units: what each offers to the others, and what its `global` declarations stand for.

use rustc_hash::FxHashMap;
use svm_bytecode::BinaryOp;
use svm_frontend_base::diagnostics::Diagnostic;

use super::functions::{Callee, Declared, Visible};
use super::{Checker, Header};
use crate::graph::{FunctionId, Scalar};
use crate::syntax::Symbol;
use crate::syntax::tree::{Name, Unit};
use crate::types::TypeId;

/// Functions by name. One with an error in its header has no id.
type Offered = FxHashMap<Symbol, (Name, Option<FunctionId>)>;

impl Checker<'_> {
    pub(super) fn units(&mut self, units: &[Unit]) {
        let (mut offered, mut interfaces) = (Offered::default(), Vec::new());
        for unit in units {
            self.enter_types(&unit.types);
            let declared = self.declare(&unit.functions);
            self.offer(&unit.defines, &declared, &mut offered);
            interfaces.push((std::mem::take(&mut self.type_scopes), declared));
        }
        for (unit, (types, declared)) in units.iter().zip(interfaces) {
            self.type_scopes = types;
            let mut globals = FxHashMap::default();
            for global in &unit.globals {
                let name = global.name.symbol;
                let namesake = declared.by_name.get(&name).or_else(|| offered.get(&name)).map(|&(_, id)| id);
                let callee = self.header(global).map_or(Callee::Broken, |header| self.link(header, namesake));
                globals.insert(name, Visible::global(global.name, callee));
            }
            self.function_scopes = vec![globals];
            self.enter_functions(&unit.functions, &declared);
        }
    }

    fn offer(&mut self, defines: &[Name], declared: &Declared, offered: &mut Offered) {
        for &name in defines {
            let Some(&(definition, id)) = declared.by_name.get(&name.symbol) else {
                let message =
                    format!("`{}` is in the `define` list, but the unit has no such function", self.text(name));
                let error = self.suggest(Diagnostic::error(name.span, message), name, declared.by_name.keys().copied());
                self.report(error);
                continue;
            };
            match offered.insert(name.symbol, (definition, id)) {
                None => self.program.offered.extend(id),
                Some((_, other)) if other == id => {}
                Some((other, _)) => {
                    let error = Diagnostic::error(definition.span, format!("two units define `{}`", self.text(name)));
                    self.report(error.related(other.span, "the other is here"));
                }
            }
        }
    }

    /// `namesake` is the function of that name in the unit itself, or else in another.
    fn link(&self, global: Header, namesake: Option<Option<FunctionId>>) -> Callee {
        match namesake {
            Some(None) => Callee::Broken,
            Some(Some(id)) if self.program.headers[id.0].matches(&global) => Callee::Function(id),
            _ => match intrinsic(self.files.names.resolve(&global.name.symbol), &global) {
                Some(op) => Callee::Intrinsic(global, op),
                None => Callee::Missing(global, namesake.flatten()),
            },
        }
    }
}

/// Each library function, with how many arguments it takes. They and its result have one type.
const INTRINSICS: [(&str, usize, Scalar); 17] = [
    ("sin", 1, Scalar::Maths("maths_sin")),
    ("cos", 1, Scalar::Maths("maths_cos")),
    ("tan", 1, Scalar::Maths("maths_tan")),
    ("asin", 1, Scalar::Maths("maths_asin")),
    ("acos", 1, Scalar::Maths("maths_acos")),
    ("atan", 1, Scalar::Maths("maths_atan")),
    ("atan2", 2, Scalar::Maths("maths_atan2")),
    ("log", 1, Scalar::Maths("maths_log")),
    ("log10", 1, Scalar::Maths("maths_log10")),
    ("etothe", 1, Scalar::Maths("maths_exp")),
    ("sqrt", 1, Scalar::SquareRoot),
    ("and", 2, Scalar::Bitwise(BinaryOp::And)),
    ("or", 2, Scalar::Bitwise(BinaryOp::Or)),
    ("xor", 2, Scalar::Bitwise(BinaryOp::Xor)),
    ("not", 1, Scalar::Bitwise(BinaryOp::Xor)),
    ("shiftl", 2, Scalar::Bitwise(BinaryOp::ShiftLeft)),
    ("shiftr", 2, Scalar::Bitwise(BinaryOp::ShiftRight)),
];

fn intrinsic(name: &str, header: &Header) -> Option<Scalar> {
    let (&(_, arity, op), &[ty]) = (INTRINSICS.iter().find(|it| it.0 == name)?, &header.results[..]) else {
        return None;
    };
    let suits = if matches!(op, Scalar::Bitwise(_)) { ty == TypeId::INTEGER } else { ty.is_float() };
    (suits && header.param_types() == vec![ty; arity]).then_some(op)
}

/// A declaration that gives a unit the library function `name`, if there is one.
pub(super) fn intrinsic_declaration(name: &str) -> Option<String> {
    let &(_, arity, op) = INTRINSICS.iter().find(|it| it.0 == name)?;
    let ty = if matches!(op, Scalar::Bitwise(_)) { "integer" } else { "real" };
    Some(format!("global {name}({} : {ty} returns {ty})", if arity == 1 { "x" } else { "a, b" }))
}
