//! Resultants by evaluation and interpolation modulo primes, after Collins.
//!
//! Sylvester's determinant commutes with evaluation even where leading coefficients vanish, so no
//! point and no prime is unlucky. Degrees and coefficients have proved bounds, so nothing needs
//! checking. The points are those of a grid of small naturals whose sum is within the total degree;
//! Newton's interpolation works on any such downward closed set.

use tiny_sort::stable::sort_by_key;

use super::limits::reserve;
use super::modular::ModRing;
use super::{Monomial, Poly, Power, Term, Var};
use crate::budget::{Budget, Limited};
use crate::num::{Int, PrimeField, Remainders, Residue};

const MAX_POINTS: usize = 1 << 23;
const MAX_VARS: usize = 10;

/// One variable of the grid.
struct Axis {
    var: Var,
    /// The inputs' degree.
    degree: usize,
    /// One more than the bound on the resultant's degree.
    size: usize,
    /// The distance between neighbouring points.
    stride: usize,
}

/// Putting in a value for one variable turns each run of terms into one term.
struct Runs {
    exponents: Vec<usize>,
    ends: Vec<usize>,
}

pub struct Grid<'a> {
    p: &'a [Poly],
    q: &'a [Poly],
    /// The lowest variable first. It has the longest stride.
    axes: Vec<Axis>,
    total_degree: usize,
    primes: usize,
}

impl<'a> Grid<'a> {
    /// For two lists of coefficients, unless the grid would be too large.
    pub fn new(p: &'a [Poly], q: &'a [Poly], budget: &Budget) -> Limited<Option<Grid<'a>>> {
        let terms = || p.iter().chain(q).flat_map(Poly::terms);
        budget.tick(60 + 6 * terms().count())?;
        let mut axes: Vec<Axis> = Vec::new();
        for &Power { var, exponent } in terms().flat_map(|term| term.monomial.powers()) {
            if let Some(axis) = axes.iter_mut().find(|axis| axis.var == var) {
                axis.degree = axis.degree.max(exponent as usize);
            } else if axes.len() == MAX_VARS {
                return Ok(None);
            } else {
                axes.push(Axis { var, degree: exponent as usize, size: 0, stride: 0 });
            }
        }
        sort_by_key(&mut axes, |axis| axis.var);
        let (total_degree, mut stride) = (degree_bound(p, q, Poly::total_degree), 1usize);
        for axis in axes.iter_mut().rev() {
            axis.size = degree_bound(p, q, |c| c.degree(axis.var)).min(total_degree) + 1;
            axis.stride = stride;
            stride = stride.saturating_mul(axis.size);
        }
        // Goldstein and Graham: Hadamard's bound holds with each entry replaced by its 1-norm.
        let row_bits = |list: &[Poly]| {
            let norm =
                |c: &Poly| c.terms.iter().fold(Int::ZERO, |sum, t| sum + t.coefficient.abs());
            list.iter().fold(Int::ZERO, |sum, c| sum + norm(c).pow(2)).bits() as usize
        };
        let bits = (row_bits(p) * (q.len() - 1) + row_bits(q) * (p.len() - 1)).div_ceil(2) + 1;
        let primes = bits.div_ceil(PrimeField::LARGE_BITS as usize);
        Ok((stride <= MAX_POINTS).then_some(Grid { p, q, axes, total_degree, primes }))
    }

    fn terms(&self) -> impl Iterator<Item = &'a Term> {
        self.p.iter().chain(self.q).flat_map(Poly::terms)
    }

    fn volume(&self) -> usize {
        self.axes.iter().map(|axis| axis.size).product()
    }

    /// An estimate of how many monomials there are with these degrees.
    fn monomials(&self, degree: impl Fn(&Axis) -> usize, total: usize) -> f64 {
        let simplex: f64 = (1..=self.axes.len()).map(|i| (total + i) as f64 / i as f64).product();
        simplex.min(self.axes.iter().map(|axis| degree(axis) as f64 + 1.0).product())
    }

    /// Whether the inputs have a good part of the terms that their degrees allow.
    pub fn is_well_filled(&self) -> bool {
        let room = |c: &Poly| {
            self.monomials(|axis| c.degree(axis.var) as usize, c.total_degree() as usize)
        };
        let room: f64 = self.p.iter().chain(self.q).map(room).sum();
        let terms = self.terms().count();
        2.0 * terms as f64 > room && terms >= (self.p.len() + self.q.len()) << self.axes.len()
    }

    /// An estimate of what [`Grid::resultant`] costs.
    pub fn ticks(&self) -> u64 {
        let points = self.monomials(|axis| axis.size - 1, self.total_degree);
        let (m, n) = (self.p.len(), self.q.len());
        let innermost = self.axes.last().map_or(0, |axis| axis.degree);
        let lines: usize = self.axes.iter().map(|axis| axis.size).sum();
        let each = 12 + m * n / 7 + (m + n) * (2 + innermost / 10) + lines / 6 + self.primes / 8;
        (self.primes as f64 * (points * each as f64 + (200 + self.terms().count()) as f64)) as u64
    }

    pub fn resultant(&self, budget: &Budget) -> Limited<Poly> {
        reserve(self.volume(), 3 * size_of::<Residue>(), budget)?;
        let mut points = Vec::new();
        let mut point = vec![0; self.axes.len()];
        loop {
            budget.tick(1)?;
            points.push(self.index(&point));
            if self.advance(&mut point).is_none() {
                break;
            }
        }
        reserve(points.len(), 16 * self.primes + size_of::<Term>(), budget)?;
        let runs = self.runs();
        let mut known = Remainders::new(points.len());
        let mut values = vec![Residue::ZERO; self.volume()];
        for field in PrimeField::large().take(self.primes) {
            let ring = ModRing { field, budget };
            points
                .iter()
                .zip(self.evaluate(&runs, ring)?)
                .for_each(|(&at, value)| values[at] = value);
            self.interpolate(&points, &mut values, ring)?;
            known.include(field, points.iter().map(|&at| values[at]), budget)?;
        }
        let term = |(coefficient, &at): (Int, &usize)| {
            let power = |axis: &Axis| Power { var: axis.var, exponent: axis.coordinate(at) as u32 };
            Term { coefficient, monomial: self.axes.iter().map(power).collect() }
        };
        let found = known.values(budget)?.into_iter().zip(&points);
        Ok(Poly::from_terms(found.filter(|(c, _)| !c.is_zero()).map(term).collect()))
    }

    fn index(&self, point: &[usize]) -> usize {
        self.axes.iter().zip(point).map(|(axis, value)| axis.stride * value).sum()
    }

    /// Steps to the next point, and gives the first axis that changed.
    fn advance(&self, point: &mut [usize]) -> Option<usize> {
        for level in (0..point.len()).rev() {
            point[level] += 1;
            if point[level] < self.axes[level].size
                && point.iter().sum::<usize>() <= self.total_degree
            {
                return Some(level);
            }
            point[level] = 0;
        }
        None
    }

    /// The runs of each axis. The last leaves one value for each coefficient of the inputs.
    fn runs(&self) -> Vec<Runs> {
        let monomials = |c: &Poly| match &c.terms[..] {
            [] => vec![Monomial::one()],
            terms => terms.iter().map(|term| term.monomial.clone()).collect(),
        };
        let mut lists: Vec<Vec<Monomial>> = self.p.iter().chain(self.q).map(monomials).collect();
        let runs_of = |axis: &Axis| {
            let mut runs = Runs { exponents: Vec::new(), ends: Vec::new() };
            for list in &mut lists {
                let mut rest: Vec<Monomial> = Vec::new();
                for monomial in list.iter() {
                    runs.exponents.push(monomial.degree(axis.var) as usize);
                    let others = monomial.without(axis.var);
                    if rest.last() == Some(&others) {
                        runs.ends.pop();
                    } else {
                        rest.push(others);
                    }
                    runs.ends.push(runs.exponents.len());
                }
                *list = rest;
            }
            runs
        };
        self.axes.iter().map(runs_of).collect()
    }

    /// The resultant at each point.
    fn evaluate(&self, runs: &[Runs], ring: ModRing) -> Limited<Vec<Residue>> {
        let field = ring.field;
        // Level `i` holds the inputs' terms with values put in for the first `i` variables.
        let mut levels = vec![Vec::new(); runs.len() + 1];
        for coefficient in self.p.iter().chain(self.q) {
            levels[0].extend(coefficient.terms.iter().map(|term| field.int(&term.coefficient)));
            levels[0].extend(coefficient.is_zero().then_some(Residue::ZERO));
            ring.budget.tick(coefficient.terms.len())?;
        }
        let (mut numers, mut denoms) = (Vec::new(), Vec::new());
        let (mut p, mut q, mut powers) = (Vec::new(), Vec::new(), Vec::new());
        let (mut point, mut changed) = (vec![0; runs.len()], Some(0));
        while let Some(first) = changed {
            for (level, Runs { exponents, ends }) in runs.iter().enumerate().skip(first) {
                ring.budget
                    .tick(ends.len() + exponents.len() / 10 + self.axes[level].degree / 3)?;
                powers.clear();
                powers.extend(
                    field.powers(field.word(point[level] as u64)).take(self.axes[level].degree + 1),
                );
                let (done, ahead) = levels.split_at_mut(level + 1);
                let mut start = 0;
                ahead[0].clear();
                ahead[0].extend(ends.iter().map(|&end| {
                    let run = std::mem::replace(&mut start, end)..end;
                    let powers = exponents[run.clone()].iter().map(|&exponent| &powers[exponent]);
                    field.dot(done[level][run].iter().zip(powers))
                }));
            }
            let (first, second) = levels[runs.len()].split_at(self.p.len());
            first.clone_into(&mut p);
            second.clone_into(&mut q);
            let (numer, denom) = ring.resultant(&mut p, &mut q)?;
            numers.push(numer);
            denoms.push(denom);
            changed = self.advance(&mut point);
        }
        for (numers, denoms) in numers.chunks_mut(1 << 12).zip(denoms.chunks_mut(1 << 12)) {
            ring.budget.tick(2 * numers.len())?;
            field.recip_all(denoms);
            numers
                .iter_mut()
                .zip(denoms)
                .for_each(|(numer, recip)| *numer = field.mul(*numer, *recip));
        }
        Ok(numers)
    }

    /// Turns the values at the points into the coefficients of the monomials with those exponents.
    fn interpolate(&self, points: &[usize], values: &mut [Residue], ring: ModRing) -> Limited<()> {
        let field = ring.field;
        let longest = self.axes.iter().map(|axis| axis.size).max().unwrap_or(0);
        let naturals: Vec<Residue> = (0..longest as u64).map(|n| field.word(n)).collect();
        let mut scales = vec![field.one(); longest];
        (1..longest).for_each(|n| scales[n] = field.mul(scales[n - 1], naturals[n]));
        field.recip_all(&mut scales);
        let differences = |line: &mut [Residue]| {
            for order in 1..line.len() {
                let mut previous = line[order - 1];
                for value in &mut line[order..] {
                    (*value, previous) = (field.sub(*value, previous), *value);
                }
                ring.budget.tick(1 + (line.len() - order) / 12)?;
            }
            line.iter_mut()
                .zip(&scales)
                .for_each(|(value, &scale)| *value = field.mul(*value, scale));
            Ok(())
        };
        let expand = |line: &mut [Residue]| {
            for node in (1..line.len() - 1).rev() {
                for i in node..line.len() - 1 {
                    line[i] = field.sub(line[i], field.mul(line[i + 1], naturals[node]));
                }
                ring.budget.tick(1 + (line.len() - node) / 6)?;
            }
            Ok(())
        };
        // Lines differ in length, so Newton's form must be complete before any of it is expanded.
        self.on_lines(points, values, differences)?;
        self.on_lines(points, values, expand)
    }

    /// Applies `change` to each line of points, along each axis in turn.
    fn on_lines(
        &self,
        points: &[usize],
        values: &mut [Residue],
        change: impl Fn(&mut [Residue]) -> Limited<()>,
    ) -> Limited<()> {
        let mut line = Vec::new();
        for axis in &self.axes {
            for &start in points.iter().filter(|&&at| axis.coordinate(at) == 0) {
                let used: usize = self.axes.iter().map(|axis| axis.coordinate(start)).sum();
                let length = axis.size.min(self.total_degree - used + 1);
                line.clear();
                line.extend(values[start..].iter().step_by(axis.stride).take(length));
                change(&mut line)?;
                values[start..]
                    .iter_mut()
                    .step_by(axis.stride)
                    .zip(&line)
                    .for_each(|(v, new)| *v = *new);
            }
        }
        Ok(())
    }
}

impl Axis {
    fn coordinate(&self, index: usize) -> usize {
        index / self.stride % self.size
    }
}

/// Bounds the resultant's `degree`. If the eliminated variable is given any weight, the resultant's
/// degree is at most `n * deg(p) + m * deg(q) - weight * m * n` in the inputs' weighted degrees.
fn degree_bound(p: &[Poly], q: &[Poly], degree: impl Fn(&Poly) -> u32) -> usize {
    let (m, n) = (p.len() as i64 - 1, q.len() as i64 - 1);
    // Weights go in halves.
    let degrees = |list: &[Poly]| -> Vec<(i64, i64)> {
        let present = list.iter().zip(0..).filter(|(c, _)| !c.is_zero());
        present.map(|(c, exponent)| (2 * i64::from(degree(c)), exponent)).collect()
    };
    let (p, q) = (degrees(p), degrees(q));
    let bound = |weight: i64| {
        let top =
            |list: &[(i64, i64)]| list.iter().map(|(own, e)| own + weight * e).max().unwrap_or(0);
        (n * top(&p) + m * top(&q) - weight * m * n) / 2
    };
    [-4, -2, -1, 0, 1, 2, 4].into_iter().map(bound).min().unwrap_or(0).max(0) as usize
}
