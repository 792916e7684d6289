//! Factoring in many variables.
//!
//! Most inputs are irreducible, so proofs of that come first. A polynomial whose coefficients in
//! some variable are coprime has that variable in every factor. It is then irreducible if it is
//! linear in that variable, or if an image of the same degree is irreducible. What remains is split
//! by contents and multiplicities, and then sheared. An image at a random point is factored, and its
//! factors are lifted by sparse interpolation. By Hilbert's theorem most points give an image with
//! no spurious factors, so a failure only calls for a point from a wider range.

use super::{Factored, bivariate};
use crate::budget::{Budget, Limited};
use crate::num::{Int, Random, Rational, Residue};
use crate::poly::modular::{ModPoly, ModRing};
use crate::poly::shear::{Occurrence, Shear};
use crate::poly::zippel::{self, Bivariate, Images};
use crate::poly::{Poly, UPoly, Var};

/// What one step learns of a normalized polynomial that no variable divides.
enum Step {
    Irreducible,
    Irreducibles(Vec<(Poly, u32)>),
    /// Coprime proper divisors, which may factor further.
    Parts(Vec<(Poly, u32)>),
}

impl Poly {
    /// Into irreducibles.
    pub fn factor(&self, budget: &Budget) -> Limited<Factored<Poly>> {
        let (mut factored, rest) = Factored::of_monomial_part(self);
        let mut open = Vec::from_iter((!rest.is_constant()).then_some((rest, 1)));
        while let Some((part, count)) = open.pop() {
            let repeated = |(poly, times)| (poly, count * times);
            match step(&part, budget)? {
                Step::Irreducible => factored.factors.push((part, count)),
                Step::Irreducibles(found) => {
                    factored.factors.extend(found.into_iter().map(repeated))
                }
                Step::Parts(parts) => open.extend(parts.into_iter().map(repeated)),
            }
        }
        Ok(factored)
    }
}

fn step(poly: &Poly, budget: &Budget) -> Limited<Step> {
    budget.tick(10)?;
    let easiest = &poly.easiest_occurrence().expect("the polynomial is not constant");
    if let Some(parts) = split_content(poly, easiest, budget)? {
        return Ok(parts);
    } else if easiest.degree == 1 {
        return Ok(Step::Irreducible);
    }
    let mut vars = poly.vars();
    vars.retain(|&var| var != easiest.var);
    if vars.is_empty() {
        let found = poly.to_univariate().factor(budget)?.factors.into_iter();
        return Ok(Step::Irreducibles(found.map(|(f, k)| (f.to_sparse(easiest.var), k)).collect()));
    }
    let mut random = Random::new(0);
    let image = image_at(poly, &vars, &random_point(vars.len(), 4, &mut random), budget)?;
    let square_free = image.degree() == easiest.degree as usize && image.is_square_free(budget)?;
    if square_free && image.is_plainly_irreducible(budget)? {
        return Ok(Step::Irreducible);
    }
    for occurrence in poly.occurrences().iter().filter(|occurrence| occurrence.var != easiest.var) {
        if let Some(parts) = split_content(poly, occurrence, budget)? {
            return Ok(parts);
        }
    }
    if !square_free {
        let parts = poly.clone().square_free_parts(easiest.var, budget)?;
        if parts.iter().any(|(_, count)| *count > 1) {
            return Ok(Step::Parts(parts));
        }
    }
    lift_factors(poly, &mut random, budget)
}

/// Splits off the factors without the variable, if there are any.
fn split_content(poly: &Poly, occurrence: &Occurrence, budget: &Budget) -> Limited<Option<Step>> {
    let content = poly.content_without(occurrence, budget)?;
    if content.is_constant() {
        return Ok(None);
    }
    Ok(Some(Step::Parts(vec![(poly.quotient(&content, budget)?, 1), (content, 1)])))
}

/// Integers of up to `bits` bits, other than 0, 1 and -1.
fn random_point(count: usize, bits: u32, random: &mut Random) -> Vec<Rational> {
    let value = |_| (random.between(2, 1 << bits) * (2 * random.between(0, 1) - 1)).into();
    (0..count).map(value).collect()
}

/// Normalized. The variables are ascending, and leave out one.
fn image_at(poly: &Poly, vars: &[Var], point: &[Rational], budget: &Budget) -> Limited<UPoly> {
    let value = |var| vars.binary_search(&var).ok().map(|at| &point[at]);
    Ok(poly.specialize(value, budget)?.0.to_univariate().normalized())
}

/// For a square-free polynomial.
fn lift_factors(poly: &Poly, random: &mut Random, budget: &Budget) -> Limited<Step> {
    let shear = Shear::isolating(poly, random, budget)?;
    let (sheared, main) = (shear.apply(poly, budget)?, shear.main());
    let vars: Vec<Var> = (0..main.0).map(Var).collect();
    let mut bits = 0;
    loop {
        bits = (bits + 3 + vars.len().ilog2()).min(60);
        let point = random_point(vars.len(), bits, random);
        let image = image_at(&sheared, &vars, &point, budget)?;
        if !image.is_square_free(budget)? {
            continue;
        }
        let factors = image.irreducibles(budget)?;
        if factors.len() == 1 {
            return Ok(Step::Irreducible);
        }
        // No factorization is finer than the image's, so one that is as fine is complete.
        let accept = |candidates: &[Poly]| {
            let (mut rest, mut found) = (poly.clone(), Vec::new());
            for candidate in &candidates[1..] {
                let factor = shear.undo(candidate, budget)?;
                match rest.div_exact(&factor, budget)? {
                    Some(quotient) if !factor.is_constant() && !quotient.is_constant() => {
                        rest = quotient
                    }
                    _ => return Ok(None),
                }
                found.push((factor, 1));
            }
            found.push((rest, 1));
            Ok(Some(Step::Irreducibles(found)))
        };
        let lead = sheared.leading_coefficient(main).evaluate(|var| &point[var.index()], budget)?;
        let lead = lead.numer().clone();
        let mut images = FactorImages { point, lead, factors, random: Random::new(random.word()) };
        if let Some(step) = zippel::interpolate(&[&sheared], &mut images, random, budget, accept)? {
            return Ok(step);
        }
    }
}

struct FactorImages {
    point: Vec<Rational>,
    /// The leading coefficient at the point.
    lead: Int,
    factors: Vec<UPoly>,
    random: Random,
}

impl Images for FactorImages {
    fn start(&mut self, ring: ModRing) -> Limited<Option<(Vec<Residue>, Vec<ModPoly>)>> {
        let lead = ring.field.int(&self.lead);
        let anchor = self.point.iter().map(|value| ring.field.int(value.numer())).collect();
        let image =
            |factor: &UPoly| ring.scaled(ring.monic(ring.image(&factor.coefficients)), lead);
        Ok((!lead.is_zero()).then(|| (anchor, self.factors.iter().map(image).collect())))
    }

    fn extend(
        &mut self,
        inputs: &[Bivariate],
        anchor: Residue,
        known: &[ModPoly],
        ring: ModRing,
    ) -> Limited<Option<Vec<Bivariate>>> {
        let test = (ring.field.random(&mut self.random), ring.field.random(&mut self.random));
        bivariate::lift(&inputs[0], anchor, known, test, ring)
    }
}
