//! Natives that read clocks, all in nanoseconds.

use std::ffi::{c_int, c_long};
use std::time::{Duration, SystemTime};

use super::NativeResult;
use super::definition::natives;
use crate::thread::Thread;

natives! {
    clock_calendar: "The nanoseconds since 1970",
    clock_monotonic: "The nanoseconds since the VM was made, by a clock that never goes back",
    clock_processor: "The nanoseconds of processor time used: user, system, and the same for ended child processes",
}

// SAFETY: these are POSIX's signatures, with a reference for the one pointer; any arguments are harmless.
unsafe extern "C" {
    safe fn times(used: &mut libc::tms) -> libc::clock_t;
    safe fn sysconf(name: c_int) -> c_long;
}

fn nanoseconds(duration: Duration) -> i64 {
    i64::try_from(duration.as_nanos()).unwrap_or(i64::MAX)
}

fn clock_calendar(_: &Thread) -> NativeResult<i64> {
    Ok(SystemTime::UNIX_EPOCH.elapsed().map_or_else(|before| -nanoseconds(before.duration()), nanoseconds))
}

fn clock_monotonic(thread: &Thread) -> NativeResult<i64> {
    Ok(nanoseconds(thread.runtime.uptime()))
}

fn clock_processor(_: &Thread) -> NativeResult<(i64, i64, i64, i64)> {
    let mut used = libc::tms { tms_utime: 0, tms_stime: 0, tms_cutime: 0, tms_cstime: 0 };
    times(&mut used);
    let tick = 1e9 / sysconf(libc::_SC_CLK_TCK) as f64;
    let ticks = [used.tms_utime, used.tms_stime, used.tms_cutime, used.tms_cstime];
    Ok(ticks.map(|count| (count as f64 * tick) as i64).into())
}
