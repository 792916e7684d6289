//! Lifting a factorization modulo a prime to a power of that prime.
//!
//! The factors are the leaves of a binary tree, and each split is lifted by Newton's iteration,
//! which doubles the number of correct digits. Corrections are computed from the error divided by
//! the old modulus, so that they need numbers of half the length.

use tiny_sort::stable::sort_by_key;

use crate::budget::{Budget, Limited};
use crate::num::Int;
use crate::poly::UPoly;
use crate::poly::modular::{ModPoly, ModRing};

/// The number of least magnitude that is congruent to `value`.
pub fn balanced(value: &Int, modulus: &Int) -> Int {
    let residue = value.div_mod_floor(modulus).1;
    if residue > modulus >> 1 { residue - modulus } else { residue }
}

/// Polynomials modulo an integer.
#[derive(Clone, Copy)]
pub struct Modulo<'a>(pub &'a Int, pub &'a Budget);

impl Modulo<'_> {
    pub fn reduce(self, poly: &UPoly) -> UPoly {
        UPoly::new(poly.coefficients.iter().map(|c| balanced(c, self.0)).collect())
    }

    pub fn mul(self, a: &UPoly, b: &UPoly) -> Limited<UPoly> {
        Ok(self.reduce(&a.mul(b, self.1)?))
    }

    /// The quotient by a monic polynomial, and what is left below its degree, not yet reduced.
    pub fn divide(self, poly: &UPoly, monic: &UPoly) -> Limited<(UPoly, UPoly)> {
        let digit = |top: Int| Some(balanced(&top, self.0));
        Ok(poly.long_division(monic, self.0.bits(), digit, self.1)?.expect("every digit exists"))
    }

    fn remainder(self, poly: &UPoly, monic: &UPoly) -> Limited<UPoly> {
        Ok(self.reduce(&self.divide(poly, monic)?.1))
    }

    /// `a * b` modulo the polynomial `monic` too.
    fn mul_mod(self, a: &UPoly, b: &UPoly, monic: &UPoly) -> Limited<UPoly> {
        self.remainder(&a.mul(b, self.1)?, monic)
    }
}

/// Lifts the monic, pairwise coprime `factors` of `poly`. Returns them, still monic, with their
/// modulus, which has more than `bits` bits.
pub fn lift(
    poly: &UPoly,
    factors: &[ModPoly],
    bits: u64,
    ring: ModRing,
) -> Limited<(Vec<UPoly>, Int)> {
    let prime = Int::from(ring.field.prime());
    let digits = (16 * bits / (prime.pow(16).bits() - 1) + 1) as u32;
    let halved = |&digits: &u32| (digits > 1).then(|| digits.div_ceil(2));
    let mut moduli: Vec<Int> =
        std::iter::successors(Some(digits), halved).map(|digits| prime.pow(digits)).collect();
    let modulus = moduli[0].clone();
    moduli.reverse();

    let lead = poly.leading_coefficient();
    let recip = Int::from(ring.field.balanced(ring.field.recip(ring.field.int(lead))));
    let newton = |x: Int, modulus| balanced(&((Int::from(2) - &x * lead) * x), modulus);
    let recip = UPoly::new(vec![moduli.iter().fold(recip, newton)]);
    let mut open = vec![(Modulo(&modulus, ring.budget).mul(poly, &recip)?, factors)];
    let mut lifted = Vec::new();
    while let Some((product, factors)) = open.pop() {
        if factors.len() == 1 {
            lifted.push(product);
            continue;
        }
        let (left, right) = factors.split_at(factors.len() / 2);
        let multiply = |factors: &[ModPoly]| {
            factors.iter().try_fold(vec![ring.field.one()], |product, f| ring.mul(&product, f))
        };
        let mut halves = [(multiply(left)?, left), (multiply(right)?, right)];
        sort_by_key(&mut halves, |half| half.0.len());
        let [short, long] = halves;
        let (factor, cofactor) = lift_pair(&product, &short.0, &long.0, &moduli, ring)?;
        open.extend([(factor, short.1), (cofactor, long.1)]);
    }
    Ok((lifted, modulus))
}

/// Lifts `product = factor * cofactor`, all monic, from the first of `moduli` to the last.
fn lift_pair(
    product: &UPoly,
    factor: &ModPoly,
    cofactor: &ModPoly,
    moduli: &[Int],
    ring: ModRing,
) -> Limited<(UPoly, UPoly)> {
    let budget = ring.budget;
    // The cofactor's inverse modulo the factor. It lags one step behind.
    let recip = ring.recip_mod(cofactor, factor)?.expect("the factors are coprime");
    let mut recip = UPoly::new(ring.lift(&recip));
    let (mut factor, mut cofactor) =
        (UPoly::new(ring.lift(factor)), UPoly::new(ring.lift(cofactor)));
    for (old, new) in moduli.iter().zip(&moduli[1..]) {
        let (low, high) = (Modulo(old, budget), Modulo(new, budget));
        let near_one = low.mul_mod(&low.remainder(&cofactor, &factor)?, &recip, &factor)?;
        recip = low.mul_mod(&UPoly::new(vec![2.into()]).sub(&near_one), &recip, &factor)?;
        let product = high.reduce(product);
        let error = high.remainder(&product, &factor)?;
        let error = UPoly::new(error.coefficients.iter().map(|c| c / old).collect());
        let correction = low.mul_mod(&error, &recip, &factor)?;
        let pairs = factor.coefficients.iter_mut().zip(&correction.coefficients);
        pairs.for_each(|(coefficient, digit)| *coefficient += &(digit * old));
        cofactor = high.divide(&product, &factor)?.0;
    }
    Ok((factor, cofactor))
}
