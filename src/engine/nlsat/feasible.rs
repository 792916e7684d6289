//! For each real variable, the values that the literals on the trail leave it, and minimal cores
//! when they leave none.

use crate::budget::{Budget, Limited};
use crate::formula::Lit;
use crate::poly::Var;
use crate::real::RealSet;

static ALL: RealSet = RealSet::ALL;

/// A literal in which one variable has no value.
pub struct Restriction {
    pub lit: Lit,
    pub allowed: RealSet,
    /// Cores prefer cheap literals.
    pub cost: (u32, u32),
}

#[derive(Default)]
struct History {
    restrictions: Vec<Restriction>,
    /// What was left after each restriction that took something away, with its index.
    remaining: Vec<(usize, RealSet)>,
}

#[derive(Default)]
pub struct Feasible {
    histories: Vec<History>,
    /// The variable and level of each restriction, oldest first.
    log: Vec<(Var, usize)>,
}

impl Feasible {
    pub fn of(&self, var: Var) -> &RealSet {
        let latest = self.histories.get(var.index()).and_then(|history| history.remaining.last());
        latest.map_or(&ALL, |(_, set)| set)
    }

    /// Applies the restriction, or hands it back if it would leave nothing.
    pub fn restrict(
        &mut self,
        var: Var,
        restriction: Restriction,
        level: usize,
        budget: &Budget,
    ) -> Limited<Option<Restriction>> {
        let narrowed = self.of(var).narrowed_by(&restriction.allowed, budget)?;
        if narrowed.as_ref().is_some_and(RealSet::is_empty) {
            return Ok(Some(restriction));
        }
        self.histories.resize_with(self.histories.len().max(var.index() + 1), History::default);
        let history = &mut self.histories[var.index()];
        history.remaining.extend(narrowed.map(|set| (history.restrictions.len(), set)));
        history.restrictions.push(restriction);
        self.log.push((var, level));
        Ok(None)
    }

    pub fn backtrack(&mut self, level: usize) {
        while let Some((var, _)) = self.log.pop_if(|(_, made)| *made > level) {
            let History { restrictions, remaining } = &mut self.histories[var.index()];
            restrictions.pop();
            remaining.pop_if(|(index, _)| *index == restrictions.len());
        }
    }

    /// A minimal set of literals that leave nothing of `wanted`, which must be infeasible.
    ///
    /// Each pass applies restrictions, the cheapest first, until nothing is left. The one that
    /// empties the set is needed, and only those before it can still be.
    pub fn core(&self, var: Var, mut wanted: RealSet, budget: &Budget) -> Limited<Vec<Lit>> {
        let history = self.histories.get(var.index());
        let mut candidates: Vec<_> =
            history.iter().flat_map(|history| &history.restrictions).collect();
        candidates.sort_by_key(|restriction| restriction.cost);
        let mut core = Vec::new();
        while !wanted.is_empty() {
            let (mut left, mut count) = (wanted.clone(), 0);
            while !left.is_empty() {
                left = left.intersection(&candidates[count].allowed, budget)?;
                count += 1;
            }
            let needed = candidates[count - 1];
            core.push(needed.lit);
            wanted = wanted.intersection(&needed.allowed, budget)?;
        }
        Ok(core)
    }
}
