//! One step of F4: symbolic preprocessing, and elimination modulo a prime.

use rustc_hash::FxHashSet;
use tiny_sort::stable::sort_by_key;

use super::table::{Id, Table};
use super::trace::{Multiple, Recipe};
use crate::budget::{Budget, Limited};
use crate::num::{PrimeField, Residue};
use crate::poly::Monomial;
use crate::poly::limits::reserve;

/// Multiplications modulo the prime.
const PRODUCTS_PER_TICK: usize = 6;

/// A monic polynomial, the greatest monomial first.
pub struct Element {
    pub monomials: Vec<Id>,
    coefficients: Vec<Residue>,
}

impl Element {
    pub fn monic(monomials: Vec<Id>, mut coefficients: Vec<Residue>, field: PrimeField) -> Element {
        let recip = coefficients.first().map_or(Residue::ZERO, |&lead| field.recip(lead));
        coefficients.iter_mut().for_each(|c| *c = field.mul(*c, recip));
        Element { monomials, coefficients }
    }
}

/// Its coefficients are those of its element.
#[derive(Clone)]
struct Row {
    multiple: Multiple,
    columns: Vec<u32>,
}

type Made = Vec<(Element, Recipe)>;

pub struct Matrix<'a> {
    old: &'a [Element],
    /// Elements that this step has made, numbered on from the old ones.
    made: Made,
    /// The monomial of each column, the greatest first.
    monomials: Vec<Id>,
    /// For each column, the row that leads there.
    pivots: Vec<Option<Row>>,
    /// The rows to reduce.
    waiting: Vec<Row>,
    one: Id,
}

impl<'a> Matrix<'a> {
    /// Takes the `given` rows, each with whether it may serve as a pivot, and adds a multiple of
    /// the basis for every monomial that one can cancel.
    pub fn new(
        given: Vec<(Multiple, bool)>,
        old: &'a [Element],
        basis: &[usize],
        table: &mut Table,
        budget: &Budget,
    ) -> Limited<Matrix<'a>> {
        const UNSEEN: u32 = u32::MAX;
        let (mut places, mut monomials, mut entries) = (Vec::new(), Vec::new(), 0);
        let mut expand = |multiple: Multiple, table: &mut Table, monomials: &mut Vec<Id>| {
            let own = &old[multiple.element as usize].monomials;
            entries += own.len();
            budget.tick(5 + own.len())?;
            reserve(table.bytes + entries * size_of::<Id>(), 1, budget)?;
            let columns: Vec<Id> =
                own.iter().map(|&id| table.product(id, multiple.shift)).collect();
            places.resize(table.len(), UNSEEN);
            let is_new = |&&id: &&Id| std::mem::replace(&mut places[id as usize], 0) == UNSEEN;
            monomials.extend(columns.iter().filter(is_new));
            Ok(Row { multiple, columns })
        };
        let (mut pivots, mut waiting) = (Vec::new(), Vec::new());
        let (mut led, mut taken) = (FxHashSet::default(), FxHashSet::default());
        for (multiple, may_lead) in
            given.into_iter().filter(|&(multiple, _)| taken.insert(multiple))
        {
            let row = expand(multiple, table, &mut monomials)?;
            if may_lead && led.insert(row.columns[0]) { &mut pivots } else { &mut waiting }
                .push(row);
        }
        let mut reducers: Vec<usize> = basis.to_vec();
        sort_by_key(&mut reducers, |&element| old[element].monomials.len());
        let mut next = 0;
        while let Some(&monomial) = monomials.get(next) {
            next += 1;
            budget.tick(2 + reducers.len() / 8)?;
            let divides = |&&element: &&usize| table.divides(old[element].monomials[0], monomial);
            if let Some(&element) =
                reducers.iter().find(divides).filter(|_| !led.contains(&monomial))
            {
                let shift = table.quotient(monomial, old[element].monomials[0]);
                pivots.push(expand(
                    Multiple { element: element as u32, shift },
                    table,
                    &mut monomials,
                )?);
            }
        }
        table.sort(&mut monomials);
        monomials.iter().zip(0..).for_each(|(&id, column)| places[id as usize] = column);
        for row in pivots.iter_mut().chain(&mut waiting) {
            budget.tick(1 + row.columns.len() / 8)?;
            row.columns.iter_mut().for_each(|id| *id = places[*id as usize]);
        }
        let mut by_column = vec![None; monomials.len()];
        for row in pivots {
            let lead = row.columns[0] as usize;
            by_column[lead] = Some(row);
        }
        sort_by_key(&mut waiting, |row| (!row.columns[0], row.columns.len()));
        let one = table.id(Monomial::one());
        Ok(Matrix { old, made: Vec::new(), monomials, pivots: by_column, waiting, one })
    }

    /// Gives all elements made, and the numbers of those with new leading monomials, the least first.
    pub fn reduce(mut self, field: PrimeField, budget: &Budget) -> Limited<(Made, Vec<usize>)> {
        let (mut dense, mut leads) = (vec![Residue::ZERO; self.monomials.len()], Vec::new());
        for row in std::mem::take(&mut self.waiting) {
            leads.extend(self.eliminate(&row, &mut dense, field, budget)?);
            // Nothing else matters once the ideal holds 1.
            if let Some(&last) = leads.last().filter(|&&lead| self.monomials[lead] == self.one) {
                leads = vec![last];
                break;
            }
        }
        // Back substitution makes the rows short, and their exact coefficients too.
        leads.sort_unstable_by(|a, b| b.cmp(a));
        let mut results = Vec::new();
        for lead in leads {
            let row = self.pivots[lead].take().expect("a new pivot");
            if row.columns.iter().any(|&column| self.pivots[column as usize].is_some()) {
                self.eliminate(&row, &mut dense, field, budget)?;
            }
            results.push(self.pivots[lead].get_or_insert(row).multiple.element as usize);
        }
        Ok((self.made, results))
    }

    fn coefficients(&self, row: &Row) -> &[Residue] {
        let index = row.multiple.element as usize;
        &self.old.get(index).unwrap_or_else(|| &self.made[index - self.old.len()].0).coefficients
    }

    /// Reduces a row by all pivots. What is left becomes an element and a pivot, in the column returned.
    fn eliminate(
        &mut self,
        row: &Row,
        dense: &mut [Residue],
        field: PrimeField,
        budget: &Budget,
    ) -> Limited<Option<usize>> {
        budget.tick(5 + dense.len() / 16)?;
        for (&column, &coefficient) in row.columns.iter().zip(self.coefficients(row)) {
            dense[column as usize] = coefficient;
        }
        let (mut columns, mut coefficients, mut reducers) = (Vec::new(), Vec::new(), Vec::new());
        for column in row.columns[0] as usize..dense.len() {
            if dense[column].is_zero() {
                continue;
            }
            let factor = std::mem::take(&mut dense[column]);
            let Some(pivot) = &self.pivots[column] else {
                columns.push(column as u32);
                coefficients.push(factor);
                continue;
            };
            budget.tick(2 + pivot.columns.len() / PRODUCTS_PER_TICK)?;
            reducers.push(pivot.multiple);
            for (&at, &entry) in pivot.columns.iter().zip(self.coefficients(pivot)).skip(1) {
                dense[at as usize] = field.sub(dense[at as usize], field.mul(factor, entry));
            }
        }
        let Some(lead) = columns.first().map(|&lead| lead as usize) else { return Ok(None) };
        let monomials = columns.iter().map(|&column| self.monomials[column as usize]).collect();
        let multiple =
            Multiple { element: (self.old.len() + self.made.len()) as u32, shift: self.one };
        let recipe = Recipe { start: row.multiple, reducers };
        self.made.push((Element::monic(monomials, coefficients, field), recipe));
        self.pivots[lead] = Some(Row { multiple, columns });
        Ok(Some(lead))
    }
}
