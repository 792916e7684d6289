//! The real points of a rational univariate representation.

use tiny_sort::stable::sort_by_key;

use super::{Fiber, Point, Real};
use crate::budget::{Budget, Limited};
use crate::num::Int;
use crate::poly::{Monomial, Poly, Representation, UPoly, Var};

impl Representation {
    /// The real roots of the eliminant, those of low degree first. Just they give real points.
    pub fn parameters(&self, budget: &Budget) -> Limited<Vec<Real>> {
        let mut factors = self.eliminant.factor(budget)?.factors;
        sort_by_key(&mut factors, |(factor, _)| factor.degree());
        let mut roots = Vec::new();
        for (factor, _) in factors {
            roots.extend(Fiber::of(&factor, budget)?.roots);
        }
        Ok(roots)
    }

    /// The coordinates share one inverse of the denominator, so that a polynomial in them needs
    /// only as many powers of that as its total degree.
    pub fn point(&self, parameter: &Real, budget: &Budget) -> Limited<Point> {
        let [t, inverse, unknown] = [0, 1, 2].map(Var);
        let times_inverse =
            |poly: &UPoly| poly.to_sparse(t).mul_term(&Int::ONE, &Monomial::power(inverse, 1));
        let root = |base: &Point, line: Poly, var| {
            base.fiber(&line, var, budget)?.roots[0].settled(budget)
        };
        let (mut base, mut point) = (Point::default(), Point::default());
        base.set(t, parameter.settled(budget)?);
        base.set(
            inverse,
            root(&base, times_inverse(&self.denominator) - Poly::constant(1), inverse)?,
        );
        for (var, numerator) in &self.coordinates {
            point.set(*var, root(&base, Poly::var(unknown) - times_inverse(numerator), unknown)?);
        }
        Ok(point)
    }
}
