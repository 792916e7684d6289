//! CDCL over the linear relaxation of a formula, with lemmas added whenever a full assignment's
//! solution is no model.
//!
//! With a cover, some variables are also confined to a few values each, under assumptions of the
//! search's own. A refutation that uses those widens the sets that it names.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::cover::{self, Cover};
use super::lemmas::refine;
use super::relaxation::{Implied, Relaxation};
use crate::budget::Limited;
use crate::engine::cdcl::{Kernel, Learned, Pace, Reason};
use crate::engine::{Context, Outcome, Search};
use crate::formula::{BoolVar, Constraint, Formula, Lit, Model};
use crate::num::{Int, Rational, Signs};
use crate::poly::{Monomial, Poly, Var};
use crate::stats::Technique;

/// A covering variable, confined to the first `width` of `values` while `switch` is assumed.
struct Confinement {
    var: Var,
    values: Vec<Rational>,
    width: usize,
    switch: Lit,
}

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
    /// For each variable, the cofactors that it is multiplied with once it is fixed.
    cofactors: FxHashMap<Var, Vec<Monomial>>,
    confinements: Vec<Confinement>,
    pace: Pace,
    prepared: bool,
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
            cofactors: FxHashMap::default(),
            confinements: Vec::new(),
            pace: Pace::new(100, 4000),
            prepared: false,
        }
    }

    /// Loads the clauses, and the products that each listed value makes linear. False if a cover was
    /// asked for and adds nothing to plain linearization.
    fn prepare(&mut self, context: &mut Context) -> bool {
        self.adopt_new_vars();
        for clause in self.formula.clauses.iter().chain(&self.formula.sign_clauses()) {
            self.kernel.add_clause(clause);
        }
        for lit in self.formula.clauses.iter().flatten().chain(&self.assumptions) {
            self.needed[lit.index()] = true;
        }
        let mut monomials = cover::nonlinear_monomials(&self.formula);
        let mut domains = cover::domains(
            &self.formula,
            &self.assumptions,
            &monomials,
            self.cover.unwrap_or(Cover::Fewest),
        );
        domains.retain(|domain| {
            domain.exhaustive || (self.cover.is_some() && !domain.values.is_empty())
        });
        let ranks: FxHashMap<Var, usize> =
            domains.iter().map(|domain| domain.var).zip(0..).collect();
        let mut seen: rustc_hash::FxHashSet<Monomial> = monomials.iter().cloned().collect();
        while let Some(monomial) = monomials.pop() {
            let fixed = monomial
                .powers()
                .iter()
                .filter_map(|power| Some((ranks.get(&power.var)?, power.var)))
                .min();
            let Some((_, var)) = fixed else { continue };
            let rest = monomial.div(&Monomial::power(var, 1)).expect("its own variable");
            if rest.total_degree() > 1 && seen.insert(rest.clone()) {
                monomials.push(rest.clone());
            }
            self.cofactors.entry(var).or_default().push(rest);
        }
        for cover::Domain { var, values, exhaustive } in domains {
            if exhaustive {
                values.iter().for_each(|value| _ = self.fix(var, value, context));
            } else {
                let width = if values.contains(&(-1).into()) { 3 } else { 2 }.min(values.len());
                let switch = self.confine(var, &values[..width], context);
                self.confinements.push(Confinement { var, values, width, switch });
            }
        }
        self.cover.is_none() || !self.confinements.is_empty()
    }

    /// The literal for `var = value`, with the clauses by which it makes products linear.
    fn fix(&mut self, var: Var, value: &Rational, context: &mut Context) -> Lit {
        let equation = Poly::var_minus(var, value);
        let fixed = self.lit(&Constraint::new(equation.clone(), Signs::EQ, context.store));
        for cofactor in self.cofactors.get(&var).cloned().unwrap_or_default() {
            let linear = self.lit(&Constraint::new(
                equation.mul_term(&Int::ONE, &cofactor),
                Signs::EQ,
                context.store,
            ));
            self.kernel.add_clause(&[!fixed, linear]);
        }
        fixed
    }

    /// A new switch that confines `var` to `values`.
    fn confine(&mut self, var: Var, values: &[Rational], context: &mut Context) -> Lit {
        let switch = self.formula.new_bool().lit(true);
        let cases: Vec<Lit> =
            values.iter().map(|value| self.fix(var, value, context)).chain([!switch]).collect();
        self.kernel.add_clause(&cases);
        switch
    }

    /// The literal for a constraint that a clause is about to need.
    fn lit(&mut self, constraint: &Constraint) -> Lit {
        let lit = self.formula.lit(constraint);
        self.adopt_new_vars();
        self.needed[lit.index()] = true;
        lit
    }

    fn adopt_new_vars(&mut self) {
        for var in (self.reasons.len()..self.formula.bool_vars()).map(BoolVar::from_index) {
            self.kernel.new_var();
            self.kernel.activity.enroll(var.index());
            self.needed.extend([false; 2]);
            self.reasons.push(SmallVec::new());
            if let Some(atom) = self.formula.atom(var) {
                crate::budget::charge_arithmetic(60 + 20 * atom.poly.terms().len() as u64);
                self.relaxation.add_atom(var, atom);
            }
        }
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
                && let Some(conflict) = self.assert(lit)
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

    fn assert(&mut self, lit: Lit) -> Option<Vec<Lit>> {
        let mut implied = Vec::new();
        self.relaxation.advance_to(self.kernel.level());
        if let Err(other) = self.relaxation.assert(lit, &mut implied) {
            return Some(vec![!lit, !other]);
        }
        implied.into_iter().find_map(|implied| self.imply(implied))
    }

    fn imply(&mut self, (lit, reasons): Implied) -> Option<Vec<Lit>> {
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

    fn search(&mut self, context: &mut Context) -> Limited<Outcome> {
        let switches = self.confinements.iter().map(|confinement| confinement.switch);
        let assumptions: Vec<Lit> = self.assumptions.iter().copied().chain(switches).collect();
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
                self.decide(var);
            } else if let Some(outcome) = self.check_full_assignment(context)? {
                return Ok(outcome);
            }
        }
        Ok(Outcome::Unsat(Vec::new()))
    }

    fn decide(&mut self, var: BoolVar) {
        // An atom that is newer than the bounds on its sum has missed their propagation.
        if let Some(implied) = self.relaxation.implied(var) {
            self.imply(implied);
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
                .assert(unmet)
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

    /// Widens the confinements that a refutation used. False if none can be.
    fn widen(&mut self, core: &[Lit], context: &mut Context) -> bool {
        self.backtrack(0);
        let mut confinements = std::mem::take(&mut self.confinements);
        let mut widened = false;
        for Confinement { var, values, width, switch } in &mut confinements {
            if *width < values.len() && core.contains(switch) {
                *width = values
                    .len()
                    .min(*width + if values[*width..].contains(&-&values[*width]) { 2 } else { 1 });
                self.kernel.add_clause(&[!*switch]);
                *switch = self.confine(*var, &values[..*width], context);
                widened = true;
            }
        }
        self.confinements = confinements;
        widened
    }
}

fn explainer(reasons: &[SmallVec<[Lit; 2]>]) -> impl FnMut(&mut Kernel, Lit) -> Limited<Vec<Lit>> {
    |_, lit| Ok(reasons[lit.var().index()].iter().map(|&reason| !reason).collect())
}

impl Search for LinearSearch {
    fn resume(&mut self, context: &mut Context) -> Limited<Outcome> {
        if !std::mem::replace(&mut self.prepared, true) && !self.prepare(context) {
            return Ok(Outcome::Exhausted);
        }
        loop {
            match self.search(context)? {
                Outcome::Unsat(core)
                    if self.confinements.iter().any(|own| core.contains(&own.switch)) =>
                {
                    if !self.widen(&core, context) {
                        return Ok(Outcome::Exhausted);
                    }
                }
                outcome => return Ok(outcome),
            }
        }
    }
}
