//! Sparse interpolation, one variable at a time, after Zippel. Gcds and factoring share it.
//!
//! The targets are divisors of a [sheared](super::shear) polynomial, each scaled to that
//! polynomial's leading term. They are known at an anchor point of all variables but the main one.
//! To free one more variable, they are found as polynomials in it and the main one, at the powers of
//! a random point for the variables already free. If no coefficient vanishes at the anchor by
//! accident, the monomials known so far are all that occur, and Vandermonde systems give their
//! coefficients. Results are only likely, so callers check them by exact division.

use super::limits::reserve;
use super::modular::{ModPoly, ModRing, trimmed};
use super::{Monomial, Poly, Power, Term, Var};
use crate::budget::{Budget, Limited};
use crate::num::{PrimeField, Random, Remainders, Residue};

/// For each power of the main variable, a polynomial in one other.
pub type Bivariate = Vec<ModPoly>;

/// For each power of the main variable, the terms of its coefficient.
type Rows = Vec<Vec<(Monomial, Residue)>>;

/// A problem that can be solved in one variable and in two.
pub trait Images {
    /// The anchor, and the targets there. `None` if this prime will not do.
    fn start(&mut self, ring: ModRing) -> Limited<Option<(Vec<Residue>, Vec<ModPoly>)>>;

    /// The targets for these images of the inputs, given the targets where the second variable is
    /// `anchor`. `None` if there seem to be none.
    fn extend(
        &mut self,
        inputs: &[Bivariate],
        anchor: Residue,
        known: &[ModPoly],
        ring: ModRing,
    ) -> Limited<Option<Vec<Bivariate>>>;
}

/// Offers likely targets to `accept` until it takes them. `None` calls for a new start.
pub fn interpolate<T>(
    inputs: &[&Poly],
    images: &mut impl Images,
    random: &mut Random,
    budget: &Budget,
    mut accept: impl FnMut(&[Poly]) -> Limited<Option<T>>,
) -> Limited<Option<T>> {
    let main = inputs[0].top_var().expect("the input is not constant");
    let bits = inputs[0].factor_bits(&inputs[0].degrees().into_iter().collect());
    let mut primes_left = bits / PrimeField::LARGE_BITS + 3;
    let (mut support, mut known) = (Vec::new(), Remainders::new(0));
    // Starting at a random place keeps a new start from meeting the same unlucky primes for ever.
    for field in PrimeField::large().skip(random.below(4)) {
        let ring = ModRing { field, budget };
        let Some((anchor, start)) = images.start(ring)? else { continue };
        let Some(targets) = free_all(inputs, images, &anchor, start, random, ring)? else { break };
        let (mut monomials, mut residues) = (Vec::new(), Vec::new());
        for (target, rows) in targets.iter().enumerate() {
            for (row, exponent) in rows.iter().zip(0..) {
                budget.tick(3 * row.len())?;
                let power = Monomial::power(main, exponent);
                monomials.extend(row.iter().map(|term| (target, term.0.mul(&power))));
                residues.extend(row.iter().map(|term| term.1));
            }
        }
        if monomials == support {
            primes_left -= 1;
        } else {
            (known, support) = (Remainders::new(monomials.len()), monomials);
        }
        if known.include(field, residues.into_iter(), budget)? {
            let mut terms = vec![Vec::new(); targets.len()];
            for ((target, monomial), coefficient) in support.iter().zip(known.values(budget)?) {
                terms[*target].push(Term { coefficient, monomial: monomial.clone() });
            }
            let candidates: Vec<Poly> = terms.into_iter().map(Poly::from_terms).collect();
            if let Some(result) = accept(&candidates)? {
                return Ok(Some(result));
            }
        }
        if primes_left == 0 {
            break;
        }
    }
    Ok(None)
}

/// The value of the powers of those variables that `point` has a value for.
fn monomial_at(monomial: &Monomial, point: &[Residue], field: PrimeField) -> Residue {
    let value =
        |power: &Power| Some(field.pow(*point.get(power.var.index())?, power.exponent.into()));
    monomial.powers().iter().filter_map(value).reduce(|a, b| field.mul(a, b)).unwrap_or(field.one())
}

/// A sheared polynomial at a point for all variables but the main one.
pub fn image_at(poly: &Poly, point: &[Residue], ring: ModRing) -> Limited<ModPoly> {
    let (field, main) = (ring.field, Var::from_index(point.len()));
    let mut image = vec![Residue::ZERO; poly.degree(main) as usize + 1];
    for Term { coefficient, monomial } in &poly.terms {
        ring.budget.tick(1 + monomial.powers().len())?;
        let sum = &mut image[monomial.degree(main) as usize];
        *sum =
            field.add(*sum, field.mul(field.int(coefficient), monomial_at(monomial, point, field)));
    }
    Ok(trimmed(image))
}

/// The images of a polynomial at the successive powers of a point.
struct Progression {
    rows: usize,
    columns: usize,
    /// Each term's place in the image, its last value, and the ratio to its next.
    terms: Vec<(usize, Residue, Residue)>,
}

impl Progression {
    /// Variables below `free` follow `point`, and those above it stay at the anchor.
    fn of_input(
        poly: &Poly,
        point: &[Residue],
        anchor: &[Residue],
        ring: ModRing,
    ) -> Limited<Self> {
        let (field, free, main) =
            (ring.field, Var::from_index(point.len()), Var::from_index(anchor.len()));
        let (rows, columns) = (poly.degree(main) as usize + 1, poly.degree(free) as usize + 1);
        reserve(rows, columns * 4 * size_of::<Residue>(), ring.budget)?;
        let term = |Term { coefficient, monomial }: &Term| {
            ring.budget.tick(3 + monomial.powers().len())?;
            let place = monomial.degree(main) as usize * columns + monomial.degree(free) as usize;
            let fixed = monomial_at(&monomial.restricted(|var| var > free), anchor, field);
            Ok((
                place,
                field.mul(field.int(coefficient), fixed),
                monomial_at(monomial, point, field),
            ))
        };
        Ok(Progression {
            rows,
            columns,
            terms: poly.terms.iter().map(term).collect::<Limited<_>>()?,
        })
    }

    fn of_target(target: &Rows, point: &[Residue], ring: ModRing) -> Limited<Self> {
        let mut terms = Vec::new();
        for (place, row) in target.iter().enumerate() {
            ring.budget.tick(3 * row.len())?;
            terms.extend(
                row.iter().map(|(m, value)| (place, *value, monomial_at(m, point, ring.field))),
            );
        }
        Ok(Progression { rows: target.len(), columns: 1, terms })
    }

    /// The next image, row by row.
    fn advance(&mut self, ring: ModRing) -> Limited<Vec<Residue>> {
        ring.budget.tick(3 + self.terms.len() / 3 + self.rows * self.columns / 8)?;
        let mut image = vec![Residue::ZERO; self.rows * self.columns];
        for (place, value, ratio) in &mut self.terms {
            *value = ring.field.mul(*value, *ratio);
            image[*place] = ring.field.add(image[*place], *value);
        }
        Ok(image)
    }
}

fn free_all(
    inputs: &[&Poly],
    images: &mut impl Images,
    anchor: &[Residue],
    start: Vec<ModPoly>,
    random: &mut Random,
    ring: ModRing,
) -> Limited<Option<Vec<Rows>>> {
    let row = |value: Residue| Vec::from_iter((!value.is_zero()).then(|| (Monomial::one(), value)));
    let mut targets: Vec<Rows> =
        start.into_iter().map(|t| t.into_iter().map(row).collect()).collect();
    let mut point = Vec::new();
    for (free, &value) in anchor.iter().enumerate() {
        let of_input = |poly: &&Poly| Progression::of_input(poly, &point, anchor, ring);
        let mut inputs: Vec<_> = inputs.iter().map(of_input).collect::<Limited<_>>()?;
        let of_target = |target| Progression::of_target(target, &point, ring);
        let mut known: Vec<_> = targets.iter().map(of_target).collect::<Limited<_>>()?;
        let count = targets.iter().flatten().map(Vec::len).max().unwrap_or(0);
        reserve(count, targets.len() * inputs[0].rows * (24 + 8 * inputs[0].columns), ring.budget)?;
        let mut probes = Vec::with_capacity(count);
        for _ in 0..count {
            let bivariate = |input: &mut Progression| {
                let flat = input.advance(ring)?;
                ring.budget.tick(3 * input.rows)?;
                Ok(flat.chunks(input.columns).map(|row| trimmed(row.to_vec())).collect())
            };
            let inputs: Vec<Bivariate> =
                inputs.iter_mut().map(bivariate).collect::<Limited<_>>()?;
            let known: Vec<_> =
                known.iter_mut().map(|t| t.advance(ring)).collect::<Limited<_>>()?;
            let Some(probe) = images.extend(&inputs, value, &known, ring)? else { return Ok(None) };
            probes.push(probe);
        }
        for (index, (target, known)) in targets.iter_mut().zip(known).enumerate() {
            let mut nodes = known.terms.iter().map(|term| term.2);
            for (exponent, row) in target.iter_mut().enumerate() {
                let nodes: Vec<Residue> = nodes.by_ref().take(row.len()).collect();
                let values: Vec<_> =
                    probes[..row.len()].iter().map(|p| &p[index][exponent]).collect();
                let Some(solved) = solve(&nodes, &values, ring)? else { return Ok(None) };
                let mut terms = Vec::new();
                for ((monomial, _), coefficients) in row.iter().zip(solved) {
                    let present = coefficients.into_iter().zip(0..).filter(|(c, _)| !c.is_zero());
                    let power = |exponent| Monomial::power(Var::from_index(free), exponent);
                    terms.extend(present.map(|(c, exponent)| (monomial.mul(&power(exponent)), c)));
                }
                ring.budget.tick(5 * terms.len())?;
                *row = terms;
            }
        }
        point.push(ring.field.random(random));
    }
    Ok(Some(targets))
}

/// The polynomials `c` for which `values[k]` is the sum of `c[i] * nodes[i]^(k+1)`, unless two nodes
/// coincide. Weighing the values by a polynomial that vanishes at all other nodes leaves one `c`.
fn solve(nodes: &[Residue], values: &[&ModPoly], ring: ModRing) -> Limited<Option<Vec<ModPoly>>> {
    let field = ring.field;
    let mut master = vec![field.one()];
    for &node in nodes {
        ring.mul_by_root(&mut master, node)?;
    }
    let width = values.iter().map(|value| value.len()).max().unwrap_or(0);
    let column = |j| values.iter().map(|value| value.get(j).copied().unwrap_or_default()).collect();
    let columns: Vec<Vec<Residue>> = (0..width).map(column).collect();
    let (mut solved, mut scales) = (Vec::new(), Vec::new());
    for &node in nodes {
        ring.budget.tick(5 + nodes.len() + width * (1 + nodes.len() / 10))?;
        let mut others = master[1..].to_vec();
        for i in (1..others.len()).rev() {
            others[i - 1] = field.add(others[i - 1], field.mul(others[i], node));
        }
        scales.push(field.mul(node, ring.value(&others, node)));
        solved.push(columns.iter().map(|column| field.dot(column.iter().zip(&others))).collect());
    }
    if scales.contains(&Residue::ZERO) {
        return Ok(None);
    }
    field.recip_all(&mut scales);
    Ok(Some(solved.into_iter().zip(scales).map(|(poly, scale)| ring.scaled(poly, scale)).collect()))
}
