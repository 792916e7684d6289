//! NLSAT started afresh again and again, each time under a random strategy.
//!
//! Its running time varies by orders of magnitude with the variable order, and one bad projection can
//! stall a run for good, so many short runs often beat one long one.

use super::{NlsatSearch, Strategy};
use crate::budget::{Limited, charge_arithmetic};
use crate::engine::cdcl::luby;
use crate::engine::{Context, Outcome, Search};
use crate::formula::{Formula, Lit};
use crate::num::Random;

/// A run gets a Luby multiple of this many times the ticks that setting it up costs.
const SETUPS_PER_RUN: u64 = 40;
const SHORTEST_RUN: u64 = 200_000;

pub struct Lottery {
    formula: Formula,
    assumptions: Vec<Lit>,
    random: Random,
    draws: u64,
    /// The current run, and the ticks that it has left.
    run: Option<(NlsatSearch, u64)>,
}

impl Lottery {
    pub fn new(formula: &Formula, assumptions: &[Lit], seed: u64) -> Lottery {
        Lottery {
            formula: formula.clone(),
            assumptions: assumptions.to_vec(),
            random: Random::new(seed),
            draws: 0,
            run: None,
        }
    }
}

impl Search for Lottery {
    fn resume(&mut self, context: &mut Context) -> Limited<Outcome> {
        let budget = context.budget;
        loop {
            let (search, left) = self.run.get_or_insert_with(|| {
                self.draws += 1;
                let setup = self.formula.reading_ticks();
                charge_arithmetic(setup);
                let search = NlsatSearch::new(
                    &self.formula,
                    &self.assumptions,
                    Strategy::random(&mut self.random),
                );
                (search, SHORTEST_RUN.max(SETUPS_PER_RUN * setup) * luby(self.draws))
            });
            let start = budget.ticks();
            let outcome = budget.slice(*left, || search.resume(context));
            *left = left.saturating_sub(budget.ticks() - start);
            match outcome? {
                Some(outcome) => return Ok(outcome),
                None => self.run = None,
            }
        }
    }
}
