//! The complete check of a full assignment.

use super::trail::Trail;
use super::{ModelCheck, Propagator};
use crate::budget::Limited;
use crate::engine::Verdict;
use crate::engine::cdcl::luby;
use crate::engine::linear::refine;
use crate::formula::{Constraint, Lit, Model};
use crate::options::{ConflictSize, EngineChoice};
use crate::real::Point;
use crate::solver::{Status, Unknown, billed};
use crate::stats::Technique;

/// The least that the complete check gets between two rounds of lemmas.
const LEAST_CHECK_TICKS: u64 = 20_000;

/// What became of an attempt on some of the assignment's literals.
enum Attempt {
    Point(Point),
    Done(ModelCheck),
}

impl Propagator {
    pub(super) fn check_full(&mut self, assignment: &Trail) -> Limited<ModelCheck> {
        if self.outbox.clauses().any(|clause| assignment.falsifies(clause)) {
            return Ok(ModelCheck::Reject);
        }
        // Only such a clause ties down a constant or a repeated atom, and some hosts forget clauses.
        if let Some(lost) =
            self.mirror.formula.clauses.iter().find(|clause| assignment.falsifies(clause))
        {
            self.outbox.send(lost.clone(), false);
            return Ok(ModelCheck::Reject);
        }
        while self.whole.is_due(&self.mirror, &self.stack.resources) {
            self.take_whole_turn()?;
        }
        if let Some(verdict) = self.apply_whole(assignment) {
            return Ok(verdict);
        }
        if self.whole.guide().is_none() {
            let needed = self.needed(assignment);
            match self.solve(&needed, assignment)? {
                Attempt::Done(verdict) => return Ok(verdict),
                Attempt::Point(point) => {
                    let mut model = Model { point, bools: Vec::new() };
                    self.mirror.formula.complete(&mut model);
                    assignment
                        .lits()
                        .iter()
                        .for_each(|lit| model.bools[lit.var().index()] = lit.is_positive());
                    self.whole.follow(model, &self.mirror, &self.stack.resources.budget)?;
                }
            }
            let verdict = self.apply_whole(assignment);
            if !self.mirror.shared {
                self.whole.formula_changed();
            }
            if let Some(verdict) = verdict {
                return Ok(verdict);
            }
        }
        // The host will not move to the model that we have, so its own values must all be met.
        let atoms = assignment.lits().iter().copied();
        let atoms: Vec<Lit> = atoms
            .filter(|lit| {
                self.mirror.formula.atom(lit.var()).is_some() && !self.mirror.is_invented(*lit)
            })
            .collect();
        Ok(match self.solve(&atoms, assignment)? {
            Attempt::Point(point) => self.accept(point),
            Attempt::Done(verdict) => verdict,
        })
    }

    fn accept(&mut self, point: Point) -> ModelCheck {
        self.stack.set_status(Some(Status::Sat(point)));
        ModelCheck::Accept
    }

    /// The verdict that follows from a refutation or a model of the whole formula, if one does.
    fn apply_whole(&mut self, assignment: &Trail) -> Option<ModelCheck> {
        if self.outbox.clauses().any(|clause| assignment.falsifies(clause)) {
            return Some(ModelCheck::Reject);
        }
        let guide = self.whole.guide()?;
        if guide.realizes(assignment.lits(), &self.mirror) {
            let point = guide.point.clone();
            return Some(self.accept(point));
        }
        let can_insist = self.mirror.shared && self.stack.resources.options.fresh_vars;
        (can_insist && guide.insist()).then(|| {
            self.mirror.request_idle_var();
            ModelCheck::Reject
        })
    }

    /// The true literals of atoms that the formula needs. With shared clauses that is one for each
    /// clause that no plain Boolean satisfies, and the assumptions.
    fn needed(&self, assignment: &Trail) -> Vec<Lit> {
        let (mirror, formula) = (&self.mirror, &self.mirror.formula);
        let is_atom = |lit: &Lit| formula.atom(lit.var()).is_some();
        let mut chosen = vec![!mirror.shared; 2 * formula.bool_vars()];
        let units = formula.clauses.iter().filter(|clause| clause.len() == 1).flatten();
        units.chain(&mirror.assumptions).for_each(|lit| chosen[lit.index()] = true);
        for clause in &formula.clauses {
            let held = clause.iter().filter(|&&lit| assignment.holds(lit));
            if !held.clone().any(|lit| chosen[lit.index()] || !is_atom(lit)) {
                let cost = |lit: &&Lit| {
                    formula
                        .atom(lit.var())
                        .map(|atom| (atom.poly.total_degree(), atom.poly.terms().len()))
                };
                held.min_by_key(cost).into_iter().for_each(|lit| chosen[lit.index()] = true);
            }
        }
        // In the order of the trail, which changes least at its start, as incremental engines like.
        let others = assignment.lits().iter().filter(|&&lit| !self.trail.holds(lit));
        let lits = self.trail.lits().iter().filter(|&&lit| assignment.holds(lit)).chain(others);
        lits.copied()
            .filter(|lit| chosen[lit.index()] && is_atom(lit) && !mirror.is_invented(*lit))
            .collect()
    }

    /// Decides the conjunction of `lits`, in turns with linearization and with the whole formula.
    fn solve(&mut self, lits: &[Lit], assignment: &Trail) -> Limited<Attempt> {
        let constraints: Vec<Constraint> =
            lits.iter().filter_map(|&lit| self.mirror.formula.constraint(lit)).collect();
        let mut lemmas = self.linearize(&constraints, assignment)?;
        loop {
            let Propagator { stack, whole, mirror, .. } = self;
            let is_shared = whole.is_open(mirror, &stack.resources);
            let mut ticks = whole.host_turn(mirror, &stack.resources);
            let context = &mut stack.resources.context();

            if !lemmas.is_empty() {
                // Neither lemmas nor the check need ever end. So the check gets as long as the lemmas
                // have had since its last turn, and now and then a turn of every length.
                let owed = context.budget.ticks() - self.last_check_end;
                ticks = ticks
                    .min(owed.max(LEAST_CHECK_TICKS * luby(self.unfinished_checks + 1).pow(2)));
            }
            let budget = context.budget;
            let verdict = budget.slice(ticks, || stack.decider.decide(&constraints, context))?;
            self.unfinished_checks += u64::from(verdict.is_none());
            self.last_check_end = budget.ticks();
            match verdict {
                Some(Verdict::Sat(point)) => return Ok(Attempt::Point(point)),
                Some(Verdict::Unsat(mut core)) => {
                    // Shrinking does not speed the search up, so it runs only for a guarantee.
                    let goal = context.options.conflict;
                    if goal > ConflictSize::Small {
                        core = stack.shrinker.shrink(&constraints, core, 0, goal, context).0;
                    }
                    self.send_conflict(&core.into_iter().map(|at| lits[at]).collect::<Vec<_>>());
                    self.send_lemmas(std::mem::take(&mut lemmas));
                    return Ok(Attempt::Done(ModelCheck::Reject));
                }
                Some(Verdict::Outside(reason)) => {
                    self.give_up(Unknown::Outside(reason));
                    return Ok(Attempt::Done(ModelCheck::GiveUp));
                }
                None if self.send_lemmas(std::mem::take(&mut lemmas)) => {
                    return Ok(Attempt::Done(ModelCheck::Reject));
                }
                None if is_shared => {
                    self.take_whole_turn()?;
                    if let Some(verdict) = self.apply_whole(assignment) {
                        return Ok(Attempt::Done(verdict));
                    }
                }
                None => {}
            }
        }
    }

    /// Offers the relaxation's solution as the model to try first, and gives lemmas that cut it off,
    /// if it is none and the host can take new atoms.
    fn linearize(
        &mut self,
        constraints: &[Constraint],
        assignment: &Trail,
    ) -> Limited<Vec<Vec<Constraint>>> {
        let context = &mut self.stack.resources.context();
        let in_step = self.trail.lits().iter().all(|&lit| assignment.holds(lit));
        if context.options.engine != EngineChoice::Auto || !context.options.simplex || !in_step {
            return Ok(Vec::new());
        }
        if self.partial.check(&self.trail, &self.mirror, context)?.is_some() {
            return Ok(Vec::new());
        }
        billed(Technique::Linearization, context, |context| {
            let solution = self.partial.relaxation.solution();
            let point = solution.point(self.mirror.formula.real_vars());
            let mut failing = Vec::new();
            for constraint in constraints {
                failing.extend(
                    (!constraint.holds_at(&point, context.budget)?).then(|| constraint.clone()),
                );
            }
            if failing.is_empty() {
                self.stack.decider.last_model.replace(point);
            }
            if context.options.linearization && context.options.fresh_vars {
                refine(&failing, &solution, context.store, context.budget)
            } else {
                Ok(Vec::new())
            }
        })
    }

    /// Tells whether that gives the host something new: a fresh variable.
    fn send_lemmas(&mut self, lemmas: Vec<Vec<Constraint>>) -> bool {
        let context = &mut self.stack.resources.context();
        let mut news = false;
        for lemma in lemmas {
            context.stats.linear_lemmas += 1;
            context.log_lemma(Technique::Linearization, |claim| claim.deny_all(&lemma));
            let lits: Vec<Lit> =
                lemma.iter().map(|constraint| self.mirror.lemma_lit(constraint)).collect();
            news |= self.mirror.unnamed() > 0 || self.trail.falsifies(&lits);
            if lits.iter().any(|&lit| self.trail.holds(lit)) {
                self.partial.reconsider();
            }
            self.partial.attend_to(&lits);
            self.outbox.send(lits, false);
        }
        news
    }
}
