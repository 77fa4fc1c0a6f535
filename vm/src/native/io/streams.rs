//! Natives that read and write open streams. Handles 0, 1 and 2 are standard input, output and error.

use std::io::SeekFrom;

use svm_bytecode::Fault;

use super::shortcuts;
use super::stream::Stream;
use crate::native::definition::natives;
use crate::native::values::Bytes;
use crate::native::{Host, NativeResult};
use crate::thread::Stop;

natives! { slow {
    stream_write unless shortcuts::write:
        "Writes `b` to stream `a`; 0, 1 and 2 are the standard streams, and one that is not open faults",
    stream_write_byte unless shortcuts::write_byte:
        "Writes the low 8 bits of `b` to stream `a`",
    stream_flush: "Passes on the buffered output of stream `a`",
    stream_close: "Closes stream `a`; stops the program if output was lost and `stream_failed` has not told it so",
    stream_read unless shortcuts::read:
        "At most `b` bytes from stream `a`; faults if `b` is negative",
    stream_read_byte unless shortcuts::read_byte:
        "The next byte of stream `a`, or -1",
    stream_read_through unless shortcuts::read_through:
        "The bytes of stream `a` up to and including the next byte `b`, or to its end",
    stream_at_end unless shortcuts::at_end:
        "1 if a read of stream `a` has run into its end",
    stream_failed unless shortcuts::failed:
        "1 if a read or write of stream `a` has failed",
    stream_clear unless shortcuts::clear:
        "Resets the end and failure flags of stream `a`",
    stream_seek unless shortcuts::seek:
        "Moves stream `a`, if it can, to `b` bytes after its start, position or end, as `c` is 0, 1 or 2",
    stream_position unless shortcuts::position:
        "The offset of stream `a`'s next byte, or -1 if it has none",
    stream_size: "The length of stream `a` in bytes, or -1 if it has none",
}}

/// One more than a result can hold, so that a longer one fails instead of being cut.
fn read_limit(host: &Host) -> usize {
    host.largest_result.min(i32::MAX as usize) + 1
}

fn with_stream<T>(host: &Host, handle: i32, action: impl FnOnce(&mut Stream) -> T) -> NativeResult<T> {
    host.streams.with(handle, action)
}

fn stream_write(host: &Host, handle: i32, bytes: Bytes) -> NativeResult<()> {
    host.streams.write(handle, &bytes)
}

fn stream_write_byte(host: &Host, handle: i32, byte: i32) -> NativeResult<()> {
    host.streams.write(handle, &[byte as u8])
}

fn stream_flush(host: &Host, handle: i32) -> NativeResult<()> {
    with_stream(host, handle, Stream::flush)
}

fn stream_close(host: &Host, handle: i32) -> NativeResult<()> {
    host.streams.close(handle)
}

fn stream_read(host: &Host, handle: i32, limit: i32) -> NativeResult<Vec<u8>> {
    let limit = usize::try_from(limit).map_err(|_| Stop::fault(Fault::Bounds, format!("cannot read {limit} bytes")))?;
    let limit = limit.min(read_limit(host));
    host.streams.read(handle, |ahead| ahead.len() >= limit, |stream| stream.read(limit as u64))
}

fn stream_read_byte(host: &Host, handle: i32) -> NativeResult<i32> {
    let byte = host.streams.read(handle, |ahead| !ahead.is_empty(), Stream::read_byte)?;
    Ok(byte.map_or(-1, i32::from))
}

fn stream_read_through(host: &Host, handle: i32, delimiter: i32) -> NativeResult<Vec<u8>> {
    let delimiter = delimiter as u8;
    host.streams.read(
        handle,
        |ahead| ahead.contains(&delimiter),
        |stream| stream.read_through(delimiter, read_limit(host) as u64),
    )
}

fn stream_at_end(host: &Host, handle: i32) -> NativeResult<bool> {
    with_stream(host, handle, |stream| stream.at_end)
}

fn stream_failed(host: &Host, handle: i32) -> NativeResult<bool> {
    with_stream(host, handle, Stream::report_failure)
}

fn stream_clear(host: &Host, handle: i32) -> NativeResult<()> {
    with_stream(host, handle, Stream::clear_flags)
}

fn stream_seek(host: &Host, handle: i32, offset: i64, origin: i32) -> NativeResult<()> {
    let target = match origin {
        0 => u64::try_from(offset).ok().map(SeekFrom::Start),
        1 => Some(SeekFrom::Current(offset)),
        2 => Some(SeekFrom::End(offset)),
        _ => return Err(Stop::fault(Fault::Bounds, format!("{origin} is not an origin to seek from"))),
    };
    with_stream(host, handle, |stream| target.into_iter().for_each(|target| stream.seek(target)))
}

fn stream_position(host: &Host, handle: i32) -> NativeResult<i64> {
    with_stream(host, handle, Stream::position).map(offset_or_minus_one)
}

fn stream_size(host: &Host, handle: i32) -> NativeResult<i64> {
    with_stream(host, handle, Stream::size).map(offset_or_minus_one)
}

pub(super) fn offset_or_minus_one(offset: Option<u64>) -> i64 {
    offset.and_then(|offset| i64::try_from(offset).ok()).unwrap_or(-1)
}
