//! A change of variables after which one variable has a single term as its leading coefficient.
//!
//! Substituting `x^w * y` for each other variable `y`, and perhaps `1/x` for `x`, can be undone, so
//! it keeps gcds and factors up to monomials. Suitable weights `w` make one term the heaviest. Then
//! every factor but a monomial contains `x` and has a single term in front too. So one image in `x`
//! speaks for all variables, with no contents to compute and no leading coefficients to guess.

use super::limits::check_degree;
use super::{Monomial, Poly, Power, Term, Var};
use crate::budget::{Budget, Limited};
use crate::num::Random;

/// How a variable occurs in a polynomial.
#[derive(Clone, Copy)]
pub struct Occurrence {
    pub var: Var,
    pub degree: u32,
    /// The number of terms of that degree.
    pub leading: usize,
    /// The number of terms without the variable.
    pub trailing: usize,
}

impl Occurrence {
    /// Whether the leading or the trailing coefficient is a single term.
    pub fn has_lone_end(&self) -> bool {
        self.leading == 1 || self.trailing == 1
    }
}

impl Poly {
    /// A variable of the least degree, with a lone end if possible.
    pub(super) fn easiest_occurrence(&self) -> Option<Occurrence> {
        self.occurrences().into_iter().min_by_key(|o| (o.degree, !o.has_lone_end()))
    }

    /// The lowest variable first.
    pub(super) fn occurrences(&self) -> Vec<Occurrence> {
        let trailing = self.terms.len();
        let start = |p: Power| Occurrence { var: p.var, degree: p.exponent, leading: 0, trailing };
        let mut all: Vec<Occurrence> = self.degrees().into_iter().map(start).collect();
        for power in self.terms.iter().flat_map(|term| term.monomial.powers()) {
            let at = all.partition_point(|known| known.var < power.var);
            all[at].leading += usize::from(power.exponent == all[at].degree);
            all[at].trailing -= 1;
        }
        crate::budget::charge_arithmetic(4 * trailing as u64);
        all
    }
}

/// Renames the variables to `0..=main`, where `main` stands for the weight of a term.
pub struct Shear {
    /// The old variables, ascending, each with its weight.
    weights: Vec<(Var, i64)>,
    /// The position of the one that `main` replaces. Its weight is 1 or -1.
    replaced: usize,
}

impl Shear {
    /// For a polynomial that is not constant and that no variable divides.
    pub fn isolating(poly: &Poly, random: &mut Random, budget: &Budget) -> Limited<Shear> {
        let occurrences = poly.occurrences();
        let weights = occurrences.iter().map(|occurrence| (occurrence.var, 0)).collect();
        let lone = occurrences.iter().enumerate().filter(|(_, o)| o.has_lone_end());
        if let Some((replaced, occurrence)) = lone.min_by_key(|(_, o)| o.degree) {
            let mut shear = Shear { weights, replaced };
            shear.weights[replaced].1 = if occurrence.leading == 1 { 1 } else { -1 };
            return Ok(shear);
        }
        // By the isolation lemma, random weights succeed once their range is wide enough.
        let mut best: Option<(i64, Shear)> = None;
        for round in 0.. {
            budget.tick(5 + 3 * poly.terms.len() + occurrences.len())?;
            let (sign, range) = (1 - round % 2 * 2, 1 << (round / 8).min(20));
            let mut weight = || sign * if round < 2 { 1 } else { random.between(0, range) };
            let weights = weights.iter().map(|&(var, _)| (var, weight())).collect();
            let mut shear = Shear { weights, replaced: random.below(occurrences.len()) };
            shear.weights[shear.replaced].1 = sign;
            let all: Vec<i64> =
                poly.terms.iter().map(|term| shear.weight(&term.monomial)).collect();
            let (low, high) =
                all.iter().fold((i64::MAX, i64::MIN), |(l, h), &w| (l.min(w), h.max(w)));
            if all.iter().filter(|&&weight| weight == high).count() == 1 {
                best = best.into_iter().chain([(high - low, shear)]).min_by_key(|found| found.0);
            }
            // A higher degree is worth a longer search for a lower one.
            if best.as_ref().is_some_and(|(span, _)| round >= (span / 4).min(16)) {
                break;
            }
        }
        Ok(best.expect("the search ends with a success").1)
    }

    pub fn main(&self) -> Var {
        Var::from_index(self.weights.len() - 1)
    }

    fn position(&self, var: Var) -> usize {
        self.weights.partition_point(|known| known.0 < var)
    }

    fn weight(&self, monomial: &Monomial) -> i64 {
        let weight =
            |power: &Power| self.weights[self.position(power.var)].1 * power.exponent as i64;
        monomial.powers().iter().map(weight).sum()
    }

    /// The image of a polynomial in the same variables or fewer. `main` does not divide it.
    pub fn apply(&self, poly: &Poly, budget: &Budget) -> Limited<Poly> {
        let rename = |var| {
            let at = self.position(var);
            (at != self.replaced).then(|| Var::from_index(at - usize::from(at > self.replaced)))
        };
        rewrite(poly, rename, self.main(), |monomial| self.weight(monomial), budget)
    }

    /// The normalized preimage that no variable divides.
    pub fn undo(&self, poly: &Poly, budget: &Budget) -> Limited<Poly> {
        let old = |var: Var| self.weights[var.index() + usize::from(var.index() >= self.replaced)];
        let (replaced, sign) = self.weights[self.replaced];
        let share = |&Power { var, exponent }: &Power| {
            i64::from(exponent) * if var == self.main() { sign } else { -sign * old(var).1 }
        };
        let rename = |var| (var != self.main()).then(|| old(var).0);
        let exponent = |monomial: &Monomial| monomial.powers().iter().map(share).sum();
        let preimage = rewrite(poly, rename, replaced, exponent, budget)?;
        Ok(preimage.split_monomial().1.normalized().1)
    }
}

/// Renames or drops each variable, and gives `var` the `exponent` of each term less the least one.
fn rewrite(
    poly: &Poly,
    rename: impl Fn(Var) -> Option<Var>,
    var: Var,
    exponent: impl Fn(&Monomial) -> i64,
    budget: &Budget,
) -> Limited<Poly> {
    let least = poly.terms.iter().map(|term| exponent(&term.monomial)).min().unwrap_or(0);
    let term = |Term { coefficient, monomial }: &Term| {
        budget.tick(6 + monomial.powers().len())?;
        let exponent = exponent(monomial) - least;
        check_degree(exponent as u64)?;
        let kept =
            monomial.powers().iter().filter_map(|p| Some(Power { var: rename(p.var)?, ..*p }));
        let monomial = kept.chain([Power { var, exponent: exponent as u32 }]).collect();
        Ok(Term { coefficient: coefficient.clone(), monomial })
    };
    Ok(Poly::from_terms(poly.terms.iter().map(term).collect::<Limited<_>>()?))
}
