//! Lazard's lifting, which finds the sections of a polynomial that vanishes on a whole line.
//!
//! Variable by variable, differentiate until putting in the sample's coordinate no longer gives
//! zero. The roots of what remains are where the polynomial's order of vanishing rises. With them
//! as sections, Lazard's projection is valid with no condition on the input (McCallum, Parusiński
//! and Paunescu, 2019).

use std::collections::BTreeMap;

use crate::budget::{Budget, Limited};
use crate::num::Sign;
use crate::poly::{Monomial, Poly, Term, Var};
use crate::real::{Fiber, Point};

/// The sections and signs of `poly` in the last variable of `order`, over values for the others.
pub fn fiber(poly: &Poly, order: &[Var], point: &Point, budget: &Budget) -> Limited<Fiber> {
    let (&var, below) = order.split_last().expect("a variable to lift");
    let plain = point.fiber(poly, var, budget)?;
    if !plain.is_zero_everywhere() || poly.degree(var) == 0 {
        return Ok(plain);
    }
    let mut residue = poly.clone();
    let mut set = Vec::new();
    for &lower in below.iter().filter(|&&lower| poly.degree(lower) > 0) {
        set.push(lower);
        while vanishes(&residue, &set, point, budget)? {
            residue = residue.derivative(lower);
        }
    }
    let roots = point.fiber(&residue, var, budget)?.roots;
    Ok(Fiber { signs: vec![Sign::Zero; roots.len() + 1], roots })
}

/// Whether nothing is left of `poly` once the variables of `set` have their values.
fn vanishes(poly: &Poly, set: &[Var], point: &Point, budget: &Budget) -> Limited<bool> {
    let mut coefficients: BTreeMap<Monomial, Vec<Term>> = BTreeMap::new();
    for Term { coefficient, monomial } in poly.terms() {
        budget.tick(10 + set.len())?;
        let [inner, outer] =
            [true, false].map(|is_set| monomial.restricted(|var| set.contains(&var) == is_set));
        let term = Term { coefficient: coefficient.clone(), monomial: inner };
        coefficients.entry(outer).or_default().push(term);
    }
    for terms in coefficients.into_values() {
        if !point.sign(&Poly::from_terms(terms), budget)?.is_zero() {
            return Ok(false);
        }
    }
    Ok(true)
}
