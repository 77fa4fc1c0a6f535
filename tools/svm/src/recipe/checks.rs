//! Maps GNU's switches for single checks onto svm's two modes.

use crate::compile::Checks;

/// The checks that `--checks all` has and `--checks safety` has not.
const OPTIONAL: [&str; 5] = ["pre", "post", "invariant", "assert", "arith"];

/// The checks that svm always makes, or never does.
const FIXED: [&str; 7] = ["bounds", "void", "when", "return", "destroy", "generics", "line_numbers"];

#[derive(Clone, Copy, Default, PartialEq)]
enum Extent {
    #[default]
    Off,
    SomeClasses,
    AllClasses,
}

/// The state of the optional checks, once some option has set one.
#[derive(Default)]
pub(super) struct Switches(Option<[Extent; OPTIONAL.len()]>);

impl Switches {
    pub fn knows(check: &str) -> bool {
        check == "all" || OPTIONAL.contains(&check) || FIXED.contains(&check)
    }

    /// Turns `check`, which may be `all`, on or off in `classes`, which may be `all`.
    pub fn set(&mut self, check: &str, is_on: bool, classes: &[String]) {
        let is_everywhere = classes.iter().any(|class| class == "all");
        for (position, name) in OPTIONAL.into_iter().enumerate() {
            if !classes.is_empty() && (check == name || check == "all") {
                let extent = &mut self.0.get_or_insert_default()[position];
                let wanted = if is_on { Extent::AllClasses } else { Extent::Off };
                *extent = if is_everywhere || *extent == wanted { wanted } else { Extent::SomeClasses };
            }
        }
    }

    /// The strictest mode that stops no program that GNU would let run.
    pub fn mode(&self) -> Option<Checks> {
        self.0.map(|extents| if extents == [Extent::AllClasses; _] { Checks::All } else { Checks::Safety })
    }

    /// The checks that were asked for, and that [`Self::mode`] leaves out.
    pub fn dropped(&self) -> Vec<&'static str> {
        let extents = self.0.filter(|_| self.mode() == Some(Checks::Safety)).unwrap_or_default();
        OPTIONAL.into_iter().zip(extents).filter(|&(_, extent)| extent != Extent::Off).map(|(name, _)| name).collect()
    }
}
