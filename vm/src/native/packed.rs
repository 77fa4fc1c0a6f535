//! Lists of strings as natives take and give them: one array of bytes, with a zero after each item.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

pub(super) fn pack_sorted(mut items: Vec<OsString>) -> Vec<u8> {
    items.sort_unstable();
    items.iter().flat_map(|item| item.as_bytes().iter().copied().chain([0])).collect()
}

pub(super) fn unpack(packed: &[u8]) -> impl Iterator<Item = &OsStr> {
    packed.split_inclusive(|&byte| byte == 0).map(|item| OsStr::from_bytes(item.strip_suffix(&[0]).unwrap_or(item)))
}
