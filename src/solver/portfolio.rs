//! Decides a formula under assumptions: simplifies it, splits it into parts, and races the
//! techniques on each part.

use super::lineup::Lineup;
use super::race::{Finish, Race};
use super::turns::{Share, billed};
use crate::budget::Limited;
use crate::engine::Context;
use crate::formula::simplify::Simplifier;
use crate::formula::{Constraint, Formula, Lit, Model};
use crate::stats::Technique;

/// A complete model, or the positions of assumptions that contradict the formula.
pub type Decision = Result<Model, Vec<usize>>;

/// Resumable: after running out of budget, the next call goes on.
pub struct Portfolio {
    simplifier: Simplifier,
    lineup: Lineup,
    /// The parts without a model yet; `None` until simplification is done.
    races: Option<Vec<(Share, Race)>>,
    /// The models of the other parts, joined.
    model: Model,
    decided_by: Technique,
}

impl Portfolio {
    pub fn new(formula: Formula, assumptions: &[Lit], context: &Context) -> Portfolio {
        let given = assumptions.iter().map(|&lit| vec![lit]).collect();
        Portfolio::with_lineup(formula, given, Lineup::First, context)
    }

    /// Each constraint, none of them constant, is an assumption.
    pub fn of_conjunction(constraints: &[Constraint], context: &Context) -> Portfolio {
        let mut formula = Formula::default();
        let lits: Vec<Lit> = constraints.iter().map(|constraint| formula.lit(constraint)).collect();
        Portfolio::new(formula, &lits, context)
    }

    /// Each of the `given` clauses is an assumption.
    pub(super) fn with_lineup(
        formula: Formula,
        given: Vec<Vec<Lit>>,
        lineup: Lineup,
        context: &Context,
    ) -> Portfolio {
        let simplifier = Simplifier::new(formula, given, lineup.rules(context.options));
        Portfolio {
            simplifier,
            lineup,
            races: None,
            model: Model::default(),
            decided_by: Technique::Simplify,
        }
    }

    /// The technique that settled the last part.
    pub fn decided_by(&self) -> Technique {
        self.decided_by
    }

    pub fn resume(&mut self, context: &mut Context) -> Limited<Decision> {
        Ok(self.try_resume(context)?.expect("the first lineup has a complete search"))
    }

    /// `None` means that the lineup has nothing to try.
    pub(super) fn try_resume(&mut self, context: &mut Context) -> Limited<Option<Decision>> {
        let simplifier = &mut self.simplifier;
        let races = match &mut self.races {
            Some(races) => races,
            None => {
                billed(Technique::Simplify, context, |context| {
                    simplifier.run(context.store, context.budget)
                })?;
                if let Some(origin) = simplifier.refutation() {
                    return Ok(Some(Err(simplifier.assumptions([origin]))));
                }
                if self.lineup == Lineup::Eliminated && !simplifier.removed_reals() {
                    return Ok(None);
                }
                let parts = simplifier.parts(context.options.independent_parts).into_iter();
                self.races.insert(
                    parts
                        .map(|part| (Share::new(1), Race::new(part, self.lineup, context)))
                        .collect(),
                )
            }
        };
        while let Some(next) = (0..races.len()).min_by_key(|&index| races[index].0.rank()) {
            let alone = races.len() == 1;
            let (share, race) = &mut races[next];
            match share.take_turn(if alone { u64::MAX } else { 0 }, context, |context| {
                race.resume(context)
            })? {
                None => {}
                Some((Finish::Sat(model), technique)) => {
                    races.remove(next).1.part.export(&model, &mut self.model);
                    self.decided_by = technique;
                }
                Some((Finish::Unsat(origins), technique)) => {
                    self.decided_by = technique;
                    return Ok(Some(Err(simplifier.assumptions(origins))));
                }
            }
        }
        billed(Technique::Simplify, context, |context| {
            simplifier.extend(&mut self.model, context.budget)
        })?;
        Ok(Some(Ok(self.model.clone())))
    }
}
