//! What one constraint says about a box: a range for each variable.
//!
//! HC4-revise (Benhamou, Goualard, Granvilliers and Puget) evaluates term by term and then runs
//! backward: each term must make up what the others leave of the target, and each factor what the
//! other factors leave of the term. Where a variable occurs twice that overestimates in proportion to
//! the width of the box. The mean-value form `p(c) + Σ ∂p/∂x(box) (x - c)` holds every value on the
//! box, since the box is convex, and errs only by the square of the width (Moore).

use rustc_hash::FxHashMap;
use tiny_sort::stable::sort_by;

use super::range::Range;
use crate::num::{Int, Signs};
use crate::poly::{Monomial, Poly, Term, Var};

/// Numbers the variables in use densely, so that a box costs nothing for the others.
#[derive(Default)]
pub struct Axes {
    numbers: FxHashMap<Var, usize>,
    pub vars: Vec<Var>,
}

impl Axes {
    pub fn of(&mut self, var: Var) -> usize {
        *self.numbers.entry(var).or_insert_with(|| {
            self.vars.push(var);
            self.vars.len() - 1
        })
    }
}

/// What a constraint makes of a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finding {
    Nowhere,
    Everywhere,
    /// [`Workspace::narrowed`] has what could be learned.
    Undecided,
}

#[derive(Default)]
pub struct Workspace {
    /// Axes with ranges for them. An axis may be listed more than once.
    pub narrowed: Vec<(usize, Range)>,
    /// Each summand with the sum of those before it.
    summands: Vec<(Range, Range)>,
    /// Each factor with the product of those before it.
    factors: Vec<(Range, Range)>,
    /// The work done, for the caller to take and pay.
    pub ticks: usize,
}

/// A polynomial laid out for evaluation on boxes.
pub struct Contractor {
    /// Each coefficient with the place of its powers.
    terms: Vec<(Range, std::ops::Range<usize>)>,
    /// Axes and exponents.
    powers: Vec<(usize, u32)>,
}

impl Contractor {
    pub fn new(poly: &Poly, axes: &mut Axes) -> Contractor {
        let mut powers = Vec::with_capacity(2 * poly.terms().len());
        let terms = poly.terms().iter().map(|term| {
            let start = powers.len();
            powers.extend(term.monomial.powers().iter().map(|p| (axes.of(p.var), p.exponent)));
            (Range::from(&term.coefficient), start..powers.len())
        });
        Contractor { terms: terms.collect(), powers }
    }

    /// About the ticks of one evaluation.
    pub fn size(&self) -> usize {
        self.terms.len() + self.powers.len()
    }

    fn term_ranges(&self, ranges: &[Range]) -> impl Iterator<Item = Range> {
        self.terms.iter().map(move |(coefficient, place)| {
            let powers = self.powers[place.clone()].iter();
            powers.fold(*coefficient, |term, &(axis, exponent)| term * ranges[axis].pow(exponent))
        })
    }

    pub fn enclose(&self, ranges: &[Range], workspace: &mut Workspace) -> Range {
        workspace.ticks += self.size();
        self.term_ranges(ranges).fold(Range::ZERO, |sum, term| sum + term)
    }

    /// Narrows by the natural form.
    pub fn contract(&self, signs: Signs, ranges: &[Range], workspace: &mut Workspace) -> Finding {
        let Workspace { narrowed, summands, factors, ticks } = workspace;
        narrowed.clear();
        *ticks += 4 + 2 * self.size();
        share_out(self.term_ranges(ranges), signs, summands, |index, allowed| {
            let (coefficient, place) = &self.terms[index];
            let powers = &self.powers[place.clone()];
            *ticks += 6 * powers.len();
            factors.clear();
            powers.iter().fold(*coefficient, |before, &(axis, exponent)| {
                let factor = ranges[axis].pow(exponent);
                factors.push((factor, before));
                before * factor
            });
            let mut after = Range::ONE;
            for (&(axis, exponent), &(factor, before)) in powers.iter().zip(&*factors).rev() {
                let left = factor.with_product_in(before * after, allowed);
                if left.is_empty() {
                    return false;
                } else if left != factor {
                    narrowed.push((axis, ranges[axis].with_power_in(exponent, left)));
                }
                after = after * factor;
            }
            true
        })
    }

    /// Narrows by the mean-value form about `centre`, a point of the box or of its boundary.
    /// `slopes` encloses the derivative along each axis of the polynomial.
    pub fn contract_about(
        &self,
        centre: &[Range],
        slopes: &[(usize, Range)],
        signs: Signs,
        ranges: &[Range],
        workspace: &mut Workspace,
    ) -> Finding {
        let at_centre = self.enclose(centre, workspace);
        let Workspace { narrowed, summands, ticks, .. } = workspace;
        narrowed.clear();
        *ticks += 8 * slopes.len();
        let offset = |axis: usize| ranges[axis] - centre[axis];
        let changes = slopes.iter().map(|&(axis, slope)| slope * offset(axis));
        share_out(changes.chain([at_centre]), signs, summands, |index, allowed| {
            let Some(&(axis, slope)) = slopes.get(index) else { return true };
            let left = offset(axis).with_product_in(slope, allowed);
            if !left.is_empty() {
                narrowed.push((axis, left + centre[axis]));
            }
            !left.is_empty()
        })
    }
}

/// A polynomial as `Σ cₐ (x - centre)ᵃ`, where each `cₐ` is a polynomial in the centre. On a box about
/// the centre even powers have a sign, so this is exact for a squared distance.
pub struct Taylor {
    coefficients: Vec<Contractor>,
    /// In the offsets from the centre, with the coefficients of the last box.
    expansion: Contractor,
}

impl Taylor {
    pub fn new(poly: &Poly, axes: &mut Axes) -> Taylor {
        let mut terms = vec![(Monomial::one(), poly.clone())];
        for var in poly.vars() {
            for (monomial, mut coefficient) in terms.clone() {
                for order in 1..=coefficient.degree(var) {
                    coefficient = coefficient.derivative(var).div_int(&order.into());
                    terms.push((monomial.mul(&Monomial::power(var, order)), coefficient.clone()));
                }
            }
        }
        sort_by(&mut terms, |a, b| b.0.cmp(&a.0));
        let coefficients = terms.iter().map(|term| Contractor::new(&term.1, axes)).collect();
        let terms = terms.into_iter().map(|(monomial, _)| Term { coefficient: Int::ONE, monomial });
        Taylor {
            coefficients,
            expansion: Contractor::new(&Poly::from_terms(terms.collect()), axes),
        }
    }

    /// Narrows by the natural form of the expansion, which is an identity for any `centre`.
    pub fn contract(
        &mut self,
        centre: &[Range],
        signs: Signs,
        ranges: &[Range],
        workspace: &mut Workspace,
    ) -> Finding {
        for (term, coefficient) in self.expansion.terms.iter_mut().zip(&self.coefficients) {
            term.0 = coefficient.enclose(centre, workspace);
        }
        let offsets: Vec<Range> =
            ranges.iter().zip(centre).map(|(&range, &at)| range - at).collect();
        workspace.ticks += 4 + 2 * offsets.len();
        let finding = self.expansion.contract(signs, &offsets, workspace);
        workspace.narrowed.iter_mut().for_each(|(axis, offset)| *offset = *offset + centre[*axis]);
        finding
    }
}

/// Calls `restrict` on each summand that must lie in a smaller range if the sum is to have one of
/// `signs`. It returns whether that is possible.
pub fn share_out(
    parts: impl Iterator<Item = Range>,
    signs: Signs,
    summands: &mut Vec<(Range, Range)>,
    mut restrict: impl FnMut(usize, Range) -> bool,
) -> Finding {
    summands.clear();
    let sum = parts.fold(Range::ZERO, |before, part| {
        summands.push((part, before));
        before + part
    });
    let possible = sum.signs() & signs;
    if possible == Signs::NONE {
        return Finding::Nowhere;
    } else if possible == sum.signs() {
        return Finding::Everywhere;
    }
    // What is left of the target by the summands after the current one.
    let mut left = Range::of_signs(possible);
    for (index, &(part, before)) in summands.iter().enumerate().rev() {
        if left == Range::ALL {
            break;
        }
        let allowed = part.intersect(left - before);
        if allowed.is_empty() || allowed != part && !restrict(index, allowed) {
            return Finding::Nowhere;
        }
        left = left - part;
    }
    Finding::Undecided
}
