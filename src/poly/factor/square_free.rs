//! Square-free decomposition, by Yun's algorithm.
//!
//! A factor of multiplicity `k` divides the derivative `k - 1` times, provided that it contains the
//! variable. In several variables, a shear sees to that.

use super::Factored;
use crate::budget::{Budget, Limited};
use crate::num::Random;
use crate::poly::shear::Shear;
use crate::poly::{Poly, UPoly};

impl UPoly {
    /// Into square-free, pairwise coprime factors.
    pub fn square_free(&self, budget: &Budget) -> Limited<Factored<UPoly>> {
        if self.degree() == 0 {
            return Ok(Factored { unit: self.leading_coefficient().clone(), factors: Vec::new() });
        }
        let poly = self.clone().normalized();
        let unit = self.leading_coefficient() / poly.leading_coefficient();
        let cancel = |a: &mut UPoly, b: &mut UPoly| {
            let common = a.gcd(b, budget)?;
            if common.degree() == 0 {
                return Ok(None);
            }
            for poly in [a, b] {
                *poly = poly.div_exact(&common, budget)?.expect("a gcd divides");
            }
            Ok(Some(common))
        };
        Ok(Factored { unit, factors: yun(poly, UPoly::derivative, UPoly::sub, cancel)? })
    }
}

impl Poly {
    /// Into square-free, pairwise coprime factors.
    pub fn square_free(&self, budget: &Budget) -> Limited<Factored<Poly>> {
        let (mut factored, rest) = Factored::of_monomial_part(self);
        if !rest.is_constant() {
            factored.factors.extend(rest.square_free_parts(budget)?);
        }
        Ok(factored)
    }

    /// For a normalized polynomial that is not constant and that no variable divides.
    pub(super) fn square_free_parts(&self, budget: &Budget) -> Limited<Vec<(Poly, u32)>> {
        let shear = Shear::isolating(self, &mut Random::new(0), budget)?;
        let cancel = |a: &mut Poly, b: &mut Poly| {
            let common = crate::poly::gcd::common_factor(vec![a.clone(), b.clone()], budget)?;
            if common.is_constant() {
                return Ok(None);
            }
            (*a, *b) = (a.quotient(&common, budget)?, b.quotient(&common, budget)?);
            Ok(Some(common))
        };
        let derivative = |poly: &Poly| poly.derivative(shear.main());
        let parts = yun(shear.apply(self, budget)?, derivative, |a, b| a - b, cancel)?;
        parts.into_iter().map(|(part, count)| Ok((shear.undo(&part, budget)?, count))).collect()
    }
}

/// `cancel` divides two polynomials by their gcd and returns it, unless it is constant. The default
/// polynomial is zero.
fn yun<P: Default + PartialEq>(
    mut rest: P,
    derivative: impl Fn(&P) -> P,
    subtract: impl Fn(P, &P) -> P,
    cancel: impl Fn(&mut P, &mut P) -> Limited<Option<P>>,
) -> Limited<Vec<(P, u32)>> {
    let (mut weighted, mut count, mut parts) = (derivative(&rest), 1, Vec::new());
    if cancel(&mut rest, &mut weighted)?.is_some() {
        loop {
            // `rest` is the product of the factors of multiplicity `count` or more, and `weighted`
            // becomes the sum of `(multiplicity - count) * factor' * rest / factor`.
            weighted = subtract(weighted, &derivative(&rest));
            if weighted == P::default() {
                break;
            }
            parts.extend(cancel(&mut rest, &mut weighted)?.map(|part| (part, count)));
            count += 1;
        }
    }
    parts.push((rest, count));
    Ok(parts)
}
