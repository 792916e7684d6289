//! Numbers the monomials that come up in a product or a division, and hands them back in order.
//!
//! Exponents are read as the digits of one word, so that multiplying monomials is adding words and
//! the order is kept. Where most words occur, the word is the slot. Otherwise a hash table gives out
//! slots, and a heap, which sees each monomial only once, orders them.

use std::collections::BinaryHeap;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::limits::reserve;
use super::{Monomial, Power, Term, Var};
use crate::budget::{Budget, Limited};

/// The most slots that a dense table may have.
const MAX_DENSE: u64 = 1 << 20;

/// Each variable with the weight of its digit, the highest first.
pub struct Packing(Vec<(Var, u64)>);

impl Packing {
    /// For exponents up to `degrees`, with the number of words that they span, if a word holds it.
    fn new(degrees: &[Power]) -> Option<(Packing, u64)> {
        let (mut weights, mut span) = (Vec::with_capacity(degrees.len()), 1u64);
        for degree in degrees {
            weights.push((degree.var, span));
            span = span.checked_mul(u64::from(degree.exponent) + 1)?;
        }
        weights.reverse();
        Some((Packing(weights), span))
    }

    #[inline]
    fn pack(&self, monomial: &Monomial) -> u64 {
        let mut weights = self.0.iter();
        let digit = |power: &Power| {
            let (_, weight) =
                weights.find(|(var, _)| *var == power.var).expect("a packed variable");
            weight * u64::from(power.exponent)
        };
        monomial.powers().iter().map(digit).sum()
    }

    #[inline]
    fn unpack(&self, mut word: u64) -> Monomial {
        let mut monomial = Monomial::one();
        for &(var, weight) in &self.0 {
            if word >= weight {
                monomial.push_lowest(Power { var, exponent: (word / weight) as u32 });
                word %= weight;
            }
        }
        monomial
    }
}

pub struct Sparse<K> {
    slots: FxHashMap<K, usize>,
    waiting: BinaryHeap<(K, usize)>,
}

impl<K: Clone + Ord + Hash> Sparse<K> {
    fn new(capacity: usize) -> Self {
        let slots = FxHashMap::with_capacity_and_hasher(capacity, Default::default());
        Sparse { slots, waiting: BinaryHeap::with_capacity(capacity) }
    }

    #[inline]
    fn slot(&mut self, key: K) -> usize {
        let fresh = self.slots.len();
        *self.slots.entry(key).or_insert_with_key(|key| {
            self.waiting.push((key.clone(), fresh));
            fresh
        })
    }
}

/// Slots for the multiples of one row of monomials.
pub enum Slots<'a> {
    Dense { packing: Packing, row: Vec<u64>, count: usize, waiting: usize },
    Packed { packing: Packing, row: Vec<u64>, table: Sparse<u64> },
    Unpacked { row: &'a [Term], table: Sparse<Monomial> },
}

impl<'a> Slots<'a> {
    /// No monomial will exceed `degrees`, and about `visits` will be looked up.
    pub fn new(row: &'a [Term], degrees: &[Power], visits: usize) -> Slots<'a> {
        let capacity = visits.min(1 << 10);
        let Some((packing, span)) = Packing::new(degrees) else {
            return Slots::Unpacked { row, table: Sparse::new(capacity) };
        };
        let row = row.iter().map(|term| packing.pack(&term.monomial)).collect();
        if span <= MAX_DENSE && span / 4 <= visits as u64 {
            Slots::Dense { packing, row, count: span as usize, waiting: span as usize }
        } else {
            Slots::Packed { packing, row, table: Sparse::new(capacity) }
        }
    }

    pub fn count(&self) -> usize {
        match self {
            Slots::Dense { count, .. } => *count,
            Slots::Packed { table, .. } => table.slots.len(),
            Slots::Unpacked { table, .. } => table.slots.len(),
        }
    }

    pub fn slot(&mut self, monomial: &Monomial) -> usize {
        match self {
            Slots::Dense { packing, .. } => packing.pack(monomial) as usize,
            Slots::Packed { packing, table, .. } => table.slot(packing.pack(monomial)),
            Slots::Unpacked { table, .. } => table.slot(monomial.clone()),
        }
    }

    /// Sets `found` to the slots of `shift` times each monomial of the row.
    pub fn of_row(
        &mut self,
        shift: &Monomial,
        found: &mut Vec<usize>,
        budget: &Budget,
    ) -> Limited<()> {
        found.clear();
        let ticks = match self {
            Slots::Dense { packing, row, .. } => {
                let shift = packing.pack(shift);
                found.extend(row.iter().map(|word| (word + shift) as usize));
                return Ok(());
            }
            Slots::Packed { packing, row, table } => {
                let shift = packing.pack(shift);
                found.extend(row.iter().map(|word| table.slot(word + shift)));
                2 + (table.slots.len() >> 13).min(4)
            }
            Slots::Unpacked { row, table } => {
                found.extend(row.iter().map(|term| table.slot(term.monomial.mul(shift))));
                12 + 2 * shift.powers().len()
            }
        };
        reserve(self.count(), 2 * size_of::<Term>(), budget)?;
        budget.tick(ticks * found.len())
    }

    /// Takes out the greatest monomial left whose slot `read` has a value for.
    #[inline]
    pub fn pop<T>(&mut self, read: impl Fn(usize) -> Option<T>) -> Option<(Monomial, T)> {
        fn first<K: Ord, T>(
            table: &mut Sparse<K>,
            read: impl Fn(usize) -> Option<T>,
        ) -> Option<(K, T)> {
            let depth = u64::from(table.waiting.len().checked_ilog2()?);
            std::iter::from_fn(|| table.waiting.pop()).find_map(|(key, slot)| {
                crate::budget::charge_arithmetic(depth);
                Some((key, read(slot)?))
            })
        }
        match self {
            Slots::Dense { packing, waiting, .. } => {
                let (slot, value) =
                    (0..*waiting).rev().find_map(|slot| Some((slot, read(slot)?)))?;
                *waiting = slot;
                Some((packing.unpack(slot as u64), value))
            }
            Slots::Packed { packing, table, .. } => {
                first(table, read).map(|(word, value)| (packing.unpack(word), value))
            }
            Slots::Unpacked { table, .. } => first(table, read),
        }
    }
}
