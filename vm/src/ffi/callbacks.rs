//! C's side of a callback.
//!
//! A process loads a library once, however many VMs use it, and C may keep a function's address for ever. So the entry
//! that C calls belongs to the process and names no VM. It hands the call to whichever one called C on this thread.

use std::cell::Cell;
use std::io::{self, Write};
use std::ptr;

use corosensei::Yielder;
use parking_lot::Mutex;
use svm_bytecode::{Callback, Prototype};

use super::glue::{Glue, NewGlue};

/// A call from C, which waits to be told whether it has succeeded.
pub(super) struct CallFromC {
    /// The [`Entry::number`] that was called.
    pub entry: usize,
    /// The arguments, and then the results.
    pub cells: *mut u64,
}

/// The way from C's stack back to the thread that called it.
type WayBack = Yielder<bool, CallFromC>;

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub number: usize,
    pub address: usize,
}

/// One entry for each symbol and prototype that any module has had. They never change, and are never freed.
struct Entries {
    glue: Option<Box<dyn Glue>>,
    made: Vec<(String, Prototype, usize)>,
}

static ENTRIES: Mutex<Entries> = Mutex::new(Entries { glue: None, made: Vec::new() });

thread_local! {
    /// Set only while C itself is running, which it does on one system thread between callbacks.
    static WAY_BACK: Cell<*const WayBack> = const { Cell::new(ptr::null()) };
}

pub(super) fn entry(callback: &Callback, new_glue: NewGlue) -> Result<Entry, String> {
    let Entries { glue, made } = &mut *ENTRIES.lock();
    let known = made.iter().position(|(symbol, it, _)| *symbol == callback.symbol && *it == callback.prototype);
    let number = known.unwrap_or(made.len());
    if known.is_none() {
        let glue = match glue {
            Some(glue) => glue,
            none => none.insert(new_glue()?),
        };
        let address = glue.entry(&callback.prototype, receive, number)?;
        made.push((callback.symbol.clone(), callback.prototype.clone(), address));
    }
    Ok(Entry { number, address: made[number].2 })
}

pub(super) fn symbol(entry: usize) -> String {
    ENTRIES.lock().made[entry].0.clone()
}

/// Runs `c`, whose callbacks leave its stack by `way_back`.
pub(super) fn with_way_back(way_back: &WayBack, c: impl FnOnce()) {
    replace_way_back(way_back);
    c();
    replace_way_back(ptr::null());
}

/// Never inlined: a callback may come back on another system thread, where the variable has another address.
#[inline(never)]
fn replace_way_back(way_back: *const WayBack) -> *const WayBack {
    WAY_BACK.replace(way_back)
}

/// What every entry calls. Tells whether `cells` now hold results.
extern "C" fn receive(entry: usize, cells: *mut u64) -> bool {
    // SAFETY: the variable is set only during `with_way_back`, which borrows what it points to.
    let Some(way_back) = (unsafe { replace_way_back(ptr::null()).as_ref() }) else {
        // There is no call to fail, and nobody to tell if this cannot be written.
        let _ = writeln!(io::stderr(), "svm: `{}` did not run: C called it outside a call from svm", symbol(entry));
        return false;
    };
    let has_succeeded = way_back.suspend(CallFromC { entry, cells });
    replace_way_back(way_back);
    has_succeeded
}
