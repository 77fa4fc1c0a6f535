//! What the natives of `streams` do when the stream's buffer has the bytes or the room, or a flag is the answer.
//!
//! None of these can fail or wait. All that can, from a closed handle to a prompt, is left to the native itself.

use std::io::SeekFrom;

use memchr::memchr;

use super::streams::offset_or_minus_one;
use crate::native::Host;
use crate::native::values::{Text, UnreadBytes};
use crate::thread::Thread;

#[inline(always)]
pub(super) fn write(thread: &Thread, host: &Host, handle: i32, bytes: UnreadBytes) -> Option<()> {
    host.streams
        .at_once(thread, handle, |stream| stream.room_for(bytes.len()).map(|room| bytes.append_to(thread, room)))
}

#[inline(always)]
pub(super) fn write_byte(thread: &Thread, host: &Host, handle: i32, byte: i32) -> Option<()> {
    host.streams.at_once(thread, handle, |stream| stream.room_for(1).map(|room| room.push(byte as u8)))
}

#[inline(always)]
pub(super) fn read_byte(thread: &Thread, host: &Host, handle: i32) -> Option<i32> {
    host.streams.at_once(thread, handle, |stream| stream.read_at_once(|ahead| Some((1, i32::from(*ahead.first()?)))))
}

#[inline(always)]
pub(super) fn read(thread: &Thread, host: &Host, handle: i32, count: i32) -> Option<Text> {
    let count = usize::try_from(count).ok().filter(|&count| count > 0)?;
    read_text(thread, host, handle, |ahead| (count <= ahead.len()).then_some(count))
}

#[inline(always)]
pub(super) fn read_through(thread: &Thread, host: &Host, handle: i32, delimiter: i32) -> Option<Text> {
    read_text(thread, host, handle, |ahead| memchr(delimiter as u8, ahead).map(|found| found + 1))
}

/// The bytes are copied out, since making an object may wait for a collection, which a brief use of a stream must not.
#[inline(always)]
fn read_text(thread: &Thread, host: &Host, handle: i32, measure: impl FnOnce(&[u8]) -> Option<usize>) -> Option<Text> {
    host.streams.at_once(thread, handle, |stream| {
        stream.read_at_once(|ahead| measure(ahead).map(|count| (count, Text::from_slice(&ahead[..count]))))
    })
}

#[inline(always)]
pub(super) fn at_end(thread: &Thread, host: &Host, handle: i32) -> Option<bool> {
    host.streams.at_once(thread, handle, |stream| Some(stream.at_end))
}

#[inline(always)]
pub(super) fn failed(thread: &Thread, host: &Host, handle: i32) -> Option<bool> {
    host.streams.at_once(thread, handle, |stream| stream.unreported_loss.is_none().then_some(stream.failed))
}

#[inline(always)]
pub(super) fn clear(thread: &Thread, host: &Host, handle: i32) -> Option<()> {
    host.streams.at_once(thread, handle, |stream| {
        stream.clear_flags();
        Some(())
    })
}

#[inline(always)]
pub(super) fn seek(thread: &Thread, host: &Host, handle: i32, offset: i64, origin: i32) -> Option<()> {
    let target = match origin {
        0 => SeekFrom::Start(offset.try_into().ok()?),
        1 => SeekFrom::Current(offset),
        _ => return None,
    };
    host.streams.at_once(thread, handle, |stream| stream.moves_at_once().then(|| stream.seek(target)))
}

#[inline(always)]
pub(super) fn position(thread: &Thread, host: &Host, handle: i32) -> Option<i64> {
    host.streams
        .at_once(thread, handle, |stream| stream.moves_at_once().then(|| offset_or_minus_one(stream.position())))
}
