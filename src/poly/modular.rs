//! Dense polynomials in one variable over a prime field.
//!
//! Products and divisions compute each coefficient as one sum of products, which is reduced once.

use crate::budget::{Budget, Limited};
use crate::num::{Int, PrimeField, Residue};

/// Coefficients from the constant up; the last is not zero.
pub type ModPoly = Vec<Residue>;

pub fn trimmed(mut poly: ModPoly) -> ModPoly {
    while poly.pop_if(|last| last.is_zero()).is_some() {}
    poly
}

/// The polynomials over `field`, with the budget that pays for work on them.
#[derive(Clone, Copy)]
pub struct ModRing<'a> {
    pub field: PrimeField,
    pub budget: &'a Budget,
}

impl ModRing<'_> {
    /// Pays for a sum of `count` products.
    #[inline]
    pub fn pay_dot(self, count: usize) -> Limited<()> {
        self.budget.tick(1 + count / 10)
    }

    pub fn image(self, coefficients: &[Int]) -> ModPoly {
        trimmed(coefficients.iter().map(|coefficient| self.field.int(coefficient)).collect())
    }

    /// The integer coefficients of least magnitude.
    pub fn lift(self, poly: &[Residue]) -> Vec<Int> {
        poly.iter().map(|&coefficient| self.field.balanced(coefficient).into()).collect()
    }

    pub fn scaled(self, mut poly: ModPoly, factor: Residue) -> ModPoly {
        poly.iter_mut().for_each(|c| *c = self.field.mul(*c, factor));
        poly
    }

    pub fn monic(self, poly: ModPoly) -> ModPoly {
        let Some(&lead) = poly.last() else { return poly };
        self.scaled(poly, self.field.recip(lead))
    }

    pub fn derivative(self, poly: &[Residue]) -> ModPoly {
        let terms = poly.iter().zip(0..).skip(1);
        trimmed(terms.map(|(&c, exponent)| self.field.mul(c, self.field.word(exponent))).collect())
    }

    pub fn sub(self, mut a: ModPoly, b: &[Residue]) -> ModPoly {
        a.resize(a.len().max(b.len()), Residue::ZERO);
        a.iter_mut().zip(b).for_each(|(a, &b)| *a = self.field.sub(*a, b));
        trimmed(a)
    }

    /// The coefficient of `x^k` in `a * b`.
    #[inline]
    fn product_coefficient(self, a: &[Residue], b: &[Residue], k: usize) -> Limited<Residue> {
        let (low, high) = ((k + 1).saturating_sub(b.len()), a.len().min(k + 1));
        if low >= high {
            return Ok(Residue::ZERO);
        }
        self.pay_dot(high - low)?;
        Ok(self.field.dot(a[low..high].iter().zip(b[k + 1 - high..k + 1 - low].iter().rev())))
    }

    pub fn add_product(self, sum: &mut ModPoly, a: &[Residue], b: &[Residue]) -> Limited<()> {
        if a.is_empty() || b.is_empty() {
            return Ok(());
        }
        let length = a.len() + b.len() - 1;
        sum.resize(sum.len().max(length), Residue::ZERO);
        for (k, coefficient) in sum[..length].iter_mut().enumerate() {
            *coefficient = self.field.add(*coefficient, self.product_coefficient(a, b, k)?);
        }
        *sum = trimmed(std::mem::take(sum));
        Ok(())
    }

    pub fn mul(self, a: &[Residue], b: &[Residue]) -> Limited<ModPoly> {
        self.mul_series(a, b, usize::MAX)
    }

    /// The product modulo `x^order`.
    pub fn mul_series(self, a: &[Residue], b: &[Residue], order: usize) -> Limited<ModPoly> {
        let mut product = vec![Residue::ZERO; (a.len() + b.len()).saturating_sub(1).min(order)];
        for (k, coefficient) in product.iter_mut().enumerate() {
            *coefficient = self.product_coefficient(a, b, k)?;
        }
        self.budget.tick(3).map(|()| trimmed(product))
    }

    /// The reciprocal modulo `x^order`. The constant term is not zero.
    pub fn recip_series(self, a: &[Residue], order: usize) -> Limited<ModPoly> {
        let mut recip = vec![self.field.recip(a[0])];
        for k in 1..order {
            let excess = self.product_coefficient(&recip, a, k)?;
            recip.push(self.field.neg(self.field.mul(excess, recip[0])));
        }
        Ok(trimmed(recip))
    }

    /// Multiplies by `x - root`.
    pub fn mul_by_root(self, poly: &mut ModPoly, root: Residue) -> Limited<()> {
        poly.insert(0, Residue::ZERO);
        for i in 1..poly.len() {
            poly[i - 1] = self.field.sub(poly[i - 1], self.field.mul(poly[i], root));
        }
        self.budget.tick(1 + poly.len() / 5)
    }

    pub fn value(self, poly: &[Residue], point: Residue) -> Residue {
        poly.iter().rfold(Residue::ZERO, |high, &c| self.field.add(self.field.mul(high, point), c))
    }

    /// `poly(x + offset)`.
    pub fn shifted(self, mut poly: ModPoly, offset: Residue) -> Limited<ModPoly> {
        for start in (1..poly.len()).rev() {
            self.budget.tick(1 + (poly.len() - start) / 5)?;
            for i in start..poly.len() {
                poly[i - 1] = self.field.add(poly[i - 1], self.field.mul(poly[i], offset));
            }
        }
        Ok(poly)
    }

    /// The quotient and the remainder.
    pub fn divide(self, mut a: ModPoly, b: &[Residue]) -> Limited<(ModPoly, ModPoly)> {
        let (field, degree) = (self.field, b.len() - 1);
        if a.len() <= degree {
            return Ok((Vec::new(), a));
        }
        let recip = field.recip(b[degree]);
        let mut quotient = vec![Residue::ZERO; a.len() - degree];
        for k in (0..a.len()).rev() {
            a[k] = field.sub(a[k], self.product_coefficient(&quotient, b, k)?);
            if k >= degree {
                quotient[k - degree] = field.mul(a[k], recip);
            }
        }
        a.truncate(degree);
        Ok((quotient, trimmed(a)))
    }

    pub fn mul_mod(self, a: &[Residue], b: &[Residue], modulus: &[Residue]) -> Limited<ModPoly> {
        Ok(self.divide(self.mul(a, b)?, modulus)?.1)
    }

    /// A power with a positive exponent.
    pub fn pow_mod(self, base: &[Residue], exponent: u64, modulus: &[Residue]) -> Limited<ModPoly> {
        (0..exponent.ilog2()).rev().try_fold(base.to_vec(), |power, bit| {
            let square = self.mul_mod(&power, &power, modulus)?;
            if (exponent >> bit) & 1 == 1 {
                self.mul_mod(&square, base, modulus)
            } else {
                Ok(square)
            }
        })
    }

    /// Replaces `a` by `lc(b)^k * a` modulo `b`, which needs no reciprocal, and returns `k`.
    fn pseudo_reduce(self, a: &mut ModPoly, b: &[Residue]) -> Limited<u64> {
        let (field, degree) = (self.field, b.len() - 1);
        let lead = b[degree];
        let mut steps = 0;
        if a.len() == degree + 2 && degree > 0 {
            // The usual step of Euclid's algorithm: both terms of the quotient in one pass.
            self.budget.tick(2 + degree / 4)?;
            let (square, high) = (field.mul(lead, lead), field.neg(field.mul(lead, a[degree + 1])));
            let low = field.sum_of([(a[degree + 1], b[degree - 1]), (field.neg(lead), a[degree])]);
            a.truncate(degree);
            let mut previous = Residue::ZERO;
            for (a, &b) in a.iter_mut().zip(b) {
                *a = field.sum_of([(square, *a), (low, b), (high, previous)]);
                previous = b;
            }
            steps = 2;
        }
        while a.len() > degree {
            self.budget.tick(1 + a.len() / 5)?;
            let top = field.neg(a.pop().unwrap_or_default());
            let shift = a.len() - degree;
            let (low, high) = a.split_at_mut(shift);
            low.iter_mut().for_each(|a| *a = field.mul(*a, lead));
            high.iter_mut().zip(b).for_each(|(a, &b)| *a = field.sum_of([(lead, *a), (top, b)]));
            steps += 1;
        }
        *a = trimmed(std::mem::take(a));
        Ok(steps)
    }

    /// The monic gcd.
    pub fn gcd(self, mut a: ModPoly, mut b: ModPoly) -> Limited<ModPoly> {
        while b.len() > 1 {
            self.pseudo_reduce(&mut a, &b)?;
            std::mem::swap(&mut a, &mut b);
        }
        Ok(if b.is_empty() { self.monic(a) } else { vec![self.field.one()] })
    }

    /// Sylvester's determinant of two lists of two or more coefficients, which may end in zeros.
    /// It comes as a numerator and a denominator, so that many can share one inversion.
    pub fn resultant(self, a: &mut ModPoly, b: &mut ModPoly) -> Limited<(Residue, Residue)> {
        let field = self.field;
        let (mut a, mut b) = (a, b);
        // `scale` is the product of the multipliers of all pseudo-remainders so far. Each of them
        // enters the denominator once for every degree that is still to be lost.
        let (mut numer, mut denom, mut scale) = (field.one(), field.one(), field.one());
        let mut swap = b[b.len() - 1].is_zero();
        loop {
            if swap {
                (a, b) = (b, a);
                numer = if a.len() % 2 == 0 && b.len() % 2 == 0 { field.neg(numer) } else { numer };
            }
            let (m, n) = (a.len() as u64 - 1, b.len() as u64 - 1);
            let lead = b[n as usize];
            if n == 0 {
                return Ok((field.mul(numer, field.pow(lead, m)), denom));
            } else if lead.is_zero() {
                return Ok((Residue::ZERO, denom));
            }
            let steps = self.pseudo_reduce(a, b)?;
            let Some(degree) = (a.len() as u64).checked_sub(1) else {
                return Ok((Residue::ZERO, denom));
            };
            // Lowering the degree of `a` by one multiplies by `(-1)^n * lead`.
            let signed = if n % 2 == 1 { field.neg(lead) } else { lead };
            numer = field.mul(numer, field.pow(signed, m - degree));
            scale = field.mul(scale, field.pow(lead, steps));
            denom = field.mul(denom, field.pow(scale, n - degree));
            swap = true;
        }
    }

    pub fn is_square_free(self, poly: &[Residue]) -> Limited<bool> {
        Ok(self.gcd(poly.to_vec(), self.derivative(poly))?.len() == 1)
    }

    /// The inverse of `a` modulo `modulus`, if they are coprime.
    pub fn recip_mod(self, a: &[Residue], modulus: &[Residue]) -> Limited<Option<ModPoly>> {
        let mut older = (modulus.to_vec(), Vec::new());
        let mut newer = (self.divide(a.to_vec(), modulus)?.1, vec![self.field.one()]);
        while newer.0.len() > 1 {
            let (quotient, remainder) = self.divide(older.0, &newer.0)?;
            let multiplier = self.sub(older.1, &self.mul(&quotient, &newer.1)?);
            older = std::mem::replace(&mut newer, (remainder, multiplier));
        }
        Ok(newer.0.first().map(|&constant| self.scaled(newer.1, self.field.recip(constant))))
    }
}
