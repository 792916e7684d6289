//! The incremental simplex of Dutertre and de Moura, exact and with strict bounds.
//!
//! Values always satisfy the rows, and the non-basic ones their bounds. Backtracking only loosens
//! bounds, so it keeps the values and the tableau and costs no more than the bounds that it undoes.

mod delta;
mod dormancy;
mod invariants;
mod minimize;
mod tableau;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub use delta::Delta;
use tableau::Tableau;
pub use tableau::{Column, Entries};

use crate::budget::{Budget, Lease, Limited, charge_arithmetic};
use crate::num::{Int, Rational, Sign};

/// After this many pivots in one check, Bland's rule takes over and rules out cycles.
const GREEDY_PIVOTS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Lower, Side::Upper];

    pub fn opposite(self) -> Side {
        Side::BOTH[1 - self as usize]
    }

    /// The direction in which a bound on this side keeps values from going.
    pub fn outward(self) -> Sign {
        [Sign::Negative, Sign::Positive][self as usize]
    }

    fn is_beyond(self, value: &Delta, bound: &Delta) -> bool {
        self.outward() == value.cmp(bound).into()
    }
}

pub struct Bound<Reason> {
    pub value: Delta,
    pub reason: Reason,
}

struct Variable<Reason> {
    value: Delta,
    bounds: [Option<Bound<Reason>>; 2],
    /// For a sum, its terms over columns that are not sums.
    terms: Entries,
    /// A sum without a row and out of all rows. Its value is stale.
    dormant: bool,
    is_suspect: bool,
    /// Whether it has lost a bound since idle sums were last retired.
    was_bounded: bool,
}

impl<Reason> Variable<Reason> {
    fn is_idle_sum(&self) -> bool {
        !self.terms.is_empty() && self.bounds.iter().all(Option::is_none)
    }
}

/// Each bound comes with a `Reason`, and conflicts consist of those.
pub struct Simplex<Reason> {
    tableau: Tableau,
    variables: Vec<Variable<Reason>>,
    /// All basic columns that are out of bounds, and some that are not, each after the length that its
    /// row had. A short row brings little fill, and gives a short conflict.
    suspects: BinaryHeap<Reverse<(usize, Column)>>,
    replaced: Vec<(Column, Side, Option<Bound<Reason>>)>,
    /// The basic columns that the last shift moved.
    moved: Vec<(Column, usize)>,
    lease: Lease,
    pub pivots: u64,
}

impl<Reason> Default for Simplex<Reason> {
    fn default() -> Self {
        let (tableau, variables, suspects, replaced, moved, lease) = Default::default();
        Simplex { tableau, variables, suspects, replaced, moved, lease, pivots: 0 }
    }
}

impl<Reason: Copy> Simplex<Reason> {
    /// A free column if there are no `terms`, and otherwise their sum.
    pub fn add_column(&mut self, mut terms: Entries) -> Column {
        terms.sort_unstable_by_key(|term| term.0);
        self.tableau.add_column();
        let (value, bounds, dormant) = (Delta::default(), [None, None], !terms.is_empty());
        self.variables.push(Variable {
            value,
            bounds,
            terms,
            dormant,
            is_suspect: false,
            was_bounded: false,
        });
        self.variables.len() as Column - 1
    }

    fn variable(&self, column: Column) -> &Variable<Reason> {
        &self.variables[column as usize]
    }

    pub fn bound(&self, column: Column, side: Side) -> Option<&Bound<Reason>> {
        self.variable(column).bounds[side as usize].as_ref()
    }

    pub fn value(&self, column: Column) -> Delta {
        let Variable { value, terms, dormant, .. } = self.variable(column);
        if !dormant {
            return value.clone();
        }
        let mut sum = Delta::default();
        for (column, coefficient) in terms {
            sum.add_multiple(&self.variable(*column).value, &coefficient.clone().into());
        }
        sum
    }

    /// A point to which [`Simplex::undo`] can return.
    pub fn mark(&self) -> usize {
        self.replaced.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for (column, side, bound) in self.replaced.drain(mark..).rev() {
            let variable = &mut self.variables[column as usize];
            (variable.bounds[side as usize], variable.was_bounded) = (bound, true);
        }
    }

    /// Tells whether the bound is news, or gives the reason of a bound that contradicts it.
    pub fn tighten(
        &mut self,
        column: Column,
        side: Side,
        bound: Bound<Reason>,
    ) -> Result<bool, Reason> {
        if self.bound(column, side).is_some_and(|old| !side.is_beyond(&old.value, &bound.value)) {
            return Ok(false);
        }
        if let Some(facing) = self.bound(column, side.opposite())
            && side.is_beyond(&facing.value, &bound.value)
        {
            return Err(facing.reason);
        }
        if self.variable(column).dormant {
            self.wake(column);
        }
        if side.is_beyond(&self.variable(column).value, &bound.value) {
            if self.tableau.row(column).is_some() {
                self.suspect(column);
            } else {
                self.shift(column, &bound.value.minus(&self.variable(column).value));
            }
        }
        let old = self.variables[column as usize].bounds[side as usize].replace(bound);
        self.replaced.push((column, side, old));
        Ok(true)
    }

    fn suspect(&mut self, basic: Column) {
        if !std::mem::replace(&mut self.variables[basic as usize].is_suspect, true) {
            let length = self.tableau.row(basic).expect("a basic column").entries.len();
            self.suspects.push(Reverse((length, basic)));
        }
    }

    /// Moves a non-basic column, and with it the basic ones.
    fn shift(&mut self, column: Column, step: &Delta) {
        self.variables[column as usize].value.add_multiple(step, &Rational::ONE);
        let mut moved = std::mem::take(&mut self.moved);
        self.tableau.list_rows_with(column, &mut moved);
        charge_arithmetic(6 * moved.len() as u64);
        moved.retain(|&(basic, position)| {
            let variable = &mut self.variables[basic as usize];
            if variable.is_idle_sum() {
                variable.dormant = true;
                self.tableau.remove(basic);
                return false;
            }
            let row = self.tableau.row(basic).expect("a basic column");
            variable.value.add_multiple(step, &row.slope(position));
            if !variable.is_suspect && self.violated_side(basic).is_some() {
                self.suspect(basic);
            }
            true
        });
        self.moved = moved;
    }

    fn violated_side(&self, column: Column) -> Option<Side> {
        let value = &self.variable(column).value;
        Side::BOTH.into_iter().find(|&side| {
            self.bound(column, side).is_some_and(|bound| side.is_beyond(value, &bound.value))
        })
    }

    /// Finds values within all bounds, or gives the reasons of bounds that allow none.
    pub fn check(&mut self, budget: &Budget) -> Limited<Option<Vec<Reason>>> {
        let mut pivots = 0;
        while let Some(&Reverse((_, basic))) = self.suspects.peek() {
            budget.tick(4)?;
            let (Some(row), Some(side)) = (self.tableau.row(basic), self.violated_side(basic))
            else {
                self.suspects.pop();
                self.variables[basic as usize].is_suspect = false;
                continue;
            };
            budget.tick(row.entries.len())?;
            self.lease.resize(self.tableau.bytes(), budget)?;
            // The bound that each column meets when it moves so as to repair the row.
            let obstacles = row.entries.iter().map(|(column, coefficient)| {
                (
                    *column,
                    self.bound(
                        *column,
                        if coefficient.is_negative() { side } else { side.opposite() },
                    ),
                )
            });
            let movable =
                obstacles.clone().enumerate().filter_map(|(at, (column, bound))| {
                    bound
                        .is_none_or(|bound| bound.value != self.variable(column).value)
                        .then_some((at, column, bound.is_some()))
                });
            let greedy = pivots < GREEDY_PIVOTS;
            let cost = |&(_, column, bounded): &(usize, Column, bool)| {
                greedy.then(|| (self.tableau.count(column), bounded))
            };
            let own = self.bound(basic, side).expect("violated");
            let Some((position, entering, _)) = movable.min_by_key(cost) else {
                self.audit();
                // Farkas's lemma: the row's coefficients combine these bounds into 0 < 0.
                let bounds = obstacles.filter_map(|(_, bound)| bound).chain([own]);
                return Ok(Some(bounds.map(|bound| bound.reason).collect()));
            };
            let mut step = Delta::default();
            step.add_multiple(
                &own.value.minus(&self.variable(basic).value),
                &row.slope(position).recip(),
            );
            self.pivot(basic, entering, &step);
            pivots += 1;
            if pivots >= GREEDY_PIVOTS {
                // Bland's rule wants the first column, whatever its row.
                charge_arithmetic(self.suspects.len() as u64);
                self.suspects = self.suspects.drain().map(|own| Reverse((0, own.0.1))).collect();
            }
        }
        self.retire_idle_sums();
        self.audit();
        Ok(None)
    }

    fn pivot(&mut self, leaving: Column, entering: Column, step: &Delta) {
        self.pivots += 1;
        self.shift(entering, step);
        self.tableau.pivot(leaving, entering, &self.moved);
        self.suspect(entering);
    }

    /// A positive number small enough to stand for the infinitesimal. Needs a successful check.
    pub fn infinitesimal(&self) -> Rational {
        let mut halvings = 0;
        for &(column, side, _) in &self.replaced {
            let (value, bound) =
                (&self.variable(column).value, self.bound(column, side).expect("in force"));
            if value.small != bound.value.small && value.real != bound.value.real {
                let gap = value.minus(&bound.value);
                if gap.small.sign() != gap.real.sign() {
                    halvings = halvings.max((gap.small / gap.real).abs().floor().bits());
                }
            }
        }
        Rational::from(&Int::ONE << halvings).recip()
    }
}
