//! Gcds and square-free parts in one variable.
//!
//! Modulo a prime that spares the leading coefficients, the gcd's degree can only rise. So one
//! constant image proves coprimality, and a common divisor of an image's degree is the gcd.

use super::modular::ModRing;
use super::{Factored, UPoly};
use crate::budget::{Budget, Limited};
use crate::num::{Int, PrimeField, Remainders};

impl UPoly {
    /// Normalized: primitive, with a positive leading coefficient.
    pub fn gcd(&self, other: &UPoly, budget: &Budget) -> Limited<UPoly> {
        let (long, short) = if self.coefficients.len() < other.coefficients.len() {
            (other, self)
        } else {
            (self, other)
        };
        if short.is_zero() {
            return Ok(long.clone().normalized());
        }
        let (mut length, mut known, mut lead) = (usize::MAX, Remainders::new(0), None);
        for field in PrimeField::large() {
            budget.tick(10 + long.degree())?;
            let ring = ModRing { field, budget };
            let (a, b) = (ring.image(&long.coefficients), ring.image(&short.coefficients));
            if a.len() + b.len() < long.coefficients.len() + short.coefficients.len() {
                continue;
            }
            let image = ring.gcd(a, b)?;
            if image.len() == 1 {
                break;
            } else if image.len() > length {
                continue;
            } else if image.len() < length {
                (length, known) = (image.len(), Remainders::new(image.len()));
            }
            if length == short.coefficients.len() {
                let candidate = short.clone().normalized();
                if long.div_exact(&candidate, budget)?.is_some() {
                    return Ok(candidate);
                }
                continue;
            }
            let lead = lead
                .get_or_insert_with(|| long.leading_coefficient().gcd(short.leading_coefficient()));
            if known.include(field, &ring.scaled(image, field.int(lead))) {
                let candidate = UPoly::new(known.values.clone()).normalized();
                if short.div_exact(&candidate, budget)?.is_some()
                    && long.div_exact(&candidate, budget)?.is_some()
                {
                    return Ok(candidate);
                }
            }
        }
        Ok(UPoly::new(vec![Int::ONE]))
    }

    /// Into square-free, pairwise coprime factors, by Yun's algorithm.
    pub fn square_free(&self, budget: &Budget) -> Limited<Factored<UPoly>> {
        let mut factors = Vec::new();
        if self.degree() == 0 {
            return Ok(Factored { unit: self.leading_coefficient().clone(), factors });
        }
        let mut rest = self.clone().normalized();
        let unit = self.leading_coefficient() / rest.leading_coefficient();
        let quotient = |poly: &UPoly, divisor: &UPoly| {
            Ok(poly.div_exact(divisor, budget)?.expect("a gcd divides"))
        };
        // From the second round on, `rest` is the product of the factors of multiplicity `count` or
        // more, and `weighted` is the sum of `(multiplicity - count) * factor' * rest / factor`.
        let (mut weighted, mut count) = (rest.derivative(), 0);
        while rest.degree() > 0 {
            let common = rest.gcd(&weighted, budget)?;
            if common.degree() > 0 {
                (rest, weighted) = (quotient(&rest, &common)?, quotient(&weighted, &common)?);
                factors.extend((count > 0).then_some((common, count)));
            } else if count == 0 {
                factors.push((rest, 1));
                break;
            }
            (weighted, count) = (weighted.sub(&rest.derivative()), count + 1);
        }
        Ok(Factored { unit, factors })
    }
}
