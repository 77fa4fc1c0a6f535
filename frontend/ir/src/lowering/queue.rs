//! The functions that have been asked for, and those among them that are still to be made.

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::FxHashMap;
use svm_bytecode::RoutineId;

use super::Tables;
use crate::Function;

/// A `Task` says what a function is to do. Equal tasks share one function.
pub struct FunctionQueue<Task> {
    ids: FxHashMap<Task, RoutineId>,
    pending: VecDeque<(RoutineId, Task)>,
}

impl<Task> Default for FunctionQueue<Task> {
    fn default() -> Self {
        Self { ids: FxHashMap::default(), pending: VecDeque::new() }
    }
}

impl<Task: Clone + Eq + Hash> FunctionQueue<Task> {
    /// The id of the function for `task`. A new one is empty until [`Tables::define_function`] is given its body.
    pub fn request(&mut self, tables: &mut Tables, task: Task) -> RoutineId {
        *self.ids.entry(task).or_insert_with_key(|task| {
            let id = tables.add_function(Function::default());
            self.pending.push_back((id, task.clone()));
            id
        })
    }

    pub fn pop_oldest(&mut self) -> Option<(RoutineId, Task)> {
        self.pending.pop_front()
    }

    pub fn pop_newest(&mut self) -> Option<(RoutineId, Task)> {
        self.pending.pop_back()
    }

    /// Every function so far, made or not, in no order.
    pub fn requested(&self) -> impl Iterator<Item = (RoutineId, &Task)> {
        self.ids.iter().map(|(task, &id)| (id, task))
    }
}
