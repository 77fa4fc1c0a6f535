//! Between paths and `file:` URIs.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// The URI of an absolute path.
pub(crate) fn of_path(path: &Path) -> Option<Uri> {
    format!("file://{}", utf8_percent_encode(path.to_str()?, ESCAPED)).parse().ok()
}

/// The path of a file on this machine.
pub(crate) fn to_path(uri: &Uri) -> Option<PathBuf> {
    let location = uri.as_str().strip_prefix("file:")?;
    let path = location.strip_prefix("//localhost").or(location.strip_prefix("//")).unwrap_or(location);
    let path = PathBuf::from(&*percent_decode_str(path).decode_utf8().ok()?);
    path.is_absolute().then_some(path)
}
