//! Refuting a conjunction by propagation alone, and finding the constraints that took part.
//!
//! Propagation only records which constraint moved which end. After a contradiction the record is
//! undone step by step, and each step that matters is repeated without one end after another, to
//! see which of them it needed. So the common case, no contradiction, pays nothing for explanations.

use tiny_sort::stable::sort_by_key;

use super::contractor::{Axes, Contractor, Finding, Workspace};
use super::range::{End, Range};
use crate::budget::{Budget, Limited};
use crate::formula::Constraint;

/// Passes over the constraints. Propagation need not converge, and what it finds it finds early.
const SWEEPS: usize = 8;
/// A step is taken to need all ends of its variables if trying them would cost more ticks than this.
const LONGEST_TRIAL: usize = 4000;

/// The positions, ascending, of constraints that contradict each other, if a few passes of interval
/// propagation find any. The work is linear in the size of the constraints.
pub fn refute(constraints: &[Constraint], budget: &Budget) -> Limited<Option<Vec<usize>>> {
    let mut axes = Axes::default();
    let mut rules = Vec::with_capacity(constraints.len());
    for (position, constraint) in constraints.iter().enumerate() {
        let contractor = Contractor::new(&constraint.poly, &mut axes);
        budget.tick(8 + contractor.size())?;
        rules.push(Rule { position, constraint, contractor });
    }
    // Plain bounds first: they make the shortest explanations.
    sort_by_key(&mut rules, |rule| rule.constraint.poly.vars().len().min(2));
    let mut propagation = Propagation {
        ranges: vec![Range::ALL; axes.vars.len()],
        changed_at: vec![0; axes.vars.len()],
        axes,
        trail: Vec::new(),
        workspace: Workspace::default(),
        budget,
    };
    match propagation.run(&rules)? {
        Some(failed) => propagation.explain(failed).map(Some),
        None => Ok(None),
    }
}

struct Rule<'a> {
    position: usize,
    constraint: &'a Constraint,
    contractor: Contractor,
}

/// The range that `axis` had before a rule narrowed it. The changes of one step share their `time`.
struct Change<'a> {
    rule: &'a Rule<'a>,
    time: usize,
    axis: usize,
    old: Range,
}

struct Propagation<'a> {
    axes: Axes,
    ranges: Vec<Range>,
    /// When each axis last changed notably.
    changed_at: Vec<usize>,
    trail: Vec<Change<'a>>,
    workspace: Workspace,
    budget: &'a Budget,
}

impl<'a> Propagation<'a> {
    /// Stops at a rule that fails on the box as it then is.
    fn run(&mut self, rules: &'a [Rule<'a>]) -> Limited<Option<&'a Rule<'a>>> {
        let mut applied_at = vec![0; rules.len()];
        let mut time = 0;
        for sweep in 0..SWEEPS {
            let start = time;
            for turn in 0..rules.len() {
                // Going to and fro carries news along a chain in either direction.
                let index = if sweep % 2 == 0 { turn } else { rules.len() - 1 - turn };
                let (rule, since) = (&rules[index], applied_at[index]);
                let mut vars = rule.constraint.poly.vars();
                self.budget.tick(vars.len())?;
                if since > 0 && vars.all(|var| self.changed_at[self.axes.of(var)] < since) {
                    continue;
                }
                time += 1;
                applied_at[index] = time;
                match self.apply(rule, time)? {
                    Finding::Nowhere => return Ok(Some(rule)),
                    Finding::Everywhere => applied_at[index] = usize::MAX,
                    Finding::Undecided => {}
                }
            }
            if time == start {
                break;
            }
        }
        Ok(None)
    }

    /// One step. If it fails, the box stays as it was.
    fn apply(&mut self, rule: &'a Rule<'a>, time: usize) -> Limited<Finding> {
        let finding =
            rule.contractor.contract(rule.constraint.signs, &self.ranges, &mut self.workspace);
        self.budget.tick(std::mem::take(&mut self.workspace.ticks))?;
        if finding != Finding::Undecided {
            return Ok(finding);
        }
        for &(axis, range) in &self.workspace.narrowed {
            let old = self.ranges[axis];
            let new = old.intersect(range);
            if new.is_empty() {
                self.undo(time);
                return Ok(Finding::Nowhere);
            } else if new != old {
                self.trail.push(Change { rule, time, axis, old });
                self.ranges[axis] = new;
                if new.is_notably_inside(old) {
                    self.changed_at[axis] = time;
                }
            }
        }
        Ok(finding)
    }

    fn undo(&mut self, time: usize) {
        while let Some(change) = self.trail.pop_if(|change| change.time == time) {
            self.ranges[change.axis] = change.old;
        }
    }

    fn explain(mut self, failed: &'a Rule<'a>) -> Limited<Vec<usize>> {
        // The contradiction follows from this box and the constraints at `positions`.
        let mut needed = vec![Range::ALL; self.ranges.len()];
        let mut positions = vec![failed.position];
        self.require_premises(failed, None, &mut needed)?;
        while let Some(&Change { rule, time, .. }) = self.trail.last() {
            self.undo(time);
            let mut goals = Vec::new();
            for var in rule.constraint.poly.vars() {
                let axis = self.axes.of(var);
                if !self.ranges[axis].is_subset(needed[axis]) {
                    goals.push((axis, std::mem::replace(&mut needed[axis], Range::ALL)));
                }
            }
            self.budget.tick(rule.constraint.poly.vars().len())?;
            if !goals.is_empty() {
                positions.push(rule.position);
                self.require_premises(rule, Some(&goals), &mut needed)?;
            }
        }
        positions.sort_unstable();
        positions.dedup();
        Ok(positions)
    }

    /// Adds to `needed` the ends from which `rule` reaches `goals`, or else a contradiction.
    fn require_premises(
        &mut self,
        rule: &'a Rule<'a>,
        goals: Option<&[(usize, Range)]>,
        needed: &mut [Range],
    ) -> Limited<()> {
        let axes = rule.constraint.poly.vars().map(|var| self.axes.of(var));
        let known: Vec<_> = axes.map(|axis| (axis, self.ranges[axis])).collect();
        if known.len() * rule.contractor.size() * 4 <= LONGEST_TRIAL {
            for &(axis, _) in &known {
                let without_low = |range| Range { low: -End::INFINITY, ..range };
                let without_high = |range| Range { high: End::INFINITY, ..range };
                for relax in [without_low, without_high] {
                    let kept = self.ranges[axis];
                    self.ranges[axis] = relax(kept);
                    if self.ranges[axis] != kept && !self.reaches(rule, goals)? {
                        self.ranges[axis] = kept;
                    }
                }
            }
        }
        for (axis, range) in known {
            needed[axis] = needed[axis].intersect(std::mem::replace(&mut self.ranges[axis], range));
        }
        Ok(())
    }

    fn reaches(&mut self, rule: &'a Rule<'a>, goals: Option<&[(usize, Range)]>) -> Limited<bool> {
        const TRIAL: usize = usize::MAX;
        let failed = self.apply(rule, TRIAL)? == Finding::Nowhere;
        let is_met = |&(axis, goal): &(usize, Range)| self.ranges[axis].is_subset(goal);
        let reached = failed || goals.is_some_and(|goals| goals.iter().all(is_met));
        self.undo(TRIAL);
        Ok(reached)
    }
}
