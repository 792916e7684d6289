//! A pool of sample points, which proves subsets of a stack satisfiable without solving them.
//!
//! Each sample is a row of the evaluation matrix, and satisfies every subset that misses the row.
//! So only covers can be conflicts. The shorter a row the more it proves, and the lines through a
//! sample are a cheap source of shorter ones.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use tiny_sort::stable::sort_by_key;

use super::{BitSet, Line, Matrix};
use crate::budget::{Budget, Limited};
use crate::formula::Constraint;
use crate::poly::{Interned, Var};
use crate::real::Point;

/// Bounds on what is carried from one stack to the next: samples, and their coordinates and truths.
const KEPT_SAMPLES: usize = 256;
const KEPT_WEIGHT: usize = 1 << 18;
/// Beyond this weight, the worse half of the samples leave only their rows behind.
const MOST_WEIGHT: usize = 1 << 20;
const WEIGHT_BYTES: usize = 80;

#[derive(Default)]
struct Sample {
    point: Point,
    truths: FxHashMap<Constraint, bool>,
    /// The positions of the stack that fail here.
    row: BitSet,
    /// Its lines have yet to be followed.
    unexplored: bool,
}

#[derive(Default)]
pub struct Pool {
    stack: Vec<Constraint>,
    /// One more than the highest variable of the stack.
    dimension: usize,
    /// Samples of earlier stacks that are not in the matrix yet, the newest last.
    waiting: VecDeque<Sample>,
    samples: Vec<Sample>,
    matrix: Matrix,
    solution: Option<Point>,
}

impl Pool {
    pub fn stack(&self) -> &[Constraint] {
        &self.stack
    }

    pub fn matrix(&self) -> &Matrix {
        &self.matrix
    }

    /// A sample that satisfies the whole stack.
    pub fn solution(&self) -> Option<&Point> {
        self.solution.as_ref()
    }

    /// The sample that fails the fewest of `subset`.
    pub fn nearest(&self, subset: &BitSet) -> Option<&Point> {
        let nearest = self.samples.iter().min_by_key(|s| s.row.intersection(subset).len())?;
        Some(&nearest.point)
    }

    /// Turns to another stack, with an empty matrix until [`Pool::recall`].
    pub fn set_stack(&mut self, stack: &[Constraint]) {
        self.waiting.extend(self.samples.drain(..));
        let mut weight = 0;
        let light = self.waiting.iter().rev().take(KEPT_SAMPLES).take_while(|sample| {
            weight += self.dimension + sample.truths.len();
            weight <= KEPT_WEIGHT
        });
        let dropped = self.waiting.len() - light.count();
        self.waiting.drain(..dropped);
        let top = stack.iter().filter_map(|constraint| constraint.poly.top_var()).max();
        *self = Pool {
            stack: stack.to_vec(),
            dimension: top.map_or(0, |var| var.index() + 1),
            waiting: std::mem::take(&mut self.waiting),
            ..Pool::default()
        };
    }

    /// Evaluates the stack at the samples of earlier ones, or at the origin if there are none.
    pub fn recall(&mut self, budget: &Budget) -> Limited<()> {
        if self.waiting.is_empty() && self.samples.is_empty() {
            self.waiting.push_back(Sample::default());
        }
        while self.solution.is_none()
            && let Some(sample) = self.waiting.back_mut()
        {
            sample.evaluate(&self.stack, budget)?;
            if !sample.row.is_empty() {
                self.matrix.add_row(sample.row.clone(), budget)?;
            }
            let sample = self.waiting.pop_back().expect("it has just been read");
            self.solution = sample.row.is_empty().then(|| sample.point.clone());
            self.samples.push(Sample { unexplored: false, ..sample });
            if self.waiting.is_empty() || self.solution.is_some() {
                // Back into the order of age.
                self.samples.reverse();
                if let Some(best) = self.samples.iter_mut().min_by_key(|sample| sample.row.len()) {
                    best.unexplored = true;
                }
            }
        }
        Ok(())
    }

    /// A variable without a value is zero.
    pub fn add(&mut self, point: Point, budget: &Budget) -> Limited<()> {
        let mut sample = Sample { point, unexplored: true, ..Sample::default() };
        sample.evaluate(&self.stack, budget)?;
        self.store(sample, budget)
    }

    fn store(&mut self, sample: Sample, budget: &Budget) -> Limited<()> {
        let weight = self.dimension + self.stack.len();
        budget.tick(20 + 2 * weight)?;
        budget.make_room(self.samples.len() * weight * WEIGHT_BYTES)?;
        if sample.row.is_empty() {
            self.solution = Some(sample.point.clone());
        } else {
            self.matrix.add_row(sample.row.clone(), budget)?;
        }
        if self.samples.len() * weight > MOST_WEIGHT {
            self.samples.sort_by_cached_key(|sample| sample.row.len());
            self.samples.truncate(self.samples.len().div_ceil(2));
        }
        self.samples.push(sample);
        Ok(())
    }

    /// Moves samples along the axes, the best first, for about `ticks`. Every point on the way that
    /// proves something new becomes a sample.
    pub fn explore(&mut self, ticks: u64, budget: &Budget) -> Limited<()> {
        let explored = budget.slice(ticks, || {
            loop {
                budget.tick(self.samples.len() + self.dimension)?;
                let unexplored = self.samples.iter_mut().rev().filter(|sample| sample.unexplored);
                let Some(best) = unexplored.min_by_key(|sample| sample.row.len()) else {
                    return Ok(());
                };
                best.unexplored = false;
                let (point, row) = (best.point.clone(), best.row.clone());
                let failing = row.iter().map(|at| &self.stack[at].poly);
                for var in failing.flat_map(Interned::vars).collect::<BTreeSet<_>>() {
                    if self.solution.is_some() {
                        return Ok(());
                    }
                    self.follow(&point, &row, var, budget)?;
                }
            }
        });
        explored.map(drop)
    }

    /// Looks along `var` from a point whose row is `row`.
    fn follow(&mut self, point: &Point, row: &BitSet, var: Var, budget: &Budget) -> Limited<()> {
        budget.tick(self.stack.len())?;
        let moving: BitSet =
            (0..self.stack.len()).filter(|&at| self.stack[at].poly.degree(var) > 0).collect();
        let mut line = Line::default();
        for poly in moving.iter().map(|at| &self.stack[at].poly) {
            let whole = Arc::new([(poly.clone(), 1)]);
            line.add_product(poly, whole, |poly| point.fiber(poly, var, budget), budget)?;
        }
        let mut rows = vec![row.difference(&moving); line.cells()];
        for at in moving.iter() {
            line.failures(&self.stack[at], budget)?.iter().for_each(|cell| rows[cell].insert(at));
        }
        let mut rows: Vec<_> = rows.into_iter().enumerate().collect();
        sort_by_key(&mut rows, |(cell, row)| (row.len(), cell % 2));
        for (cell, row) in rows {
            if self.solution.is_none() && !self.matrix.implies(&row, budget)? {
                let mut point = point.clone();
                point.set(var, line.sample(cell, budget)?);
                let truths =
                    self.stack.iter().zip(0..).map(|(c, at)| (c.clone(), !row.contains(at)));
                self.store(
                    Sample { point, truths: truths.collect(), row, unexplored: true },
                    budget,
                )?;
            }
        }
        Ok(())
    }
}

impl Sample {
    fn evaluate(&mut self, stack: &[Constraint], budget: &Budget) -> Limited<()> {
        self.row = BitSet::default();
        for (at, constraint) in stack.iter().enumerate() {
            budget.tick(2)?;
            let holds = match self.truths.get(constraint) {
                Some(&known) => known,
                None => {
                    self.point.fill(constraint.poly.vars());
                    let holds = constraint.holds_at(&self.point, budget)?;
                    *self.truths.entry(constraint.clone()).or_insert(holds)
                }
            };
            self.row.extend((!holds).then_some(at));
        }
        Ok(())
    }
}
