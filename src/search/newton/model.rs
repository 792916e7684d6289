//! From a point in doubles to an exact model.
//!
//! Variables that the equations leave free are fixed at simple rationals. Then the point's evident
//! coincidences are built in, since no interval can show that a coordinate is 0 or equals another.
//! What is left is cut down to a square system, whose zero is proved, and the formula is checked there.

use std::collections::BTreeSet;

use tiny_sort::stable::{sort_by, sort_by_key};

use super::iteration::{Damping, Iteration, Row, rows};
use super::pivots::pivots;
use crate::budget::{Budget, Limited};
use crate::formula::{Formula, Model};
use crate::num::{Rational, Sign, Signs, SparseRow};
use crate::poly::Var;
use crate::real::{Real, zero_near};
use crate::search::local_search::descent::Aim;
use crate::search::local_search::landscape::{Condition, Landscape, Unknown};
use crate::search::local_search::simple::{Fraction, rational_near};

/// How far a spare variable may move to a simple value, relative to its size. They are tried in turn.
const SPARE_TOLERANCES: [f64; 3] = [3e-2, 1e-4, 1e-9];
/// Values this close, relative to their size, seem to coincide.
const COINCIDENT: f64 = 1e-11;
const LARGEST_DENOMINATOR: f64 = 1000.0;
/// The least allowance for the exact check: these ticks, and those for reading the formula so often.
const CHECK_TICKS: u64 = 300_000;
const CHECK_READINGS: u64 = 20;

/// Which coincidences to believe. With many variables some are false, so each is tried in turn.
#[derive(Clone, Copy, PartialEq)]
enum Belief {
    All,
    Zeros,
    None,
}

#[derive(Clone, PartialEq)]
enum Image {
    Value(Rational),
    /// The axis itself, or another that it equals.
    Axis(usize),
}

const BELIEFS: [Belief; 3] = [Belief::All, Belief::Zeros, Belief::None];

/// The attempts on one point.
pub struct Rounding {
    point: Vec<f64>,
    /// Its fixed axes are the spare ones.
    aim: Aim,
    attempts: usize,
    /// What the last attempt made of each axis.
    tried: Vec<Image>,
}

pub struct Problem<'a> {
    pub formula: &'a Formula,
    pub landscape: &'a Landscape,
    /// A factor on the allowance for the exact check.
    pub effort: u64,
    pub budget: &'a Budget,
}

impl Rounding {
    pub fn new(point: &[f64], aim: &Aim, problem: &Problem) -> Limited<Rounding> {
        let equations = problem.equations(point, aim)?;
        let mut spare = vec![false; point.len()];
        if equations.len() != point.len() {
            let gradients: Vec<_> = equations.into_iter().map(|row| row.gradient).collect();
            spare.fill(true);
            pivots(&gradients, point.len(), problem.budget)?
                .iter()
                .for_each(|at| spare[at.1] = false);
        }
        let aim = Aim { fixed: spare, margin: aim.margin / 2.0, slack: 0.0 };
        Ok(Rounding { point: point.to_vec(), aim, attempts: 0, tried: Vec::new() })
    }

    /// An attempt that the budget stops has no effect.
    pub fn run(&mut self, problem: &Problem) -> Limited<Option<Model>> {
        let Rounding { point, aim, attempts, tried } = self;
        let tolerances = if aim.fixed.contains(&true) { SPARE_TOLERANCES.len() } else { 1 };
        while *attempts < tolerances * BELIEFS.len() {
            problem.budget.tick(20 * point.len())?;
            let tolerance = SPARE_TOLERANCES[*attempts / BELIEFS.len()];
            let mut images: Vec<Image> = (0..point.len()).map(Image::Axis).collect();
            let mut moved = point.clone();
            for axis in (0..point.len()).filter(|&axis| aim.fixed[axis]) {
                let value =
                    rational_near(point[axis], tolerance * point[axis].abs().max(tolerance));
                (moved[axis], images[axis]) = (value.to_f64(), Image::Value(value));
            }
            let mut iteration = Iteration::new(moved, Damping::Natural);
            if let Some(moved) = iteration.run(problem.landscape, aim, problem.budget)? {
                let images = coincidences(images, &moved, BELIEFS[*attempts % BELIEFS.len()]);
                if images != *tried
                    && let Some(model) = problem.exact(&moved, &images, aim)?
                    && problem.holds(&model)?
                {
                    return Ok(Some(model));
                }
                *tried = images;
            }
            *attempts += 1;
        }
        Ok(None)
    }
}

impl Problem<'_> {
    /// The equations that the clauses are met by, and then the weak inequalities that are tight.
    fn equations(&self, point: &[f64], aim: &Aim) -> Limited<Vec<Row>> {
        let aim = Aim { slack: 0.0, ..aim.clone() };
        let weak = |_: &[Condition], own: Condition, _| own.signs.contains(Sign::Zero);
        let mut rows = rows(self.landscape, &aim, point, weak, self.budget)?;
        rows.retain(|row| row.condition.signs == Signs::EQ || row.error <= COINCIDENT);
        sort_by_key(&mut rows, |row| (row.condition.signs != Signs::EQ, row.condition.poly));
        rows.dedup_by_key(|row| row.condition.poly);
        Ok(rows)
    }

    /// Values that are exact, but have yet to be checked.
    fn exact(&self, point: &[f64], images: &[Image], aim: &Aim) -> Limited<Option<Model>> {
        let (landscape, budget) = (self.landscape, self.budget);
        let image = |axis: usize| match &images[axis] {
            Image::Value(value) => value.to_f64(),
            Image::Axis(other) => point[*other],
        };
        let point: Vec<f64> = (0..point.len()).map(image).collect();
        let rows = self.equations(&point, aim)?;
        let open: Vec<usize> =
            (0..point.len()).filter(|&at| images[at] == Image::Axis(at)).collect();
        let square: Vec<(usize, usize)> = if rows.len() == point.len() && open.len() == point.len()
        {
            open.iter().map(|&axis| (axis, axis)).collect()
        } else {
            let merged = |&(axis, slope): &(usize, f64)| match images[axis] {
                Image::Axis(other) => Some((other, slope)),
                Image::Value(_) => None,
            };
            let gradient = |row: &Row| row.gradient.iter().filter_map(merged).collect();
            pivots(&rows.iter().map(gradient).collect::<Vec<SparseRow>>(), point.len(), budget)?
        };

        // Each axis is now a rational, or a variable of the square system.
        let mut vars = vec![None; point.len()];
        square.iter().zip(0..).for_each(|(&(_, axis), index)| vars[axis] = Some(Var(index)));
        let place = |axis: usize| match &images[axis] {
            Image::Value(value) => Err(value.clone()),
            Image::Axis(other) => vars[*other].ok_or_else(|| rational_near(point[*other], 0.0)),
        };
        let mut places = vec![Err(Rational::ZERO); self.formula.real_vars()];
        for (index, axis) in landscape.axes.iter().enumerate() {
            if let Unknown::Real(var) = axis.unknown {
                places[var.index()] = place(index);
            }
        }
        let mut system = Vec::new();
        for &(row, _) in &square {
            let Some(poly) = &landscape.originals[rows[row].condition.poly] else {
                return Ok(None);
            };
            let (poly, _) = poly.specialize(|var| places[var.index()].as_ref().err(), budget)?;
            system
                .push(poly.renamed(|var| *places[var.index()].as_ref().expect("it has no value")));
        }
        let guess: Vec<f64> = square.iter().map(|&(_, axis)| point[axis]).collect();
        let Some(zero) = zero_near(system, &guess, budget)? else { return Ok(None) };
        let value = |_, var: Var| match &places[var.index()] {
            Ok(own) => Ok(Some(zero[own.index()].clone())),
            Err(value) => Ok(Some(Real::from(value.clone()))),
        };
        let mut model = landscape.model(&point, self.formula, value)?;
        self.formula.complete(&mut model);
        Ok(Some(model))
    }

    /// A host asks for the truth of every atom, so none may be too hard to decide.
    fn holds(&self, model: &Model) -> Limited<bool> {
        let (formula, budget) = (self.formula, self.budget);
        let allowance = self.effort * (CHECK_TICKS + CHECK_READINGS * formula.reading_ticks());
        let check = || {
            let holds = formula.holds_in(model, budget)?;
            let alternatives = formula.clauses.iter().filter(|clause| holds && clause.len() > 1);
            for &lit in alternatives.flatten().collect::<BTreeSet<_>>() {
                formula.lit_holds(lit, model, budget)?;
            }
            Ok(holds)
        };
        Ok(budget.slice(allowance, check)? == Some(true))
    }
}

fn coincidences(mut images: Vec<Image>, point: &[f64], belief: Belief) -> Vec<Image> {
    let largest = point.iter().fold(0.0, |largest, x| x.abs().max(largest));
    let mut open: Vec<usize> =
        (0..point.len()).filter(|&at| images[at] == Image::Axis(at)).collect();
    sort_by(&mut open, |&a, &b| point[a].total_cmp(&point[b]));
    let mut previous: Option<usize> = None;
    for axis in open.into_iter().filter(|_| belief != Belief::None) {
        let (x, tolerance) = (point[axis], COINCIDENT * point[axis].abs());
        if x.abs() <= COINCIDENT * largest {
            images[axis] = Image::Value(Rational::ZERO);
        } else if belief == Belief::Zeros {
            continue;
        } else if Fraction::near(x, tolerance).is_some_and(|f| f.denom <= LARGEST_DENOMINATOR) {
            images[axis] = Image::Value(rational_near(x, tolerance));
        } else if let Some(other) = previous.filter(|&other| x - point[other] <= tolerance) {
            images[axis] = Image::Axis(other);
        } else {
            previous = Some(axis);
        }
    }
    images
}
