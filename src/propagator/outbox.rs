//! Clauses on their way to the host. They survive backtracking, since a host may stop taking them
//! halfway.

use std::collections::VecDeque;

use super::mirror::Mirror;
use crate::formula::Lit;

struct Letter {
    lits: Vec<Lit>,
    forgettable: bool,
    /// It was false when it was sent, so more work on that assignment would be wasted.
    conflict: bool,
}

#[derive(Default)]
pub struct Outbox {
    letters: VecDeque<Letter>,
    /// How many literals of the first clause the host has taken.
    taken: usize,
    conflicts: usize,
}

impl Outbox {
    pub fn send(&mut self, lits: Vec<Lit>, forgettable: bool) {
        self.letters.push_back(Letter { lits, forgettable, conflict: false });
    }

    pub fn send_conflict(&mut self, lits: Vec<Lit>) {
        self.letters.push_back(Letter { lits, forgettable: true, conflict: true });
        self.conflicts += 1;
    }

    pub fn has_conflict(&self) -> bool {
        self.conflicts > 0
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[Lit]> {
        self.letters.iter().map(|letter| &letter.lits[..])
    }

    /// Whether the next clause is forgettable, if there is one. A clause that still waits for fresh
    /// variables holds up no other.
    pub fn peek(&mut self, mirror: &Mirror) -> Option<bool> {
        let is_ready =
            |letter: &Letter| letter.lits.iter().all(|&lit| mirror.try_host_lit(lit).is_some());
        if self.taken == 0 {
            let ready = self.letters.iter().position(is_ready)?;
            self.letters.swap(0, ready);
        }
        self.letters.front().map(|letter| letter.forgettable)
    }

    /// Needs a successful [`Outbox::peek`].
    pub fn next_lit(&mut self) -> Option<Lit> {
        let lit = self.letters.front()?.lits.get(self.taken).copied();
        self.taken += 1;
        if lit.is_none() {
            self.taken = 0;
            self.conflicts -= usize::from(self.letters.pop_front()?.conflict);
        }
        lit
    }
}
