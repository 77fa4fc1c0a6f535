//! Natives for files and streams, and the buffered streams behind them.

mod channel;
pub(super) mod files;
mod handle_table;
mod own_file;
mod shortcuts;
mod stream;
mod stream_lock;
mod stream_table;
pub(super) mod streams;

pub(crate) use self::channel::HostStream;
pub(super) use self::stream_table::StreamTable;
