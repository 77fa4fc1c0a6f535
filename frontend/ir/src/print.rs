//! The IR as text, for tests and for finding faults in the compiler.

use std::fmt::{self, Display, Formatter};

use super::{BlockId, Function, Inst, Terminator, Var};

impl Display for Var {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "v{}", self.0)
    }
}

impl Display for BlockId {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "b{}", self.0)
    }
}

fn list<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl Display for Inst {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.continues_value {
            write!(f, "and ")?;
        }
        if !self.results.is_empty() {
            write!(f, "{} := ", list(&self.results))?;
        }
        write!(f, "{:?} {}", self.op, list(&self.args))
    }
}

impl Display for Terminator {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Jump(target) => write!(f, "jump {target}"),
            Self::Branch { test, yes, no } => write!(f, "if {test} then {yes} else {no}"),
            Self::Switch { subject, cases, otherwise } => {
                let cases = list(cases.iter().map(|(value, target)| format!("{value}: {target}")));
                write!(f, "switch {subject} [{cases}] else {otherwise}")
            }
            Self::Return(values) => write!(f, "return {}", list(values)),
            Self::Raise(exception) => write!(f, "raise {exception}"),
            Self::Reraise(exception) => write!(f, "reraise {exception}"),
            Self::Fail(fault, message) => write!(f, "fail {fault:?} {message:?}"),
            Self::IfStarted { site, yes, no } => write!(f, "if started {site:?} then {yes} else {no}"),
            Self::Resume { site, callee, hot_args, results, yielded, quit } => {
                write!(
                    f,
                    "{} := resume {site:?} {callee:?} {} then {yielded} else {quit}",
                    list(results),
                    list(hot_args)
                )
            }
            Self::Yield { values, resume } => write!(f, "yield {} then {resume}", list(values)),
            Self::Quit => write!(f, "quit"),
        }
    }
}

impl Display for Function {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}({})", self.name, list(&self.params))?;
        if let Some(hot_params) = &self.hot_params {
            write!(f, " hot ({})", list(hot_params))?;
        }
        writeln!(f, " -> {:?}", self.results)?;
        writeln!(f, "  {}", list(self.vars.iter().enumerate().map(|(index, ty)| format!("v{index}: {ty:?}"))))?;
        for (id, block) in self.block_ids().zip(&self.blocks) {
            match block.handler {
                Some(handler) => writeln!(f, "{id}: on {} go to {}", handler.exception, handler.target)?,
                None => writeln!(f, "{id}:")?,
            }
            block.insts.iter().try_for_each(|inst| writeln!(f, "  {inst}"))?;
            writeln!(f, "  {}", block.terminator)?;
        }
        Ok(())
    }
}
