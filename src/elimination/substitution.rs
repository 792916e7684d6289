//! Elimination from a conjunction by virtual substitution of every test point (Weispfenning, 1997).

use tiny_sort::stable::sort_by_key;

use super::Dnf;
use crate::budget::Limited;
use crate::engine::vs::{Candidate, Condition, Place, candidates};
use crate::formula::Constraint;
use crate::formula::simplify::KnownSigns;
use crate::num::{Sign, Signs};
use crate::poly::Var;
use crate::portfolio;
use crate::projection::Cube;
use crate::technique::{Context, Verdict};

/// The effort for showing that a case is empty. One that stays costs space, and no more.
const PRUNING_TICKS: u64 = 150_000;
/// A result with more conjunctions is of no use to anybody.
const MOST_CASES: usize = 5_000;

/// A conjunction.
#[derive(Clone, Default)]
struct Case {
    facts: Cube,
    pending: Vec<Condition>,
}

pub struct Substitution {
    kept: Vec<Var>,
    open: Vec<Case>,
    done: Dnf,
}

impl Substitution {
    pub fn new(kept: &[Var]) -> Substitution {
        Substitution { kept: kept.to_vec(), open: Vec::new(), done: Vec::new() }
    }

    /// `None` if a degree is too high. After a stop, a call on the same constraints goes on.
    pub fn run(
        &mut self,
        constraints: &[Constraint],
        context: &mut Context,
    ) -> Limited<Option<Dnf>> {
        if self.open.is_empty() {
            let pending = constraints.iter().cloned().map(Condition::Atom).collect();
            self.open.push(Case { facts: Cube::default(), pending });
        }
        while let Some(case) = self.open.last() {
            let mut cases = Vec::new();
            if let Some(mut case) = case.clone().simplified(context)? {
                let vars = case.facts.easiest(|var| !self.kept.contains(&var));
                if let Some(Condition::Any(parts)) = case.pending.pop() {
                    cases.extend(parts.iter().map(|part| case.clone().and([part.clone()])));
                } else if vars.is_empty() {
                    self.done.push(case.facts.constraints());
                } else {
                    let mut splits = vars.into_iter().map(|var| case.without(var, context));
                    let Some(split) = splits.find_map(Result::transpose) else { return Ok(None) };
                    cases = split?;
                }
            }
            self.open.pop();
            self.open.extend(cases);
            if self.done.len() > MOST_CASES {
                return Ok(None);
            }
        }
        Ok(Some(std::mem::take(&mut self.done)))
    }
}

impl Case {
    fn and(mut self, more: impl IntoIterator<Item = Condition>) -> Case {
        self.pending.extend(more);
        self
    }

    /// The same case with only disjunctions pending, or `None` if it is seen to be empty.
    fn simplified(mut self, context: &mut Context) -> Limited<Option<Case>> {
        let (mut choices, budget) = (Vec::new(), context.budget);
        while let Some(condition) = self.pending.pop() {
            let facts = self.facts.constraints();
            budget.tick(10 * facts.len())?;
            let known = KnownSigns::new(&facts);
            let reduced = condition.reduced(&mut |Constraint { poly, signs }| {
                let possible = self.facts.signs(poly) & known.of(poly, &mut Vec::new(), budget)?;
                Ok([true, false]
                    .into_iter()
                    .find(|&truth| possible.is_subset(if truth { *signs } else { !*signs })))
            })?;
            match reduced {
                Condition::Constant(true) => {}
                Condition::Constant(false) => return Ok(None),
                Condition::All(parts) => self.pending.extend_from_slice(&parts),
                Condition::Any(_) => choices.push(reduced),
                Condition::Atom(atom) => match Condition::factored(&atom, context.store, budget)? {
                    Some(factored) => self.pending.push(factored),
                    None => {
                        self.facts.extend([atom]);
                        self.pending.splice(0..0, choices.drain(..));
                    }
                },
            }
        }
        self.pending = choices;
        let mut search = portfolio::over_reals(&self.facts.constraints(), context.options);
        let verdict = budget.slice(PRUNING_TICKS, || search.resume(context))?;
        Ok((!matches!(verdict, Some(Verdict::Unsat(_)))).then_some(self))
    }

    /// Cases that together say that some value of `var` satisfies this one. `None` if that needs
    /// roots of a degree above 2.
    fn without(&self, var: Var, context: &mut Context) -> Limited<Option<Vec<Case>>> {
        let (Context { store, budget, .. }, mut rest) = (context, self.clone());
        let mut own = rest.facts.take(|poly| poly.degree(var) > 0);
        sort_by_key(&mut own, |fact| (fact.poly.degree(var), fact.poly.terms().len()));
        let (mut cases, mut points) = (Vec::new(), Vec::new());
        let is_equation = |fact: &Constraint| fact.signs == Signs::EQ && fact.poly.degree(var) <= 2;
        if let Some(at) = own.iter().position(is_equation) {
            // Its roots are the only test points, unless it holds whatever the variable is.
            let equation = own.remove(at);
            points = candidates(&equation, var, Sign::Positive, store, budget)?.unwrap_or_default();
            let coefficients = store.coefficients(&equation.poly, var);
            let zeros =
                coefficients.iter().map(|coefficient| Condition::atom(coefficient, Signs::EQ));
            cases.push(rest.clone().and(own.iter().cloned().map(Condition::Atom).chain(zeros)));
        } else {
            for direction in [Sign::Positive, Sign::Negative] {
                let mut walk = vec![Candidate { var, place: Place::Infinity(-direction) }];
                for fact in &own {
                    let Some(more) = candidates(fact, var, direction, store, budget)? else {
                        return Ok(None);
                    };
                    walk.extend(more);
                }
                if points.is_empty() || walk.len() < points.len() {
                    points = walk;
                }
            }
        }
        for point in points {
            let substituted = own.iter().map(|fact| point.substitute(fact, store, budget));
            let conditions = substituted.collect::<Limited<Vec<_>>>()?;
            cases.push(rest.clone().and(conditions).and([point.guard(store, budget)?]));
        }
        Ok(Some(cases))
    }
}
