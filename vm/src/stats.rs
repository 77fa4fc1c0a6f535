//! Counts of what a VM has done.

use std::fmt;
use std::time::Duration;

/// A snapshot, from [`Vm::stats`](crate::Vm::stats). It displays as a short table.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// Bytes of objects made.
    pub allocated_bytes: u64,
    /// The most memory that the heap has used.
    pub peak_heap_bytes: u64,
    /// Collections of the young objects.
    pub minor_collections: u64,
    /// Collections of all objects.
    pub major_collections: u64,
    /// The time spent collecting.
    pub total_pause: Duration,
    /// The longest minor collection.
    pub longest_minor_pause: Duration,
    /// The longest major collection.
    pub longest_major_pause: Duration,
    /// Routines turned into machine code.
    pub compiled_routines: u64,
    /// Running loops for which machine code was made.
    pub compiled_loops: u64,
    /// The time spent compiling, most of it in the background.
    pub compile_time: Duration,
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let megabytes = |bytes: u64| bytes as f64 / f64::from(1 << 20);
        writeln!(f, "allocated          {:.1} MB", megabytes(self.allocated_bytes))?;
        writeln!(f, "peak heap          {:.1} MB", megabytes(self.peak_heap_bytes))?;
        writeln!(f, "minor collections  {} (longest {:.2?})", self.minor_collections, self.longest_minor_pause)?;
        writeln!(f, "major collections  {} (longest {:.2?})", self.major_collections, self.longest_major_pause)?;
        writeln!(f, "collection time    {:.2?}", self.total_pause)?;
        writeln!(f, "compiled routines  {}", self.compiled_routines)?;
        writeln!(f, "compiled loops     {}", self.compiled_loops)?;
        write!(f, "compile time       {:.2?}", self.compile_time)
    }
}
