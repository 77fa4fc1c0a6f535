//! What a caller may choose about a compilation.

/// Which run-time checks a program makes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Checks {
    /// Contracts, assertions and integer overflow, as well as the checks for safety.
    #[default]
    All,
    /// Only what memory safety needs. Contracts and assertions are left out, and integers wrap.
    Safety,
}

/// How to compile. Start from [`Options::default`] and set the fields that should differ.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The class whose `main` starts the program. By default it is `MAIN`, or else the only class with a `main`.
    pub main_class: Option<String>,
    /// Whether to build a library, whose host can call the public routines and iterators of every class that has no
    /// type parameters. All of those must be correct. It has an entry point only if `main_class` is set.
    pub library: bool,
    /// Whether the exit status becomes 1 when `main` gives 0 although a comparison of the class `TEST` has failed.
    pub test: bool,
    /// The run-time checks.
    pub checks: Checks,
    /// Whether to run the optimiser, as it does by default.
    pub optimize: bool,
    /// For Sather 0.1: the keys whose `assert` and `debug` statements are compiled, each as `key` or `CLASS::key`.
    pub debug_keys: Vec<String>,
    /// For Sather 0.1: the routines that C may call, each as its name in C and `CLASS::routine`.
    pub c_names: Vec<(String, String)>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            main_class: None,
            library: false,
            test: false,
            checks: Checks::All,
            optimize: true,
            debug_keys: Vec::new(),
            c_names: Vec::new(),
        }
    }
}
