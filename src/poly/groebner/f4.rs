//! Faugère's F4 (1999) modulo a prime, as a guide for exact algebra.
//!
//! All pairs of the least degree are reduced together, as rows of one matrix. Most of them come to
//! zero, and most of the others play no part in the result. So the run records how each polynomial
//! was made, and [`Trace`] repeats over the integers just those that are asked for.

use tiny_sort::stable::{sort_by, sort_by_key};

use super::matrix::{Element, Matrix};
use super::table::{Id, Table};
use super::trace::{Multiple, Trace};
use super::{lcm, rank};
use crate::budget::{Budget, Limited};
use crate::num::PrimeField;
use crate::poly::limits::{check_degree, reserve};
use crate::poly::{Monomial, Poly};

/// A step takes no more pairs than this, which bounds the work that is lost when it is cut short.
const MOST_PAIRS: usize = 1024;

struct Pair {
    degree: u32,
    lcm: Id,
    /// Two elements, or one generator that has yet to be reduced.
    members: (usize, Option<usize>),
}

pub struct F4 {
    field: PrimeField,
    table: Table,
    /// Every polynomial so far, numbered as in the trace.
    elements: Vec<Element>,
    /// The elements whose leading monomials no other one's divides.
    basis: Vec<usize>,
    /// Elements that have yet to enter the basis, the greatest last.
    fresh: Vec<usize>,
    pairs: Vec<Pair>,
    bytes: usize,
    trace: Trace,
}

impl F4 {
    pub fn new(generators: Vec<Poly>) -> F4 {
        let (field, mut table) = (PrimeField::largest(), Table::default());
        let (mut elements, mut pairs) = (Vec::new(), Vec::new());
        for generator in &generators {
            let mut terms: Vec<_> = generator.terms().iter().collect();
            terms.retain(|term| !field.int(&term.coefficient).is_zero());
            sort_by(&mut terms, |a, b| rank(&b.monomial).cmp(&rank(&a.monomial)));
            let monomials: Vec<Id> = terms.iter().map(|t| table.id(t.monomial.clone())).collect();
            if let Some(lead) = terms.first() {
                let (degree, members) = (lead.monomial.total_degree(), (elements.len(), None));
                pairs.push(Pair { degree, lcm: monomials[0], members });
            }
            let coefficients = terms.iter().map(|term| field.int(&term.coefficient)).collect();
            elements.push(Element::monic(monomials, coefficients, field));
        }
        let (basis, fresh, trace) = (Vec::new(), Vec::new(), Trace::new(generators));
        F4 { field, table, elements, basis, fresh, pairs, bytes: 0, trace }
    }

    /// The positions of generators whose ideal holds 1, if there are any.
    pub fn refutation(&mut self, budget: &Budget) -> Limited<Option<Vec<usize>>> {
        let [(element, lead)] = &self.complete(budget)?[..] else { return Ok(None) };
        if !lead.is_one() {
            return Ok(None);
        }
        let (exact, premises) = self.exact(&[*element], budget)?;
        Ok((exact[0].is_constant() && !exact[0].is_zero()).then_some(premises))
    }

    /// Goes on until the basis is complete, and gives its elements with their leading monomials.
    pub(super) fn complete(&mut self, budget: &Budget) -> Limited<Vec<(usize, Monomial)>> {
        loop {
            if let Some(&element) = self.fresh.last() {
                budget.tick(10 + self.pairs.len() / 4 + self.basis.len())?;
                self.fresh.pop();
                self.insert(element);
            } else if self.pairs.is_empty() {
                let member = |&at: &usize| (at, self.table.get(self.lead(at)).clone());
                return Ok(self.basis.iter().map(member).collect());
            } else {
                self.step(budget)?;
            }
        }
    }

    /// Elements over the integers, and the positions of generators in whose ideal they lie.
    pub(super) fn exact(
        &mut self,
        elements: &[usize],
        budget: &Budget,
    ) -> Limited<(Vec<Poly>, Vec<usize>)> {
        self.trace.replay(elements, &self.table, budget)
    }

    pub(super) fn generators(&self) -> impl Iterator<Item = &Poly> {
        self.trace.generators()
    }

    fn lead(&self, element: usize) -> Id {
        self.elements[element].monomials[0]
    }

    /// Running out of budget changes nothing.
    fn step(&mut self, budget: &Budget) -> Limited<()> {
        budget.tick(20 + self.pairs.len())?;
        sort_by_key(&mut self.pairs, |pair| std::cmp::Reverse(pair.degree));
        let degree = self.pairs[self.pairs.len() - 1].degree;
        check_degree(degree.into())?;
        let due = self.pairs.iter().rev().take(MOST_PAIRS).take_while(|p| p.degree == degree);
        let (kept, mut rows) = (self.pairs.len() - due.clone().count(), Vec::new());
        for &Pair { lcm, members: (first, second), .. } in due {
            for element in std::iter::once(first).chain(second) {
                let shift = self.table.quotient(lcm, self.elements[element].monomials[0]);
                rows.push((Multiple { element: element as u32, shift }, second.is_some()));
            }
        }
        let held = self.bytes + self.pairs.len() * size_of::<Pair>();
        reserve(held + self.table.bytes, 1, budget)?;
        let matrix = Matrix::new(rows, &self.elements, &self.basis, &mut self.table, budget)?;
        let (made, results) = matrix.reduce(self.field, budget)?;
        for (element, recipe) in made {
            self.bytes += 16 * element.monomials.len() + size_of_val(&recipe.reducers[..]);
            self.elements.push(element);
            self.trace.record(recipe);
        }
        self.fresh = results;
        self.pairs.truncate(kept);
        Ok(())
    }

    /// Gebauer and Möller's update (1988).
    fn insert(&mut self, new: usize) {
        let (lead, F4 { table, elements, basis, pairs, .. }) = (self.lead(new), self);
        let lead_of = |element: usize| elements[element].monomials[0];
        if table.get(lead).is_one() {
            (*basis, *pairs) = (vec![new], Vec::new());
            return;
        }
        let lcm_with =
            |table: &mut Table, old| table.id(lcm(table.get(lead_of(old)), table.get(lead)));
        pairs.retain(|pair| {
            let (first, Some(second)) = pair.members else { return true };
            !table.divides(lead, pair.lcm)
                || [first, second].iter().any(|&old| lcm_with(table, old) == pair.lcm)
        });
        let mut candidates = Vec::new();
        for &old in basis.iter() {
            let lcm = lcm_with(table, old);
            let degree = |id| table.get(id).total_degree();
            candidates.push((
                degree(lcm),
                degree(lcm) < degree(lead) + degree(lead_of(old)),
                lcm,
                old,
            ));
        }
        // Coprime pairs go first: they reduce to zero, and still make others needless.
        candidates.sort_unstable();
        let mut minimal: Vec<Id> = Vec::new();
        for (degree, overlaps, lcm, old) in candidates {
            if !minimal.iter().any(|&smaller| table.divides(smaller, lcm)) {
                minimal.push(lcm);
                pairs.extend(overlaps.then_some(Pair { degree, lcm, members: (old, Some(new)) }));
            }
        }
        basis.retain(|&old| !table.divides(lead, lead_of(old)));
        basis.push(new);
    }
}
