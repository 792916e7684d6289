//! Products, powers and exact quotients of sparse polynomials.
//!
//! Both multiplication and division add multiples of one polynomial to a table of terms. Division
//! finds each next multiple from the greatest term left.

use super::accumulator::Accumulator;
use super::limits::{check_degree, reserve};
use super::slots::Slots;
use super::{Monomial, Poly, Power, Term};
use crate::budget::{Budget, Limited};
use crate::num::Int;

/// Up to this many pairs of terms, sorting their products is cheaper than setting up a table.
const FEW_PAIRS: usize = 16;

/// A sum of multiples of one list of terms.
struct Table<'a> {
    slots: Slots<'a>,
    sums: Accumulator,
    found: Vec<usize>,
    budget: &'a Budget,
}

impl<'a> Table<'a> {
    /// For about `multiples` multiples by about `bits` bits, which stay within `degrees`.
    fn new(
        row: &'a [Term],
        degrees: &[Power],
        (multiples, bits): (usize, u64),
        budget: &'a Budget,
    ) -> Limited<Table<'a>> {
        budget.tick(40 + 3 * row.len())?;
        let slots = Slots::new(row, degrees, row.len().saturating_mul(multiples));
        let coefficients = row.iter().map(|term| &term.coefficient);
        let sums = Accumulator::new(coefficients, bits, slots.count(), budget)?;
        Ok(Table { slots, sums, found: Vec::with_capacity(row.len()), budget })
    }

    fn add_multiple(&mut self, factor: &Int, shift: &Monomial) -> Limited<()> {
        self.slots.of_row(shift, &mut self.found, self.budget)?;
        self.sums.grow(self.slots.count(), self.budget)?;
        self.sums.add_multiple(factor, self.found.iter().copied(), self.budget)
    }

    /// Takes out the greatest term.
    fn pop(&mut self) -> Limited<Option<Term>> {
        self.budget.tick(4)?;
        let found = self.slots.pop(|slot| Some(self.sums.get(slot)).filter(|sum| !sum.is_zero()));
        Ok(found.map(|(monomial, coefficient)| Term { coefficient, monomial }))
    }
}

impl Term {
    fn div_exact(&self, divisor: &Term) -> Option<Term> {
        let monomial = self.monomial.div(&divisor.monomial)?;
        Some(Term { coefficient: self.coefficient.div_exact(&divisor.coefficient)?, monomial })
    }
}

impl Poly {
    pub fn mul(&self, other: &Poly, budget: &Budget) -> Limited<Poly> {
        let (short, long) =
            if self.terms.len() < other.terms.len() { (self, other) } else { (other, self) };
        if short.is_zero() {
            return budget.tick(1).map(|()| Poly::ZERO);
        }
        check_degree(u64::from(short.total_degree()) + u64::from(long.total_degree()))?;
        let bits = short.coefficient_bits();
        if bits >= 64 {
            reserve(long.terms.len(), ((bits + long.coefficient_bits()) / 8) as usize, budget)?;
        }
        let pairs = short.terms.len().saturating_mul(long.terms.len());
        if short.terms.len() == 1 || pairs <= FEW_PAIRS {
            let mut terms = Vec::with_capacity(pairs);
            for a in &short.terms {
                for b in &long.terms {
                    budget.tick(3)?;
                    let coefficient = &a.coefficient * &b.coefficient;
                    terms.push(Term { coefficient, monomial: a.monomial.mul(&b.monomial) });
                }
            }
            return Ok(if short.terms.len() == 1 {
                Poly { terms }
            } else {
                Poly::from_terms(terms)
            });
        }
        let degrees = short.degrees().into_iter().chain(long.degrees()).collect::<Monomial>();
        let degrees: Vec<Power> = degrees.powers().iter().rev().copied().collect();
        let mut table = Table::new(&long.terms, &degrees, (short.terms.len(), bits), budget)?;
        for term in &short.terms {
            table.add_multiple(&term.coefficient, &term.monomial)?;
        }
        let mut terms = Vec::with_capacity(table.slots.count().min(4 * long.terms.len()));
        while let Some(term) = table.pop()? {
            terms.push(term);
        }
        Ok(Poly { terms })
    }

    pub fn pow(&self, exponent: u32, budget: &Budget) -> Limited<Poly> {
        let Some(top) = exponent.checked_ilog2() else { return Ok(Poly::constant(1)) };
        check_degree(u64::from(self.total_degree()) * u64::from(exponent))?;
        reserve(exponent as usize / 8, self.coefficient_bits().saturating_sub(1) as usize, budget)?;
        if self.terms.len() > 1 {
            // Powers of sums fill in so fast that squaring them costs more than all these steps.
            return (1..exponent).try_fold(self.clone(), |power, _| power.mul(self, budget));
        }
        (0..top).rev().try_fold(self.clone(), |power, bit| {
            let square = power.mul(&power, budget)?;
            if (exponent >> bit) & 1 == 1 { square.mul(self, budget) } else { Ok(square) }
        })
    }

    /// The quotient, if the division is exact over the integers.
    pub fn div_exact(&self, divisor: &Poly, budget: &Budget) -> Limited<Option<Poly>> {
        let Some((lead, tail)) = divisor.terms.split_first() else { return Ok(None) };
        let mut terms = Vec::new();
        let (Some(last), Some(divisor_last)) = (self.terms.last(), tail.last()) else {
            for term in &self.terms {
                budget.tick(3)?;
                let Some(quotient) = term.div_exact(lead) else { return Ok(None) };
                terms.push(quotient);
            }
            return Ok(Some(Poly { terms }));
        };
        budget.tick(5)?;
        let Some(lowest) = self.terms[0].div_exact(lead).and(last.div_exact(divisor_last)) else {
            return Ok(None);
        };
        let degrees = self.degrees();
        let corner = |degrees: &[Power]| degrees.iter().copied().collect::<Monomial>();
        let Some(highest) = corner(&degrees).div(&corner(&divisor.degrees())) else {
            return Ok(None);
        };
        let most_bits = self.factor_bits(&highest);
        let count = 2 * (self.terms.len() / tail.len() + self.terms.len().isqrt());
        // Room for a little cancellation, unless it alone would rule out one-word factors.
        let bits = self.coefficient_bits().saturating_sub(divisor.coefficient_bits());
        let expected = (count, if bits < 60 { (bits + 8).min(63) } else { bits + 32 });
        let mut table = Table::new(tail, &degrees, expected, budget)?;
        for term in &self.terms {
            let slot = table.slots.slot(&term.monomial);
            table.sums.grow(table.slots.count(), budget)?;
            table.sums.set(slot, &term.coefficient);
            budget.tick(3)?;
        }
        let fits = |term: &Term| {
            term.monomial.divides(&highest)
                && term.monomial >= lowest.monomial
                && term.coefficient.bits() <= most_bits
        };
        while let Some(top) = table.pop()? {
            let Some(term) = top.div_exact(lead).filter(fits) else { return Ok(None) };
            table.add_multiple(&-&term.coefficient, &term.monomial)?;
            terms.push(term);
        }
        Ok(Some(Poly { terms }))
    }

    /// The quotient of a division that is known to be exact.
    pub(super) fn quotient(&self, divisor: &Poly, budget: &Budget) -> Limited<Poly> {
        Ok(self.div_exact(divisor, budget)?.expect("the division is exact"))
    }

    /// Mahler's bound on the coefficients of a factor whose degrees are at most those of `corner`.
    pub(super) fn factor_bits(&self, corner: &Monomial) -> u64 {
        let degrees: u64 = corner.powers().iter().map(|power| u64::from(power.exponent)).sum();
        self.coefficient_bits() + u64::from((self.terms.len() + 1).ilog2()) + 1 + degrees
    }
}
