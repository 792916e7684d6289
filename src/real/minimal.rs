//! Minimal polynomials, by eliminating the roots that a number rests on.

use tiny_sort::stable::sort_by_key;

use super::Real;
use super::fiber::square_free_roots;
use super::root::Root;
use super::tower::Tower;
use crate::budget::{Budget, Limited};
use crate::num::Sign;
use crate::poly::{Poly, UPoly, Var};

/// The precision at which a factor is looked at, beyond the length of its coefficients.
const EXCLUSION_BITS: u64 = 100;

impl Real {
    /// The normalized minimal polynomial, and this number's place among its real roots, from 0.
    pub fn minimal_polynomial(&self, budget: &Budget) -> Limited<(UPoly, usize)> {
        match &self.explicit(budget)? {
            Real::Rational(value) => Ok((Poly::var_minus(Var(0), value).to_univariate(), 0)),
            Real::Root(root) => {
                let (poly, index, _) = root.among_conjugates(budget)?;
                Ok((poly, index))
            }
        }
    }

    /// The same number as a rational, or as a root of its minimal polynomial.
    pub fn canonical(&self, budget: &Budget) -> Limited<Real> {
        match self.explicit(budget)? {
            Real::Root(root) if !root.is_minimal() => Ok(root.among_conjugates(budget)?.2),
            canonical => Ok(canonical),
        }
    }
}

impl Root {
    fn among_conjugates(&self, budget: &Budget) -> Limited<(UPoly, usize, Real)> {
        let poly = self.minimal_polynomial(budget)?;
        let mut conjugates = square_free_roots(poly.clone(), true, budget)?;
        let mut bits = 8;
        loop {
            let own = self.narrowed(bits, budget)?;
            let (own_low, own_high) = (own.low.to_rational(), own.high.to_rational());
            let mut overlapping = Vec::new();
            for (index, conjugate) in conjugates.iter().enumerate() {
                let (low, high) = conjugate.bounds(bits, budget)?;
                overlapping.extend((low <= own_high && own_low <= high).then_some(index));
            }
            if let [index] = overlapping[..] {
                return Ok((poly, index, conjugates.swap_remove(index)));
            }
            assert!(!overlapping.is_empty(), "a number is a root of its minimal polynomial");
            bits *= 2;
        }
    }

    fn minimal_polynomial(&self, budget: &Budget) -> Limited<UPoly> {
        let mut tower = Tower::new(budget);
        let own = tower.include(self);
        let mut poly = tower.defining(own).clone();
        if !self.is_minimal() {
            poly = tower.vanishing_factor(&poly)?;
        }
        while let [.., var, _] = poly.vars()[..] {
            let norm = tower.norm(&poly, var, own)?;
            poly = tower.vanishing_factor(&norm)?;
        }
        Ok(poly.to_univariate().normalized())
    }
}

impl Tower<'_> {
    /// Eliminates `var` from a polynomial in `own` that is not zero everywhere, and keeps it so.
    fn norm(&mut self, poly: &Poly, var: Var, own: Var) -> Limited<Poly> {
        let defining = self.defining(var).clone();
        let norm = defining.resultant(poly, var, self.budget)?;
        let norm = self.reduce(&norm, var)?;
        let norm = self.trim(norm, own)?;
        if !norm.is_zero() {
            return Ok(norm);
        }
        // At another root of `defining` all coefficients vanish. Remove the roots of the leading
        // one, which ours is not among.
        let leading = self.trim(poly.clone(), own)?.leading_coefficient(own);
        let leading = self.trim(leading, var)?;
        let smaller = self.cancel(&defining, &leading, var)?;
        self.redefine(var, smaller);
        self.norm(poly, var, own)
    }

    /// An irreducible factor that is zero, of a value that is zero.
    fn vanishing_factor(&mut self, value: &Poly) -> Limited<Poly> {
        let mut factors = value.factor(self.budget)?.factors;
        // Over several roots, it is far cheaper to see that the others are not zero.
        if self.roots.len() > 1 && factors.len() > 1 {
            let mut open = Vec::new();
            for factor in factors {
                let sign =
                    self.filtered_sign(&factor.0, EXCLUSION_BITS + factor.0.coefficient_bits())?;
                open.extend(sign.is_none_or(Sign::is_zero).then_some(factor));
            }
            factors = open;
        }
        sort_by_key(&mut factors, |(factor, _)| factor.terms().len());
        let (largest, _) = factors.pop().expect("a zero value is not a constant");
        for (factor, _) in factors {
            if self.is_zero(&factor)? {
                return Ok(factor);
            }
        }
        Ok(largest)
    }
}
