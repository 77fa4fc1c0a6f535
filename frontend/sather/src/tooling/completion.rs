//! What can be written at a place in a file.
//!
//! A made-up name is put there, the statement is finished if it has to be, and the checker says on what type, and among
//! which locals, it met that name.

use std::collections::BTreeSet;

use svm_frontend_base::StandardLibrary;
use svm_frontend_base::source::Source;

use super::describe::{self, class_sort, member_sort};
use super::survey::{Focus, Survey, with_survey};
use super::{Sort, outline};
use crate::classes::Universe;
use crate::syntax::endings;

const PROBE: &str = "name_being_completed";

/// A name that fits.
#[derive(Debug)]
pub struct Completion {
    pub name: String,
    pub sort: Sort,
    /// Empty for a class.
    pub declaration: String,
    pub comment: String,
}

/// What can stand in place of the word that `offset` is in, or is just after. Each overload is a completion.
///
/// After `.` and `::` those are the receiver's features. Elsewhere they are locals, features of `self`, and classes.
pub fn completions(library: &StandardLibrary, sources: &[Source], file: &str, offset: usize) -> Vec<Completion> {
    let source = sources.iter().find(|source| source.name() == file);
    let Some((before, after)) = source.and_then(|source| source.bytes().split_at_checked(offset)) else {
        return Vec::new();
    };
    let is_in_word = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_$!".contains(byte);
    let (before, typed) = before.split_at(before.len() - before.iter().rev().take_while(is_in_word).count());
    let after = &after[after.iter().take_while(is_in_word).count()..];
    let next_lines = &after[after.iter().position(|&byte| byte == b'\n').unwrap_or(after.len())..];

    let start = [before, PROBE.as_bytes()].concat();
    let endings = endings(&start);
    if endings.is_empty() || typed.first().is_some_and(u8::is_ascii_digit) {
        return Vec::new();
    }
    let has_receiver = [&b"."[..], b"::"].iter().any(|mark| before.trim_ascii_end().ends_with(mark));
    let finished =
        [after, next_lines].into_iter().flat_map(|rest| endings.iter().map(|it| [it.as_bytes(), rest].concat()));
    let mut found = [after.to_vec()].into_iter().chain(finished).find_map(|rest| {
        let edited = Source::new(file, [start.as_slice(), &rest].concat());
        let sources: Vec<_> = sources.iter().map(|it| if it.name() == file { &edited } else { it }.clone()).collect();
        let focus = Focus { file, offset: Some(before.len()), probe: Some(PROBE) };
        with_survey(library, &sources, focus, |universe, survey| at_probe(universe, survey, has_receiver))
    });
    if !has_receiver {
        found.get_or_insert_default().extend(classes(library, sources));
    }
    found.unwrap_or_default()
}

fn at_probe<'a>(universe: &mut Universe<'a>, survey: &Survey<'a>, has_receiver: bool) -> Option<Vec<Completion>> {
    let (receiver, locals) = survey.names.at_probe()?;
    let mut found = Vec::new();
    for &(name, ty) in locals.iter().filter(|_| !has_receiver) {
        let name = universe.names.text(name).to_owned();
        let declaration = format!("{name}: {}", describe::shown_type(universe, ty));
        if !found.iter().any(|earlier: &Completion| earlier.name == name) {
            found.push(Completion { name, sort: Sort::Local, declaration, comment: String::new() });
        }
    }
    let is_own_class = survey.classes.iter().any(|(_, scope)| scope.same == receiver);
    for member in describe::shown_members(universe, survey.callable(receiver), is_own_class) {
        found.push(Completion {
            name: universe.names.text(member.name).to_owned(),
            sort: member_sort(&member),
            declaration: describe::member_declaration(universe, &member),
            comment: describe::member_comment(universe, &member),
        });
    }
    Some(found)
}

fn classes(library: &StandardLibrary, sources: &[Source]) -> impl Iterator<Item = Completion> {
    let mut names: BTreeSet<String> = sources.iter().flat_map(|it| outline(it).defined).map(|(name, _)| name).collect();
    if let Ok(library) = library.get() {
        names.extend(library.public_classes().map(|class| class.name.to_string()));
    }
    let class =
        |name: String| Completion { sort: class_sort(&name), name, declaration: String::new(), comment: String::new() };
    names.into_iter().map(class)
}
