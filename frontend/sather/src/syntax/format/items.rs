//! What layout needs of the syntax tree. Tokens alone would not do, since pSather's keywords are also names.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::tree::{Block, Body, Branch, Class, ElementKind, Parallel, Routine, StmtKind};

/// The classes, elements and statements of a file.
#[derive(Default)]
pub(super) struct Items {
    /// From the offset where each starts to the one where it ends.
    ends: FxHashMap<u32, u32>,
    /// Where the words `guard`, `lock` and `try` are followed by what they apply to.
    lock_operands: FxHashSet<u32>,
    guard_conditions: FxHashSet<u32>,
}

impl Items {
    pub fn of(classes: &[Class]) -> Self {
        let mut items = Self::default();
        for class in classes {
            items.ends.insert(class.span.start, class.span.end);
            for element in class.elements {
                items.ends.insert(element.span.start, element.span.end);
                if let ElementKind::Routine(Routine { body: Body::Statements { statements, .. }, .. }) = element.kind {
                    items.add_block(statements);
                }
            }
        }
        items
    }

    /// The end of the item that starts at `offset`, if one does.
    pub fn end_of(&self, offset: u32) -> Option<u32> {
        self.ends.get(&offset).copied()
    }

    pub fn starts_lock_operand(&self, offset: u32) -> bool {
        self.lock_operands.contains(&offset)
    }

    pub fn starts_guard_condition(&self, offset: u32) -> bool {
        self.guard_conditions.contains(&offset)
    }

    fn add_block(&mut self, block: Block) {
        for statement in block {
            self.ends.insert(statement.span.start, statement.span.end);
            match statement.kind {
                StmtKind::If(branches, otherwise) => self.add_branches(branches, otherwise),
                StmtKind::Case(_, branches, otherwise) => self.add_branches(branches, otherwise),
                StmtKind::Typecase(_, branches, otherwise) => self.add_branches(branches, otherwise),
                StmtKind::Protect(body, handlers, otherwise) => {
                    self.add_block(body);
                    self.add_branches(handlers, otherwise);
                }
                StmtKind::Loop(body) => self.add_block(body),
                StmtKind::Parallel(parallel) => self.add_parallel(parallel),
                _ => {}
            }
        }
    }

    fn add_branches<Test>(&mut self, branches: &[Branch<Test>], otherwise: Option<Block>) {
        branches.iter().for_each(|branch| self.add_block(branch.body));
        self.add_block(otherwise.unwrap_or_default());
    }

    fn add_parallel(&mut self, statement: &Parallel) {
        match *statement {
            Parallel::Par(body) => self.add_block(body),
            Parallel::Fork(fork) => self.add_block(fork.body),
            Parallel::Parloop(header, fork) => {
                self.add_block(header);
                self.add_block(fork.body);
            }
            Parallel::Lock(branches, otherwise) => {
                for Branch { test, .. } in branches {
                    self.guard_conditions.extend(test.guard.map(|condition| condition.span.start));
                    self.lock_operands.extend(test.guard.into_iter().chain(test.locks).map(|it| it.span.start));
                }
                self.add_branches(branches, otherwise);
            }
            Parallel::WithNear(_, body, otherwise) => {
                self.add_block(body);
                self.add_block(otherwise.unwrap_or_default());
            }
            Parallel::Attach(..) | Parallel::Unlock(_) => {}
        }
    }
}
