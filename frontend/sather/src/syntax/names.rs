//! Interned names.

use lasso::{Key, Rodeo, Spur};
use rustc_hash::FxBuildHasher;

/// A name. That of an iterator includes its `!`, and that of an abstract class its `$`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Symbol(u32);

macro_rules! known_names {
    ($($name:ident $text:literal)*) => {
        /// The names to which the language gives a meaning.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Known { $($name),* }

        const KNOWN_TEXTS: &[&str] = &[$($text),*];
    };
}

known_names! {
    Plus "plus" Minus "minus" Times "times" Div "div" Mod "mod" Pow "pow" Negate "negate" Not "not"
    IsEq "is_eq" IsLt "is_lt" IsNeq "is_neq" IsLeq "is_leq" IsGt "is_gt" IsGeq "is_geq"
    Aget "aget" Aset "aset" Asize "asize" Create "create" Call "call" CallIter "call!"
    Main "main" Invariant "invariant" Str "str" Arguments "arguments" Run "run"
    Bool "BOOL" Char "CHAR" Int "INT" Inti "INTI" Flt "FLT" Fltd "FLTD" StrClass "STR" Ob "$OB"
    Array "ARRAY" Tup "TUP" Aref "AREF" Aval "AVAL" MainClass "MAIN" Process "PROCESS_NATIVE"
    ForeignRout "FOREIGN_ROUT" ClassFacts "CLASS_FACTS"
    Gate "GATE" Lock "$LOCK" SpreadObject "$SPREAD_OBJECT" Threads "THREAD_NATIVE"
    Test "TEST" TestTally "TEST_TALLY" ExitStatus "exit_status"
}

impl From<Known> for Symbol {
    fn from(known: Known) -> Self {
        Symbol(known as u32)
    }
}

impl PartialEq<Known> for Symbol {
    fn eq(&self, known: &Known) -> bool {
        self.0 == *known as u32
    }
}

/// The texts of symbols.
pub(crate) struct Names(Rodeo<Spur, FxBuildHasher>);

impl Names {
    pub fn new() -> Self {
        let mut names = Rodeo::with_hasher(FxBuildHasher);
        for text in KNOWN_TEXTS {
            names.get_or_intern_static(text);
        }
        Self(names)
    }

    pub fn intern(&mut self, text: &str) -> Symbol {
        Symbol(self.0.get_or_intern(text).into_usize() as u32)
    }

    pub fn text(&self, symbol: Symbol) -> &str {
        self.0.resolve(&Spur::try_from_usize(symbol.0 as usize).expect("symbols come from keys"))
    }

    pub fn is_iterator(&self, symbol: Symbol) -> bool {
        self.text(symbol).ends_with('!')
    }
}
