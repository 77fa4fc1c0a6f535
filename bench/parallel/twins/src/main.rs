//! The parallel benchmarks on `rayon`, and on `std::thread` with channels. `RAYON_NUM_THREADS` sets the workers.

use std::sync::mpsc::sync_channel;
use std::sync::{Arc, Mutex};
use std::thread;

use rayon::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [name, size] = &arguments[..] else { return Err("usage: parallel-twins NAME SIZE".into()) };
    let size: i32 = size.parse()?;
    match name.as_str() {
        "parloop-compute" => parloop_compute(size),
        "parloop-allocate" => parloop_allocate(size),
        "fork-join" => println!("digit total {}", digit_total(1, size)),
        "ping-pong" => println!("rally {}\nrelay {}", rally(size), relay(size / 2)),
        _ => return Err(format!("there is no benchmark {name}").into()),
    }
    Ok(())
}

fn checksum(values: &[i32]) -> i32 {
    values.iter().fold(0, |sum, value| (sum * 31 + value) & 0xff_ffff)
}

fn escape_time(cr: f64, ci: f64) -> i32 {
    let (mut zr, mut zi) = (0.0, 0.0);
    for steps in 0..200 {
        if zr * zr + zi * zi > 4.0 {
            return steps;
        }
        (zr, zi) = (zr * zr - zi * zi + cr, 2.0 * zr * zi + ci);
    }
    200
}

fn parloop_compute(n: i32) {
    let scaled = |index: i32| 2.5 * f64::from(index) / f64::from(n);
    let row_cost = |row| (0..n).map(|column| escape_time(scaled(column) - 2.0, scaled(row) - 1.25)).sum();
    let costs: Vec<i32> = (0..n).into_par_iter().map(row_cost).collect();
    println!("dearest row {}\nchecksum {}", costs.iter().max().unwrap_or(&0), checksum(&costs));
}

type Tree = Option<Arc<Node>>;

struct Node {
    key: u32,
    left: Tree,
    right: Tree,
}

fn adding(tree: &Tree, key: u32) -> Tree {
    Some(Arc::new(match tree {
        None => Node { key, left: None, right: None },
        Some(node) if key < node.key => {
            Node { key: node.key, left: adding(&node.left, key), right: node.right.clone() }
        }
        Some(node) if key > node.key => {
            Node { key: node.key, left: node.left.clone(), right: adding(&node.right, key) }
        }
        Some(node) => Node { key, left: node.left.clone(), right: node.right.clone() },
    }))
}

fn size(tree: &Tree) -> i32 {
    tree.as_ref().map_or(0, |node| 1 + size(&node.left) + size(&node.right))
}

fn extended(mut tree: Tree, mut state: u32, count: i32) -> Tree {
    for _ in 0..count {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        tree = adding(&tree, (state >> 8) % 4000);
    }
    tree
}

fn parloop_allocate(n: i32) {
    let common = extended(None, 0, 2000);
    let versions: Vec<Tree> =
        (1..=n as u32).into_par_iter().map(|seed| extended(common.clone(), seed, 16000)).collect();
    let sizes: Vec<i32> = versions.iter().map(size).collect();
    println!("common keys {}\nall keys {}\nchecksum {}", size(&common), sizes.iter().sum::<i32>(), checksum(&sizes));
}

fn digit_total(low: i32, high: i32) -> i32 {
    if low == high {
        return std::iter::successors(Some(low), |rest| Some(rest / 10))
            .take_while(|&rest| rest != 0)
            .map(|rest| rest % 10)
            .sum();
    }
    let middle = (low + high) / 2;
    let (lower, upper) = rayon::join(|| digit_total(low, middle), || digit_total(middle + 1, high));
    lower + upper
}

fn answer(n: i32) -> i32 {
    (n * 31 + 7) & 0xff_ffff
}

fn rally(strokes: i32) -> i32 {
    let ((requests, inbox), (outbox, replies)) = (sync_channel(1), sync_channel(1));
    thread::spawn(move || inbox.iter().try_for_each(|request| outbox.send(answer(request))));
    (0..strokes).fold(1, |ball, stroke| {
        requests.send(ball ^ stroke).expect("the server outlives the rally");
        replies.recv().expect("the server answers")
    })
}

fn relay(half: i32) -> i32 {
    let (sender, mailbox) = sync_channel(1);
    let mailbox = Mutex::new(mailbox);
    let take = || mailbox.lock().expect("no consumer panics").recv().expect("enough is produced");
    thread::scope(|scope| {
        for first in [0, half] {
            let sender = &sender;
            scope.spawn(move || (first..first + half).try_for_each(|n| sender.send(n)));
        }
        let consumers = [(); 2].map(|()| scope.spawn(|| (0..half).map(|_| answer(take()) % 1000).sum::<i32>()));
        consumers.map(|consumer| consumer.join().expect("no consumer panics")).iter().sum()
    })
}
