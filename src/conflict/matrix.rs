//! The evaluation matrix and its covers.
//!
//! A row is the set of columns that rule out one test point, and a cover meets every row. A row
//! that contains another is met whenever that one is, so only the minimal rows are kept.

use std::cmp::Reverse;

use tiny_sort::stable::sort_by_key;

use super::BitSet;
use crate::budget::{Budget, Limited};

/// The ticks that [`Matrix::small_cover`] may spend on beating the greedy cover.
const EXACT_EFFORT: u64 = 5_000;

#[derive(Clone, Debug, Default)]
pub struct Matrix {
    /// The columns that every cover has.
    forced: BitSet,
    /// The shortest first. Each has two columns or more, none of them forced.
    rows: Vec<BitSet>,
}

impl Matrix {
    /// From the rows that each column rules out. Together they rule out all of `0..rows`.
    pub fn from_columns(rows: usize, columns: &[BitSet], budget: &Budget) -> Limited<Matrix> {
        let mut matrix = Matrix::default();
        for row in 0..rows {
            budget.tick(1 + columns.len() / 4)?;
            let row = (0..columns.len()).filter(|&column| columns[column].contains(row));
            matrix.add_row(row.collect(), budget)?;
        }
        Ok(matrix)
    }

    /// The ticks for one pass over the rows.
    pub fn cost(&self) -> usize {
        self.forced.cost() + self.rows.len() * self.rows.last().map_or(0, BitSet::cost)
    }

    /// Whether every cover meets `row` already.
    pub fn implies(&self, row: &BitSet, budget: &Budget) -> Limited<bool> {
        budget.tick(self.cost())?;
        Ok(row.meets(&self.forced) || self.rows.iter().any(|known| known.is_subset(row)))
    }

    /// Adds a row that is not empty. For a pruned cell, the row has just the constraints that are
    /// known to fail on all of it.
    pub fn add_row(&mut self, row: BitSet, budget: &Budget) -> Limited<()> {
        assert!(!row.is_empty(), "something fails at a test point");
        if self.implies(&row, budget)? {
            return Ok(());
        }
        match row.len() {
            1 => self.add_local_conflict(&row),
            length => {
                self.rows.retain(|known| !row.is_subset(known));
                self.rows.insert(self.rows.partition_point(|known| known.len() <= length), row);
            }
        }
        Ok(())
    }

    /// Stands for test points that were never made, because `columns` together ruled them out.
    pub fn add_local_conflict(&mut self, columns: &BitSet) {
        self.forced.insert_all(columns);
        self.rows.retain(|row| !row.meets(columns));
    }

    /// The columns of a cover that it could do without, one at a time.
    pub fn spare_columns(&self, cover: &BitSet) -> BitSet {
        let mut spare = cover.difference(&self.forced);
        let hits = self.rows.iter().map(|row| row.intersection(cover));
        for hit in hits.filter(|hit| hit.len() == 1) {
            spare = spare.difference(&hit);
        }
        spare
    }

    /// A cover from which no column can go. Ties are broken towards low columns.
    pub fn greedy_cover(&self, budget: &Budget) -> Limited<BitSet> {
        let (mut open, mut cover) = (self.rows.clone(), self.forced.clone());
        while !open.is_empty() {
            let counts = column_counts(&open, budget)?;
            let best = (0..counts.len()).min_by_key(|&column| Reverse(counts[column]));
            let best = best.expect("rows are not empty");
            open.retain(|row| !row.contains(best));
            cover.insert(best);
        }
        while let Some(spare) = self.spare_columns(&cover).iter().last() {
            budget.tick(self.cost())?;
            cover.remove(spare);
        }
        Ok(cover)
    }

    /// A minimum cover if a bounded search finds one, and else the best that it has seen.
    pub fn small_cover(&self, budget: &Budget) -> Limited<BitSet> {
        let mut best = self.greedy_cover(budget)?;
        budget.slice(EXACT_EFFORT, || {
            // If one free column were enough, greed would have found it.
            while best.len() > self.forced.len() + 2
                && let Some(smaller) = self.cover_within(best.len() - 1, |_| true, budget)?
            {
                best = smaller;
            }
            Ok(())
        })?;
        Ok(best)
    }

    /// A `wanted` cover of at most `size` columns, by branch and bound: some column of the shortest
    /// open row is in it, and disjoint rows need a column each. Every minimal cover is offered.
    pub fn cover_within(
        &self,
        size: usize,
        mut wanted: impl FnMut(&BitSet) -> bool,
        budget: &Budget,
    ) -> Limited<Option<BitSet>> {
        let mut branches = vec![(self.forced.clone(), BitSet::default())];
        while let Some((chosen, mut banned)) = branches.pop() {
            budget.tick(10 + 3 * self.cost())?;
            let open = self.rows.iter().filter(|row| !row.meets(&chosen));
            let mut open: Vec<BitSet> = open.map(|row| row.difference(&banned)).collect();
            open.sort_by_cached_key(BitSet::len);
            if chosen.len() + disjoint_rows(&open) > size {
                continue;
            }
            let Some(shortest) = open.first() else {
                if wanted(&chosen) {
                    return Ok(Some(chosen));
                }
                continue;
            };
            let counts = column_counts(&open, budget)?;
            let mut columns: Vec<usize> = shortest.iter().collect();
            sort_by_key(&mut columns, |&column| Reverse(counts[column]));
            let first = branches.len();
            for column in columns {
                let mut extended = chosen.clone();
                extended.insert(column);
                branches.push((extended, banned.clone()));
                banned.insert(column);
            }
            branches[first..].reverse();
        }
        Ok(None)
    }
}

/// How many of the rows have each column.
fn column_counts(rows: &[BitSet], budget: &Budget) -> Limited<Vec<usize>> {
    let mut counts = Vec::new();
    for row in rows {
        budget.tick(row.cost() + row.len() / 4)?;
        for column in row.iter() {
            counts.resize(counts.len().max(column + 1), 0);
            counts[column] += 1;
        }
    }
    Ok(counts)
}

fn disjoint_rows(rows: &[BitSet]) -> usize {
    let (mut taken, mut count) = (BitSet::default(), 0);
    for row in rows {
        if !row.meets(&taken) {
            taken.insert_all(row);
            count += 1;
        }
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::conflict::testing::{least_cover, matrices};
    use crate::testing::check;

    fn matrix(rows: &[BitSet]) -> Matrix {
        let mut matrix = Matrix::default();
        for row in rows {
            matrix.add_row(row.clone(), &Budget::default()).unwrap();
        }
        matrix
    }

    fn sets(rows: &[&[usize]]) -> Vec<BitSet> {
        rows.iter().map(|row| row.iter().copied().collect()).collect()
    }

    #[test]
    fn duplicate_and_dominated_rows_are_dropped() {
        let mut matrix = matrix(&sets(&[&[0, 1, 2], &[3, 4], &[0, 1], &[3, 4], &[3, 4, 5]]));
        assert_eq!(matrix.rows, sets(&[&[3, 4], &[0, 1]]));
        matrix.add_local_conflict(&BitSet::from_iter([1, 7]));
        assert_eq!(matrix.rows, sets(&[&[3, 4]]));
        assert_eq!(matrix.small_cover(&Budget::default()), Ok(BitSet::from_iter([1, 3, 7])));
    }

    #[test]
    fn covers_match_brute_force() {
        let (mut greed_lost, budget) = (0, Budget::default());
        check(300, matrices(25, 10), |rows| {
            let (matrix, least) = (matrix(&rows), least_cover(&rows, 10));
            let greedy = matrix.greedy_cover(&budget).unwrap();
            let minimum = matrix.cover_within(least, |_| true, &budget).unwrap().unwrap();
            let covers = |cover: &BitSet| rows.iter().all(|row| row.meets(cover));
            assert!(covers(&greedy) && covers(&minimum));
            assert!(greedy.iter().all(|c| !covers(&greedy.difference(&BitSet::from_iter([c])))));
            assert_eq!(minimum.len(), least);
            assert_eq!(matrix.cover_within(least - 1, |_| true, &budget), Ok(None));
            greed_lost += usize::from(greedy.len() > least);
        });
        assert!(greed_lost > 0);
    }
}
