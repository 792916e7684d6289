//! Gcds in one variable.
//!
//! Modulo a prime that spares the leading coefficients, the gcd's degree can only rise. So one
//! constant image proves coprimality, and a common divisor of an image's degree is the gcd.

use super::UPoly;
use super::modular::ModRing;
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
            if known.include(field, ring.scaled(image, field.int(lead)).into_iter(), budget)? {
                let candidate = UPoly::new(known.values(budget)?).normalized();
                if short.div_exact(&candidate, budget)?.is_some()
                    && long.div_exact(&candidate, budget)?.is_some()
                {
                    return Ok(candidate);
                }
            }
        }
        Ok(UPoly::new(vec![Int::ONE]))
    }

    pub(super) fn is_square_free(&self, budget: &Budget) -> Limited<bool> {
        Ok(self.gcd(&self.derivative(), budget)?.degree() == 0)
    }
}
