//! CDCL over the linear relaxation of a formula, with lemmas added whenever a full assignment's
//! solution is no model.

use smallvec::SmallVec;

use super::cases::Cases;
use super::cover::Cover;
use super::lemmas::refine;
use super::relaxation::{Implied, Relaxation};
use crate::budget::{Budget, Limited};
use crate::engine::cdcl::{Kernel, Learned, Pace, Reason};
use crate::engine::{Context, Outcome, Search};
use crate::formula::{BoolVar, Constraint, Formula, Lit, Model};
use crate::num::Signs;
use crate::stats::Technique;

pub struct LinearSearch {
    /// The input's clauses, and the atoms of the lemmas too.
    formula: Formula,
    assumptions: Vec<Lit>,
    cover: Option<Cover>,
    kernel: Kernel,
    relaxation: Relaxation,
    /// By literal, whether some clause may need it. Only those go to the relaxation.
    needed: Vec<bool>,
    /// By variable, what implied it, if the relaxation did.
    reasons: Vec<SmallVec<[Lit; 2]>>,
    /// How much of the trail the relaxation has seen.
    asserted: usize,
    /// `None` until the clauses are loaded.
    cases: Option<Cases>,
    pace: Pace,
}

impl LinearSearch {
    pub fn new(formula: &Formula, assumptions: &[Lit], cover: Option<Cover>) -> LinearSearch {
        LinearSearch {
            formula: formula.clone(),
            assumptions: assumptions.to_vec(),
            cover,
            kernel: Kernel::default(),
            relaxation: Relaxation::default(),
            needed: Vec::new(),
            reasons: Vec::new(),
            asserted: 0,
            cases: None,
            pace: Pace::new(100, 4000),
        }
    }

    /// Loads the formula, unless that is done.
    fn load(&mut self, budget: &Budget) -> Limited<Cases> {
        if let Some(cases) = self.cases.take() {
            return Ok(cases);
        }
        while self.adopt_next_var() {
            budget.tick(0)?;
        }
        for clause in self.formula.clauses.iter().chain(&self.formula.sign_clauses()) {
            self.kernel.add_clause(clause);
        }
        for lit in self.formula.clauses.iter().flatten().chain(&self.assumptions) {
            self.needed[lit.index()] = true;
        }
        Ok(Cases::new(&self.formula, &self.assumptions, self.cover))
    }

    /// Adds a clause at level 0, of constraints and other literals.
    pub(super) fn add_clause(&mut self, constraints: &[Constraint], others: &[Lit]) {
        let lits: Vec<Lit> = constraints
            .iter()
            .map(|constraint| self.lit(constraint))
            .chain(others.iter().copied())
            .collect();
        self.kernel.add_clause(&lits);
    }

    pub(super) fn new_switch(&mut self) -> Lit {
        let switch = self.formula.new_bool().lit(true);
        self.adopt_next_var();
        switch
    }

    /// The literal for a constraint that a clause is about to need.
    pub(super) fn lit(&mut self, constraint: &Constraint) -> Lit {
        let lit = self.formula.lit(constraint);
        self.adopt_next_var();
        self.needed[lit.index()] = true;
        lit
    }

    /// Takes in the formula's first new variable, if it has one.
    fn adopt_next_var(&mut self) -> bool {
        if self.reasons.len() == self.formula.bool_vars() {
            return false;
        }
        let var = self.kernel.new_var();
        self.kernel.activity.enroll(var.index());
        self.needed.extend([false; 2]);
        self.reasons.push(SmallVec::new());
        if let Some(atom) = self.formula.atom(var) {
            self.relaxation.add_atom(var, atom);
        }
        true
    }

    fn backtrack(&mut self, level: usize) {
        self.asserted = self.asserted.min(self.kernel.backtrack(level));
        self.relaxation.backtrack(level);
    }

    /// Boolean and linear propagation to a fixed point. Gives a false clause if there is one.
    fn propagate(&mut self, context: &mut Context) -> Limited<Option<Vec<Lit>>> {
        loop {
            if let Some(conflict) = self.kernel.propagate(context.budget)? {
                return Ok(Some(conflict));
            }
            let Some(&lit) = self.kernel.trail().get(self.asserted) else { break };
            if self.needed[lit.index()]
                && let Some(conflict) = self.assert(lit, context)
            {
                return Ok(Some(conflict));
            }
            self.asserted += 1;
        }
        let core = self.relaxation.check(context.budget);
        context.stats.simplex_pivots += self.relaxation.take_pivots();
        let Some(core) = core? else { return Ok(None) };
        context.log_lemma(Technique::Simplex, |claim| claim.assert_lits(&self.formula, &core));
        Ok(Some(core.into_iter().map(|lit| !lit).collect()))
    }

    fn assert(&mut self, lit: Lit, context: &Context) -> Option<Vec<Lit>> {
        let mut implied = Vec::new();
        self.relaxation.advance_to(self.kernel.level());
        if let Err(other) = self.relaxation.assert(lit, &mut implied) {
            context.log_lemma(Technique::Simplex, |claim| {
                claim.assert_lits(&self.formula, &[lit, other])
            });
            return Some(vec![!lit, !other]);
        }
        implied.into_iter().find_map(|implied| self.imply(implied, context))
    }

    fn imply(&mut self, (lit, reasons): Implied, context: &Context) -> Option<Vec<Lit>> {
        context.log_lemma(Technique::Simplex, |claim| {
            claim.assert_lits(&self.formula, &[&reasons[..], &[!lit]].concat())
        });
        match self.kernel.value(lit) {
            Some(true) => {}
            Some(false) => {
                return Some(reasons.iter().map(|&reason| !reason).chain([lit]).collect());
            }
            None => {
                self.kernel.assign(lit, Reason::Theory);
                self.reasons[lit.var().index()] = reasons;
            }
        }
        None
    }

    fn learn(&mut self, conflict: Vec<Lit>, context: &mut Context) -> Limited<()> {
        context.stats.linear_conflicts += 1;
        self.pace.count_conflict();
        let learned = self.kernel.analyze(conflict, explainer(&self.reasons), context.budget)?;
        if let Some(Learned { lits, level, glue, involved, .. }) = learned {
            involved.iter().for_each(|var| self.kernel.activity.bump(var.index(), 1.0));
            self.backtrack(level);
            self.kernel.attach(&lits, Some(glue));
        }
        Ok(())
    }

    fn search(&mut self, switches: &[Lit], context: &mut Context) -> Limited<Outcome> {
        let assumptions = [&self.assumptions, switches].concat();
        while !self.kernel.refuted {
            if let Some(conflict) = self.propagate(context)? {
                self.learn(conflict, context)?;
            } else if self.pace.take_forgetting(&self.kernel) {
                self.backtrack(0);
                self.kernel.forget();
            } else if self.pace.take_restart() {
                self.backtrack(assumptions.len());
            } else if let Some(&assumption) = assumptions.get(self.kernel.level()) {
                if self.kernel.value(assumption) == Some(false) {
                    return self
                        .kernel
                        .failed_assumptions(assumption, explainer(&self.reasons))
                        .map(Outcome::Unsat);
                }
                self.kernel.open_level();
                if self.kernel.value(assumption).is_none() {
                    self.kernel.assign(assumption, Reason::Decision);
                }
            } else if let Some(var) = self.kernel.most_active() {
                context.budget.tick(20)?;
                self.decide(var, context);
            } else if let Some(outcome) = self.check_full_assignment(context)? {
                return Ok(outcome);
            }
        }
        Ok(Outcome::Unsat(Vec::new()))
    }

    fn decide(&mut self, var: BoolVar, context: &Context) {
        // An atom that is newer than the bounds on its sum has missed their propagation.
        if let Some(implied) = self.relaxation.implied(var) {
            self.imply(implied, context);
            return;
        }
        let phase = self.relaxation.phase(var).unwrap_or(self.kernel.phase(var));
        self.kernel.open_level();
        self.kernel.assign(var.lit(phase), Reason::Decision);
    }

    /// Gives a model, or adds lemmas against the relaxation's solution.
    fn check_full_assignment(&mut self, context: &mut Context) -> Limited<Option<Outcome>> {
        // A lemma may have come to need a literal that was passed over.
        context.budget.tick(8 * self.kernel.trail().len())?;
        let is_unmet = |lit: &Lit| {
            self.needed[lit.index()]
                && self.relaxation.phase(lit.var()) == Some(!lit.is_positive())
                && self
                    .formula
                    .constraint(*lit)
                    .is_some_and(|constraint| constraint.signs != Signs::NE)
        };
        if let Some(unmet) = self.kernel.trail().iter().copied().find(is_unmet) {
            let level = self.kernel.level_of(unmet);
            self.backtrack(level);
            return self
                .assert(unmet, context)
                .map_or(Ok(()), |conflict| self.learn(conflict, context))
                .map(|()| None);
        }
        let solution = self.relaxation.solution();
        let model = Model {
            point: solution.point(self.formula.real_vars()),
            bools: self.kernel.phases().to_vec(),
        };
        let mut failing = Vec::new();
        for clause in self.formula.violated(&self.assumptions, &model, context.budget)? {
            let held = clause.iter().filter(|&&lit| self.kernel.value(lit) == Some(true));
            failing.extend(
                held.min_by_key(|&&lit| self.kernel.level_of(lit))
                    .and_then(|&lit| self.formula.constraint(lit)),
            );
        }
        if failing.is_empty() {
            return Ok(Some(Outcome::Sat(model)));
        }
        let lemmas = refine(&failing, &solution, context.store, context.budget)?;
        if lemmas.is_empty() {
            return Ok(Some(Outcome::Exhausted));
        }
        for lemma in lemmas {
            context.stats.linear_lemmas += 1;
            context.log_lemma(Technique::Linearization, |claim| claim.deny_all(&lemma));
            let lits = lemma.iter().map(|constraint| self.lit(constraint)).collect();
            self.add_lemma(lits);
        }
        context.store.tidy(context.budget).map(|()| None)
    }

    /// Goes back just far enough that the clause is not false, and propagates where it is unit.
    fn add_lemma(&mut self, mut lits: Vec<Lit>) {
        if let Some(level) = self.kernel.order_for_watching(&mut lits) {
            let false_too =
                self.kernel.value(lits[0]) == Some(false) && self.kernel.level_of(lits[0]) == level;
            self.kernel.refuted |= false_too && level == 0;
            self.backtrack(level.saturating_sub(usize::from(false_too)));
        }
        self.kernel.attach(&lits, None);
    }

    fn search_cases(&mut self, cases: &mut Cases, context: &mut Context) -> Limited<Outcome> {
        loop {
            cases.install(self, context)?;
            let switches = cases.switches();
            if self.cover.is_some() && switches.is_empty() {
                return Ok(Outcome::Exhausted);
            }
            match self.search(&switches, context)? {
                Outcome::Unsat(core) if core.iter().any(|lit| switches.contains(lit)) => {
                    self.backtrack(0);
                    if !cases.widen(&core, self) {
                        return Ok(Outcome::Exhausted);
                    }
                }
                outcome => return Ok(outcome),
            }
        }
    }
}

fn explainer(reasons: &[SmallVec<[Lit; 2]>]) -> impl FnMut(&mut Kernel, Lit) -> Limited<Vec<Lit>> {
    |_, lit| Ok(reasons[lit.var().index()].iter().map(|&reason| !reason).collect())
}

impl Search for LinearSearch {
    fn resume(&mut self, context: &mut Context) -> Limited<Outcome> {
        let mut cases = self.load(context.budget)?;
        let outcome = self.search_cases(&mut cases, context);
        self.cases = Some(cases);
        outcome
    }
}
