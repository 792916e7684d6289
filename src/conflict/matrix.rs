//! The evaluation matrix and its covers.
//!
//! A row is the set of columns that rule out one test point, and a cover meets every row. A row
//! that contains another is met whenever that one is, so only the minimal rows are kept.

use std::cmp::Reverse;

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

    /// Adds a row that is not empty, and tells whether it says anything new. For a pruned cell,
    /// the row has just the constraints that are known to fail on all of it.
    pub fn add_row(&mut self, row: BitSet, budget: &Budget) -> Limited<bool> {
        assert!(!row.is_empty(), "something fails at a test point");
        budget.tick((1 + self.rows.len()) * row.cost())?;
        if row.meets(&self.forced) || self.rows.iter().any(|known| known.is_subset(&row)) {
            return Ok(false);
        }
        match row.len() {
            1 => self.add_local_conflict(&row),
            length => {
                self.rows.retain(|known| !row.is_subset(known));
                self.rows.insert(self.rows.partition_point(|known| known.len() <= length), row);
            }
        }
        Ok(true)
    }

    /// Stands for test points that were never made, because `columns` together ruled them out.
    pub fn add_local_conflict(&mut self, columns: &BitSet) {
        self.forced.insert_all(columns);
        self.rows.retain(|row| !row.meets(columns));
    }

    pub fn is_covered_by(&self, columns: &BitSet) -> bool {
        self.forced.is_subset(columns) && self.rows.iter().all(|row| row.meets(columns))
    }

    /// A cover from which no column can go. Ties are broken towards low columns.
    pub fn greedy_cover(&self, budget: &Budget) -> Limited<BitSet> {
        let (mut open, mut chosen) = (self.rows.clone(), Vec::new());
        while !open.is_empty() {
            let counts = column_counts(&open, budget)?;
            let best = (0..counts.len()).min_by_key(|&column| Reverse(counts[column]));
            let best = best.expect("rows are not empty");
            open.retain(|row| !row.contains(best));
            chosen.push(best);
        }
        let mut cover = self.forced.clone();
        cover.extend(chosen.iter().copied());
        for column in chosen {
            budget.tick(self.rows.len() * cover.cost())?;
            cover.remove(column);
            if !self.is_covered_by(&cover) {
                cover.insert(column);
            }
        }
        Ok(cover)
    }

    /// A cover of least size.
    pub fn minimum_cover(&self, budget: &Budget) -> Limited<BitSet> {
        let mut best = self.greedy_cover(budget)?;
        self.improve(&mut best, budget)?;
        Ok(best)
    }

    /// The best cover that a bounded search finds.
    pub fn small_cover(&self, budget: &Budget) -> Limited<BitSet> {
        let mut best = self.greedy_cover(budget)?;
        budget.slice(EXACT_EFFORT, || self.improve(&mut best, budget))?;
        Ok(best)
    }

    /// Takes a greedy cover down to a minimum one.
    fn improve(&self, best: &mut BitSet, budget: &Budget) -> Limited<()> {
        // If one free column were enough, greed would have found it.
        while best.len() > self.forced.len() + 2
            && let Some(smaller) = self.cover_within(best.len() - 1, budget)?
        {
            *best = smaller;
        }
        Ok(())
    }

    /// A cover of at most `size` columns, by branch and bound: some column of the shortest open
    /// row is in it, and disjoint rows need a column each.
    pub fn cover_within(&self, size: usize, budget: &Budget) -> Limited<Option<BitSet>> {
        let mut branches = vec![(self.forced.clone(), BitSet::default())];
        while let Some((chosen, mut banned)) = branches.pop() {
            budget.tick((2 + self.rows.len()) * chosen.cost())?;
            let open = self.rows.iter().filter(|row| !row.meets(&chosen));
            let mut open: Vec<BitSet> = open.map(|row| row.difference(&banned)).collect();
            open.sort_by_cached_key(BitSet::len);
            if chosen.len() + disjoint_rows(&open) > size {
                continue;
            }
            let Some(shortest) = open.first() else { return Ok(Some(chosen)) };
            let counts = column_counts(&open, budget)?;
            let mut columns: Vec<usize> = shortest.iter().collect();
            columns.sort_by_key(|&column| Reverse(counts[column]));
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
    use crate::conflict::testing::{least_cover, random_rows};
    use crate::num::Random;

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
        assert_eq!(matrix.minimum_cover(&Budget::default()), Ok(BitSet::from_iter([1, 3, 7])));
    }

    #[test]
    fn covers_match_brute_force() {
        let (mut random, budget) = (Random::new(2), Budget::default());
        let mut greed_lost = 0;
        for _ in 0..300 {
            let rows = random_rows(&mut random, 25, 10);
            let (matrix, least) = (matrix(&rows), least_cover(&rows, 10));
            let greedy = matrix.greedy_cover(&budget).unwrap();
            let minimum = matrix.minimum_cover(&budget).unwrap();
            let covers = |cover: &BitSet| rows.iter().all(|row| row.meets(cover));
            assert!(covers(&greedy) && covers(&minimum));
            assert!(greedy.iter().all(|c| !covers(&greedy.difference(&BitSet::from_iter([c])))));
            assert_eq!(minimum.len(), least);
            assert_eq!(matrix.cover_within(least - 1, &budget), Ok(None));
            greed_lost += usize::from(greedy.len() > least);
        }
        assert!(greed_lost > 0);
    }
}
