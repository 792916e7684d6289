//! Identities, and every fast path against a plain slow one.

use super::testing::{poly, random_poly, var};
use super::*;
use crate::budget::Budget;
use crate::num::{Int, Random};

/// The product, one pair of terms at a time.
fn times(a: &Poly, b: &Poly) -> Poly {
    let rows = a.terms.iter().flat_map(|term| b.mul_term(&term.coefficient, &term.monomial).terms);
    Poly::from_terms(rows.collect())
}

/// By Bareiss's elimination.
fn determinant(mut rows: Vec<Vec<Poly>>) -> Poly {
    let mut previous = Poly::constant(1);
    for k in 0..rows.len() {
        let Some(pivot) = (k..rows.len()).find(|&i| !rows[i][k].is_zero()) else {
            return Poly::ZERO;
        };
        if pivot != k {
            rows.swap(k, pivot);
            rows[k].iter_mut().for_each(|entry| *entry = -&*entry);
        }
        for i in k + 1..rows.len() {
            for j in k + 1..rows.len() {
                let minor = times(&rows[i][j], &rows[k][k]) - times(&rows[i][k], &rows[k][j]);
                rows[i][j] = minor.quotient(&previous, &Budget::default()).unwrap();
            }
        }
        previous = rows[k][k].clone();
    }
    previous
}

/// The j-th subresultant, as the determinant that defines it.
fn sylvester(p: &Poly, q: &Poly, var: Var, j: u32) -> Poly {
    let (m, n) = (p.degree(var), q.degree(var));
    let shifts = |poly, count: u32| (0..count).rev().map(move |shift| (poly, shift));
    let row = |(poly, shift): (&Poly, u32)| {
        let shifted = poly.mul_term(&Int::ONE, &Monomial::power(var, shift));
        let high = (j + 1..m + n - j).rev().map(|k| shifted.coefficient(var, k));
        high.chain([shifted.below_degree(var, j + 1)]).collect()
    };
    determinant(shifts(p, n - j).chain(shifts(q, m - j)).map(row).collect())
}

/// Checks that the factors of `unit` times the product of `expected` are exactly those.
fn assert_factors(unit: i64, expected: &[(Poly, u32)]) {
    let budget = Budget::default();
    let powers = expected.iter().map(|(factor, count)| factor.pow(*count, &budget).unwrap());
    let product = powers.fold(Poly::constant(unit), |product, power| times(&product, &power));
    let Factored { unit: found_unit, factors } = product.factor(&budget).unwrap();
    assert_eq!((found_unit, factors.len()), (unit.into(), expected.len()), "{factors:?}");
    assert!(expected.iter().all(|factor| factors.contains(factor)), "{factors:?}");
}

#[test]
fn subresultants_are_sylvesters_determinants() {
    let (mut random, budget) = (Random::new(1), Budget::default());
    for round in 0..300 {
        let vars = 1 + round % 3;
        let [p, q] = [(); 2].map(|()| random_poly(&mut random, vars, 8 - vars, 5));
        let x = Var::from_index(random.below(vars));
        if p.degree(x) == 0 || q.degree(x) == 0 {
            continue;
        }
        assert_eq!(p.resultant(&q, x, &budget), Ok(sylvester(&p, &q, x, 0)), "{p:?}, {q:?}");
        for (found, j) in p.subresultants(&q, x, &budget).unwrap().into_iter().zip(0..) {
            let expected = sylvester(&p, &q, x, j);
            assert!(found == expected || found == -expected, "{p:?}, {q:?}, {j}");
        }
        let (quotient, remainder, count) = p.pseudo_divide(&q, x, &budget).unwrap();
        let scale = q.leading_coefficient(x).pow(count, &budget).unwrap();
        assert_eq!(times(&scale, &p), times(&quotient, &q) + &remainder);
        assert!(remainder.degree(x) < q.degree(x));
        assert_eq!(p.pseudo_remainder(&q, x, &budget), Ok((remainder, count)));
    }
}

#[test]
fn known_irreducibles_in_one_variable_are_found_again() {
    let irreducibles = [
        "x",
        "x+1",
        "3x-2",
        "x^2-2",
        "x^2+x+1",
        "5x^3-7",
        "x^4+1",
        "x^4-10x^2+1",
        "6x^5-5x+10",
        "x^8-40x^6+352x^4-960x^2+576",
        "2^90x^3+3^70x-3",
        "7^40x-2^100",
        "x^12-x^6+1",
    ];
    let (mut irreducibles, mut random) = (irreducibles.map(poly), Random::new(2));
    for round in 0..150 {
        random.shuffle(&mut irreducibles);
        let chosen = irreducibles[..1 + round % 6].iter();
        let expected: Vec<_> =
            chosen.map(|p| (p.clone(), 1 + random.below(5) as u32 / 3)).collect();
        assert_factors(random.between(-3, 3) | 1, &expected);
    }
}
