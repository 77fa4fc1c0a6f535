//! Holds the VM's modules in the order that `docs/architecture.md` draws.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use proc_macro2::{TokenStream, TokenTree};

/// From the ground up. A module may use only those before it.
const FLOORS: [&[&str]; 7] = [
    &[
        "address_space",
        "eager_condvar",
        "host_panic",
        "long_double",
        "topology",
        "capability",
        "backtrace",
        "error",
        "stats",
    ],
    &["heap", "sync"],
    &["program"],
    CYCLE,
    &["native", "ffi"],
    &["tiering", "interp", "jit"],
    &["embed", "config", "vm"],
];

/// The only modules that may use one another.
const CYCLE: &[&str] = &["runtime", "thread", "sched"];

const SOURCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/src");

fn may_use(user: &str, used: &str) -> bool {
    let rank = |name| FLOORS.concat().iter().position(|&module| module == name);
    // A name that the crate's root exports has no rank. It would hide which module is meant.
    rank(used).is_some_and(|used| Some(used) <= rank(user)) || (CYCLE.contains(&user) && CYCLE.contains(&used))
}

/// Adds the names that `tokens` take from the crate's root, which is `depth` modules up.
fn add_uses(tokens: TokenStream, depth: usize, uses: &mut BTreeSet<String>) {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let words: Vec<String> = tokens.iter().map(word).collect();
    let climb = ["super", ":", ":"].repeat(depth);
    for (at, token) in tokens.iter().enumerate() {
        let follows = |prefix: &[&str]| at >= prefix.len() && words[at - prefix.len()..at] == *prefix;
        let is_at_root = follows(&["crate", ":", ":"]) || follows(&climb);
        match token {
            TokenTree::Group(list) if is_at_root => {
                let items: Vec<String> = list.stream().into_iter().map(|token| word(&token)).collect();
                uses.extend(items.split(|word| word == ",").filter_map(<[_]>::first).cloned());
            }
            TokenTree::Group(group) => {
                let is_module = at >= 2 && words[at - 2] == "mod";
                add_uses(group.stream(), depth + usize::from(is_module), uses);
            }
            _ if is_at_root => _ = uses.insert(words[at].clone()),
            _ => {}
        }
    }
}

fn word(token: &TokenTree) -> String {
    if let TokenTree::Group(_) = token { String::new() } else { token.to_string() }
}

/// Adds what is wrong in `path`, a file or folder that is part of `module` and lies `depth` modules below the root.
fn check(path: &Path, module: &str, depth: usize, faults: &mut Vec<String>) {
    if path.is_dir() {
        for entry in fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()) {
            check(&entry, module, depth + usize::from(!entry.ends_with("mod.rs")), faults);
        }
        return;
    }
    let mut uses = BTreeSet::new();
    add_uses(fs::read_to_string(path).unwrap().parse().unwrap(), depth, &mut uses);
    let forbidden = uses.iter().filter(|used| !may_use(module, used));
    faults.extend(forbidden.map(|used| format!("{} may not use `crate::{used}`", path.display())));
}

#[test]
fn each_module_uses_only_those_before_it() {
    let (mut modules, mut faults) = (BTreeSet::new(), Vec::new());
    for path in fs::read_dir(SOURCES).unwrap().map(|entry| entry.unwrap().path()) {
        let module = path.file_stem().unwrap().to_str().unwrap();
        if module != "lib" {
            check(&path, module, 1, &mut faults);
            modules.insert(module.to_owned());
        }
    }
    assert_eq!(modules, FLOORS.concat().into_iter().map(String::from).collect(), "each module needs a floor");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn every_way_to_name_a_module_is_seen() {
    let source = "use crate::a::X; use crate::{b, c::{Y, Z}}; use super::super::d; use super::sibling;
        /// crate::comment
        pub(crate) fn f() { crate::e::g(\"crate::text\") }
        mod tests { use super::super::sibling; use super::super::super::f::*; }";
    let mut uses = BTreeSet::new();
    add_uses(source.parse().unwrap(), 2, &mut uses);
    assert_eq!(Vec::from_iter(uses), ["a", "b", "c", "d", "e", "f"]);
}

#[test]
fn a_use_upwards_sideways_or_through_the_root_is_forbidden() {
    assert!(may_use("jit", "interp") && may_use("runtime", "sched"));
    assert!(!may_use("heap", "program") && !may_use("interp", "jit") && !may_use("vm", "Config"));
}
