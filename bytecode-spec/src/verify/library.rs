//! Checks that a library's tokens can be laid out as text. Whether that text parses is a compiler's question.

use super::{Verdict, VerifyError, entry, locate, within_limit};
use crate::Library;
use crate::limits::MAX_LIBRARY_TEXT;

/// What any library's text may take, and what each token adds. Without a bound, a few bytes could claim a billion
/// blank lines, or repeat one long token a million times.
const FREE_BYTES: usize = 1 << 20;
const BYTES_PER_TOKEN: usize = 256;

pub(crate) fn verify(library: &Library) -> Result<(), VerifyError> {
    locate(text_size(library), || "library".into())
}

fn text_size(library: &Library) -> Verdict {
    let mut allowed = FREE_BYTES + library.spellings.iter().map(Vec::len).sum::<usize>();
    let mut size = 0_usize;
    for token in library.files.iter().flat_map(|file| &file.tokens) {
        let spelling = entry(&library.spellings, token.spelling as usize, "spelling")?;
        size = [token.lines as usize, token.columns as usize, spelling.len()]
            .into_iter()
            .fold(size, usize::saturating_add);
        allowed = allowed.saturating_add(BYTES_PER_TOKEN);
    }
    within_limit(size, allowed.min(MAX_LIBRARY_TEXT), "bytes of text")
}
