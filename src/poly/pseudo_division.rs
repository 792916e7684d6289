//! Division with remainder in one variable, where the coefficients are polynomials in the others.
//!
//! The dividend is multiplied by the divisor's leading coefficient only at the steps that need it.

use super::{Poly, Var};
use crate::budget::{Budget, Limited};

impl Poly {
    /// `(q, r, k)` with `lc^k * self = q * divisor + r` and `r` of lower degree in `var` than
    /// `divisor`, which is not zero; `k` is kept small.
    pub fn pseudo_divide(
        &self,
        divisor: &Poly,
        var: Var,
        budget: &Budget,
    ) -> Limited<(Poly, Poly, u32)> {
        let (mut rest, divisor) = (self.coefficients(var), divisor.coefficients(var));
        let count = reduce(&mut rest, &divisor, true, budget)?;
        let (remainder, quotient) = rest.split_at(rest.len().min(divisor.len() - 1));
        Ok((Poly::from_coefficients(var, quotient), Poly::from_coefficients(var, remainder), count))
    }

    /// `(r, k)` as in `pseudo_divide`.
    pub fn pseudo_remainder(
        &self,
        divisor: &Poly,
        var: Var,
        budget: &Budget,
    ) -> Limited<(Poly, u32)> {
        let mut rest = self.coefficients(var);
        let count = reduce(&mut rest, &divisor.coefficients(var), false, budget)?;
        Ok((Poly::from_coefficients(var, &rest), count))
    }
}

/// Leaves the remainder's coefficients in `rest`, followed by the quotient's if those are wanted.
/// Returns the power of the leading coefficient that it took.
pub(super) fn reduce(
    rest: &mut Vec<Poly>,
    divisor: &[Poly],
    keep_quotient: bool,
    budget: &Budget,
) -> Limited<u32> {
    let (tail, lead) = (&divisor[..divisor.len() - 1], &divisor[divisor.len() - 1]);
    let mut count = 0;
    for top in (tail.len()..rest.len()).rev() {
        let mut digit = std::mem::take(&mut rest[top]);
        match digit.div_exact(lead, budget)? {
            Some(quotient) => digit = quotient,
            None => {
                count += 1;
                for coefficient in rest.iter_mut() {
                    *coefficient = coefficient.mul(lead, budget)?;
                }
            }
        }
        if !digit.is_zero() {
            for (target, coefficient) in rest[top - tail.len()..].iter_mut().zip(tail) {
                *target = std::mem::take(target) - digit.mul(coefficient, budget)?;
            }
        }
        if keep_quotient {
            rest[top] = digit;
        } else {
            rest.truncate(top);
        }
    }
    Ok(count)
}
