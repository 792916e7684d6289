//! Propagation of values: once all but one column of an equation have a value, so has the last, and
//! once its factors have one, so has a monomial. With one factor open it is a multiple of that.
//!
//! The simplex would find the linear consequences only as conflicts, and the others never. In a
//! system that is unrolled over time, this runs it forward from its initial state. It works on the
//! definitions of the sums, which are short and never change, and not on the tableau.

use std::ops::Range;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::budget::charge_arithmetic;
use crate::formula::Lit;
use crate::kernel::simplex::{Column, Entries, Side};
use crate::num::{Int, Rational};

/// A longer sum is left to the simplex, since each visit may read all of it.
const LONGEST_SUM: usize = 40;
/// Repeated squaring doubles the length of a value, so it has to stop somewhere.
const LONGEST_VALUE: u64 = 4096;

/// Why a bound holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Lit(Lit),
    /// One side of a value.
    Value(FactId, Side),
}

pub type FactId = u32;

pub enum Definition {
    Variable,
    /// Variables with their exponents.
    Product(SmallVec<[(Column, u32); 2]>),
    Sum(Entries),
}

/// That a column has a value.
pub struct Fact {
    pub column: Column,
    pub value: Rational,
    /// The column whose definition gave it, unless bounds did.
    source: Option<Column>,
    premises: Range<usize>,
    /// An earlier fact on the column.
    replaced: Option<FactId>,
}

/// What follows from a definition.
pub enum Derived {
    Fact(FactId),
    Multiple(Multiple),
}

/// That a product is `slope` times its one factor without a value.
pub struct Multiple {
    pub product: Column,
    pub factor: Column,
    pub slope: Rational,
    /// The values of the other factors.
    premises: SmallVec<[FactId; 1]>,
}

struct Node {
    definition: Definition,
    /// The columns whose definitions have this one.
    users: Vec<Column>,
    fact: Option<FactId>,
}

#[derive(Default)]
pub struct Values {
    nodes: Vec<Node>,
    facts: Vec<Fact>,
    /// Each has a cause of a fact's lower side, and one of its upper side.
    premises: Vec<[Cause; 2]>,
    /// The definitions that have yet to be visited, from `visited` on.
    agenda: Vec<Column>,
    visited: usize,
}

/// A point to which [`Values::undo`] can return.
#[derive(Clone, Copy)]
pub struct Mark {
    facts: usize,
    agenda: usize,
    visited: usize,
}

impl Values {
    pub fn add_column(&mut self, definition: Definition) {
        let column = self.nodes.len() as Column;
        let parts: SmallVec<[Column; 4]> = match &definition {
            Definition::Product(factors) => factors.iter().map(|factor| factor.0).collect(),
            Definition::Sum(terms) if terms.len() <= LONGEST_SUM => {
                terms.iter().map(|t| t.0).collect()
            }
            _ => SmallVec::new(),
        };
        parts.iter().for_each(|&part| self.nodes[part as usize].users.push(column));
        self.agenda.extend(parts.iter().any(|&part| self.of(part).is_some()).then_some(column));
        self.nodes.push(Node { definition, users: Vec::new(), fact: None });
    }

    pub fn is_sum(&self, column: Column) -> bool {
        matches!(self.nodes[column as usize].definition, Definition::Sum(_))
    }

    pub fn of(&self, column: Column) -> Option<FactId> {
        self.nodes[column as usize].fact
    }

    pub fn fact(&self, id: FactId) -> &Fact {
        &self.facts[id as usize]
    }

    /// Whether it comes from the definition of a product, so that no linear reasoning gives it.
    pub fn is_nonlinear(&self, id: FactId) -> bool {
        self.fact(id).source.is_some_and(|source| !self.is_sum(source))
    }

    pub fn mark(&self) -> Mark {
        Mark { facts: self.facts.len(), agenda: self.agenda.len(), visited: self.visited }
    }

    pub fn undo(&mut self, mark: Mark) {
        for fact in self.facts.drain(mark.facts..).rev() {
            self.nodes[fact.column as usize].fact = fact.replaced;
            self.premises.truncate(fact.premises.start);
        }
        self.agenda.truncate(mark.agenda);
        self.visited = mark.visited;
    }

    /// The column's bounds have met. If its value was known, they explain it from now on, which
    /// lets a conflict speak of a state and not of the whole path to it.
    pub fn fix(&mut self, column: Column, value: &Rational, causes: [Cause; 2]) {
        if self.of(column).is_none_or(|known| self.fact(known).value == *value) {
            self.premises.push(causes);
            self.record(column, value.clone(), None, self.premises.len() - 1);
        }
    }

    fn record(
        &mut self,
        column: Column,
        value: Rational,
        source: Option<Column>,
        start: usize,
    ) -> FactId {
        let (id, node) = (self.facts.len() as FactId, &mut self.nodes[column as usize]);
        let replaced = node.fact.replace(id);
        if replaced.is_none_or(|old| self.facts[old as usize].value != value) {
            self.agenda.extend(node.users.iter().filter(|&&user| Some(user) != source));
            let is_equation = source.is_none() && matches!(node.definition, Definition::Sum(_));
            self.agenda.extend(is_equation.then_some(column));
        }
        let premises = start..self.premises.len();
        self.facts.push(Fact { column, value, source, premises, replaced });
        id
    }

    /// The next value that follows. It replaces a different one only for a column that is defined
    /// by others, so this ends.
    pub fn derive(&mut self) -> Option<Derived> {
        while let Some(&source) = self.agenda.get(self.visited) {
            self.visited += 1;
            charge_arithmetic(2);
            let start = self.premises.len();
            let mut premises = std::mem::take(&mut self.premises);
            let found = match &self.nodes[source as usize].definition {
                Definition::Product(factors) => self.multiply(source, factors, &mut premises),
                Definition::Sum(terms) if terms.len() <= LONGEST_SUM => {
                    self.solve(source, terms, &mut premises)
                }
                _ => None,
            };
            self.premises = premises;
            if let Some((column, value)) = found
                && value.bits() <= LONGEST_VALUE
                && self.of(column).is_none_or(|known| self.fact(known).value != value)
            {
                return Some(Derived::Fact(self.record(column, value, Some(source), start)));
            }
            self.premises.truncate(start);
            if let Some(multiple) = self.as_multiple(source) {
                return Some(Derived::Multiple(multiple));
            }
        }
        None
    }

    /// Each slope takes a column of its own for good, so only the values of atoms count here, which
    /// are few.
    fn as_multiple(&self, product: Column) -> Option<Multiple> {
        let Definition::Product(factors) = &self.nodes[product as usize].definition else {
            return None;
        };
        let (mut open, mut slope, mut premises) = (None, Rational::ONE, SmallVec::new());
        for &(column, exponent) in factors {
            match self.of(column).map(|id| (id, self.fact(id))) {
                Some((id, Fact { value, source: None, .. })) if !value.is_zero() => {
                    slope = times_power(&slope, value, exponent)?;
                    premises.push(id);
                }
                None if exponent == 1 && open.is_none() => open = Some(column),
                _ => return None,
            }
        }
        Some(Multiple { product, factor: open?, slope, premises })
    }

    /// Records that `difference`, the sum for the two sides of a multiple, is zero.
    pub fn equate(&mut self, multiple: Multiple, difference: Column) -> FactId {
        let start = self.premises.len();
        self.premises.extend(multiple.premises.into_iter().flat_map(both_sides));
        self.record(difference, Rational::ZERO, Some(multiple.product), start)
    }

    fn multiply(
        &self,
        monomial: Column,
        factors: &[(Column, u32)],
        premises: &mut Vec<[Cause; 2]>,
    ) -> Option<(Column, Rational)> {
        let known = factors.iter().filter_map(|&(column, _)| self.of(column));
        if let Some(zero) = known.filter(|&id| self.fact(id).value.is_zero()).min() {
            premises.extend(both_sides(zero));
            return Some((monomial, Rational::ZERO));
        }
        let mut product = Rational::ONE;
        for &(column, exponent) in factors {
            let id = self.of(column)?;
            product = times_power(&product, &self.fact(id).value, exponent)?;
            premises.extend(both_sides(id));
        }
        Some((monomial, product))
    }

    /// Solves `sum = terms` for the one term without a value, or else for the sum.
    fn solve(
        &self,
        sum: Column,
        terms: &[(Column, Int)],
        premises: &mut Vec<[Cause; 2]>,
    ) -> Option<(Column, Rational)> {
        let own = (sum, -Int::ONE);
        let mut open = terms.iter().filter(|term| self.of(term.0).is_none());
        let (unknown, slope) = match open.next() {
            None => &own,
            Some(term) if self.of(sum).is_some() && open.next().is_none() => term,
            Some(_) => return None,
        };
        charge_arithmetic(4 * terms.len() as u64);
        let mut rest = Rational::ZERO;
        for (column, coefficient) in terms.iter().chain([&own]).filter(|term| term.0 != *unknown) {
            let id = self.of(*column).expect("it has a value");
            rest.add_product(&self.fact(id).value, &coefficient.clone().into());
            // The unknown falls as a column rises whose coefficient has the same sign.
            let falls = coefficient.is_negative() == slope.is_negative();
            premises.push(
                Side::BOTH.map(|side| Cause::Value(id, if falls { side.opposite() } else { side })),
            );
        }
        Some((*unknown, rest * Rational::new(-Int::ONE, slope.clone())))
    }

    /// The asserted literals behind `causes`, each once.
    pub fn explain(&self, causes: &[Cause]) -> Vec<Lit> {
        let (mut lits, mut pending, mut seen) = (Vec::new(), causes.to_vec(), FxHashSet::default());
        while let Some(cause) = pending.pop() {
            match cause {
                Cause::Lit(lit) => lits.push(lit),
                Cause::Value(id, side) if seen.insert((id, side as u8)) => {
                    let premises = &self.premises[self.fact(id).premises.clone()];
                    pending.extend(premises.iter().map(|sides| sides[side as usize]));
                }
                Cause::Value(..) => {}
            }
        }
        charge_arithmetic(2 * (lits.len() + seen.len()) as u64);
        if !seen.is_empty() {
            lits.sort_unstable();
            lits.dedup();
        }
        lits
    }
}

/// The premises of what needs the whole of a value for each of its own sides.
fn both_sides(id: FactId) -> [[Cause; 2]; 2] {
    Side::BOTH.map(|side| [Cause::Value(id, side); 2])
}

/// `None` if that could be too long.
fn times_power(factor: &Rational, base: &Rational, exponent: u32) -> Option<Rational> {
    let bits = factor.bits() + base.bits() * u64::from(exponent);
    (bits <= LONGEST_VALUE).then(|| factor * &base.pow(exponent))
}
