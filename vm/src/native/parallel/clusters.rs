//! Natives for where threads and objects are.

use svm_bytecode::Fault;

use crate::heap::{ClusterId, Object};
use crate::native::definition::natives;
use crate::native::{Context, NativeResult};
use crate::thread::Stop;

natives! {
    cluster_count: "The number of clusters",
    cluster_workers: "The number of workers in each cluster, at least 1",
    cluster_here: "The cluster of the running thread",
    cluster_of: "The cluster where `a` was made, or -1 for void or a boxed value",
    cluster_move: "Moves the running thread to cluster `a`; faults if there is none",
}

pub(super) fn cluster(context: &Context, number: i32) -> NativeResult<ClusterId> {
    let count = context.thread.runtime.topology.clusters();
    usize::try_from(number).ok().filter(|&index| index < count).map(ClusterId::new).ok_or_else(|| {
        Stop::fault(Fault::Bounds, format!("there is no cluster {number}: they are numbered from 0 to {}", count - 1))
    })
}

fn cluster_count(context: &Context) -> NativeResult<i32> {
    Ok(context.thread.runtime.topology.clusters() as i32)
}

fn cluster_workers(context: &Context) -> NativeResult<i32> {
    Ok(context.thread.runtime.topology.cluster_size() as i32)
}

fn cluster_here(context: &Context) -> NativeResult<i32> {
    Ok(context.running().seat.cluster().index() as i32)
}

fn cluster_of(context: &Context, object: Option<Object>) -> NativeResult<i32> {
    let runtime = context.thread.runtime;
    let object = object.filter(|object| !runtime.program.class(object.class()).is_value);
    Ok(object.map_or(-1, |object| runtime.heap.cluster_of(object).index() as i32))
}

fn cluster_move(context: &Context, number: i32) -> NativeResult<()> {
    context.running().move_to(cluster(context, number)?);
    Ok(())
}
