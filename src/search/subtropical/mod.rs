//! Subtropical search (Sturm 2015; Fontaine, Ogawa, Sturm and Vu 2017).
//!
//! Along the curve `x_i = ±2^(t n_i)` a term with exponents `e` grows like `2^(t n·e)`, so for large
//! `t` a polynomial has the sign of the term with the greatest `n·e`. The search picks an orthant
//! and, clause by clause, a term of the wanted sign, for as long as one direction `n` lets all picked
//! terms outgrow their rivals. One equation is allowed: it is made positive at one such point and
//! negative at another, and has a root on the way between them.

mod dominance;
mod nearest_point;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use tiny_sort::stable::sort_by_key;

use self::dominance::{Contest, Dominance};
use crate::budget::{Budget, Limited};
use crate::formula::{Constraint, Formula, Lit, Model};
use crate::num::{Dyadic, Random, Sign, Signs};
use crate::poly::Var;
use crate::technique::{Context, Search, Verdict};

/// Directions are dense vectors, and the choice of terms is greedy.
const MOST_VARS: usize = 64;
const ATTEMPTS: usize = 24;
/// Limits the memory for the vectors of exponents.
const MOST_EXPONENTS: usize = 1 << 22;
/// No monomial gets larger than two to this power, or smaller than its reciprocal.
const LARGEST_EXPONENT: f64 = 20_000.0;
/// Each try goes this much further along the direction.
const STRIDE: f64 = 1.5;

pub struct SubtropicalSearch {
    formula: Arc<Formula>,
    /// Known after the first slice.
    plan: Option<Plan>,
    attempts: usize,
    attempt: Option<Attempt>,
    random: Random,
}

struct Plan {
    /// Those that occur, ascending.
    vars: Vec<Var>,
    /// The signs that unit clauses leave to each of them.
    allowed: Vec<Signs>,
    /// The one unit clause that is an equation.
    equation: Option<Constraint>,
    degree: u32,
    attempts: usize,
}

/// A greedy pass over the clauses in one orthant, and with an equation a second one.
struct Attempt {
    orthant: Vec<Sign>,
    dominance: Dominance,
    bools: Vec<Option<bool>>,
    /// The positions of the clauses still to be satisfied, the current one last.
    clauses: Vec<usize>,
    /// The ways left of satisfying the current clause, once it has been looked at.
    contests: Option<Vec<Contest>>,
    /// Where the first pass made the equation positive.
    positive: Option<Model>,
}

impl Plan {
    /// Gives `None` for a formula with too many variables, terms or equations.
    fn new(formula: &Formula) -> Option<Plan> {
        let mut vars = Vec::new();
        for var in formula.atoms().flat_map(|(_, atom)| atom.poly.vars()) {
            if let Err(at) = vars.binary_search(&var) {
                vars.insert(at, var);
            }
            if vars.len() > MOST_VARS {
                return None;
            }
        }
        let polys = || formula.atoms().map(|(_, atom)| &atom.poly);
        if polys().map(|poly| poly.terms().len() * vars.len()).sum::<usize>() > MOST_EXPONENTS {
            return None;
        }
        let degree = polys().map(|poly| poly.total_degree()).max().unwrap_or(1);
        let (mut allowed, mut equation, mut signs_given) = (vec![Signs::NE; vars.len()], None, 0);
        for unit in formula.units() {
            if unit.signs == Signs::EQ {
                if equation.replace(unit).is_some() {
                    return None;
                }
            } else if let ([power], 1) = (unit.poly.degrees(), unit.poly.total_degree()) {
                // The bound is `x ? -constant`, which rules out a sign unless zero is strictly inside.
                let at_zero = unit.poly.constant_term().sign();
                if at_zero.is_zero() || !unit.signs.contains(at_zero) {
                    let axis = vars.binary_search(&power.var).ok()?;
                    allowed[axis] = allowed[axis] & unit.signs;
                    signs_given += usize::from(at_zero.is_zero());
                }
            }
        }
        // With one orthant and one clause that matters, a greedy pass misses nothing.
        let is_forced = allowed.iter().all(|signs| signs.single().is_some())
            && formula.clauses.len() <= signs_given + 1;
        Some(Plan {
            vars,
            allowed,
            equation,
            degree,
            attempts: if is_forced { 1 } else { ATTEMPTS },
        })
    }
}

impl Attempt {
    fn new(orthant: Vec<Sign>, positive: Option<Model>, formula: &Formula) -> Attempt {
        let mut clauses: Vec<usize> = (0..formula.clauses.len()).rev().collect();
        sort_by_key(&mut clauses, |&at| std::cmp::Reverse(formula.clauses[at].len()));
        let dominance = Dominance::new(orthant.len());
        let bools = vec![None; formula.bool_vars()];
        Attempt { orthant, dominance, bools, clauses, contests: None, positive }
    }

    /// The signs that this pass wants of a literal's polynomial, none of them zero.
    fn wanted(&self, constraint: &Constraint, plan: &Plan) -> Signs {
        match &self.positive {
            _ if plan.equation.as_ref() != Some(constraint) => constraint.signs & Signs::NE,
            None => Signs::GT,
            Some(_) => Signs::LT,
        }
    }

    /// Tries one way of satisfying the current clause. Returns false if there is none left.
    fn advance(
        &mut self,
        clause: &[Lit],
        formula: &Formula,
        plan: &Plan,
        random: &mut Random,
        budget: &Budget,
    ) -> Limited<bool> {
        let value = |lit: Lit| self.bools[lit.var().index()].map(|v| v == lit.is_positive());
        let Some(contests) = &mut self.contests else {
            if clause.iter().any(|&lit| value(lit) == Some(true)) {
                self.clauses.pop();
                return Ok(true);
            }
            let mut contests = Vec::new();
            for constraint in clause.iter().filter_map(|&lit| formula.constraint(lit)) {
                for sign in self.wanted(&constraint, plan).iter() {
                    budget.tick(constraint.poly.terms().len() * (2 + plan.vars.len() / 2))?;
                    contests.push(Contest::new(
                        &constraint.poly,
                        sign,
                        &plan.vars,
                        &self.orthant,
                        random,
                    ));
                }
            }
            random.shuffle(&mut contests);
            self.contests = Some(contests);
            return Ok(true);
        };
        if let Some(contest) = contests.last_mut() {
            if !contest.has_candidates() {
                contests.pop();
                return Ok(true);
            } else if !self.dominance.try_next_candidate(contest, budget)? {
                return Ok(true);
            }
            self.dominance.keep(contests.pop().expect("the contest just won"));
        } else {
            let is_free = |lit: &&Lit| formula.atom(lit.var()).is_none() && value(**lit).is_none();
            let Some(lit) = clause.iter().find(is_free) else { return Ok(false) };
            self.bools[lit.var().index()] = Some(lit.is_positive());
        }
        self.contests = None;
        self.clauses.pop();
        Ok(true)
    }

    /// The first point along the curve at which all clauses hold as this pass wants them.
    fn far_point(&self, formula: &Formula, plan: &Plan, budget: &Budget) -> Limited<Option<Model>> {
        let direction = self.dominance.direction();
        let longest = direction.iter().fold(1.0, |longest, n| n.abs().max(longest));
        let bools = self.bools.iter().map(|&value| value == Some(true)).collect();
        let mut model = Model { bools, ..Model::default() };
        formula.complete(&mut model);
        let mut distance = 1.0;
        while distance * longest * f64::from(plan.degree) <= LARGEST_EXPONENT {
            for ((&var, &sign), n) in plan.vars.iter().zip(&self.orthant).zip(direction) {
                let exponent = (distance * n).round() as i64;
                model.point.set(var, Dyadic::new((sign as i64).into(), exponent).to_rational());
            }
            if self.holds_in(&model, formula, plan, budget)? {
                return Ok(Some(model));
            }
            distance *= STRIDE;
        }
        Ok(None)
    }

    fn holds_in(
        &self,
        model: &Model,
        formula: &Formula,
        plan: &Plan,
        budget: &Budget,
    ) -> Limited<bool> {
        'clauses: for clause in &formula.clauses {
            for &lit in clause {
                let holds = match formula.constraint(lit) {
                    Some(constraint) => {
                        let sign = model.point.sign(&constraint.poly, budget)?;
                        self.wanted(&constraint, plan).contains(sign)
                    }
                    None => formula.lit_holds(lit, model, budget)?,
                };
                if holds {
                    continue 'clauses;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }
}

/// Walks from a point where `equation` is positive to one where it is negative, one coordinate at a
/// time. The sign changes on one of these segments, so only one coordinate of the root is irrational.
fn root_between(
    positive: &Model,
    negative: &Model,
    equation: &Constraint,
    formula: &Formula,
    budget: &Budget,
) -> Limited<Option<Model>> {
    let mut model = positive.clone();
    for var in equation.poly.vars() {
        model.point.set(var, negative.point[var].clone());
        if model.point.sign(&equation.poly, budget)? == Sign::Positive {
            continue;
        }
        for root in model.point.fiber(&equation.poly, var, budget)?.roots {
            // Off the segment the other clauses are unlikely to hold.
            let side = |end: &Model| root.compare(&end.point[var], budget);
            if side(positive)? != side(negative)? {
                model.point.set(var, root.settled(budget)?);
                if formula.holds_in(&model, budget)? {
                    return Ok(Some(model));
                }
            }
        }
        break;
    }
    Ok(None)
}

impl SubtropicalSearch {
    pub fn new(formula: Arc<Formula>, seed: u64) -> SubtropicalSearch {
        SubtropicalSearch {
            formula,
            plan: None,
            attempts: 0,
            attempt: None,
            random: Random::new(seed),
        }
    }
}

impl Search for SubtropicalSearch {
    fn resume(&mut self, context: &mut Context) -> Limited<Verdict<Model, Lit>> {
        let (formula, random, budget) = (&*self.formula, &mut self.random, context.budget);
        self.plan = self.plan.take().or_else(|| Plan::new(formula));
        let Some(plan) = &self.plan else { return Ok(Verdict::EXHAUSTED) };
        loop {
            budget.tick(10)?;
            let Some(attempt) = &mut self.attempt else {
                if self.attempts == plan.attempts {
                    return Ok(Verdict::EXHAUSTED);
                }
                let draw = |allowed: &Signs| {
                    let is_positive = self.attempts == 0 || random.below(2) == 0;
                    allowed.single().unwrap_or(if is_positive {
                        Sign::Positive
                    } else {
                        Sign::Negative
                    })
                };
                self.attempt =
                    Some(Attempt::new(plan.allowed.iter().map(draw).collect(), None, formula));
                self.attempts += 1;
                budget.tick(formula.clauses.len())?;
                continue;
            };
            if let Some(&at) = attempt.clauses.last() {
                if !attempt.advance(&formula.clauses[at], formula, plan, random, budget)? {
                    self.attempt = None;
                }
                continue;
            }
            let model = match (
                attempt.far_point(formula, plan, budget)?,
                &plan.equation,
                &attempt.positive,
            ) {
                (None, ..) => None,
                (Some(model), None, _) => formula.holds_in(&model, budget)?.then_some(model),
                (positive, Some(_), None) => {
                    *attempt = Attempt::new(attempt.orthant.clone(), positive, formula);
                    continue;
                }
                (Some(negative), Some(equation), Some(positive)) => {
                    root_between(positive, &negative, equation, formula, budget)?
                }
            };
            match model {
                Some(model) => return Ok(Verdict::Sat(model)),
                None => self.attempt = None,
            }
        }
    }
}
