//! The Boolean half of a conflict-driven search, shared by NLSAT and the linear search: the trail,
//! watched clauses, learning and forgetting. Its owner decides, and supplies the theory.

mod activity;
mod analyze;
mod clauses;

pub use activity::Activity;
pub use analyze::Learned;
use clauses::{Clause, Watch};

use crate::budget::{Budget, Limited};
use crate::formula::{BoolVar, Lit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Decision,
    Clause(u32),
    /// Implied by the theory, which gives a clause when asked.
    Theory,
    /// True of the real values chosen so far. It belongs to the level of the last of those values,
    /// wherever it stands on the trail.
    Evaluated,
}

#[derive(Clone, Copy)]
struct Assignment {
    level: u32,
    reason: Reason,
}

#[derive(Default)]
pub struct Kernel {
    /// By literal.
    values: Vec<Option<bool>>,
    watches: Vec<Vec<Watch>>,
    /// By variable.
    assignments: Vec<Assignment>,
    phases: Vec<bool>,
    marks: Vec<u64>,
    epoch: u64,
    trail: Vec<Lit>,
    level_starts: Vec<usize>,
    propagated: usize,
    clauses: Vec<Clause>,
    learned: usize,
    /// The clauses alone are contradictory.
    pub refuted: bool,
    /// Ranks the variables that the owner has enrolled for decisions.
    pub activity: Activity,
}

impl Kernel {
    pub fn new_var(&mut self) -> BoolVar {
        self.values.extend([None; 2]);
        self.watches.extend([Vec::new(), Vec::new()]);
        self.assignments.push(Assignment { level: 0, reason: Reason::Decision });
        self.phases.push(false);
        self.marks.push(0);
        self.activity.grow(self.phases.len());
        BoolVar::from_index(self.phases.len() - 1)
    }

    #[inline]
    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.values[lit.index()]
    }

    /// The assigned literal of a variable.
    #[inline]
    pub fn assigned(&self, var: BoolVar) -> Option<Lit> {
        self.value(var.lit(true)).map(|value| var.lit(value))
    }

    /// The value that the variable has, or had last.
    pub fn phase(&self, var: BoolVar) -> bool {
        self.phases[var.index()]
    }

    pub fn phases(&self) -> &[bool] {
        &self.phases
    }

    pub fn level(&self) -> usize {
        self.level_starts.len()
    }

    #[inline]
    pub fn level_of(&self, lit: Lit) -> usize {
        self.assignments[lit.var().index()].level as usize
    }

    pub fn trail(&self) -> &[Lit] {
        &self.trail
    }

    pub fn open_level(&mut self) {
        self.level_starts.push(self.trail.len());
    }

    #[inline]
    pub fn assign(&mut self, lit: Lit, reason: Reason) {
        self.assign_at(lit, reason, self.level());
    }

    #[inline]
    pub fn assign_at(&mut self, lit: Lit, reason: Reason, level: usize) {
        debug_assert!(self.value(lit).is_none());
        self.values[lit.index()] = Some(true);
        self.values[(!lit).index()] = Some(false);
        self.assignments[lit.var().index()] = Assignment { level: level as u32, reason };
        self.phases[lit.var().index()] = lit.is_positive();
        self.trail.push(lit);
    }

    /// Undoes all levels above `level`, and gives the length of the trail that is untouched.
    pub fn backtrack(&mut self, level: usize) -> usize {
        let Some(&start) = self.level_starts.get(level) else { return self.trail.len() };
        let mut kept = start;
        for index in start..self.trail.len() {
            let lit = self.trail[index];
            if self.level_of(lit) <= level {
                self.trail[kept] = lit;
                kept += 1;
            } else {
                self.values[lit.index()] = None;
                self.values[(!lit).index()] = None;
                self.activity.restore(lit.var().index());
            }
        }
        self.trail.truncate(kept);
        self.level_starts.truncate(level);
        self.propagated = self.propagated.min(start);
        start
    }

    /// The most active enrolled variable without a value.
    pub fn most_active(&mut self) -> Option<BoolVar> {
        let values = &self.values;
        let free = |index| values[BoolVar::from_index(index).lit(true).index()].is_none();
        self.activity.best(free).map(BoolVar::from_index)
    }

    /// Unit propagation. Gives a false clause if there is one.
    pub fn propagate(&mut self, budget: &Budget) -> Limited<Option<Vec<Lit>>> {
        while let Some(&lit) = self.trail.get(self.propagated) {
            budget.tick(2 + self.watches[(!lit).index()].len())?;
            if let Some(conflict) = self.visit_watchers(!lit) {
                return Ok(Some(self.use_clause(conflict).to_vec()));
            }
            self.propagated += 1;
        }
        Ok(None)
    }
}

/// The Luby sequence 1 1 2 1 1 2 4 ..., which spaces restarts. `step` counts from 1.
pub fn luby(mut step: u64) -> u64 {
    while !(step + 1).is_power_of_two() {
        step -= (1 << step.ilog2()) - 1;
    }
    step.div_ceil(2)
}

/// When to restart, and when to forget clauses.
pub struct Pace {
    unit: u64,
    restarts: u64,
    conflicts: u64,
    learned_limit: usize,
}

impl Pace {
    /// Restarts come after Luby multiples of `unit` conflicts.
    pub fn new(unit: u64, learned_limit: usize) -> Pace {
        Pace { unit, restarts: 1, conflicts: 0, learned_limit }
    }

    pub fn count_conflict(&mut self) {
        self.conflicts += 1;
    }

    pub fn take_restart(&mut self) -> bool {
        let due = self.conflicts >= self.unit.saturating_mul(luby(self.restarts));
        if due {
            (self.conflicts, self.restarts) = (0, self.restarts + 1);
        }
        due
    }

    /// The limit grows each time, so that a search keeps enough to end.
    pub fn take_forgetting(&mut self, kernel: &Kernel) -> bool {
        let due = kernel.learned > self.learned_limit;
        if due {
            self.learned_limit += self.learned_limit / 10 + 1;
        }
        due
    }
}
