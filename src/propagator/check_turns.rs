//! How the complete check shares time with linearization lemmas. Neither need ever end, so the check
//! gets as long as the lemmas have had since its last turn, and now and then a turn of every length.

use crate::formula::Lit;
use crate::schedule::{SHORTEST_TURN, Share, Turns};

/// While the lemmas move none of the host's atoms, the check gets this many times their ticks. It goes
/// on from where it was then, and has a linear search of its own.
const WEIGHT_ON_REPEATS: u64 = 6;

pub struct CheckTurns {
    share: Share,
    /// The tick at which the last turn ended, and what it was for.
    last_end: u64,
    last_lits: Vec<Lit>,
}

impl Default for CheckTurns {
    fn default() -> CheckTurns {
        let share = Share::new(1).with_turns(Turns::Luby, SHORTEST_TURN);
        CheckTurns { share, last_end: 0, last_lits: Vec::new() }
    }
}

impl CheckTurns {
    /// The length of a turn on `lits` that starts at the tick `now`.
    pub fn due(&self, lits: &[Lit], now: u64) -> u64 {
        let weight = if lits == self.last_lits { WEIGHT_ON_REPEATS } else { 1 };
        self.share.turn().max(weight * (now - self.last_end))
    }

    /// A turn has ended at the tick `now`. `wasted` is its length, if it brought no verdict.
    pub fn end(&mut self, lits: &[Lit], now: u64, wasted: Option<u64>) {
        self.last_end = now;
        lits.clone_into(&mut self.last_lits);
        self.share.charge(wasted.unwrap_or(0));
    }
}
