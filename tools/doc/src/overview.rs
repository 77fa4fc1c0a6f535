//! What a list of classes says of each, and in which order.

use std::collections::BTreeMap;

use svm_frontend::tooling::ClassInterface;

/// Such as `FMAP{K, T}`.
pub(crate) fn title(class: &ClassInterface) -> String {
    match class.parameters.as_slice() {
        [] => class.name.clone(),
        parameters => format!("{}{{{}}}", class.name, parameters.join(", ")),
    }
}

/// The first sentence of a comment.
pub(crate) fn summary(comment: &str) -> String {
    let paragraph = comment.split("\n\n").next().unwrap_or_default().replace('\n', " ");
    paragraph.split_inclusive(". ").next().unwrap_or_default().trim_end().to_owned()
}

/// The program's classes, and then those of each folder of the library. Abstract ones come last.
pub(crate) fn by_topic(classes: &[ClassInterface]) -> BTreeMap<Option<&str>, Vec<&ClassInterface>> {
    let mut topics: BTreeMap<_, Vec<&ClassInterface>> = BTreeMap::new();
    classes.iter().for_each(|class| topics.entry(class.topic.as_deref()).or_default().push(class));
    topics.values_mut().for_each(|classes| classes.sort_by_key(|class| (class.name.starts_with('$'), &class.name)));
    topics
}
