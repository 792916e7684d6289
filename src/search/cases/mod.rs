//! A refuter of conjunctions, applied to a formula with few cases.

#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use tiny_sort::stable::sort_by_key;

use crate::budget::Limited;
use crate::formula::{Constraint, Formula, Model};
use crate::num::Signs;
use crate::poly::Poly;
use crate::technique::{Context, Search, Verdict};

/// Clauses that would make more cases than this are left out, the longest first.
const MOST_CASES: usize = 12;

/// An incomplete procedure that never finds a model.
pub trait Refuter: Send + Sized {
    fn new(constraints: &[Constraint], context: &mut Context) -> Limited<Self>;

    /// The positions of constraints that contradict each other, or `None` once it has nothing left
    /// to try. After running out of budget it goes on from about where it was.
    fn resume(&mut self, context: &mut Context) -> Limited<Option<Vec<usize>>>;
}

/// Picks one alternative of each clause in every way, and refutes each pick. Its cores hold positions
/// of clauses.
pub struct ByCases<R> {
    formula: Arc<Formula>,
    /// Each clause's position and alternatives; `None` until the first turn.
    clauses: Option<Vec<(usize, Vec<Constraint>)>>,
    /// The present case, as a number with one digit for each clause.
    case: usize,
    refuter: Option<R>,
    /// The conflicts so far, as places in `clauses` and the alternatives picked there.
    conflicts: Vec<Vec<(usize, Constraint)>>,
}

impl<R> ByCases<R> {
    pub fn new(formula: Arc<Formula>) -> ByCases<R> {
        ByCases { formula, clauses: None, case: 0, refuter: None, conflicts: Vec::new() }
    }
}

impl<R: Refuter> Search<usize> for ByCases<R> {
    fn resume(&mut self, context: &mut Context) -> Limited<Verdict<Model>> {
        let clauses = match &mut self.clauses {
            Some(clauses) => clauses,
            none => none.insert(shortest_clauses(&self.formula, context)?),
        };
        while let Some(picks) = pick(clauses, self.case) {
            let applies = |conflict: &Vec<_>| conflict.iter().all(|(at, own)| picks[*at] == *own);
            if !self.conflicts.iter().any(applies) {
                let refuter = match &mut self.refuter {
                    Some(refuter) => refuter,
                    none => none.insert(R::new(&picks, context)?),
                };
                let Some(core) = refuter.resume(context)? else { return Ok(Verdict::EXHAUSTED) };
                self.conflicts.push(core.into_iter().map(|at| (at, picks[at].clone())).collect());
            }
            (self.case, self.refuter) = (self.case + 1, None);
        }
        Ok(Verdict::Unsat(self.conflicts.iter().flatten().map(|used| clauses[used.0].0).collect()))
    }
}

fn pick(clauses: &[(usize, Vec<Constraint>)], mut case: usize) -> Option<Vec<Constraint>> {
    let mut picks = Vec::new();
    for (_, alternatives) in clauses {
        picks.push(alternatives[case % alternatives.len()].clone());
        case /= alternatives.len();
    }
    (case == 0).then_some(picks)
}

fn shortest_clauses(
    formula: &Formula,
    context: &mut Context,
) -> Limited<Vec<(usize, Vec<Constraint>)>> {
    let mut clauses = Vec::new();
    for (at, clause) in formula.clauses.iter().enumerate() {
        let alternatives = clause.iter().map(|&lit| formula.constraint(lit));
        let Some(mut alternatives) = alternatives.collect::<Option<Vec<_>>>() else { continue };
        // "Not the origin" is one case, however many coordinates there are, even none.
        if clause.len() != 1 && alternatives.iter().all(|own| own.signs == Signs::NE) {
            let mut squares = Poly::ZERO;
            for own in &alternatives {
                squares = squares + own.poly.pow(2, context.budget)?;
            }
            alternatives = vec![Constraint::new(squares, Signs::GT, context.store)];
        }
        clauses.push((at, alternatives));
    }
    sort_by_key(&mut clauses, |(_, alternatives)| alternatives.len());
    let mut cases = 1usize;
    clauses.retain(|(_, alternatives)| {
        cases = cases.saturating_mul(alternatives.len());
        cases <= MOST_CASES
    });
    Ok(clauses)
}
