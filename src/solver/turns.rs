//! Fair shares of ticks among searches that may each never end.
//!
//! Whoever has had the least for its weight goes next. A turn is a fixed fraction of all that its
//! taker has had, so a step that cannot be resumed is redone only a few times before it fits.

use crate::budget::Limited;
use crate::engine::Context;
use crate::stats::Technique;

/// The shortest turn: about a fifth of a millisecond.
const FIRST_TURN: u64 = 20_000;

#[derive(Clone, Copy, Debug)]
pub struct Share {
    weight: u64,
    /// It sits out until the others have had this much for each unit of weight.
    delay: u64,
    spent: u64,
}

impl Share {
    pub const fn new(weight: u64) -> Share {
        Share { weight, delay: 0, spent: 0 }
    }

    pub const fn after(self, delay: u64) -> Share {
        Share { delay, ..self }
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// The lowest goes next.
    pub fn rank(&self) -> u64 {
        self.delay + self.spent / self.weight
    }

    /// Runs one turn of at least `least` ticks, and gives `None` if the work is not done by then.
    pub fn take_turn<T>(
        &mut self,
        least: u64,
        context: &mut Context,
        work: impl FnOnce(&mut Context) -> Limited<T>,
    ) -> Limited<Option<T>> {
        let (budget, start) = (context.budget, context.budget.ticks());
        let result = budget.slice((self.spent / 2).max(least).max(FIRST_TURN), || work(context));
        self.spent += budget.ticks() - start;
        result
    }
}

/// Runs `work`, and bills its ticks to `technique`.
pub fn billed<T>(
    technique: Technique,
    context: &mut Context,
    work: impl FnOnce(&mut Context) -> T,
) -> T {
    let start = context.budget.ticks();
    let result = work(context);
    context.stats[technique].ticks += context.budget.ticks() - start;
    result
}
