//! The chain of subresultants, by Ducos's algorithm.
//!
//! Each subresultant follows from the two before it by a pseudo-remainder and an exact division.
//! Lazard's powering and Ducos's reduction interleave the two, so that no intermediate coefficient
//! is much more than twice the size of a final one.

use std::mem::take;

use super::{Poly, Var, pseudo_division};
use crate::budget::{Budget, Limited};

impl Poly {
    /// `S_0 .. S_(n-1)`, each up to its sign, where `n > 0` is the lower degree in `var`. Defective
    /// and zero ones included, so `result[j].coefficient(var, j)` is the j-th principal coefficient.
    pub fn subresultants(&self, other: &Poly, var: Var, budget: &Budget) -> Limited<Vec<Poly>> {
        let (p, q) = (self.coefficients(var), other.coefficients(var));
        let (p, q) = if p.len() < q.len() { (q, p) } else { (p, q) };
        let mut chain = vec![Poly::ZERO; q.len() - 1];
        walk(p, q, budget, |index, found| chain[index] = Poly::from_coefficients(var, found))?;
        Ok(chain)
    }
}

/// Sylvester's determinant of two lists of coefficients. `p` is no shorter than `q`, and only `q`
/// may end in zeros.
pub(super) fn resultant(p: &[Poly], q: &[Poly], budget: &Budget) -> Limited<Poly> {
    let Some(degree) = q.iter().rposition(|c| !c.is_zero()) else { return Ok(Poly::ZERO) };
    let mut resultant = Poly::ZERO;
    if degree == 0 {
        resultant = q[0].pow(p.len() as u32 - 1, budget)?;
    } else {
        walk(p.to_vec(), q[..=degree].to_vec(), budget, |index, found| {
            if index == 0 {
                resultant = found[0].clone();
            }
        })?;
    }
    resultant.mul(&p[p.len() - 1].pow((q.len() - 1 - degree) as u32, budget)?, budget)
}

/// Reports each non-zero subresultant with its index, from the top down.
fn walk(
    mut p: Vec<Poly>,
    q: Vec<Poly>,
    budget: &Budget,
    mut report: impl FnMut(usize, &[Poly]),
) -> Limited<()> {
    let (gap, lead) = ((p.len() - q.len()) as u32, &q[q.len() - 1]);
    let mut principal = lead.pow(gap, budget)?;
    let missing = gap + 1 - pseudo_division::reduce(&mut p, &q, false, budget)?;
    let scale = lead.pow(missing, budget)?;
    let scale = if gap % 2 == 0 { -scale } else { scale };
    let mut next: Vec<Poly> = p.iter().map(|c| c.mul(&scale, budget)).collect::<Limited<_>>()?;
    let mut regular = q;
    loop {
        while next.pop_if(|last| last.is_zero()).is_some() {}
        let Some(lead) = next.last() else { return Ok(()) };
        report(regular.len() - 2, &next);
        let similar = match (regular.len() - next.len() - 1) as u32 {
            0 => next.clone(),
            defect => {
                let scale = lazard_power(lead, &principal, defect, budget)?;
                let scaled = |c: &Poly| c.mul(&scale, budget)?.quotient(&principal, budget);
                let similar: Vec<Poly> = next.iter().map(scaled).collect::<Limited<_>>()?;
                report(similar.len() - 1, &similar);
                similar
            }
        };
        if next.len() == 1 {
            return Ok(());
        }
        next = ducos_step(&regular, &next, &similar, &principal, budget)?;
        principal = similar[similar.len() - 1].clone();
        regular = similar;
    }
}

/// `x^n / y^(n-1)`, for a positive `n`.
fn lazard_power(x: &Poly, y: &Poly, n: u32, budget: &Budget) -> Limited<Poly> {
    let times = |a: &Poly, b: &Poly| a.mul(b, budget)?.quotient(y, budget);
    (0..n.ilog2()).rev().try_fold(x.clone(), |power, bit| {
        let square = times(&power, &power)?;
        if (n >> bit) & 1 == 1 { times(&square, x) } else { Ok(square) }
    })
}

/// `S_(e-1)`, from a multiple of `S_d`, from `S_(d-1)` of degree `e`, from `S_e`, and from the
/// principal coefficient of `S_d`.
fn ducos_step(
    regular: &[Poly],
    next: &[Poly],
    similar: &[Poly],
    principal: &Poly,
    budget: &Budget,
) -> Limited<Vec<Poly>> {
    let (d, e) = (regular.len() - 1, next.len() - 1);
    // `power` runs through `lc(S_e) * x^j` modulo `S_e`, and `sum` becomes `lc(S_e)` times the tail
    // of `regular`, modulo `S_e`.
    let mut power: Vec<Poly> = similar[..e].iter().map(|c| -c).collect();
    let mut sum = Vec::with_capacity(e);
    for (low, reduced) in regular.iter().zip(&power) {
        sum.push(low.mul(&similar[e], budget)? + regular[e].mul(reduced, budget)?);
    }
    let shift = |power: &mut Vec<Poly>| {
        power.rotate_right(1);
        take(&mut power[0])
    };
    for coefficient in &regular[e + 1..d] {
        let top = shift(&mut power);
        for i in 0..e {
            power[i] =
                take(&mut power[i]) - top.mul(&next[i], budget)?.quotient(&next[e], budget)?;
            sum[i] = take(&mut sum[i]) + coefficient.mul(&power[i], budget)?;
        }
    }
    let top = shift(&mut power);
    let coefficient = |i: usize| {
        let inner = sum[i].quotient(&regular[d], budget)? + &power[i];
        let outer = inner.mul(&next[e], budget)? - top.mul(&next[i], budget)?;
        let result = outer.quotient(principal, budget)?;
        Ok(if (d - e) % 2 == 0 { -result } else { result })
    };
    (0..e).map(coefficient).collect()
}
