//! Factoring square-free polynomials over a prime field, after Cantor and Zassenhaus.
//!
//! `x^(p^d) - x` is the product of the irreducibles whose degree divides `d`, so gcds with it sort
//! the factors by degree. Factors of one degree are told apart by whether the norm of a random
//! polynomial is a square modulo each. Raising to the power `p` is linear, hence one matrix product.

use crate::budget::Limited;
use crate::num::{Random, Residue};
use crate::poly::limits::reserve;
use crate::poly::modular::{ModPoly, ModRing, trimmed};

/// A monic square-free polynomial, split into products of irreducibles of equal degree.
pub struct DegreeSplit<'a> {
    pub ring: ModRing<'a>,
    degree: usize,
    /// Row `i` holds the coefficients of `x^i` in `1, x^p, x^2p, ...` modulo the polynomial.
    frobenius: Vec<Residue>,
    /// Each product with the degree of its factors.
    products: Vec<(ModPoly, usize)>,
}

impl<'a> DegreeSplit<'a> {
    /// The degree of `poly` is 2 or more. Its factors above the degree `highest` count as one.
    pub fn new(ring: ModRing<'a>, poly: ModPoly, highest: usize) -> Limited<Self> {
        let (degree, one) = (poly.len() - 1, ring.field.one());
        let x = [Residue::ZERO, one];
        reserve(degree, degree * size_of::<Residue>(), ring.budget)?;
        let mut frobenius = vec![Residue::ZERO; degree * degree];
        let (step, mut power) = (ring.pow_mod(&x, ring.field.prime(), &poly)?, vec![one]);
        for column in 0..degree {
            power.iter().enumerate().for_each(|(row, &c)| frobenius[row * degree + column] = c);
            power = ring.mul_mod(&power, &step, &poly)?;
        }
        let mut split = DegreeSplit { ring, degree, frobenius, products: Vec::new() };
        let (mut rest, mut power, mut size) = (poly, x.to_vec(), 1);
        while 2 * size < rest.len() && size <= highest {
            power = split.to_the_prime(&power)?;
            let difference = ring.divide(ring.sub(power.clone(), &x), &rest)?.1;
            let product = ring.gcd(rest.clone(), difference)?;
            if product.len() > 1 {
                rest = ring.divide(rest, &product)?.0;
                split.products.push((product, size));
            }
            size += 1;
        }
        if let size @ 1.. = rest.len() - 1 {
            split.products.push((rest, size));
        }
        Ok(split)
    }

    fn to_the_prime(&self, poly: &[Residue]) -> Limited<ModPoly> {
        let entry = |row: &[Residue]| {
            self.ring.pay_dot(poly.len())?;
            Ok(self.ring.field.dot(row.iter().zip(poly)))
        };
        self.frobenius.chunks(self.degree).map(entry).collect::<Limited<_>>().map(trimmed)
    }

    /// The degree of each irreducible factor.
    pub fn degrees(&self) -> impl Iterator<Item = usize> {
        let sizes =
            |(product, size): &(ModPoly, _)| std::iter::repeat_n(*size, (product.len() - 1) / size);
        self.products.iter().flat_map(sizes)
    }

    /// The monic irreducible factors.
    pub fn factors(mut self) -> Limited<Vec<ModPoly>> {
        let (ring, field) = (self.ring, self.ring.field);
        let mut random = Random::new(field.prime());
        let mut factors = Vec::new();
        while let Some((product, size)) = self.products.pop() {
            if product.len() == size + 1 {
                factors.push(product);
                continue;
            }
            let mut conjugate: ModPoly =
                product[1..].iter().map(|_| field.random(&mut random)).collect();
            let mut norm = conjugate.clone();
            for _ in 1..size {
                conjugate = ring.divide(self.to_the_prime(&conjugate)?, &product)?.1;
                norm = ring.mul_mod(&norm, &conjugate, &product)?;
            }
            let character = ring.pow_mod(&norm, field.prime() / 2, &product)?;
            let squares = ring.gcd(product.clone(), ring.sub(character, &[field.one()]))?;
            let others = ring.divide(product, &squares)?.0;
            let parts = [squares, others].into_iter().filter(|part| part.len() > 1);
            self.products.extend(parts.map(|part| (part, size)));
        }
        Ok(factors)
    }
}
