//! Finds the routines that have been given names in C.

use svm_frontend_base::diagnostics::Diagnostic;

use crate::classes::{FeatureId, Universe};
use crate::syntax::tree::FeatureKind;

/// Each of `c_names` is a symbol and a `CLASS::routine`.
pub(super) fn callbacks(universe: &mut Universe, c_names: &[(String, String)]) -> Vec<(String, FeatureId)> {
    let mut callbacks: Vec<(String, FeatureId)> = Vec::new();
    for (symbol, name) in c_names {
        match find_callback(universe, symbol, name) {
            Ok(id) if callbacks.contains(&(symbol.clone(), id)) => {}
            Ok(_) if callbacks.iter().any(|(taken, _)| taken == symbol) => {
                universe.report(Diagnostic::general(format!("two routines are given the C name `{symbol}`")));
            }
            Ok(id) => callbacks.push((symbol.clone(), id)),
            Err(why) => universe.report(Diagnostic::general(format!("C cannot call `{name}` as `{symbol}`: {why}"))),
        }
    }
    callbacks
}

fn find_callback(universe: &mut Universe, symbol: &str, name: &str) -> Result<FeatureId, &'static str> {
    if symbol.is_empty() || !symbol.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
        return Err("that is not a name in C");
    }
    let (class, name) = name.split_once("::").ok_or("write it as `CLASS::routine`")?;
    let class = universe.program_class(class).filter(|&class| universe.class(class).parameters.is_empty());
    let class = universe.instance(class.ok_or("the program has no such class without type parameters")?, &[]);
    let id = universe.find_feature(class, name).ok_or("the class has no such feature")?;
    let (feature, signature) = (universe.feature(id), universe.feature_signature(id));
    if feature.definition.kind != FeatureKind::Routine || universe.is_c_class(class) {
        return Err("only a routine that is written in Sather can be given a C name");
    }
    if signature.parameters.len() >= svm_bytecode::limits::MAX_FOREIGN_PARAMS {
        return Err("it has too many arguments");
    }
    if signature.result.is_some_and(|ty| universe.basic(ty).is_none()) {
        return Err("its result is not of a basic class");
    }
    feature.definition.parameters.iter().for_each(|it| universe.require_passable_from_c(&it.ty, feature.scope));
    Ok(id)
}
