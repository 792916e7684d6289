//! Writing an implicit number down, as a root of polynomials in one variable each.
//!
//! A coordinate needs only the equations that it depends on, so the system is solved block by block.
//! Every member of the Jacobian on the zero's box is regular, and so are its diagonal blocks. Hence
//! those equations too have just one zero in that box, which tells it from their other zeros.

use std::collections::BTreeSet;

use tiny_sort::stable::sort_by_key;

use super::blocks::Blocks;
use super::root::{Root, Source};
use super::tower::Tower;
use super::zero::Zero;
use super::{Fiber, Point, Real};
use crate::budget::{Budget, Limited, Stop};
use crate::num::{DyadicInterval, FloatInterval, Int, Rational};
use crate::poly::{Monomial, Poly, Power, UPoly, Var, ZeroSearch, Zeros, jacobian_determinant};

/// Algebra on an implicit number is given up after these ticks, a second or two.
const REACH: u64 = 80_000_000;
/// It is not begun if the product of the equations' degrees is above this.
const MOST_BEZOUT: u64 = 1 << 24;
/// The accuracy at which a number is looked at for being rational, before any algebra.
const EVIDENT_BITS: u64 = 200;

impl Real {
    /// The same number, and not implicit.
    pub(super) fn explicit(&self, budget: &Budget) -> Limited<Real> {
        let (Real::Root(root), true) = (self, self.is_implicit()) else { return Ok(self.clone()) };
        // A root comes after all that it rests on.
        let (mut tower, mut point) = (Tower::new(budget), Point::default());
        let own = tower.include(root);
        for var in (0..=own.0).map(Var) {
            let root = tower.roots[var.index()].clone();
            let value = match root.source() {
                _ if root.implicit_height() == 0 => Real::Root(root),
                Source::Coordinate(zero, index) => zero.explicit(*index, budget)?,
                Source::Polynomial(..) => {
                    let DyadicInterval { low, high } = root.isolating();
                    let fiber = point.fiber(tower.defining(var), var, budget)?;
                    root_within(fiber, [low.to_rational(), high.to_rational()], budget)?
                }
            };
            point.set(var, value);
        }
        Ok(point[own].clone())
    }

    /// As [`Real::minimal_polynomial`], or `None` if that is out of reach. Once a zero has proved
    /// too hard, that is said at once of every number that rests on it.
    pub fn minimal_within_reach(&self, budget: &Budget) -> Limited<Option<(UPoly, usize)>> {
        let (Real::Root(root), true) = (self, self.is_implicit()) else {
            return self.minimal_polynomial(budget).map(Some);
        };
        if let Some(rational) = self.evident_rational(budget)? {
            return Real::from(rational).minimal_polynomial(budget).map(Some);
        }
        let mut tower = Tower::new(budget);
        tower.include(root);
        let coordinates = || tower.roots.iter().filter_map(Root::as_coordinate);
        for (zero, index) in coordinates() {
            if zero.facts().out_of_reach || zero.is_huge(index, budget)? {
                return Ok(None);
            }
        }
        let minimal = within_reach(budget, || self.minimal_polynomial(budget))?;
        coordinates().for_each(|(zero, _)| zero.facts().out_of_reach |= minimal.is_none());
        Ok(minimal)
    }

    /// The number itself, if it can be seen to be rational without its minimal polynomial.
    pub fn evident_rational(&self, budget: &Budget) -> Limited<Option<Rational>> {
        Ok(within_reach(budget, || self.short_rational(EVIDENT_BITS, budget))?.flatten())
    }
}

/// Runs exact work on implicit numbers, which might never end in practice, for as long as a person
/// would wait for a value.
pub fn within_reach<T>(budget: &Budget, work: impl FnOnce() -> Limited<T>) -> Limited<Option<T>> {
    attempt(REACH, budget, work)
}

/// As [`Budget::slice`], but also `None` if the algebra refuses a size while no limit has struck.
pub(super) fn attempt<T>(
    ticks: u64,
    budget: &Budget,
    work: impl FnOnce() -> Limited<T>,
) -> Limited<Option<T>> {
    match budget.slice(ticks, work) {
        Err(Stop::Memory) => budget.poll().map(|()| None),
        result => result,
    }
}

impl Root {
    fn as_coordinate(&self) -> Option<(&Zero, usize)> {
        match self.source() {
            Source::Coordinate(zero, index) => Some((zero, *index)),
            Source::Polynomial(..) => None,
        }
    }
}

fn is_within(value: &Real, [low, high]: &[Rational; 2], budget: &Budget) -> Limited<bool> {
    Ok(value.compare(&low.clone().into(), budget)?.is_gt()
        && value.compare(&high.clone().into(), budget)?.is_lt())
}

fn root_within(fiber: Fiber, ends: [Rational; 2], budget: &Budget) -> Limited<Real> {
    for root in fiber.roots {
        if is_within(&root, &ends, budget)? {
            return root.settled(budget);
        }
    }
    unreachable!("the root is known to be there")
}

impl Zero {
    fn ends(&self, index: usize) -> [Rational; 2] {
        let FloatInterval { low, high } = self.hull[index];
        [low, high].map(|end| Rational::from_f64(end).expect("the box is finite"))
    }

    fn blocks(&self, budget: &Budget) -> Limited<&Blocks> {
        if let Some(known) = self.blocks.get() {
            return Ok(known);
        }
        let blocks = Blocks::new(&self.system.equations, budget)?;
        Ok(self.blocks.get_or_init(|| blocks))
    }

    fn is_huge(&self, index: usize, budget: &Budget) -> Limited<bool> {
        let (blocks, mut bezout) = (self.blocks(budget)?, 1u64);
        for at in blocks.closure(index) {
            budget.tick(5)?;
            bezout *= u64::from(self.system.equations[blocks.equation_of[at]].total_degree());
            if bezout > MOST_BEZOUT {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn explicit(&self, index: usize, budget: &Budget) -> Limited<Real> {
        if let Some(known) = self.facts().explicit.get(&index) {
            return Ok(known.clone());
        }
        let blocks = self.blocks(budget)?;
        let closure = |at| budget.tick(5).map(|()| (at, BTreeSet::from_iter(blocks.closure(at))));
        let mut closures: Vec<_> = blocks.closure(index).map(closure).collect::<Limited<_>>()?;
        sort_by_key(&mut closures, |(_, closure)| closure.len());
        let mut point = Point::default();
        for (&at, value) in &self.facts().explicit {
            point.set(Var::from_index(at), value.clone());
        }
        for (at, closure) in closures {
            let var = Var::from_index(at);
            let is_open = |at: &&usize| point.get(Var::from_index(**at)).is_none();
            let open: Vec<usize> = closure.iter().filter(is_open).copied().collect();
            if open == [at] {
                let fiber =
                    point.fiber(&self.system.equations[blocks.equation_of[at]], var, budget)?;
                point.set(var, root_within(fiber, self.ends(at), budget)?);
            } else if !open.is_empty() {
                let equations =
                    closure.iter().map(|&at| self.system.equations[blocks.equation_of[at]].clone());
                let block = self.solve(equations.collect(), &closure, budget)?;
                for var in open.iter().copied().map(Var::from_index) {
                    point.set(var, block[var].clone());
                }
            }
            let found = open.into_iter().map(|at| (at, point[Var::from_index(at)].clone()));
            self.facts().explicit.extend(found);
        }
        Ok(point[Var::from_index(index)].clone())
    }

    /// The zero in our box of as many equations as `indices`.
    fn solve(
        &self,
        equations: Vec<Poly>,
        indices: &BTreeSet<usize>,
        budget: &Budget,
    ) -> Limited<Point> {
        let vars: Vec<Var> = indices.iter().copied().map(Var::from_index).collect();
        let inverting = |poly: Poly| {
            let inverse = Monomial::power(Var::from_index(self.hull.len()), 1);
            let equation = poly.mul_term(&Int::ONE, &inverse) - Poly::constant(1);
            ZeroSearch::new(equations.iter().cloned().chain([equation]).collect()).run(budget)
        };
        // Other zeros may be infinitely many. Most often those have a coordinate 0, as ours has
        // not, and the Jacobian's determinant always vanishes on them.
        let mut zeros = ZeroSearch::new(equations.clone()).run(budget)?;
        if let Zeros::Infinite = zeros {
            let product = vars.iter().map(|&var| Power { var, exponent: 1 }).collect();
            zeros = inverting(Poly::term(Int::ONE, product))?;
        }
        if let Zeros::Infinite = zeros {
            zeros = inverting(jacobian_determinant(&equations, &vars, budget)?)?;
        }
        if let Zeros::Finite(found) = zeros {
            'points: for parameter in found.parameters(budget)? {
                let point = found.point(&parameter, budget)?;
                for &var in &vars {
                    if !is_within(&point[var], &self.ends(var.index()), budget)? {
                        continue 'points;
                    }
                }
                return Ok(point);
            }
        }
        // The representation was refused for its size, or its prime was unlucky.
        Err(Stop::Memory)
    }
}
