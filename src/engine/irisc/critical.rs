//! Candidate samples from the critical points of perturbed polynomials.
//!
//! Definition 4 of the paper replaces `p` with `(1 - δ) p + δ μ H`, where `H = 1 + Σ i^j x_j^d`. With
//! `d` even, `H` is positive, so the zeros of the new polynomial lie where `p` has the sign of `-μ`.
//! An inequality thus becomes an equation, and each bounded piece of the common zeros of some of
//! them has a point where the first coordinate is extreme. Here `δ` is a shrinking rational, and
//! all but a few variables keep the values of a sample that is already near. The points are only
//! guesses, which are rounded where that is harmless and then checked exactly.

use tiny_sort::stable::sort_by_key;

use crate::budget::{Budget, Limited};
use crate::formula::Constraint;
use crate::num::{Int, Rational, Sign, Signs};
use crate::poly::{Monomial, Poly, Var, jacobian_determinant};
use crate::real::{Point, Real};

/// `δ` is 2 to the minus each of these in turn.
const DELTA_BITS: [u32; 3] = [3, 10, 24];
const MOST_VARIABLES: usize = 3;

/// A polynomial that is zero at the points sought.
#[derive(Clone)]
struct Equation {
    poly: Poly,
    /// It was not perturbed, so its roots must not be rounded.
    exact: bool,
}

/// A solution of `leaf`, if one turns up. `near` has values for all its variables.
pub fn sample(leaf: &[Constraint], near: &Point, budget: &Budget) -> Limited<Option<Point>> {
    let (mut active, mut holding) = (Vec::new(), Vec::new());
    for constraint in leaf {
        if constraint.holds_at(near, budget)? { &mut holding } else { &mut active }
            .push(constraint);
    }
    // An equation that holds now breaks as soon as one of its variables moves.
    sort_by_key(&mut holding, |constraint| constraint.signs != Signs::EQ);
    while let Some(vars) = open_variables(&active) {
        for bits in DELTA_BITS {
            let mut system = perturbed(&active, &vars, near, bits, budget)?;
            let unperturbed = system.iter().all(|equation| equation.exact);
            if vars.len() > system.len() {
                let rows: Vec<_> = system.iter().map(|equation| equation.poly.clone()).collect();
                system.push(Equation {
                    poly: jacobian_determinant(&rows, &vars[1..], budget)?,
                    exact: unperturbed,
                });
            }
            let levels = triangular(system, &vars, budget)?;
            let mut point = near.clone();
            if extend(&mut point, &levels, leaf, bits, budget)? {
                return Ok(Some(point));
            } else if unperturbed {
                break;
            }
        }
        let moved = |c: &&Constraint| vars.iter().any(|&var| c.poly.degree(var) > 0);
        let Some(next) = holding.iter().position(moved) else { break };
        active.push(holding.remove(next));
    }
    Ok(None)
}

/// A variable of low degree for each constraint, and if possible one more, which comes first.
fn open_variables(active: &[&Constraint]) -> Option<Vec<Var>> {
    let mut vars = Vec::new();
    let lowest = |constraints: &[&Constraint], taken: &[Var]| {
        let powers = constraints.iter().flat_map(|constraint| constraint.poly.degrees());
        let free = powers.filter(|power| !taken.contains(&power.var));
        free.min_by_key(|power| power.exponent).map(|power| power.var)
    };
    if active.is_empty() || active.len() > MOST_VARIABLES {
        return None;
    }
    for &constraint in active {
        vars.push(lowest(&[constraint], &vars).or_else(|| lowest(active, &vars))?);
    }
    if vars.len() < MOST_VARIABLES {
        vars.extend(lowest(active, &vars));
    }
    vars.reverse();
    Some(vars)
}

fn perturbed(
    active: &[&Constraint],
    vars: &[Var],
    near: &Point,
    bits: u32,
    budget: &Budget,
) -> Limited<Vec<Equation>> {
    let mut system = Vec::new();
    for (Constraint { poly, signs }, i) in active.iter().zip(1i64..) {
        let fixed = poly.vars().filter(|var| !vars.contains(var));
        let values: Vec<_> = fixed
            .map(|var| Ok((var, rounded(&near[var], bits, budget)?)))
            .collect::<Limited<_>>()?;
        let value = |var| values.binary_search_by_key(&var, |v| v.0).ok().map(|at| &values[at].1);
        let (poly, _) = poly.specialize(value, budget)?;
        if *signs == Signs::EQ {
            system.push(Equation { poly, exact: true });
            continue;
        }
        let degree = poly.total_degree().next_multiple_of(2);
        let general = vars.iter().zip(1..).fold(Poly::constant(1), |sum, (&var, j)| {
            sum + Poly::term(Int::from(i).pow(j), Monomial::power(var, degree))
        });
        // The paper's μ is ±1 for a strict inequality, and ±γ for a weak one; here γ = δ.
        let inverse_delta = &Int::ONE << bits.into();
        let mut scale = &inverse_delta - &Int::ONE;
        if signs.contains(Sign::Zero) {
            scale *= &inverse_delta;
        }
        let shift = if signs.contains(Sign::Positive) { -general } else { general };
        system.push(Equation { poly: poly.scaled(&scale) + shift, exact: false });
    }
    Ok(system)
}

/// For each variable, equations in it and the ones before it, by resultants.
fn triangular(
    mut system: Vec<Equation>,
    vars: &[Var],
    budget: &Budget,
) -> Limited<Vec<(Var, Vec<Equation>)>> {
    let mut levels = Vec::new();
    for &var in vars.iter().rev() {
        let mut own: Vec<_> =
            system.extract_if(.., |equation| equation.poly.degree(var) > 0).collect();
        sort_by_key(&mut own, |equation| (!equation.exact, equation.poly.degree(var)));
        for other in own.iter().skip(1) {
            let poly = own[0].poly.resultant(&other.poly, var, budget)?.primitive();
            system.push(Equation { poly, exact: own[0].exact && other.exact });
        }
        levels.push((var, own));
    }
    levels.reverse();
    Ok(levels)
}

/// Tries the roots of each level in turn, and leaves `point` at a solution of `leaf` if it can.
fn extend(
    point: &mut Point,
    levels: &[(Var, Vec<Equation>)],
    leaf: &[Constraint],
    bits: u32,
    budget: &Budget,
) -> Limited<bool> {
    let Some(((var, equations), above)) = levels.split_first() else {
        for constraint in leaf {
            if !constraint.holds_at(point, budget)? {
                return Ok(false);
            }
        }
        return Ok(true);
    };
    let mut values = vec![point[*var].clone()];
    for Equation { poly, exact } in equations {
        for root in point.fiber(poly, *var, budget)?.roots {
            values.push(if *exact {
                root.settled(budget)?
            } else {
                rounded(&root, bits, budget)?.into()
            });
        }
    }
    for value in values {
        point.set(*var, value);
        if extend(point, above, leaf, bits, budget)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// A simple rational within about `δ^2` of `value`, or the value itself if that is short.
pub(super) fn rounded(value: &Real, bits: u32, budget: &Budget) -> Limited<Rational> {
    let precision = 2 * u64::from(bits) + 4;
    if let Some(short) = value.as_rational().filter(|value| value.bits() <= 4 * precision) {
        return Ok(short.clone());
    }
    let (low, high) = value.bounds(precision, budget)?;
    let slack = Rational::new(Int::ONE, &Int::ONE << precision);
    Ok(Rational::simplest_between(Some(&(low - &slack)), Some(&(high + &slack))))
}
