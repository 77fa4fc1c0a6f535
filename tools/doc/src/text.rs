//! Interfaces as text, laid out as the source of a class without its bodies would be.

use svm_frontend::tooling::{ClassInterface, Feature};

use crate::overview::{by_topic, summary, title};

/// The interfaces of `classes`, one after another.
pub fn text(classes: &[ClassInterface]) -> String {
    printable(&classes.iter().map(class).collect::<Vec<_>>().join("\n"))
}

/// A line for each of `classes` or, if some are the program's, for each of those.
pub fn listing(classes: &[ClassInterface]) -> String {
    let mut topics = by_topic(classes);
    if topics.contains_key(&None) {
        topics.retain(|topic, _| topic.is_none());
    }
    let line = |class: &&ClassInterface| {
        format!("   {:30} {}", title(class), summary(&class.comment)).trim_end().to_owned() + "\n"
    };
    let paragraphs = topics.iter().map(|(topic, classes)| {
        format!("{}\n{}", topic.unwrap_or("program"), classes.iter().map(line).collect::<String>())
    });
    printable(&paragraphs.collect::<Vec<_>>().join("\n"))
}

/// A comment must not be able to steer the terminal.
fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && !"\n\t".contains(character), "\u{fffd}")
}

fn class(class: &ClassInterface) -> String {
    let mut paragraphs = Vec::new();
    for group in class.features.chunk_by(|first, second| first.from == second.from) {
        paragraphs.extend(group[0].from.as_ref().map(|from| format!("   ---- From {from}\n")));
        paragraphs.extend(group.iter().map(feature));
    }
    format!("{}{} is\n{}end;\n", comment(&class.comment, ""), class.header, paragraphs.join("\n"))
}

fn feature(feature: &Feature) -> String {
    let contract: String = feature.contract.iter().map(|clause| format!("\n      {clause}")).collect();
    format!("{}   {}{contract};\n", comment(&feature.comment, "   "), feature.declaration)
}

fn comment(text: &str, indent: &str) -> String {
    text.lines().map(|line| format!("{indent}-- {line}").trim_end().to_owned() + "\n").collect()
}
