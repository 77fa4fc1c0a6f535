//! What each option of GNU's `sacomp` does to a recipe.

use svm_frontend::Dialect;

use super::checks::Switches;
use super::words::Word;
use super::{CWord, Reader, Stage};
use crate::failure::Failure;

/// Options without operands that change nothing in what a program means.
const IGNORED: [&str; 10] =
    ["O", "output_C", "pretty", "verbose", "prolix", "W", "debug", "debug_source", "debug_C", "end"];

/// The optimisations that take an operand, beside those that end in `_access`.
const TUNED: [&str; 6] =
    ["inline_routines", "inline_iters", "cache_size", "cache_slot_size", "prefetch_weight", "debug_func"];

/// How the names of GNU's platforms start. svm runs pSather without being asked, so all mean the same.
const PLATFORMS: [&str; 14] = [
    "unix", "X", "linux", "freebsd", "solaris", "sunos", "aix", "hpux", "iris", "osf", "win32", "meiko", "myrinet",
    "psather",
];

impl Reader {
    pub(super) fn option(&mut self, option: &Word) -> Result<(), Failure> {
        let everywhere = ["all".to_owned()];
        match option.as_str().strip_prefix('-').unwrap_or_default() {
            "main" => self.recipe.main = Some(self.operand(option, "a class")?.as_str().to_owned()),
            "o" => self.recipe.output = Some(self.operand(option, "a file")?.path()),
            "has" => {
                let (file, classes) = (self.operand(option, "a file")?, self.class_names());
                self.recipe.add_file(&file).offered.get_or_insert_default().extend(classes);
            }
            "chk" => self.recipe.switches.set("all", true, &everywhere),
            "chk_no" | "O_fast" => self.recipe.switches.set("all", false, &everywhere),
            "only_parse" => self.recipe.last_stage = Stage::Parse,
            "only_check" | "only_C" => self.recipe.last_stage = Stage::Check,
            "only_reachable" => self.recipe.only_reachable = true,
            "C_flag" => {
                let word = self.operand(option, "a word")?;
                self.recipe.c_words.push(CWord { word: word.path(), class: None });
            }
            "external" => {
                let class = self.operand(option, "a class")?.as_str().to_owned();
                let is_linked =
                    |word: &mut Word| word.is_c_file() || matches!(word.as_str().get(..2), Some("-l" | "-L"));
                while let Some(word) = self.unread.pop_if(is_linked) {
                    self.recipe.c_words.push(CWord { word: word.path(), class: Some(class.clone()) });
                }
            }
            "convert" => {
                let file = self.operand(option, "a file")?;
                self.recipe.add_file(&file).dialect = Some(Dialect::Sather10);
            }
            "convert_all" | "V1.0" => self.recipe.dialect = Some(Dialect::Sather10),
            "version" | "V" => self.recipe.asks_version = true,
            name => return self.other_option(option, name),
        }
        Ok(())
    }

    fn other_option(&mut self, option: &Word, name: &str) -> Result<(), Failure> {
        let switch = name.strip_prefix("chk_").map(|check| match check.strip_prefix("no_") {
            Some(check) => (check, false),
            None => (check, true),
        });
        if let Some((check, is_on)) = switch.filter(|(check, _)| Switches::knows(check)) {
            let classes = self.class_names();
            self.recipe.switches.set(check, is_on, &classes);
        } else if let Some(optimisation) = name.strip_prefix("O_") {
            if TUNED.contains(&optimisation) || optimisation.ends_with("_access") {
                self.operand(option, "a value")?;
            }
        } else if !IGNORED.contains(&name) && !PLATFORMS.iter().any(|platform| name.starts_with(platform)) {
            return Err(option.fault(format!("there is no option `{}`", option.text.display())).help(match name {
                "check" => "that is Sather 1.0's spelling: write `-chk`",
                "com" => "that is Sather 1.0's spelling: give the file a name that ends in `.module`, and just list it",
                _ => "`svm sacomp --help` lists the options",
            }));
        }
        Ok(())
    }

    fn operand(&mut self, option: &Word, wanted: &str) -> Result<Word, Failure> {
        let takes_options = option.as_str() == "-C_flag";
        let operand = self.unread.pop_if(|word| takes_options || !word.is_option());
        operand.ok_or_else(|| option.fault(format!("`{}` must be followed by {wanted}", option.as_str())))
    }

    /// The words up to the next option or file.
    fn class_names(&mut self) -> Vec<String> {
        let words = std::iter::from_fn(|| self.unread.pop_if(|word| !word.is_option() && !word.is_file()));
        words.map(|word| word.as_str().to_owned()).collect()
    }
}
