//! The languages that a source file can be written in.

/// A source language. Sather 1.0 and 1.2 can be mixed in one program, and each of the others stands alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// What GNU Sather 1.2 accepts, and the draft of Sather 1.1.
    Sather12,
    /// Sather 1.0, in which an iterator's arguments are evaluated once unless they are marked with `!`.
    Sather10,
    /// Sather 0.1, the first Sather, which is close to Eiffel.
    Sather01,
    /// Sather-K, from Karlsruhe.
    SatherK,
    /// SISAL 1.2, a functional language for numerical work.
    Sisal,
}

// These are for the front ends, and no part of the stable API.
#[doc(hidden)]
impl Dialect {
    const ALL: [Self; 5] = [Self::Sather12, Self::Sather10, Self::Sather01, Self::SatherK, Self::Sisal];

    /// What a library module calls it. Changing the meaning of any token needs a new name.
    pub(crate) fn stored_name(self) -> &'static str {
        match self {
            Self::Sather12 => "sather-1.2",
            Self::Sather10 => "sather-1.0",
            Self::Sather01 => "sather-0.1",
            Self::SatherK => "sather-k",
            Self::Sisal => "sisal-1.2",
        }
    }

    pub fn stored_as(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|dialect| dialect.stored_name() == name)
    }

    /// What messages call it.
    pub fn title(self) -> &'static str {
        match self {
            Self::Sather12 => "Sather 1.2",
            Self::Sather10 => "Sather 1.0",
            Self::Sather01 => "Sather 0.1",
            Self::SatherK => "Sather-K",
            Self::Sisal => "SISAL",
        }
    }

    /// How a user of the command line chooses it.
    pub fn how_to_choose(self) -> &'static str {
        match self {
            Self::Sather12 => "pass `--dialect 1.2`",
            Self::Sather10 => "pass `--dialect 1.0`",
            Self::Sather01 => "pass `--dialect 0.1`",
            Self::SatherK => "pass `--dialect k`",
            Self::Sisal => "give it a name that ends in `.sis`",
        }
    }
}
