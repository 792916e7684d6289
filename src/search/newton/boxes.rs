//! Branch and prune on the unit clauses of a bounded system, with the interval Newton operator.
//!
//! Each constraint alone narrows a box by HC4. That cannot see how equations combine, so its boxes
//! multiply with each variable. Hansen and Sengupta's operator (1981) combines them into rows that
//! each depend on little more than one variable, and so discards whole boxes once they are small.

use std::sync::Arc;

use tiny_sort::stable::sort_by;

use super::NewtonSearch;
use super::pivots::pivots;
use crate::budget::{Budget, Limited};
use crate::formula::{Constraint, Formula, Lit, Model};
use crate::num::{Lu, Signs, SparseRow};
use crate::search::intervals::contractor::{Axes, Contractor, Finding, Workspace};
use crate::search::intervals::range::Range;
use crate::technique::{Context, Search, Verdict};

/// Passes over the constraints for one box, as long as each narrows it notably.
const SWEEPS: usize = 30;
/// A box this narrow, relative to its place, most likely holds a solution.
const NARROWEST: f64 = 1e-9;

struct Rule {
    signs: Signs,
    poly: Contractor,
    /// Along each axis, for an equation.
    derivatives: Vec<(usize, Contractor)>,
}

pub struct IntervalNewton {
    formula: Arc<Formula>,
    seed: u64,
    axes: Axes,
    unread: Vec<Constraint>,
    rules: Vec<Rule>,
    /// Together they hold every solution.
    boxes: Vec<Vec<Range>>,
    /// It takes over at a box that cannot be refuted.
    finder: Option<NewtonSearch>,
}

/// What is left of a box.
enum Pruned {
    Nothing,
    /// With the axis to split, unless it is worth pruning again first.
    Rest(Option<usize>),
    Narrow,
    Unbounded,
}

impl IntervalNewton {
    pub fn new(formula: Arc<Formula>, seed: u64) -> IntervalNewton {
        let (unread, boxes) = (formula.units().collect(), vec![Vec::new()]);
        IntervalNewton {
            formula,
            seed,
            axes: Axes::default(),
            unread,
            rules: Vec::new(),
            boxes,
            finder: None,
        }
    }

    fn read(&mut self, budget: &Budget) -> Limited<()> {
        while let Some(Constraint { poly, signs }) = self.unread.pop() {
            let (axes, vars) = (&mut self.axes, poly.vars().filter(|_| signs == Signs::EQ));
            let derivative = |var| (axes.of(var), Contractor::new(&poly.derivative(var), axes));
            let derivatives = vars.map(derivative).collect();
            self.rules.push(Rule { signs, poly: Contractor::new(&poly, axes), derivatives });
            self.boxes[0].resize(axes.vars.len(), Range::ALL);
            budget.tick(8 + poly.terms().len())?;
        }
        Ok(())
    }

    /// Narrows `ranges` without losing a solution, also if the budget stops it.
    fn prune(rules: &[Rule], ranges: &mut [Range], budget: &Budget) -> Limited<Pruned> {
        let (mut workspace, mut open) = (Workspace::default(), Vec::from_iter(rules));
        for _ in 0..SWEEPS {
            let (mut notable, mut undecided) = (false, Vec::new());
            // Going to and fro carries news along a chain in either direction.
            for rule in open.into_iter().rev() {
                budget.tick(std::mem::take(&mut workspace.ticks))?;
                match rule.poly.contract(rule.signs, ranges, &mut workspace) {
                    Finding::Nowhere => return Ok(Pruned::Nothing),
                    Finding::Everywhere => continue,
                    Finding::Undecided => undecided.push(rule),
                }
                for &(axis, range) in &workspace.narrowed {
                    let Some(gained) = narrow(&mut ranges[axis], range) else {
                        return Ok(Pruned::Nothing);
                    };
                    notable |= gained;
                }
            }
            open = undecided;
            if !notable {
                break;
            }
        }
        if !ranges.iter().all(|range| range.width().is_finite()) {
            return Ok(Pruned::Unbounded);
        }
        let equations: Vec<&Rule> = rules.iter().filter(|rule| rule.signs == Signs::EQ).collect();
        let centre: Vec<Range> = ranges.iter().map(|range| Range::point(range.centre())).collect();
        let mut forms = Vec::new();
        for Rule { poly, derivatives, .. } in equations {
            let slopes = derivatives
                .iter()
                .map(|(axis, slope)| (*axis, slope.enclose(ranges, &mut workspace)));
            forms.push(MeanValue {
                slopes: slopes.collect(),
                at_centre: poly.enclose(&centre, &mut workspace),
            });
            budget.tick(5 + std::mem::take(&mut workspace.ticks))?;
        }
        let Some(notable) = hansen_sengupta(&forms, &centre, ranges, budget)? else {
            return Ok(Pruned::Nothing);
        };
        Ok(match greatest_smear(&forms, ranges) {
            None => Pruned::Narrow,
            axis => Pruned::Rest(axis.filter(|_| !notable)),
        })
    }
}

/// Intersects, and tells whether that gained much. `None` if nothing is left.
fn narrow(range: &mut Range, other: Range) -> Option<bool> {
    let new = Some(range.intersect(other)).filter(|new| !new.is_empty())?;
    Some(new.is_notably_inside(std::mem::replace(range, new)))
}

/// All over the box, an equation's value lies in `at_centre + Σ slope (x - centre)`.
struct MeanValue {
    slopes: SparseRow<Range>,
    at_centre: Range,
}

/// Any linear combination of the equations is 0 at a solution, and has that combination of their
/// forms as its form. So the weights, from the inverse of the mean slopes, need not be accurate.
/// Each combination is solved for its own variable, as by Gauss and Seidel.
fn hansen_sengupta(
    forms: &[MeanValue],
    centre: &[Range],
    ranges: &mut [Range],
    budget: &Budget,
) -> Limited<Option<bool>> {
    let mean = |&(axis, slope): &(usize, Range)| (axis, slope.low.value.midpoint(slope.high.value));
    let means: Vec<SparseRow> =
        forms.iter().map(|form| form.slopes.iter().map(mean).collect()).collect();
    let square = if forms.len() == ranges.len() {
        (0..forms.len()).map(|at| (at, at)).collect()
    } else {
        pivots(&means, ranges.len(), budget)?
    };
    let mut columns = vec![None; ranges.len()];
    square.iter().enumerate().for_each(|(column, &(_, axis))| columns[axis] = Some(column));
    let restricted = |&(row, _): &(usize, usize)| {
        means[row].iter().filter_map(|e| Some((columns[e.0]?, e.1))).collect()
    };
    let matrix: Vec<SparseRow> = square.iter().map(restricted).collect();
    let (Some(lu), mut notable) = (Lu::new(&matrix, budget)?, false) else {
        return Ok(Some(false));
    };
    for (column, &(_, own)) in square.iter().enumerate() {
        budget.tick(lu.cost() + 3 * ranges.len())?;
        let (mut rest, mut slopes) = (Range::ZERO, vec![Range::ZERO; ranges.len()]);
        for (weight, &(row, _)) in lu.inverse_row(column).into_iter().zip(&square) {
            if weight.is_normal() {
                budget.tick(2 + 2 * forms[row].slopes.len())?;
                rest = rest + Range::point(weight) * forms[row].at_centre;
                for &(axis, slope) in &forms[row].slopes {
                    slopes[axis] = slopes[axis] + Range::point(weight) * slope;
                }
            }
        }
        let offset = |axis: usize| ranges[axis] - centre[axis];
        let others = (0..slopes.len()).filter(|&axis| axis != own);
        let rest = others.fold(rest, |sum, axis| sum + slopes[axis] * offset(axis));
        let left = offset(own).with_product_in(slopes[own], -rest);
        let gained =
            if left.is_empty() { None } else { narrow(&mut ranges[own], left + centre[own]) };
        let Some(gained) = gained else { return Ok(None) };
        notable |= gained;
    }
    Ok(Some(notable))
}

/// The axis with the greatest sum of shares in the equations' uncertainty, unless all are narrow.
fn greatest_smear(forms: &[MeanValue], ranges: &[Range]) -> Option<usize> {
    let mut shares = vec![0.0; ranges.len()];
    let smear = |&(axis, slope): &(usize, Range)| slope.magnitude() * ranges[axis].width();
    for MeanValue { slopes, .. } in forms {
        let total: f64 = slopes.iter().map(smear).sum();
        slopes
            .iter()
            .filter(|_| total.is_normal())
            .for_each(|slope| shares[slope.0] += smear(slope) / total);
    }
    let is_wide =
        |&axis: &usize| ranges[axis].width() > NARROWEST * ranges[axis].magnitude().max(1.0);
    (0..ranges.len()).filter(is_wide).max_by(|&a, &b| shares[a].total_cmp(&shares[b]))
}

impl Search for IntervalNewton {
    fn resume(&mut self, context: &mut Context) -> Limited<Verdict<Model, Lit>> {
        let budget = context.budget;
        self.read(budget)?;
        loop {
            if let Some(finder) = &mut self.finder {
                return finder.resume(context);
            }
            budget.tick(20 + self.axes.vars.len())?;
            budget.make_room(self.boxes.len() * self.axes.vars.len() * size_of::<Range>())?;
            let Some(ranges) = self.boxes.last_mut() else { return Ok(Verdict::Unsat(Vec::new())) };
            match IntervalNewton::prune(&self.rules, ranges, budget)? {
                Pruned::Nothing => drop(self.boxes.pop()),
                Pruned::Rest(None) => {}
                Pruned::Rest(Some(axis)) => {
                    let Some(mut halves) = ranges[axis].halves() else {
                        return Ok(Verdict::EXHAUSTED);
                    };
                    sort_by(&mut halves, |a, b| b.magnitude().total_cmp(&a.magnitude()));
                    let mut nearer = ranges.clone();
                    [ranges[axis], nearer[axis]] = halves;
                    self.boxes.push(nearer);
                }
                Pruned::Narrow if context.options.newton => {
                    let hint = self
                        .axes
                        .vars
                        .iter()
                        .zip(ranges)
                        .map(|(&var, range)| (var, range.centre()));
                    let finder = NewtonSearch::new(Arc::clone(&self.formula), !self.seed);
                    self.finder = Some(NewtonSearch { hint: hint.collect(), ..finder });
                }
                Pruned::Narrow | Pruned::Unbounded => return Ok(Verdict::EXHAUSTED),
            }
        }
    }
}
