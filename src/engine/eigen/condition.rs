//! The eigen-condition: equations that can be written `x v = A v` with a constant matrix `A`.
//!
//! Each equation is read as `x p = q`, where `q` is free of `x`. Any `x` left in `p` is the clone of
//! the multilinear transformation, and the rows `x (x^k m) = x^(k+1) m` tie it to the original. Rows
//! whose `q` is outside the span of all `p` are dropped until none is. The linear algebra is
//! Bareiss's, on polynomials in the symbols, so it is exact and only pivots need a zero test.

use std::collections::{BTreeMap, BTreeSet};

use super::state::{State, Vector};
use crate::budget::{Budget, Limited};
use crate::conflict::BitSet;
use crate::num::Int;
use crate::poly::{Monomial, Poly, Var};

/// Wherever the equations hold, `var` is a root of `characteristic`, or all of `vector` is zero.
#[derive(Clone)]
pub struct Witness {
    pub var: Var,
    pub characteristic: Poly,
    pub vector: Vec<Poly>,
    /// The positions of the equations used.
    pub equations: BitSet,
}

impl Witness {
    /// An equation in one open variable transforms into its companion matrix, with 1 in the vector.
    /// This picks the one of least degree.
    pub fn univariate(state: &State) -> Option<Witness> {
        let rows = state.equations.iter().enumerate();
        let found = rows.filter_map(|(at, row)| Some((at, row.poly(), state.sole_open_var(row)?)));
        let (at, poly, var) =
            found.min_by_key(|(_, poly, var)| (poly.degree(*var), poly.terms().len()))?;
        let (characteristic, vector) = (Poly::clone(poly), vec![Poly::constant(1)]);
        Some(Witness { var, characteristic, vector, equations: BitSet::from_iter([at]) })
    }

    /// For the first variable that has one, taking those of short equations first.
    pub fn find(state: &State, budget: &Budget) -> Limited<Option<Witness>> {
        let mut occurrences: BTreeMap<Var, Vec<usize>> = BTreeMap::new();
        for (at, row) in state.equations.iter().enumerate() {
            budget.tick(5 * row.poly().vars().len())?;
            state.open_vars(row).for_each(|var| occurrences.entry(var).or_default().push(at));
        }
        let mut occurrences = Vec::from_iter(occurrences);
        let length = |&at: &usize| state.equations[at].poly().vars().len();
        occurrences.sort_by_cached_key(|(_, rows)| (rows.iter().map(length).min(), !rows.len()));
        for (var, equations) in occurrences {
            if let Some(witness) =
                fixpoint(var, multilinear(var, &equations, state, budget)?, state, budget)?
            {
                return Ok(Some(witness));
            }
        }
        Ok(None)
    }
}

/// `x p = q`.
struct Linear {
    p: Vector,
    q: Vector,
    /// `None` for a row that only ties the clone to `x`.
    equation: Option<usize>,
}

fn multilinear(
    var: Var,
    equations: &[usize],
    state: &State,
    budget: &Budget,
) -> Limited<Vec<Linear>> {
    let x = Monomial::power(var, 1);
    let (mut rows, mut cloned) = (Vec::new(), BTreeSet::new());
    for &at in equations {
        let (mut p, mut q) = (Vector::new(), Vector::new());
        for (monomial, coefficient) in state.vector(state.equations[at].poly()) {
            let Some(lower) = monomial.div(&x) else {
                q.insert(monomial, -coefficient);
                continue;
            };
            budget.tick(10 + 30 * lower.degree(var) as usize)?;
            cloned.extend(std::iter::successors(lower.div(&x), |monomial| monomial.div(&x)));
            p.insert(lower, coefficient);
        }
        rows.push(Linear { p, q, equation: Some(at) });
    }
    let unit = |monomial| Vector::from([(monomial, Poly::constant(1))]);
    let tie = |m: Monomial| Linear { q: unit(m.mul(&x)), p: unit(m), equation: None };
    Ok(cloned.into_iter().map(tie).chain(rows).collect())
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Column {
    Monomial(Monomial),
    /// The multiple of this row's `p` that has been added.
    Row(usize),
}

type Entries = BTreeMap<Column, Poly>;

/// One step of Bareiss's elimination: clears `column` in `rows`, and replaces the last pivot.
fn eliminate(
    mut pivot_row: Entries,
    column: &Column,
    rows: &mut [Entries],
    last_pivot: &mut Poly,
    budget: &Budget,
) -> Limited<()> {
    let pivot = pivot_row.remove(column).expect("a pivot is not zero");
    for row in rows {
        budget.tick(3)?;
        let factor = row.remove(column);
        if factor.is_none() && pivot == *last_pivot {
            continue;
        }
        for entry in row.values_mut() {
            *entry = entry.mul(&pivot, budget)?;
        }
        if let Some(factor) = factor {
            for (column, above) in &pivot_row {
                let entry = row.entry(column.clone()).or_default();
                *entry = std::mem::take(entry) - above.mul(&factor, budget)?;
            }
        }
        row.retain(|_, entry| !entry.is_zero());
        for entry in row.values_mut() {
            *entry = entry.div_exact(last_pivot, budget)?.expect("every entry is a minor");
        }
    }
    *last_pivot = pivot;
    Ok(())
}

/// The first monomial whose entry is not zero at the point.
fn first_monomial(row: &Entries, state: &State, budget: &Budget) -> Limited<Option<Column>> {
    for (column, entry) in row {
        if matches!(column, Column::Monomial(_)) && !state.is_zero(entry, budget)? {
            return Ok(Some(column.clone()));
        }
    }
    Ok(None)
}

fn fixpoint(
    var: Var,
    mut rows: Vec<Linear>,
    state: &State,
    budget: &Budget,
) -> Limited<Option<Witness>> {
    while rows.iter().any(|row| row.equation.is_some()) {
        let count = rows.len();
        budget.tick(rows.iter().map(|row| 10 * (row.p.len() + row.q.len())).sum())?;
        // Most rows fall to a monomial that no `p` has.
        let reached: BTreeSet<Monomial> =
            rows.iter().flat_map(|row| row.p.keys()).cloned().collect();
        rows.retain(|row| row.q.keys().all(|monomial| reached.contains(monomial)));
        if rows.len() < count {
            continue;
        }
        let entries = |vector: &Vector| -> Entries {
            vector.iter().map(|(m, entry)| (Column::Monomial(m.clone()), entry.clone())).collect()
        };
        // Every `q`, and then every `p`, which are used up from the end.
        let mut matrix: Vec<Entries> = rows.iter().map(|row| entries(&row.q)).collect();
        for (at, row) in rows.iter().enumerate().rev() {
            matrix.push(
                entries(&row.p).into_iter().chain([(Column::Row(at), Poly::constant(1))]).collect(),
            );
        }
        let (mut scale, mut independent) = (Poly::constant(1), Vec::new());
        for at in 0..count {
            let row = matrix.pop().unwrap_or_default();
            if let Some(column) = first_monomial(&row, state, budget)? {
                eliminate(row, &column, &mut matrix, &mut scale, budget)?;
                independent.push(at);
            }
        }
        let mut outside = BitSet::default();
        for (at, row) in matrix.iter().enumerate() {
            outside.extend(first_monomial(row, state, budget)?.map(|_| at));
        }
        // Now `scale * q` plus the recorded multiples of the `p` is zero for each row not outside.
        if let Some(block) = smallest_block(&matrix, &independent, &outside, budget)? {
            return witness(var, &rows, &matrix, &block, &scale, budget).map(Some);
        }
        rows = rows
            .into_iter()
            .zip(0..)
            .filter(|(_, at)| !outside.contains(*at))
            .map(|r| r.0)
            .collect();
    }
    Ok(None)
}

/// The fewest independent rows whose `q` need only their own `p`, and are not `outside`.
fn smallest_block(
    matrix: &[Entries],
    independent: &[usize],
    outside: &BitSet,
    budget: &Budget,
) -> Limited<Option<Vec<usize>>> {
    let mut smallest: Option<Vec<usize>> = None;
    for &start in independent {
        let (mut block, mut seen, mut next) = (vec![start], BitSet::from_iter([start]), 0);
        while let Some(&at) = block.get(next) {
            budget.tick(1 + matrix[at].len())?;
            for column in matrix[at].keys() {
                if let &Column::Row(needed) = column
                    && !seen.contains(needed)
                {
                    seen.insert(needed);
                    block.push(needed);
                }
            }
            next += 1;
        }
        if !seen.meets(outside) {
            smallest = smallest.into_iter().chain([block]).min_by_key(Vec::len);
        }
    }
    Ok(smallest)
}

fn witness(
    var: Var,
    rows: &[Linear],
    matrix: &[Entries],
    block: &[usize],
    scale: &Poly,
    budget: &Budget,
) -> Limited<Witness> {
    // `scale * (x - A)`. Its principal minors lead with powers of `scale * x`, so none is zero.
    let diagonal = scale.mul_term(&Int::ONE, &Monomial::power(var, 1));
    let pencil_row = |&at: &usize| {
        let mut row = matrix[at].clone();
        row.retain(|column, _| matches!(column, Column::Row(_)));
        let entry = row.entry(Column::Row(at)).or_default();
        *entry = &*entry + &diagonal;
        row
    };
    let mut pencil: Vec<Entries> = block.iter().map(pencil_row).collect();
    let mut characteristic = Poly::constant(1);
    while let Some(row) = pencil.pop() {
        let column = Column::Row(block[pencil.len()]);
        eliminate(row, &column, &mut pencil, &mut characteristic, budget)?;
    }
    let poly = |&at: &usize| {
        let parts = rows[at].p.iter().map(|(monomial, entry)| entry.mul_term(&Int::ONE, monomial));
        Poly::from_terms(parts.flat_map(Poly::into_terms).collect())
    };
    let equations = block.iter().filter_map(|&at| rows[at].equation).collect();
    Ok(Witness { var, characteristic, vector: block.iter().map(poly).collect(), equations })
}
