//! Plain algorithms on polynomials in many variables.

use super::{Factored, Poly, Term, Var};
use crate::budget::{Budget, Limited};
use crate::num::{Int, Sign};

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
        let Some(lead) = divisor.terms.first() else { return Ok(None) };
        let (mut rest, mut terms) = (self.clone(), Vec::new());
        while let Some(top) = rest.terms.first() {
            budget.tick(1)?;
            let parts =
                top.coefficient.div_exact(&lead.coefficient).zip(top.monomial.div(&lead.monomial));
            let Some((coefficient, monomial)) = parts else { return Ok(None) };
            rest = rest - divisor.mul_term(&coefficient, &monomial);
            terms.push(Term { coefficient, monomial });
        }
        Ok(Some(Poly { terms }))
    }
    pub(super) fn quotient(&self, divisor: &Poly, budget: &Budget) -> Limited<Poly> {
        Ok(self.div_exact(divisor, budget)?.expect("the division is exact"))
    }
    fn content_in(&self, var: Var, budget: &Budget) -> Limited<Poly> {
        self.coefficients(var).iter().try_fold(Poly::ZERO, |gcd, c| gcd.gcd(c, budget))
    }
    /// With a positive first term.
    pub fn gcd(&self, other: &Poly, budget: &Budget) -> Limited<Poly> {
        let positive = |p: Poly| if p.leading_sign() == Sign::Negative { -p } else { p };
        if self.is_zero() || other.is_zero() {
            return Ok(positive(self + other));
        }
        if self.is_constant() || other.is_constant() {
            return Ok(Poly::constant(self.content().gcd(&other.content())));
        }
        let var = self.top_var().max(other.top_var()).unwrap();
        let content = self.content_in(var, budget)?.gcd(&other.content_in(var, budget)?, budget)?;
        let (low, high) =
            if self.degree(var) < other.degree(var) { (self, other) } else { (other, self) };
        if low.degree(var) == 0 {
            return Ok(content);
        }
        let last = high.subresultants(low, var, budget)?.into_iter().find(|s| !s.is_zero());
        let last = last.unwrap_or_else(|| low.clone());
        Ok(positive(last.quotient(&last.content_in(var, budget)?, budget)?.mul(&content, budget)?))
    }
    /// Into square-free, pairwise coprime factors.
    pub fn square_free(&self, budget: &Budget) -> Limited<Factored<Poly>> {
        let (mut rest, mut factors) = (self.clone(), Vec::new());
        while let Some(var) = rest.top_var() {
            let content = rest.content_in(var, budget)?;
            let content = if rest.leading_sign() == Sign::Negative { -content } else { content };
            let mut part = rest.quotient(&content, budget)?;
            let (mut weighted, mut count) = (part.derivative(var), 0);
            while !part.is_constant() {
                let common = part.gcd(&weighted, budget)?;
                part = part.quotient(&common, budget)?;
                weighted = weighted.quotient(&common, budget)? - part.derivative(var);
                factors.extend((count > 0 && !common.is_constant()).then_some((common, count)));
                count += 1;
            }
            rest = content;
        }
        Ok(Factored { unit: rest.constant_term(), factors })
    }
    /// Into irreducibles; so far, factors in several variables are only square-free and primitive.
    pub fn factor(&self, budget: &Budget) -> Limited<Factored<Poly>> {
        let Factored { unit, factors: mut open } = self.square_free(budget)?;
        let mut factors = Vec::new();
        'parts: while let Some((part, count)) = open.pop() {
            if let [var] = part.vars()[..] {
                let found = part.to_univariate().factor(budget)?.factors;
                factors.extend(found.iter().map(|(f, _)| (f.to_sparse(var), count)));
                continue;
            }
            for var in part.vars() {
                let content = part.content_in(var, budget)?;
                if !content.is_constant() {
                    open.extend([(part.quotient(&content, budget)?, count), (content, count)]);
                    continue 'parts;
                }
            }
            factors.push((part, count));
        }
        Ok(Factored { unit, factors })
    }
}
