//! What the simplex relies on, checked in builds with debug assertions.

use std::collections::BTreeMap;

use super::tableau::Row;
use super::{Column, Delta, Side, Simplex};
use crate::invariants::audit;
use crate::num::Int;

impl<Reason: Copy> Simplex<Reason> {
    /// Call between pivots. With no suspects left, it shows that the values are a solution.
    pub(super) fn audit(&self) {
        audit(self.variables.len() + 8 * self.tableau.size(), || {
            let mut counts = vec![0; self.variables.len()];
            let columns = 0..self.variables.len() as Column;
            for column in columns.clone() {
                self.check_bounds(column);
                if let Some(row) = self.tableau.row(column) {
                    self.check_row(column, row);
                    row.entries.iter().for_each(|entry| counts[entry.0 as usize] += 1);
                }
            }
            assert!(
                columns.map(|column| self.tableau.count(column)).eq(counts),
                "occurrences are counted"
            );
        });
    }

    fn check_bounds(&self, column: Column) {
        let (bounds, is_basic) =
            (Side::BOTH.map(|side| self.bound(column, side)), self.tableau.row(column).is_some());
        if let [Some(lower), Some(upper)] = bounds {
            assert!(lower.value <= upper.value, "bounds do not cross");
        }
        if self.variable(column).dormant {
            let is_unused = !is_basic && self.tableau.count(column) == 0;
            assert!(is_unused && bounds.iter().all(Option::is_none), "a dormant sum plays no part");
        } else if self.violated_side(column).is_some() {
            assert!(
                is_basic && self.suspects.iter().any(|suspect| suspect.0.1 == column),
                "only suspects are out of bounds"
            );
        }
    }

    /// A row holds at the values. It also follows from the definitions of the sums, which is what
    /// makes a conflict that is read off it a true one.
    fn check_row(&self, basic: Column, Row { scale, entries }: &Row) {
        assert!(
            *scale > Int::ZERO && entries.is_sorted_by(|a, b| a.0 < b.0),
            "a row is in normal form"
        );
        for (column, coefficient) in entries {
            assert!(
                !coefficient.is_zero() && self.tableau.row(*column).is_none(),
                "entries are non-basic"
            );
        }
        let (mut residue, mut expanded) = (Delta::default(), BTreeMap::<Column, Int>::new());
        for (column, coefficient) in entries.iter().chain([&(basic, -scale)]) {
            let (variable, itself) = (self.variable(*column), [(*column, Int::ONE)]);
            residue.add_multiple(&variable.value, &coefficient.clone().into());
            for (free, factor) in
                if variable.terms.is_empty() { &itself[..] } else { &variable.terms }
            {
                *expanded.entry(*free).or_default() += &(coefficient * factor);
            }
        }
        assert_eq!(residue, Delta::default(), "the values satisfy each row");
        assert!(expanded.values().all(Int::is_zero), "a row follows from the definitions");
    }
}
