//! Finds the calls that have no object, such as `C::m`, of methods that need one.
//!
//! A method needs an object if it uses an attribute of `self`, or calls on `self` a method that needs one. So this
//! runs once all bodies have been checked.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use svm_frontend_base::diagnostics::Diagnostic;
use svm_frontend_base::source::Span;

use super::BodyId;
use crate::classes::{MemberId, Universe};

/// A member, and a place where it is called or bound.
type Use = (MemberId, Span);

/// The members that one body reaches through `self`, or with no object at all.
#[derive(Default)]
pub(crate) struct Uses {
    pub(super) of_self: Vec<Use>,
    pub(super) without_object: Vec<Use>,
    /// A method that compares `self` with `void` is trusted to do without an object.
    pub(super) tests_self: bool,
}

pub(crate) fn report_objectless_calls(universe: &mut Universe, bodies: &[(BodyId, Uses)], main: Option<MemberId>) {
    let needs = attributes_needed(universe, bodies);
    for (body_id, uses) in bodies {
        for &(id, span) in &uses.without_object {
            let Some(&(attribute, used_at)) = needs.get(&id) else { continue };
            let (member, attribute) = (universe.member(id), universe.member(attribute).name.text);
            let message = format!("`{}` uses the attribute `{attribute}`, so it needs an object", member.name.text);
            // A value class has a blank object to work on.
            let report = if universe.is_value(member.owner) { Diagnostic::warning } else { Diagnostic::error };
            universe.report(report(span, message).related(used_at, "used here"));
        }
        if main.map(BodyId::Member) == Some(*body_id) && !uses.tests_self {
            uses.of_self.iter().for_each(|&used| warn_of_main(universe, used, &needs));
        }
    }
}

/// It is no error, because the statement may never run.
fn warn_of_main(universe: &mut Universe, (id, span): Use, needs: &FxHashMap<MemberId, Use>) {
    let member = universe.member(id);
    let warning = |attribute| {
        let name = universe.member(attribute).name.text;
        Diagnostic::warning(span, format!("`main` is called with no object, so there is no `{name}`"))
            .help("make the attribute `shared`")
    };
    match needs.get(&id) {
        Some(&(attribute, used_at)) => universe.report(warning(attribute).related(used_at, "used here")),
        None if universe.is_in_object(&member) => universe.report(warning(id)),
        None => {}
    }
}

/// For each method that needs an object, one use of an attribute that it comes to.
fn attributes_needed(universe: &Universe, bodies: &[(BodyId, Uses)]) -> FxHashMap<MemberId, Use> {
    let (mut callers, mut pending) = (FxHashMap::<MemberId, Vec<MemberId>>::default(), VecDeque::new());
    for (body_id, uses) in bodies.iter().filter(|(_, uses)| !uses.tests_self) {
        let BodyId::Member(method) = *body_id else { continue };
        for &(id, span) in &uses.of_self {
            if universe.is_in_object(&universe.member(id)) {
                pending.push_back((method, (id, span)));
            } else {
                callers.entry(id).or_default().push(method);
            }
        }
    }
    let mut needs = FxHashMap::default();
    while let Some((method, used)) = pending.pop_front() {
        if let Entry::Vacant(entry) = needs.entry(method) {
            entry.insert(used);
            pending.extend(callers.get(&method).into_iter().flatten().map(|&caller| (caller, used)));
        }
    }
    needs
}
