//! Interfaces as a web site: an index, and a page for each class name. It needs no server and no network.

use std::collections::{BTreeMap, BTreeSet};

use svm_frontend::tooling::{ClassInterface, Feature};

use crate::markup::{Linker, escape, page_of};
use crate::overview::{by_topic, summary, title};

/// A file that every site has, and that shows a folder to be one.
pub const SEARCH_INDEX: &str = "search-index.js";

/// One file of the site.
#[derive(Debug)]
pub struct SiteFile {
    /// It has no folder, since the site is flat.
    pub name: String,
    pub contents: String,
}

/// The site for `classes`. Its front page is `index.html`.
pub fn site(classes: &[ClassInterface]) -> Vec<SiteFile> {
    let mut namesakes: BTreeMap<&str, Vec<&ClassInterface>> = BTreeMap::new();
    classes.iter().for_each(|class| namesakes.entry(&class.name).or_default().push(class));
    let names: BTreeSet<&str> = namesakes.keys().copied().collect();
    let linker = Linker { classes: &names, hidden: &[] };

    let file = |name: &str, contents| SiteFile { name: name.to_owned(), contents };
    let (mut files, mut search_index) = (Vec::new(), String::new());
    for (name, namesakes) in namesakes {
        let mut page = ClassPage { all: classes, anchors: BTreeMap::new(), search_index: &mut search_index };
        let sections: String = namesakes.iter().map(|class| page.class(class, linker)).collect();
        files.push(file(&page_of(name), document(name, &sections)));
    }
    files.extend([
        file("index.html", document("Sather classes", &index(classes, linker))),
        file(SEARCH_INDEX, format!("const searchIndex = [\n{search_index}];\n")),
        file("search.js", include_str!("../assets/search.js").to_owned()),
        file("style.css", include_str!("../assets/style.css").to_owned()),
    ]);
    files
}

fn document(title: &str, body: &str) -> String {
    format!(include_str!("../assets/page.html"), title = escape(title), body = body)
}

fn link(class: &ClassInterface) -> String {
    format!("<a href=\"{}\">{}</a>", page_of(&class.name), escape(&title(class)))
}

fn index(classes: &[ClassInterface], linker: Linker) -> String {
    let (mut contents, mut tables) = (String::new(), String::new());
    for (topic, classes) in by_topic(classes) {
        let id = escape(topic.unwrap_or("program"));
        let heading = if topic.is_some() { format!("Library: {id}") } else { "The program".to_owned() };
        let row = |class: &ClassInterface| {
            format!("<tr><th>{}</th><td>{}</td></tr>\n", link(class), linker.prose(&summary(&class.comment)))
        };
        contents += &format!("<a href=\"#{id}\">{id}</a>\n");
        tables += &format!("<h2 id=\"{id}\">{heading}</h2>\n<table>\n");
        tables.extend(classes.into_iter().map(row).chain(["</table>\n".to_owned()]));
    }
    format!("<h1>Sather classes</h1>\n<nav>\n{contents}</nav>\n{tables}")
}

/// The state of writing one page.
struct ClassPage<'p> {
    all: &'p [ClassInterface],
    /// How often each feature's name has been an anchor.
    anchors: BTreeMap<String, usize>,
    search_index: &'p mut String,
}

impl ClassPage<'_> {
    fn class(&mut self, class: &ClassInterface, linker: Linker) -> String {
        let linker = Linker { hidden: &class.parameters, ..linker };
        self.add_to_search([&class.name, &title(class), "", &page_of(&class.name), &summary(&class.comment)]);
        let mut html = format!("<section>\n<h1>{}</h1>\n", escape(&title(class)));
        html +=
            &format!("<pre class=\"header\">{}</pre>\n{}", linker.code(&class.header), linker.comment(&class.comment));

        let is_below =
            |other: &&ClassInterface| other.supertypes.iter().any(|it| it.split('{').next() == Some(&class.name));
        let supertypes: Vec<String> = class.supertypes.iter().map(|above| linker.code(above)).collect();
        let subtypes: Vec<String> = self.all.iter().filter(is_below).map(link).collect();
        for (heading, types) in [("Supertypes", supertypes), ("Subtypes", subtypes)] {
            if !types.is_empty() {
                html += &format!("<p class=\"relatives\">{heading}: <code>{}</code></p>\n", types.join(", "));
            }
        }

        let mut features = String::new();
        for group in class.features.chunk_by(|first, second| first.from == second.from) {
            let heading =
                group[0].from.as_ref().map_or("Features".to_owned(), |it| format!("From {}", linker.code(it)));
            features += &format!("<h2>{heading}</h2>\n<dl>\n");
            features.extend(group.iter().map(|it| self.feature(class, it, linker)).chain(["</dl>\n".to_owned()]));
        }
        let names: BTreeSet<String> = class.features.iter().map(|feature| escape(&feature.name)).collect();
        let contents: String = names.iter().map(|name| format!("<a href=\"#{name}\">{name}</a>\n")).collect();
        format!("{html}<nav>\n{contents}</nav>\n{features}</section>\n")
    }

    fn feature(&mut self, class: &ClassInterface, feature: &Feature, linker: Linker) -> String {
        let uses = self.anchors.entry(feature.name.clone()).and_modify(|uses| *uses += 1).or_insert(1);
        let anchor = if *uses == 1 { feature.name.clone() } else { format!("{}-{uses}", feature.name) };
        let address = format!("{}#{anchor}", page_of(&class.name));
        self.add_to_search([&feature.name, &feature.declaration, &class.name, &address, &summary(&feature.comment)]);
        let clause = |clause: &String| format!("<p class=\"contract\"><code>{}</code></p>\n", linker.code(clause));
        let contract: String = feature.contract.iter().map(clause).collect();
        let (declaration, comment) = (linker.code(&feature.declaration), linker.comment(&feature.comment));
        format!("<dt id=\"{}\"><code>{declaration}</code></dt>\n<dd>{comment}{contract}</dd>\n", escape(&anchor))
    }

    /// `search.js` says what the fields are, and shows them only as text.
    fn add_to_search(&mut self, fields: [&str; 5]) {
        *self.search_index += &format!("{},\n", serde_json::Value::from(fields.as_slice()));
    }
}
