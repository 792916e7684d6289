//! The one scheduler: fair shares of ticks among entrants that may each never end.
//!
//! It is stride scheduling (Waldspurger and Weihl). Each entrant has a *pass*, which advances by the
//! ticks that it spends over its weight, and the lowest pass goes next. A delay is a head start for
//! the others. A weight that changes counts from then on, so shares can follow progress.
//!
//! An entrant owns its state and its [`Share`], and a turn needs nothing of the other entrants. So turns
//! can also run side by side.

#[cfg(test)]
mod thread_tests;
mod threads;

use std::ops::RangeInclusive;

pub use threads::Turn;

use crate::budget::{Budget, Limited};

/// About a fifth of a millisecond.
pub const SHORTEST_TURN: u64 = 20_000;

/// Turns grow quickly, so a weight has only a few of them to find its level.
const ADAPTATION: f64 = 4.0;

/// How long an entrant's turns are. Either way they grow without bound, so that a step which cannot
/// be resumed fits in the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turns {
    /// Half of all its turns so far, so that such a step is redone only a few times.
    Geometric,
    /// Luby multiples of the shortest, which is the best plan for work that starts afresh each turn
    /// (Luby, Sinclair and Zuckerman).
    Luby,
}

#[derive(Clone, Copy, Debug)]
pub struct Share {
    weight: f64,
    pass: f64,
    turns: Turns,
    shortest: u64,
    /// All the ticks so far.
    total: u64,
    /// Under [`Turns::Luby`], the present place in the sequence, and the ticks before that turn.
    step: u64,
    turn_start: u64,
    deserves_thread: bool,
}

impl Share {
    pub const fn new(weight: u32) -> Share {
        Share {
            weight: weight as f64,
            pass: 0.0,
            turns: Turns::Geometric,
            shortest: SHORTEST_TURN,
            total: 0,
            step: 1,
            turn_start: 0,
            deserves_thread: true,
        }
    }

    /// No thread is started for its sake, since another entrant would make better use of that.
    pub const fn minor(self) -> Share {
        Share { deserves_thread: false, ..self }
    }

    /// It runs only on a thread that would otherwise be idle.
    pub const fn in_reserve(self) -> Share {
        self.after(u64::MAX)
    }

    /// It sits out until the others have had this many ticks for each unit of their weight.
    pub const fn after(self, delay: u64) -> Share {
        Share { pass: delay as f64, ..self }
    }

    pub fn with_turns(self, turns: Turns, shortest: u64) -> Share {
        Share { turns, shortest: shortest.max(SHORTEST_TURN), ..self }
    }

    /// Raises its weight after progress and lowers it after a stall, within `weights`.
    pub fn adapt(&mut self, progressed: bool, weights: RangeInclusive<f64>) {
        let weight = if progressed { self.weight * ADAPTATION } else { self.weight / ADAPTATION };
        self.weight = weight.clamp(*weights.start(), *weights.end());
    }

    /// The ticks of its next turn.
    pub fn turn(&self) -> u64 {
        match self.turns {
            Turns::Geometric => self.shortest.max(self.total / 2),
            Turns::Luby => {
                self.shortest.saturating_mul(luby(self.step)) - (self.total - self.turn_start)
            }
        }
    }

    /// How many ticks it may spend before `rival` is due.
    pub fn lead_over(&self, rival: &Share) -> u64 {
        ((rival.pass - self.pass) * self.weight) as u64
    }

    /// For work that did not go through [`Share::take_turn`].
    pub fn charge(&mut self, ticks: u64) {
        self.pass += ticks as f64 / self.weight;
        let is_over = self.turns == Turns::Luby && ticks >= self.turn();
        self.total = self.total.saturating_add(ticks);
        if is_over {
            (self.turn_start, self.step) = (self.total, self.step + 1);
        }
    }

    /// Gives `None` if the work is not done by the end of the turn. The threads that help it are free
    /// of charge, since they would be idle during a rival's turn.
    pub fn take_turn<T>(
        &mut self,
        budget: &Budget,
        work: impl FnOnce() -> Limited<T>,
    ) -> Limited<Option<T>> {
        let start = budget.own_ticks();
        let result = budget.slice(self.turn(), work);
        self.charge(budget.own_ticks() - start);
        result
    }
}

/// Entrants, of which the earlier wins a tie.
pub struct Schedule<T>(pub Vec<(Share, T)>);

impl<T> Schedule<T> {
    /// Equal shares.
    pub fn even(share: Share, entrants: impl IntoIterator<Item = T>) -> Schedule<T> {
        Schedule(entrants.into_iter().map(|entrant| (share, entrant)).collect())
    }

    /// The place of the entrant whose turn it is.
    pub fn due(&self) -> Option<usize> {
        (0..self.0.len()).min_by(|&a, &b| self.0[a].0.pass.total_cmp(&self.0[b].0.pass))
    }

    /// The entrant whose turn it is. There must be one.
    pub fn next(&mut self) -> &mut (Share, T) {
        let due = self.due().expect("an entrant is left");
        &mut self.0[due]
    }
}

/// The Luby sequence 1 1 2 1 1 2 4 ... `step` counts from 1.
pub fn luby(mut step: u64) -> u64 {
    while !(step + 1).is_power_of_two() {
        step -= (1 << step.ilog2()) - 1;
    }
    step.div_ceil(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs entrants that never end, and gives the ticks of each.
    fn spend(shares: &[Share], total: u64) -> Vec<u64> {
        let budget = Budget::default();
        let mut schedule = Schedule(shares.iter().map(|&share| (share, 0)).collect());
        while budget.ticks() < total {
            let (share, ticks) = schedule.next();
            let spin = || loop {
                *ticks += 100;
                budget.tick(100)?;
            };
            assert_eq!(share.take_turn::<()>(&budget, spin), Ok(None));
        }
        schedule.0.into_iter().map(|entrant| entrant.1).collect()
    }

    #[test]
    fn ticks_follow_the_weights_to_within_a_turn() {
        let ticks = spend(&[Share::new(1), Share::new(6)], 50_000_000);
        assert!((4..=9).contains(&(ticks[1] / ticks[0])), "{ticks:?}");
    }

    #[test]
    fn a_weight_follows_progress_within_its_range() {
        let mut stalled = Share::new(8);
        (0..5).for_each(|_| stalled.adapt(false, 1.0..=8.0));
        stalled.adapt(true, 1.0..=8.0);
        assert_eq!(
            spend(&[stalled, Share::new(8)], 9_000_000),
            spend(&[4, 8].map(Share::new), 9_000_000)
        );
    }

    #[test]
    fn a_delayed_entrant_costs_an_easy_problem_nothing() {
        let shares = [Share::new(2), Share::new(9).after(100_000)];
        assert_eq!(spend(&shares, 200_000)[1], 0);
        assert!(spend(&shares, 400_000)[1] > 0);
    }

    #[test]
    fn a_luby_turn_that_is_cut_short_goes_on() {
        let mut share = Share::new(1).with_turns(Turns::Luby, 100_000);
        let lengths = [(); 7].map(|()| {
            let length = share.turn();
            share.charge(30_000);
            assert_eq!(share.turn(), length - 30_000);
            share.charge(share.turn());
            length / 100_000
        });
        assert_eq!(lengths, [1, 1, 2, 1, 1, 2, 4]);
    }
}
