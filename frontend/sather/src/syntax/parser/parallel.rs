//! The statements of pSather. Most of its keywords are ordinary names to serial programs, so context decides.

use svm_frontend_base::parsing::{Parse, Parsed};

use super::Parser;
use crate::syntax::token::Kind;
use crate::syntax::tree::{Branch, Expr, ExprKind, Fork, LockTest, Parallel, Place};

/// How many tokens may lie between `lock` and `then`, or `guard` and `when`, where the next token does not decide.
const LONGEST_LOOK_AHEAD: usize = 256;

impl<'a> Parser<'a, '_> {
    /// The statement that starts here with a word of pSather, if one does.
    pub(super) fn parallel_statement(&mut self) -> Parsed<Option<Parallel<'a>>> {
        let opening = self.span();
        let statement = if self.accept(Kind::Par) {
            Parallel::Par(self.block())
        } else if self.accept(Kind::Fork) {
            Parallel::Fork(self.fork()?)
        } else if self.accept(Kind::Parloop) {
            let header = self.block();
            self.expect(Kind::Do)?;
            Parallel::Parloop(header, self.fork()?)
        } else if self.at_lock() {
            self.lock()?
        } else if self.at_with_near() {
            self.with_near()?
        } else if self.at_word("unlock") && self.operand_follows() {
            self.advance();
            return Ok(Some(Parallel::Unlock(self.boxed_expression()?)));
        } else {
            return Ok(None);
        };
        self.end(opening);
        Ok(Some(statement))
    }

    /// Whether the token after the next starts an expression, and could not follow a name.
    fn operand_follows(&self) -> bool {
        use Kind::{Character, Cohort, Hash, Identifier, IteratorName, Number, Same, SelfValue, String};
        matches!(
            self.peek_ahead(1),
            Identifier | IteratorName | Number | Character | String | Hash | SelfValue | Same | Cohort
        )
    }

    /// Whether `keyword` comes before the statement that starts here can end.
    fn reaches(&self, keyword: Kind) -> bool {
        use Kind::{Assign, Else, Elsif, End, Semicolon, Then, When};
        let mut kinds = (1..LONGEST_LOOK_AHEAD).map(|ahead| self.peek_ahead(ahead));
        kinds.find(|kind| matches!(kind, Semicolon | Assign | End | Else | Elsif | Then | When)) == Some(keyword)
    }

    pub(super) fn at_lock(&self) -> bool {
        if !self.at_word("lock") && !self.at_word("try") {
            return false;
        }
        match self.peek_ahead(1) {
            Kind::When => self.at_word("lock"),
            Kind::LeftParen | Kind::LeftBracket => self.reaches(Kind::Then),
            _ => self.operand_follows(),
        }
    }

    pub(super) fn at_guard(&self) -> bool {
        use Kind::{Assign, Colon, Comma, Declare, Dot, When};
        self.at_word("guard")
            && !matches!(self.peek_ahead(1), When | Assign | Colon | Comma | Declare | Dot)
            && self.reaches(When)
    }

    pub(super) fn at_with_near(&self) -> bool {
        self.at_word("with") && matches!(self.peek_ahead(1), Kind::Identifier | Kind::SelfValue)
    }

    fn fork(&mut self) -> Parsed<Fork<'a>> {
        let place = self.after(Kind::At, |parser| parser.place(Self::expression))?;
        Ok(Fork { place, body: self.block() })
    }

    pub(super) fn place(&mut self, cluster: fn(&mut Self) -> Parsed<Expr<'a>>) -> Parsed<Place<'a>> {
        Ok(if self.at_word("any") {
            self.advance();
            Place::Any
        } else {
            Place::Cluster(self.arena.alloc(cluster(self)?))
        })
    }

    fn lock(&mut self) -> Parsed<Parallel<'a>> {
        let is_try = self.at_word("try");
        self.advance();
        let mut branches = Vec::new();
        let at_branch = |parser: &Self| parser.peek() == Kind::When || parser.at_guard();
        if !at_branch(self) {
            branches.push(self.lock_branch(None)?);
        }
        while at_branch(self) {
            let mut guard = None;
            if !self.accept(Kind::When) {
                self.advance();
                guard = Some(self.boxed_expression()?);
                self.expect(Kind::When)?;
            }
            branches.push(self.lock_branch(guard)?);
        }
        let otherwise = self.otherwise().or(is_try.then_some(&[]));
        Ok(Parallel::Lock(self.arena.alloc_slice_copy(&branches), otherwise))
    }

    fn lock_branch(&mut self, guard: Option<&'a Expr<'a>>) -> Parsed<Branch<'a, LockTest<'a>>> {
        let locks = self.expressions()?;
        self.then()?;
        Ok(Branch { test: LockTest { guard, locks }, body: self.block_until(Self::at_guard) })
    }

    fn with_near(&mut self) -> Parsed<Parallel<'a>> {
        self.advance();
        let variables = self.list(|parser| {
            let start = parser.span();
            if parser.accept(Kind::SelfValue) {
                return parser.node(ExprKind::SelfValue, start);
            }
            let name = parser.identifier()?;
            parser.bare_name(name)
        })?;
        if !self.at_word("near") {
            return self.expected("`near`");
        }
        self.advance();
        Ok(Parallel::WithNear(variables, self.block(), self.otherwise()))
    }
}
