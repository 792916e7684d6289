//! Grouping modular factors by lattice reduction, after van Hoeij, when subsets are too many to try.
//!
//! `f * g' / g` is additive in `g`, and has small coefficients if `g` is a true factor of `f`. So the
//! 0-1 vector that selects a true factor stays short when such sums are appended to it. A last basis
//! vector with a long orthogonal part has no share in any short vector, and can go. Modular factors
//! that no remaining vector tells apart lie in the same true factor.

use rustc_hash::FxHashMap;

use super::hensel::Modulo;
use crate::budget::{Budget, Limited};
use crate::num::Int;
use crate::poly::UPoly;

/// How many leading bits of each coefficient enter the lattice.
pub const COLUMN_BITS: u64 = 48;
/// So few groups are left to the search through subsets.
const FEW_GROUPS: usize = 12;

/// Bounds the coefficients of `poly * g' / g`, a sum of at most `degree` quotients `poly / (x - a)`.
/// Those of a quotient are at most the 1-norm: divide from the top if `|a| <= 1`, else from below.
pub fn derivative_bits(poly: &UPoly) -> u64 {
    poly.coefficient_bits() + 2 * u64::from((poly.degree() + 1).ilog2() + 1)
}

/// Groups the positions of the monic `locals` of `poly`, so that each group lies in one true factor.
pub fn groups(poly: &UPoly, locals: &[&UPoly], modulo: Modulo) -> Limited<Vec<Vec<usize>>> {
    let (Modulo(modulus, budget), count) = (modulo, locals.len());
    let bits = modulus.bits().saturating_sub(derivative_bits(poly) + 1).min(COLUMN_BITS);
    let derivative =
        |local: &&UPoly| modulo.mul(&modulo.divide(poly, local)?.0, &local.derivative());
    let derivatives: Vec<UPoly> = locals.iter().map(derivative).collect::<Limited<_>>()?;
    // Truncating costs each summand less than 1, and the true sum is less than 1. The first entries
    // are weighted to match.
    let slack = Int::from(count + 1);
    let unit = |i| (0..count).map(|j| if i == j { slack.clone() } else { Int::ZERO }).collect();
    let mut basis: Vec<Vec<Int>> = (0..count).map(unit).collect();
    let mut groups: Vec<Vec<usize>> = (0..count).map(|i| vec![i]).collect();
    for exponent in (0..poly.degree() - 1).rev() {
        let leading_bits = |derivative: &UPoly| {
            derivative.coefficients.get(exponent).map_or(Int::ZERO, |c| &(c << bits) / modulus)
        };
        let column: Vec<Int> = derivatives.iter().map(leading_bits).collect();
        for vector in &mut basis {
            budget.tick(count)?;
            vector.push(dot(vector, &column) / &slack);
        }
        let mut wrap = vec![Int::ZERO; basis[0].len() - 1];
        wrap.push(&Int::ONE << bits);
        let longest_square = &slack * &slack * Int::from(wrap.len());
        basis.insert(0, wrap);
        let volumes = reduce(&mut basis, budget)?;
        while volumes[basis.len()] > &longest_square * &volumes[basis.len() - 1] {
            basis.pop();
        }
        groups.clear();
        let mut places = FxHashMap::default();
        for local in 0..count {
            let entries: Vec<&Int> = basis.iter().map(|vector| &vector[local]).collect();
            let place = *places.entry(entries).or_insert(groups.len());
            groups.resize(groups.len().max(place + 1), Vec::new());
            groups[place].push(local);
        }
        // With as many vectors as groups, the groups are likely the true factors.
        if groups.len() <= FEW_GROUPS || (groups.len() == basis.len() && groups.len() < count) {
            break;
        }
    }
    Ok(groups)
}

fn dot(a: &[Int], b: &[Int]) -> Int {
    a.iter().zip(b).fold(Int::ZERO, |sum, (a, b)| sum + a * b)
}

/// De Weger's integral form of the LLL algorithm, on independent vectors. Returns the Gram
/// determinant of the first `k` vectors for each `k`.
fn reduce(basis: &mut [Vec<Int>], budget: &Budget) -> Limited<Vec<Int>> {
    let mut volumes = vec![Int::ONE];
    // `shares[k][j] / volumes[j + 1]` is the Gram-Schmidt coefficient of vector `k` on vector `j`.
    let mut shares: Vec<Vec<Int>> = Vec::new();
    let mut k = 0;
    while k < basis.len() {
        if k == shares.len() {
            let mut row: Vec<Int> = Vec::new();
            for j in 0..=k {
                budget.tick(basis[k].len())?;
                let other = shares.get(j).unwrap_or(&row);
                let project = |rest: Int, i: usize| {
                    (rest * &volumes[i + 1] - &row[i] * &other[i]) / &volumes[i]
                };
                row.push((0..j).fold(dot(&basis[k], &basis[j]), project));
            }
            volumes.extend(row.pop());
            shares.push(row);
        }
        let mut out_of_order = false;
        for j in (0..k).rev() {
            budget.tick(2)?;
            let volume = &volumes[j + 1];
            if shares[k][j].bits() + 1 >= volume.bits() {
                let multiple = (&shares[k][j] + &(volume >> 1)).div_mod_floor(volume).0;
                subtract(basis, k, j, &multiple);
                subtract(&mut shares, k, j, &multiple);
                shares[k][j] -= &(&multiple * volume);
            }
            if j + 1 == k {
                let swapped = &volumes[k + 1] * &volumes[j] + shares[k][j].pow(2);
                out_of_order = swapped * Int::from(4) < volume.pow(2) * Int::from(3);
                if out_of_order {
                    break;
                }
            }
        }
        if !out_of_order {
            k += 1;
            continue;
        }
        let share = shares[k].pop().unwrap_or_default();
        let volume = (&volumes[k + 1] * &volumes[k - 1] + share.pow(2)) / &volumes[k];
        for row in &mut shares[k + 1..] {
            budget.tick(2)?;
            let old = std::mem::take(&mut row[k]);
            row[k] = (&volumes[k + 1] * &row[k - 1] - &share * &old) / &volumes[k];
            row[k - 1] = (&volume * &old + &share * &row[k]) / &volumes[k + 1];
        }
        basis.swap(k - 1, k);
        shares.swap(k - 1, k);
        shares[k].push(share);
        volumes[k] = volume;
        k -= 1;
    }
    Ok(volumes)
}

/// Takes `multiple` times row `j` from the later row `k`.
fn subtract(rows: &mut [Vec<Int>], k: usize, j: usize, multiple: &Int) {
    if !multiple.is_zero() {
        let (earlier, later) = rows.split_at_mut(k);
        crate::budget::charge_arithmetic(earlier[j].len() as u64 / 2);
        later[0].iter_mut().zip(&earlier[j]).for_each(|(a, b)| *a -= &(b * multiple));
    }
}
