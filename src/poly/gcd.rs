//! Gcds in many variables.
//!
//! A gcd contains only variables that all inputs share, so the inputs are first split into their
//! coefficients in the others, which often leaves a single term. For a true pair, after a shear, the
//! gcd of one modular image bounds the degree of the gcd. Degree 0 proves coprimality. Otherwise a
//! common divisor of that degree is the gcd, and sparse interpolation finds it.

use tiny_sort::stable::sort_by;

use tiny_sort::stable::sort_by_key;

use super::modular::{ModPoly, ModRing, trimmed};
use super::shear::{Occurrence, Shear};
use super::zippel::{self, Bivariate, Images};
use super::{Monomial, Poly, Term, Var};
use crate::budget::{Budget, Limited};
use crate::num::{PrimeField, Random, Residue};

impl Poly {
    /// With a positive first term.
    pub fn gcd(&self, other: &Poly, budget: &Budget) -> Limited<Poly> {
        let content = self.content().gcd(&other.content());
        let shared = [self, other].into_iter().flat_map(Poly::terms).map(|term| &term.monomial);
        let monomial = Monomial::gcd_of(shared);
        Ok(common_factor(vec![self.clone(), other.clone()], budget)?.mul_term(&content, &monomial))
    }

    /// The product of the factors without a variable, for a normalized polynomial that no variable
    /// divides.
    pub(super) fn content_without(
        &self,
        occurrence: &Occurrence,
        budget: &Budget,
    ) -> Limited<Poly> {
        if occurrence.has_lone_end() {
            return Ok(Poly::constant(1));
        }
        common_factor(self.coefficients(occurrence.var), budget)
    }

    /// The coefficients as a polynomial in the variables that `keep` rejects.
    fn split_off(self, keep: impl Fn(Var) -> bool) -> Vec<Poly> {
        crate::budget::charge_arithmetic(12 * self.terms.len() as u64);
        let split = |Term { coefficient, monomial }| {
            let inner = Term { coefficient, monomial: monomial.restricted(&keep) };
            (monomial.restricted(|var| !keep(var)), inner)
        };
        let mut terms: Vec<(Monomial, Term)> = self.terms.into_iter().map(split).collect();
        sort_by(&mut terms, |a, b| a.0.cmp(&b.0));
        let run =
            |run: &[(Monomial, Term)]| Poly { terms: run.iter().map(|t| t.1.clone()).collect() };
        terms.chunk_by(|a, b| a.0 == b.0).map(run).collect()
    }
}

/// The greatest normalized common divisor that no variable divides; 1 if all are zero.
pub(super) fn common_factor(mut polys: Vec<Poly>, budget: &Budget) -> Limited<Poly> {
    polys.retain(|poly| !poly.is_zero());
    let mut common: Option<Poly> = None;
    loop {
        budget.tick(polys.len())?;
        sort_by_key(&mut polys, |poly| std::cmp::Reverse(poly.terms.len()));
        let Some(next) = polys.pop() else {
            return Ok(common.unwrap_or_else(|| Poly::constant(1)));
        };
        if next.terms.len() == 1 {
            return Ok(Poly::constant(1));
        }
        let next = next.split_monomial().1;
        let Some(known) = common.take() else {
            common = Some(next.normalized().1);
            continue;
        };
        let (own, others) = (known.vars(), next.vars());
        if own != others {
            let shared =
                |var| own.binary_search(&var).is_ok() && others.binary_search(&var).is_ok();
            polys.extend([known, next].into_iter().flat_map(|poly| poly.split_off(shared)));
        } else {
            let gcd = match own[..] {
                [var] => known.to_univariate().gcd(&next.to_univariate(), budget)?.to_sparse(var),
                _ => of_pair(known, next, budget)?,
            };
            if gcd.is_constant() {
                return Ok(gcd);
            }
            common = Some(gcd);
        }
    }
}

/// For polynomials in the same variables, none of which divides them. `a` is normalized.
fn of_pair(a: Poly, b: Poly, budget: &Budget) -> Limited<Poly> {
    if b.div_exact(&a, budget)?.is_some() {
        return Ok(a);
    }
    let mut random = Random::new(0);
    let shear = Shear::isolating(&a, &mut random, budget)?;
    let (a, b, main) = (shear.apply(&a, budget)?, shear.apply(&b, budget)?, shear.main());
    let mut images =
        GcdImages { inputs: [&a, &b], main, degree: usize::MAX, random: Random::new(1) };
    if images.start(ModRing { field: PrimeField::largest(), budget })?.is_some()
        && images.degree == 0
    {
        return Ok(Poly::constant(1));
    }
    // Every candidate has the degree of some image, which is at least the gcd's.
    let mut accept = |candidates: &[Poly]| {
        let gcd = candidates[0].clone().split_monomial().1.primitive();
        let divides = gcd.degree(main) == candidates[0].degree(main)
            && a.div_exact(&gcd, budget)?.is_some()
            && b.div_exact(&gcd, budget)?.is_some();
        Ok(divides.then_some(gcd))
    };
    loop {
        if let Some(gcd) =
            zippel::interpolate(&[&a, &b], &mut images, &mut random, budget, &mut accept)?
        {
            return shear.undo(&gcd, budget);
        }
    }
}

struct GcdImages<'a> {
    inputs: [&'a Poly; 2],
    main: Var,
    /// The least degree of an image so far.
    degree: usize,
    random: Random,
}

/// The gcd with the leading coefficient of `a`, which is not zero.
fn scaled_gcd(a: ModPoly, b: ModPoly, ring: ModRing) -> Limited<ModPoly> {
    let lead = a[a.len() - 1];
    Ok(ring.scaled(ring.gcd(a, b)?, lead))
}

impl Images for GcdImages<'_> {
    fn start(&mut self, ring: ModRing) -> Limited<Option<(Vec<Residue>, Vec<ModPoly>)>> {
        let [a, b] = self.inputs;
        if ring.field.int(&a.terms[0].coefficient).is_zero() {
            return Ok(None);
        }
        let anchor: Vec<_> =
            (0..self.main.0).map(|_| ring.field.random(&mut self.random)).collect();
        let (a, b) = (zippel::image_at(a, &anchor, ring)?, zippel::image_at(b, &anchor, ring)?);
        let gcd = scaled_gcd(a, b, ring)?;
        self.degree = self.degree.min(gcd.len() - 1);
        Ok((gcd.len() - 1 == self.degree).then(|| (anchor, vec![gcd])))
    }

    /// By Newton's interpolation at random points, until one more changes nothing.
    fn extend(
        &mut self,
        inputs: &[Bivariate],
        anchor: Residue,
        known: &[ModPoly],
        ring: ModRing,
    ) -> Limited<Option<Vec<Bivariate>>> {
        let field = ring.field;
        let width = inputs.iter().flatten().map(Vec::len).max().unwrap_or(0);
        let mut gcd: Bivariate = known[0].iter().map(|&value| vec![value]).collect();
        // It vanishes at the points used so far.
        let mut basis = vec![field.neg(anchor), field.one()];
        let most = inputs[0].iter().map(Vec::len).max().unwrap_or(0);
        while basis.len() <= most {
            let point = field.random(&mut self.random);
            let powers: Vec<Residue> = field.powers(point).take(width).collect();
            let at = |row: &ModPoly| field.dot(row.iter().zip(&powers));
            ring.budget.tick(
                15 + (inputs[0].len() + inputs[1].len() + 3 * gcd.len()) * (1 + width / 10),
            )?;
            let image = |input: &Bivariate| trimmed(input.iter().map(at).collect());
            let (a, weight) = (image(&inputs[0]), at(&basis));
            if a.len() != inputs[0].len() || weight.is_zero() {
                return Ok(None);
            }
            let values = scaled_gcd(a, image(&inputs[1]), ring)?;
            if values.len() != gcd.len() {
                return Ok(None);
            }
            let errors: Vec<_> =
                gcd.iter().zip(values).map(|(row, v)| field.sub(v, at(row))).collect();
            if errors.iter().all(|error| error.is_zero()) {
                break;
            }
            let recip = field.recip(weight);
            for (row, error) in gcd.iter_mut().zip(errors) {
                let scale = field.mul(error, recip);
                row.push(Residue::ZERO);
                row.iter_mut()
                    .zip(&basis)
                    .for_each(|(c, &b)| *c = field.add(*c, field.mul(scale, b)));
            }
            ring.mul_by_root(&mut basis, point)?;
        }
        Ok(Some(vec![gcd]))
    }
}
