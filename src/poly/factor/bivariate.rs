//! Hensel lifting from one variable to two, over a prime field.
//!
//! Divided by its leading coefficient, the polynomial is monic in `x` over the power series in
//! `y - anchor`, and its coprime factors at the anchor extend uniquely, one order at a time. If they
//! belong to true factors, multiplying the leading coefficient back in makes the series end.

use crate::budget::Limited;
use crate::num::Residue;
use crate::poly::modular::{ModPoly, ModRing, trimmed};
use crate::poly::zippel::Bivariate;

/// For each power of `y - anchor`, a polynomial in `x`.
type Series = Vec<ModPoly>;

/// The factors of `poly` that are `known` at `y = anchor`, each with the leading coefficient of
/// `poly`. `None` if they are not coprime there, or if their product is wrong at the point `test`.
pub fn lift(
    poly: &Bivariate,
    anchor: Residue,
    known: &[ModPoly],
    test: (Residue, Residue),
    ring: ModRing,
) -> Limited<Option<Vec<Bivariate>>> {
    let field = ring.field;
    let order = poly.iter().map(Vec::len).max().unwrap_or(0);
    let shifted: Bivariate =
        poly.iter().map(|row| ring.shifted(row.clone(), anchor)).collect::<Limited<_>>()?;
    let lead = &shifted[shifted.len() - 1];
    if lead.first().is_none_or(|constant| constant.is_zero()) {
        return Ok(None);
    }
    let recip = ring.recip_series(lead, order)?;
    let monic =
        shifted.iter().map(|row| ring.mul_series(row, &recip, order)).collect::<Limited<_>>()?;
    let start = known.iter().map(|factor| ring.monic(factor.clone())).collect();
    let Some(series) = lift_monic(&transposed(monic, order), start, ring)? else { return Ok(None) };

    let mut factors: Vec<Bivariate> = Vec::new();
    for (series, known) in series.into_iter().zip(known) {
        let restore =
            |row: &ModPoly| ring.shifted(ring.mul_series(row, lead, order)?, field.neg(anchor));
        factors.push(transposed(series, known.len()).iter().map(restore).collect::<Limited<_>>()?);
    }
    ring.budget.tick(poly.len() * order)?;
    let at = |poly: &Bivariate| {
        ring.value(&poly.iter().map(|row| ring.value(row, test.1)).collect::<ModPoly>(), test.0)
    };
    let excess = field.pow(ring.value(&poly[poly.len() - 1], test.1), known.len() as u64 - 1);
    let product =
        factors.iter().fold(field.one(), |product, factor| field.mul(product, at(factor)));
    Ok((product == field.mul(excess, at(poly))).then_some(factors))
}

/// Swaps the two variables, giving `count` rows.
fn transposed(rows: Vec<ModPoly>, count: usize) -> Vec<ModPoly> {
    let column =
        |j| trimmed(rows.iter().map(|row| row.get(j).copied().unwrap_or_default()).collect());
    (0..count).map(column).collect()
}

fn lift_monic(target: &Series, start: Vec<ModPoly>, ring: ModRing) -> Limited<Option<Vec<Series>>> {
    // An error is shared out among the factors by partial fractions.
    let mut shares = Vec::new();
    for factor in &start {
        let Some(share) = ring.recip_mod(&ring.divide(target[0].clone(), factor)?.0, factor)?
        else {
            return Ok(None);
        };
        shares.push(share);
    }
    // `products[i]` is the product of the factors before the i-th.
    let mut products: Vec<Series> = vec![vec![vec![ring.field.one()]]];
    for factor in &start[..start.len() - 1] {
        products.push(vec![ring.mul(&products[products.len() - 1][0], factor)?]);
    }
    let mut factors: Vec<Series> = start.into_iter().map(|factor| vec![factor]).collect();
    for (order, wanted) in target.iter().enumerate().skip(1) {
        // What the orders already known on both sides give to this order of each product.
        let mut middles = vec![Vec::new(); factors.len()];
        let mut total = Vec::new();
        for (i, middle) in middles.iter_mut().enumerate().skip(1) {
            for k in 1..order {
                ring.add_product(middle, &products[i][k], &factors[i][order - k])?;
            }
            let before = std::mem::replace(&mut total, middle.clone());
            ring.add_product(&mut total, &before, &factors[i][0])?;
        }
        let error = ring.sub(wanted.clone(), &total);
        let mut before = Vec::new();
        for (i, mut product) in middles.into_iter().enumerate() {
            let base = &factors[i][0];
            let correction =
                ring.mul_mod(&ring.divide(error.clone(), base)?.1, &shares[i], base)?;
            if i + 1 < factors.len() {
                ring.add_product(&mut product, &before, base)?;
                ring.add_product(&mut product, &products[i][0], &correction)?;
            }
            factors[i].push(correction);
            products[i].push(std::mem::replace(&mut before, product));
        }
    }
    Ok(Some(factors))
}
