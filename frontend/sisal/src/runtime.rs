//! All that the compiler knows of SISAL's run-time support, which is Sather source in `stdlib/sisal/`.
//!
//! The support is compiled as a library, the SISAL program is added to its IR, and the optimiser then drops what that
//! does not call. Each field here stands for the routine of the same name, which the Sather source describes.

use std::mem::take;

use svm_bytecode::{Exports, RoutineId, SelectorId};
use svm_frontend_base::StandardLibrary;
use svm_frontend_base::diagnostics::{Diagnostic, Diagnostics};
use svm_frontend_base::source::Source;
use svm_frontend_ir::Program;
use svm_frontend_sather as sather;

use crate::types::Basic;

/// Which parts of the support a program needs. Only those are compiled.
#[derive(Clone, Copy)]
pub(crate) struct NeededParts {
    /// Reading and printing FIBRE, which an entry point does.
    pub fibre: bool,
    /// Spreading loops over workers. Without that, a module needs no scheduler and its loops need no polls.
    pub loops: bool,
}

/// The entry points of the parts that were needed.
pub(crate) struct Runtime {
    input: Option<Input>,
    output: Option<Output>,
    loops: Option<Loops>,
}

/// The class `FIBRE_INPUT`.
#[derive(Clone, Copy)]
pub(crate) struct Input {
    pub basic: ByBasicType,
    pub begin: RoutineId,
    pub open: RoutineId,
    pub close: RoutineId,
    pub tag: RoutineId,
    pub open_sequence: RoutineId,
    pub has_more: RoutineId,
    pub next_character: RoutineId,
}

/// The class `FIBRE_OUTPUT`.
#[derive(Clone, Copy)]
pub(crate) struct Output {
    pub basic: ByBasicType,
    pub text: RoutineId,
    pub in_string: RoutineId,
    pub open_sequence: RoutineId,
}

/// The routines with which a class reads or prints the basic types.
#[derive(Clone, Copy)]
pub(crate) struct ByBasicType {
    null: RoutineId,
    boolean: RoutineId,
    character: RoutineId,
    integer: RoutineId,
    real: RoutineId,
    double_real: RoutineId,
}

/// The class `SISAL_LOOP`, and what it calls on a `$SISAL_JOB`.
#[derive(Clone, Copy)]
pub(crate) struct Loops {
    pub create: RoutineId,
    pub may_spread: RoutineId,
    pub run: RoutineId,
    pub run_cycles: SelectorId,
}

impl Runtime {
    /// Compiles what is needed. The program that it gives has no exports.
    pub fn compile(library: &StandardLibrary, needs: NeededParts) -> Result<(Self, Program), Diagnostics> {
        let files = [(Input::FILE, needs.fibre), (Output::FILE, needs.fibre), (Loops::FILE, needs.loops)];
        let needed = files.into_iter().filter(|&(_, is_needed)| is_needed);
        let sources = needed.map(|(path, _)| source(path)).collect::<Result<Vec<_>, _>>()?;
        let mut program =
            if sources.is_empty() { Program::default() } else { sather::compile_support(library, &sources)? };
        let exports = take(&mut program.exports);
        let runtime = Self {
            input: needs.fibre.then(|| Input::find(&exports)).transpose()?,
            output: needs.fibre.then(|| Output::find(&exports)).transpose()?,
            loops: needs.loops.then(|| Loops::find(&exports, &program)).transpose()?,
        };
        Ok((runtime, program))
    }

    pub fn input(&self) -> Input {
        self.input.expect("a program that reads FIBRE has said that it needs it")
    }

    pub fn output(&self) -> Output {
        self.output.expect("a program that prints FIBRE has said that it needs it")
    }

    pub fn loops(&self) -> Loops {
        self.loops.expect("a program that spreads a loop has said that it needs to")
    }
}

impl Input {
    const FILE: &str = "sisal/fibre_input.sa";

    fn find(exports: &Exports) -> Result<Self, Diagnostics> {
        let routine = |name: &str| find_routine(exports, "FIBRE_INPUT", name);
        Ok(Self {
            basic: ByBasicType::find(routine)?,
            begin: routine("begin")?,
            open: routine("open")?,
            close: routine("close")?,
            tag: routine("tag")?,
            open_sequence: routine("open_sequence")?,
            has_more: routine("has_more")?,
            next_character: routine("next_character")?,
        })
    }
}

impl Output {
    const FILE: &str = "sisal/fibre_output.sa";

    fn find(exports: &Exports) -> Result<Self, Diagnostics> {
        let routine = |name: &str| find_routine(exports, "FIBRE_OUTPUT", name);
        Ok(Self {
            basic: ByBasicType::find(routine)?,
            text: routine("text")?,
            in_string: routine("in_string")?,
            open_sequence: routine("open_sequence")?,
        })
    }
}

impl ByBasicType {
    fn find(routine: impl Fn(&str) -> Result<RoutineId, Diagnostics>) -> Result<Self, Diagnostics> {
        Ok(Self {
            null: routine("null")?,
            boolean: routine("boolean")?,
            character: routine("character")?,
            integer: routine("integer")?,
            real: routine("real")?,
            double_real: routine("double_real")?,
        })
    }

    pub fn of(self, basic: Basic) -> RoutineId {
        match basic {
            Basic::Null => self.null,
            Basic::Boolean => self.boolean,
            Basic::Character => self.character,
            Basic::Integer => self.integer,
            Basic::Real => self.real,
            Basic::Double => self.double_real,
        }
    }
}

impl Loops {
    const FILE: &str = "sisal/loops.sa";

    fn find(exports: &Exports, program: &Program) -> Result<Self, Diagnostics> {
        let routine = |name: &str| find_routine(exports, "SISAL_LOOP", name);
        Ok(Self {
            create: routine("create")?,
            may_spread: routine("may_spread")?,
            run: routine("run")?,
            run_cycles: find_selector(program, "$SISAL_JOB::run_cycles")?,
        })
    }
}

fn source(path: &str) -> Result<Source, Diagnostics> {
    let file = only_one(svm_stdlib::dialect_files("sisal").filter(|file| file.path == path), "file", path)?;
    Ok(Source::new(path, &*file.text))
}

fn find_routine(exports: &Exports, class: &str, name: &str) -> Result<RoutineId, Diagnostics> {
    let of_class = exports.routines.iter().filter(|export| exports.types[export.owner.index()].name == class);
    let named = of_class.filter(|export| export.name == name).map(|export| export.routine);
    only_one(named, "public routine", &format!("{class}::{name}"))
}

fn find_selector(program: &Program, name: &str) -> Result<SelectorId, Diagnostics> {
    let named = program.selectors.iter().enumerate().filter(|(_, selector)| selector.name == name);
    only_one(named.map(|(position, _)| SelectorId::new(position)), "dispatched routine", name)
}

fn only_one<T>(mut found: impl Iterator<Item = T>, sort: &str, name: &str) -> Result<T, Diagnostics> {
    let how_many = match (found.next(), found.next()) {
        (Some(only), None) => return Ok(only),
        (None, _) => "no",
        (Some(_), Some(_)) => "more than one",
    };
    Err(Diagnostic::general(format!("SISAL's run-time support has {how_many} {sort} `{name}`")).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Why the support for loops cannot be used once `old` in its text has become `new`.
    fn refusal(old: &str, new: &str) -> String {
        let text = source(Loops::FILE).unwrap().text().replace(old, new);
        let program = sather::compile_support(&StandardLibrary::default(), &[Source::new("loops.sa", text)]).unwrap();
        Loops::find(&program.exports, &program).err().unwrap().to_string()
    }

    #[test]
    fn only_the_exact_name_will_do() {
        assert!(refusal("may_spread", "may_spread_now").contains("has no public routine `SISAL_LOOP::may_spread`"));
        assert!(refusal("run_cycles", "run_cycles_of").contains("has no dispatched routine `$SISAL_JOB::run_cycles`"));
    }

    #[test]
    fn an_overload_is_refused() {
        let overloaded = refusal("may_spread: BOOL is", "may_spread(n: INT) is end; may_spread: BOOL is");
        assert!(overloaded.contains("has more than one public routine `SISAL_LOOP::may_spread`"), "{overloaded}");
    }
}
