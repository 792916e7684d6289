//! The linear search on one conjunction after another. The constraints are its assumptions, so its
//! tableau, its lemmas and all that it learns serve the next one.

use rustc_hash::FxHashMap;

use super::solver::Solver;
use crate::budget::Limited;
use crate::formula::{Constraint, Lit};
use crate::technique::{Context, Engine, Verdict};

/// It starts afresh once it has this many atoms beyond a few times those of the conjunction.
const MOST_IDLE_ATOMS: usize = 5000;
const ATOMS_PER_CONSTRAINT: usize = 4;

#[derive(Default)]
pub struct IncrementalLinear {
    solver: Solver,
    assumptions: Vec<Lit>,
}

impl IncrementalLinear {
    pub fn is_progressing(&mut self) -> bool {
        self.solver.is_progressing()
    }
}

impl Engine for IncrementalLinear {
    fn check(&mut self, stack: &[Constraint], context: &mut Context) -> Limited<Verdict> {
        context.budget.tick(5 * stack.len())?;
        let is_known =
            |(&lit, constraint)| self.solver.constraint(lit).as_ref() == Some(constraint);
        let kept = self.assumptions.iter().zip(stack).take_while(|&pair| is_known(pair)).count();
        if kept < stack.len().max(self.assumptions.len()) {
            if self.solver.atoms() > MOST_IDLE_ATOMS + ATOMS_PER_CONSTRAINT * stack.len() {
                *self = IncrementalLinear::default();
            }
            // Each assumption has a level of its own.
            self.assumptions.truncate(kept);
            self.solver.backtrack(self.assumptions.len());
            let new = stack[self.assumptions.len()..].iter();
            self.assumptions.extend(new.map(|constraint| self.solver.lit(constraint)));
        }
        let verdict = self.solver.solve(&self.assumptions, &[], context)?;
        let positions: FxHashMap<Lit, usize> = self.assumptions.iter().copied().zip(0..).collect();
        Ok(verdict.map(|model| model.point, |lit| positions[&lit]))
    }
}
