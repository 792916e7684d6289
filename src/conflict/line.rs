//! A line parallel to an axis, cut into cells on which some polynomials keep their signs.
//!
//! With `n` points on it there are `2n + 1` cells: the even ones are open sectors, and the odd ones
//! are the points. One test point for each cell gives every row that the line has to offer. Adding
//! a point renumbers the cells, so make all cuts before asking about them.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::BitSet;
use crate::budget::{Budget, Limited};
use crate::formula::Constraint;
use crate::num::Sign;
use crate::poly::{Factors, Interned};
use crate::real::{Fiber, Real};

/// Names a point of a line for good.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spot(usize);

/// A [`Fiber`] whose roots are on the line.
struct Profile {
    roots: Vec<Spot>,
    signs: Vec<Sign>,
}

#[derive(Default)]
pub struct Line {
    /// For each spot, its value and its cell.
    points: Vec<(Real, usize)>,
    ascending: Vec<Spot>,
    profiles: FxHashMap<Interned, Profile>,
    products: FxHashMap<Interned, Factors>,
}

impl Line {
    pub fn cells(&self) -> usize {
        2 * self.points.len() + 1
    }

    pub fn cell(&self, spot: Spot) -> usize {
        self.points[spot.0].1
    }

    pub fn value(&self, spot: Spot) -> &Real {
        &self.points[spot.0].0
    }

    /// Cuts the line at `value`, unless it is cut there already.
    pub fn cut(&mut self, value: Real, budget: &Budget) -> Limited<Spot> {
        budget.tick(4 + self.points.len() / 4)?;
        let (mut low, mut high) = (0, self.ascending.len());
        while low < high {
            let middle = low.midpoint(high);
            let spot = self.ascending[middle];
            match value.compare(self.value(spot), budget)? {
                Ordering::Less => high = middle,
                Ordering::Greater => low = middle + 1,
                Ordering::Equal => {
                    if value.as_rational().is_some() {
                        self.points[spot.0].0 = value;
                    }
                    return Ok(spot);
                }
            }
        }
        self.ascending[low..].iter().for_each(|above| self.points[above.0].1 += 2);
        let spot = Spot(self.points.len());
        self.points.push((value, 2 * low + 1));
        self.ascending.insert(low, spot);
        Ok(spot)
    }

    /// Cuts the line at the roots of `factor`. `fiber` is asked only if the factor is new.
    pub fn add_factor(
        &mut self,
        factor: &Interned,
        fiber: impl FnOnce(&Interned) -> Limited<Fiber>,
        budget: &Budget,
    ) -> Limited<()> {
        budget.tick(2)?;
        if !self.profiles.contains_key(factor) {
            let Fiber { roots, signs } = fiber(factor)?;
            let roots =
                roots.into_iter().map(|root| self.cut(root, budget)).collect::<Limited<_>>()?;
            self.profiles.insert(factor.clone(), Profile { roots, signs });
        }
        Ok(())
    }

    /// Cuts the line for `poly`, which is the product of `factors`.
    pub fn add_product(
        &mut self,
        poly: &Interned,
        factors: Factors,
        mut fiber: impl FnMut(&Interned) -> Limited<Fiber>,
        budget: &Budget,
    ) -> Limited<()> {
        for (factor, _) in factors.iter() {
            self.add_factor(factor, &mut fiber, budget)?;
        }
        self.products.insert(poly.clone(), factors);
        Ok(())
    }

    /// The factors of a product that was added.
    pub fn factors(&self, poly: &Interned) -> impl Iterator<Item = &Interned> + Clone {
        self.products[poly].iter().map(|(factor, _)| factor)
    }

    /// The cells at which a factor cut the line, ascending.
    pub fn roots(&self, factor: &Interned) -> impl Iterator<Item = usize> {
        self.profiles[factor].roots.iter().map(|&spot| self.cell(spot))
    }

    pub fn is_zero_everywhere(&self, factor: &Interned) -> bool {
        self.profiles[factor].signs[0].is_zero()
    }

    /// The sign on each cell of a product that was added.
    pub fn signs(&self, poly: &Interned, budget: &Budget) -> Limited<Vec<Sign>> {
        let mut product = vec![Sign::Positive; self.cells()];
        for (factor, multiplicity) in self.products[poly].iter() {
            budget.tick(4 + product.len() / 2)?;
            let Profile { roots, signs } = &self.profiles[factor];
            let mut passed = 0;
            for (cell, sign) in product.iter_mut().enumerate() {
                if roots.get(passed).is_some_and(|&root| self.cell(root) == cell) {
                    *sign = Sign::Zero;
                    passed += 1;
                } else {
                    *sign = *sign * signs[passed].pow(*multiplicity);
                }
            }
        }
        Ok(product)
    }

    /// The cells on which a constraint fails: its column of the evaluation matrix.
    pub fn failures(&self, constraint: &Constraint, budget: &Budget) -> Limited<BitSet> {
        let signs = self.signs(&constraint.poly, budget)?;
        Ok((0..signs.len()).filter(|&cell| !constraint.signs.contains(signs[cell])).collect())
    }

    /// The value outside the `closed` cells that is easiest to compute with: the shortest rational
    /// inside an open stretch, else a rational point, else the oldest irrational one.
    pub fn easiest(&self, closed: &BitSet, budget: &Budget) -> Limited<Option<Real>> {
        budget.tick(self.cells())?;
        let point = |rank: usize| self.ascending.get(rank).map(|&spot| self.value(spot));
        let mut samples = Vec::new();
        let mut first = 0;
        for last in (0..self.cells()).step_by(2) {
            if closed.contains(last) {
                first = last + 2;
            } else if last + 1 == self.cells() || (1..=2).any(|n| closed.contains(last + n)) {
                let low = (first / 2).checked_sub(1).and_then(point);
                samples.push(Real::between(low, point(last / 2), budget)?);
                first = last + 2;
            }
        }
        let open = || self.points.iter().filter(|point| !closed.contains(point.1));
        if samples.is_empty() {
            samples.extend(open().filter_map(|(value, _)| value.as_rational().cloned()));
        }
        match samples.into_iter().min_by_key(|sample| sample.bits()) {
            Some(sample) => Ok(Some(sample.into())),
            None => open().next().map(|(value, _)| value.settled(budget)).transpose(),
        }
    }

    /// A value in one cell, fit to be a coordinate.
    pub fn sample(&self, cell: usize, budget: &Budget) -> Limited<Real> {
        let others = (0..self.cells()).filter(|&other| other != cell).collect();
        Ok(self.easiest(&others, budget)?.expect("a cell is not empty"))
    }
}
