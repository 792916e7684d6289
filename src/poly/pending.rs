//! Signatures of the algorithms on polynomials, until each has its own file.
#![allow(unused_variables)]

use super::{Poly, Term, UPoly, Var};
use crate::budget::{Budget, Limited};
use crate::num::Int;

/// `unit` times the product of the factors' powers. The factors are normalized, distinct and not constant.
#[derive(Clone, Debug)]
pub struct Factored<P> {
    pub unit: Int,
    pub factors: Vec<(P, u32)>,
}

impl Poly {
    pub fn mul(&self, other: &Poly, budget: &Budget) -> Limited<Poly> {
        budget.tick(self.terms.len() * other.terms.len())?;
        let rows =
            self.terms.iter().flat_map(|t| other.mul_term(&t.coefficient, &t.monomial).terms);
        Ok(Poly::from_terms(rows.collect::<Vec<Term>>()))
    }
    pub fn pow(&self, exponent: u32, budget: &Budget) -> Limited<Poly> {
        (0..exponent).try_fold(Poly::constant(1), |power, _| power.mul(self, budget))
    }
    /// The quotient, if the division is exact over the integers.
    pub fn div_exact(&self, divisor: &Poly, budget: &Budget) -> Limited<Option<Poly>> {
        todo!()
    }
    /// `(q, r, k)` with `lc^k * self = q * divisor + r` and `r` of lower degree in `var` than `divisor`; `k` is kept small.
    pub fn pseudo_divide(
        &self,
        divisor: &Poly,
        var: Var,
        budget: &Budget,
    ) -> Limited<(Poly, Poly, u32)> {
        todo!()
    }
    /// `(r, k)` as in `pseudo_divide`.
    pub fn pseudo_remainder(
        &self,
        divisor: &Poly,
        var: Var,
        budget: &Budget,
    ) -> Limited<(Poly, u32)> {
        todo!()
    }
    /// With a positive first term.
    pub fn gcd(&self, other: &Poly, budget: &Budget) -> Limited<Poly> {
        todo!()
    }
    /// Sylvester's determinant, with its exact sign. Both degrees in `var` are positive.
    pub fn resultant(&self, other: &Poly, var: Var, budget: &Budget) -> Limited<Poly> {
        todo!()
    }
    /// With its exact sign: `b^2 - 4ac` for a quadratic. The degree in `var` is 2 or more.
    pub fn discriminant(&self, var: Var, budget: &Budget) -> Limited<Poly> {
        todo!()
    }
    /// `S_0 .. S_(n-1)`, each up to its sign, where `n > 0` is the lower degree in `var`. Defective and zero ones included, so `result[j].coefficient(var, j)` is the j-th principal coefficient.
    pub fn subresultants(&self, other: &Poly, var: Var, budget: &Budget) -> Limited<Vec<Poly>> {
        todo!()
    }
    /// Into square-free, pairwise coprime factors.
    pub fn square_free(&self, budget: &Budget) -> Limited<Factored<Poly>> {
        todo!()
    }
    /// Into irreducibles.
    pub fn factor(&self, budget: &Budget) -> Limited<Factored<Poly>> {
        todo!()
    }
}

impl UPoly {
    /// Normalized: primitive, with a positive leading coefficient.
    pub fn gcd(&self, other: &UPoly, budget: &Budget) -> Limited<UPoly> {
        todo!()
    }
    pub fn div_exact(&self, divisor: &UPoly, budget: &Budget) -> Limited<Option<UPoly>> {
        todo!()
    }
    pub fn square_free(&self, budget: &Budget) -> Limited<Factored<UPoly>> {
        todo!()
    }
    pub fn factor(&self, budget: &Budget) -> Limited<Factored<UPoly>> {
        todo!()
    }
}
