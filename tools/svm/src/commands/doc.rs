//! `svm doc`

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;
use svm_frontend::Source;
use svm_frontend::tooling::{self, ClassInterface};

use crate::failure::{Failure, Status};
use crate::input::{Input, Program};
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  svm doc                           List the library's classes
  svm doc FMAP                      Show a class of the library
  svm doc STR::search               Show one feature
  svm doc SHAPE *.sa                Show SHAPE or $SHAPE, from your own sources
  svm doc --html *.sa               Write svm-doc/index.html, for your classes and the library's";

#[derive(Args)]
#[command(after_help = EXAMPLES, override_usage = "svm doc [CLASS[::FEATURE]] [INPUT]...\n       svm doc --html [INPUT]... [-o FOLDER]")]
pub(crate) struct Doc {
    /// A class, and then the sources or libraries to look in. Without a class, the classes are listed
    #[arg(value_name = "CLASS | INPUT")]
    words: Vec<PathBuf>,

    /// Write a web site, with a page for every class
    #[arg(long)]
    html: bool,

    /// Where to write the site [default: svm-doc]
    #[arg(short, long, value_name = "FOLDER", requires = "html")]
    output: Option<PathBuf>,
}

impl Doc {
    pub fn execute(self) -> Result<(), Failure> {
        let name = self.words.first().and_then(|word| word.to_str()).filter(|word| !word.contains(['.', '/']));
        let sources = || -> Result<Vec<Source>, Failure> {
            Program::read(&self.words[usize::from(name.is_some())..])?.inputs().iter().map(Input::source).collect()
        };
        match (name, self.html) {
            (Some(name), true) => {
                let failure = Failure::new(Status::Usage, format!("--html writes every class, not just `{name}`"));
                Err(failure.help("name only source files, and the site's folder after -o"))
            }
            (Some(name), false) => terminal::print(&svm_doc::text(&look_up(name, &sources()?)?)),
            (None, false) => terminal::print(&svm_doc::listing(&tooling::all_interfaces(&sources()?)?)),
            (None, true) => {
                let folder = self.output.as_deref().unwrap_or(Path::new("svm-doc"));
                write_site(&tooling::all_interfaces(&sources()?)?, folder)
            }
        }
    }
}

/// What `FMAP`, `FMAP{K,T}` or `FMAP::insert` asks for.
fn look_up(name: &str, sources: &[Source]) -> Result<Vec<ClassInterface>, Failure> {
    let (class, feature) = name.split_once("::").map_or((name, None), |(class, feature)| (class, Some(feature)));
    let class = class.split('{').next().unwrap_or(class);
    let mut classes = tooling::interfaces_named(sources, class)?;
    if let Some(wanted) = feature {
        // Shells make `!` awkward to type.
        let is_wanted = |name: &str| name == wanted || name.strip_suffix('!') == Some(wanted);
        classes.iter_mut().for_each(|class| class.features.retain(|feature| is_wanted(&feature.name)));
        classes.retain(|class| !class.features.is_empty());
        if classes.is_empty() {
            let failure = Failure::new(Status::InvalidInput, format!("`{class}` has no public feature `{wanted}`"));
            return Err(failure.help("leave out `::` and the feature, to see them all"));
        }
    }
    Ok(classes)
}

fn write_site(classes: &[ClassInterface], folder: &Path) -> Result<(), Failure> {
    let is_empty = fs::read_dir(folder).ok().is_none_or(|mut entries| entries.next().is_none());
    if !is_empty && !folder.join(svm_doc::SEARCH_INDEX).exists() {
        let failure = Failure::new(Status::Usage, format!("{} holds files that svm did not write", folder.display()));
        return Err(failure.help("name a new folder after -o"));
    }
    let write = |file: &svm_doc::SiteFile| fs::write(folder.join(&file.name), &file.contents);
    fs::create_dir_all(folder).and_then(|()| svm_doc::site(classes).iter().try_for_each(write)).map_err(|error| {
        Failure::new(Status::UnwritableOutput, format!("cannot write {}: {error}", folder.display()))
    })?;
    terminal::print(&format!("{}\n", folder.join("index.html").display()))
}
