//! Reads what the pages under `docs/reference/library/` promise of each class.

use std::fs;
use std::path::Path;

use crate::notation::{Header, leading_name, routines};

const PAGES: &[&str] =
    &["base", "numbers", "strings", "io", "system", "arrays", "containers", "graphs", "linear-algebra", "foreign"];

/// GNU's own bindings to the C library, which the page says can be left out.
const C_SECTION: &str = "C bindings";

/// The owner of the next table, where a line that starts like this names it without a header of its own.
const OWNERS_IN_PROSE: &[(&str, &str)] = &[
    ("### ARR_ALG", "class ARR_ALG{T,A < $ARR{T}}"),
    ("### ARR_SORT_ALG", "class ARR_SORT_ALG{T,A < $ARR{T}}"),
    ("### ARR_SEARCH_ALG", "class ARR_SEARCH_ALG{T,A < $ARR{T}}"),
    ("### ARR_SELECT_ALG", "class ARR_SELECT_ALG{T,A < $ARR{T}}"),
    ("### ARR_PERMUTE_ALG", "class ARR_PERMUTE_ALG{T,A < $ARR{T}}"),
    ("`immutable class TUP{T1} ", "immutable class TUP{T1,T2,T3,T4} < $HASH,$STR"),
    ("MAT alone adds", "class MAT"),
];

/// One class of the pages.
#[derive(Debug, Default)]
pub struct Promise {
    pub header: Header,
    /// The features as the pages write them. For a partial class, they are its stubs.
    pub listed: Vec<String>,
    /// Signatures in the form that [`routines`] gives.
    pub routines: Vec<String>,
    /// Features that a page lists by name alone.
    pub names: Vec<String>,
    /// Types whose routines the class has as well.
    pub includes: Vec<String>,
}

impl Promise {
    /// Adds a feature or an `include` clause.
    pub fn add(&mut self, span: &str) {
        match span.strip_prefix("include ") {
            Some(ty) => self.includes.push(ty.split(' ').next().unwrap_or(ty).into()),
            None => {
                self.listed.push(span.into());
                self.routines.extend(routines(span, self.header.kind == "immutable"));
            }
        }
    }
}

#[derive(Debug, Default)]
pub struct Promises(pub Vec<Promise>);

impl Promises {
    pub fn read() -> Self {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/reference/library");
        let mut promises = Self::default();
        for page in PAGES {
            let text = fs::read_to_string(folder.join(format!("{page}.md"))).expect("the page exists");
            // An escaped bar is text, and must not end a table's cell.
            promises.read_page(&text.replace("\\|", ""));
        }
        promises
    }

    pub fn find(&self, ty: &str) -> &Promise {
        self.0.iter().find(|promise| promise.header.is(ty)).unwrap_or_else(|| panic!("no page has {ty}"))
    }

    /// The position of the class, which is added if it is new.
    pub fn declare(&mut self, header: Header) -> usize {
        let known = self.0.iter().position(|promise| promise.header.is(&header.generic_type()));
        known.unwrap_or_else(|| {
            self.0.push(Promise { header, ..Promise::default() });
            self.0.len() - 1
        })
    }

    fn read_page(&mut self, text: &str) {
        for section in text.split("\n## ").filter(|section| !section.starts_with(C_SECTION)) {
            let mut owner = None;
            for block in section.split("\n\n").map(str::trim) {
                if block.starts_with('|') {
                    self.read_table(block, owner);
                } else if block.starts_with("- ") {
                    block.split("\n- ").for_each(|item| self.read_list_item(item));
                } else {
                    owner = self.read_paragraph(block).or(owner);
                }
            }
        }
    }

    /// Gives the class that the tables after this paragraph describe, if it names one.
    fn read_paragraph(&mut self, paragraph: &str) -> Option<usize> {
        let headers: Vec<_> = spans(paragraph).filter_map(Header::parse).map(|header| self.declare(header)).collect();
        if let Some(&first) = headers.first() {
            let line = paragraph.lines().next()?;
            let clauses = line.split("; ").filter(|clause| clause.starts_with("`include "));
            clauses
                .flat_map(spans)
                .filter(|span| span.starts_with("include "))
                .for_each(|span| self.0[first].add(span));
        }
        match OWNERS_IN_PROSE.iter().find(|(start, _)| paragraph.starts_with(start)) {
            Some((_, header)) => Some(self.declare(Header::parse(header)?)),
            None => headers.first().copied(),
        }
    }

    /// An item that starts with a header goes on to list the class's features.
    fn read_list_item(&mut self, item: &str) {
        let item = item.trim_start_matches("- ");
        let classes: Vec<_> = spans(item).filter_map(Header::parse).map(|header| self.declare(header)).collect();
        let Some(&class) = classes.first().filter(|_| item.starts_with('`')) else { return };
        let promise = &mut self.0[class];
        for span in spans(item).skip(1) {
            if span == leading_name(span) { promise.names.push(span.into()) } else { promise.add(span) }
        }
    }

    fn read_table(&mut self, table: &str, owner: Option<usize>) {
        let mut rows = table.lines().map(|row| row.split('|').skip(1).map(str::trim).collect::<Vec<_>>());
        let titles = rows.next().unwrap_or_default();
        for cells in rows.skip(1) {
            match titles[..] {
                ["Features" | "Signature", ..] => {
                    let owner = owner.unwrap_or_else(|| panic!("no class owns the row {cells:?}"));
                    spans(cells[0]).for_each(|span| self.0[owner].add(span));
                }
                ["Class", second @ ("Features" | "Includes"), ..] => {
                    let header = spans(cells[0]).find_map(Header::parse);
                    let class = self.declare(header.unwrap_or_else(|| panic!("no header in the row {cells:?}")));
                    let prefix = if second == "Includes" { "include " } else { "" };
                    spans(cells[1]).for_each(|span| self.0[class].add(&format!("{prefix}{span}")));
                }
                _ => {}
            }
        }
    }
}

/// The pieces of `text` that are between backquotes.
fn spans(text: &str) -> impl Iterator<Item = &str> {
    text.split('`').skip(1).step_by(2)
}
