//! Conditions with one open variable, solved by root isolation at any degree.

use rustc_hash::FxHashMap;

use super::condition::Condition;
use super::trail::{Clash, Trail};
use crate::budget::{Budget, Limited};
use crate::conflict::{BitSet, Line, Matrix};
use crate::poly::{Interned, Store, Var};
use crate::real::{Fiber, Point, Real};

/// The roots of polynomials in one variable.
pub type Fibers = FxHashMap<Interned, Fiber>;

/// A line, and for some entries of the trail the cells on which they fail.
pub struct Axis<'a> {
    line: Line,
    entries: &'a [usize],
    failures: Vec<BitSet>,
    closed: BitSet,
}

impl<'a> Axis<'a> {
    /// `point` has values for all variables of the entries but `var`.
    pub fn new(
        trail: &Trail,
        entries: &'a [usize],
        (var, point): (Var, &Point),
        fibers: &mut Fibers,
        store: &mut Store,
        budget: &Budget,
    ) -> Limited<Self> {
        let mut fiber = |factor: &Interned| {
            if let Some(known) = fibers.get(factor).filter(|_| factor.degree(var) > 0) {
                return Ok(known.clone());
            }
            let fiber = point.fiber(factor, var, budget)?;
            if factor.vars().eq([var]) {
                fibers.insert(factor.clone(), fiber.clone());
            }
            Ok(fiber)
        };
        let mut line = Line::default();
        let conditions = entries.iter().map(|&id| &trail.entry(id).condition);
        for atom in conditions.clone().flat_map(Condition::atoms) {
            line.add_product(&atom.poly, store.factors(&atom.poly, budget)?, &mut fiber, budget)?;
        }
        let failures: Vec<_> = conditions
            .map(|condition| failures(condition, &line, budget))
            .collect::<Limited<_>>()?;
        let closed = failures.iter().flat_map(BitSet::iter).collect();
        Ok(Axis { line, entries, failures, closed })
    }

    /// A few entries that leave no value, if all of them together leave none.
    pub fn clash(&self, budget: &Budget) -> Limited<Clash> {
        if self.closed.len() < self.line.cells() {
            return Ok(None);
        }
        let matrix = Matrix::from_columns(self.line.cells(), &self.failures, budget)?;
        Ok(Some(matrix.small_cover(budget)?.iter().map(|column| self.entries[column]).collect()))
    }

    pub fn solution(&self, budget: &Budget) -> Limited<Option<Real>> {
        self.line.easiest(&self.closed, budget)
    }
}

fn failures(condition: &Condition, line: &Line, budget: &Budget) -> Limited<BitSet> {
    match condition {
        Condition::Constant(_) => unreachable!("constants are folded away"),
        Condition::Atom(atom) => line.failures(atom, budget),
        Condition::All(parts) | Condition::Any(parts) => {
            let mut cells = failures(&parts[0], line, budget)?;
            for part in &parts[1..] {
                let more = failures(part, line, budget)?;
                match condition {
                    Condition::All(_) => cells.insert_all(&more),
                    _ => cells = cells.intersection(&more),
                }
            }
            Ok(cells)
        }
    }
}
