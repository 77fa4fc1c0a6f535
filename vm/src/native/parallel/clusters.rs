//! Natives for where threads and objects are.

use svm_bytecode::Fault;

use super::task;
use crate::heap::Object;
use crate::native::NativeResult;
use crate::native::definition::natives;
use crate::thread::{Stop, Thread};
use crate::topology::ClusterId;

natives! {
    cluster_count: "The number of clusters",
    cluster_workers: "The number of workers in each cluster, at least 1",
    cluster_here: "The cluster of the running thread",
    cluster_of: "The cluster where `a` was made, or -1 for void or a boxed value",
    cluster_move: "Moves the running thread to cluster `a`; faults if there is none",
}

pub(super) fn cluster(thread: &Thread, number: i32) -> NativeResult<ClusterId> {
    let count = thread.runtime.topology.clusters();
    usize::try_from(number).ok().filter(|&index| index < count).map(ClusterId::new).ok_or_else(|| {
        Stop::fault(Fault::Bounds, format!("there is no cluster {number}: they are numbered from 0 to {}", count - 1))
    })
}

fn cluster_count(thread: &Thread) -> NativeResult<i32> {
    Ok(thread.runtime.topology.clusters() as i32)
}

fn cluster_workers(thread: &Thread) -> NativeResult<i32> {
    Ok(thread.runtime.topology.cluster_size() as i32)
}

fn cluster_here(thread: &Thread) -> NativeResult<i32> {
    Ok(task(thread).cluster().index() as i32)
}

fn cluster_of(thread: &Thread, object: Option<Object>) -> NativeResult<i32> {
    let runtime = thread.runtime;
    let object = object.filter(|object| !runtime.program.class(object.class()).is_value);
    Ok(object.map_or(-1, |object| runtime.heap.cluster_of(object).index() as i32))
}

fn cluster_move(thread: &Thread, number: i32) -> NativeResult<()> {
    task(thread).move_to(cluster(thread, number)?);
    Ok(())
}
