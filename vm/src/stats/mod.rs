//! Counts of what a VM has done.

mod profile;

use std::fmt;
use std::time::Duration;

pub use self::profile::Profile;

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
    /// The time by routine, if [`Config::profile`](crate::Config::profile) asked for it. It is not part of the table.
    pub profile: Option<Profile>,
    /// The share of each cluster. Empty unless the module uses threads.
    pub clusters: Vec<ClusterStats>,
}

/// What one cluster has done.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ClusterStats {
    /// Bytes of objects made in its heap.
    pub allocated_bytes: u64,
    /// Collections that its workers have started.
    pub collections: u64,
    /// Threads started on it, apart from the first thread of the program.
    pub threads: u64,
    /// Threads that its workers have taken from other workers.
    pub steals: u64,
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
        write!(f, "compile time       {:.2?}", self.compile_time)?;
        for (index, ClusterStats { allocated_bytes, collections, threads, steals }) in self.clusters.iter().enumerate()
        {
            let allocated = megabytes(*allocated_bytes);
            write!(f, "\ncluster {index:<10} {allocated:.1} MB allocated, {collections} collections, ")?;
            write!(f, "{threads} threads, {steals} steals")?;
        }
        Ok(())
    }
}
