//! The techniques of a lineup, taking turns on one part of a formula until one of them decides it.

use std::cell::OnceCell;

use super::lineup::{Entry, Lineup, Method};
use super::portfolio::Portfolio;
use super::turns::{Share, billed};
use crate::budget::Limited;
use crate::engine::{Context, Engine, Outcome, Search, Verdict};
use crate::formula::simplify::{Guarded, Origin, Part};
use crate::formula::{Constraint, Formula, Model};
use crate::stats::Technique;

pub enum Finish {
    Sat(Model),
    Unsat(Vec<Origin>),
}

/// A technique is set up on its first turn, so an easy problem never pays for it.
enum Runner {
    /// It works on the guarded formula, and names assumptions.
    Guarded(Box<dyn Search>),
    Plain(Box<dyn Search>),
    Conjunction(Box<dyn Engine>, Vec<Constraint>),
    /// With the origin of each of its assumptions.
    Nested(Box<Portfolio>, Vec<Origin>),
}

pub struct Race {
    pub part: Part,
    guarded: OnceCell<Guarded>,
    entrants: Vec<(Entry, Option<Runner>)>,
    /// What it costs to look at the whole part once. A shorter turn would achieve nothing.
    size: u64,
}

impl Race {
    pub fn new(part: Part, lineup: Lineup, context: &Context) -> Race {
        let size = part.formula.reading_ticks();
        let entrants =
            lineup.entries(&part.formula, context.options).into_iter().map(|entry| (entry, None));
        Race { entrants: entrants.collect(), part, guarded: OnceCell::new(), size }
    }

    pub fn resume(&mut self, context: &mut Context) -> Limited<(Finish, Technique)> {
        loop {
            let next =
                (0..self.entrants.len()).min_by_key(|&index| self.entrants[index].0.share.rank());
            let next = next.expect("a complete search never leaves the race");
            let mut share: Share = self.entrants[next].0.share;
            let turn = share.take_turn(8 * self.size, context, |context| self.run(next, context));
            self.entrants[next].0.share = share;
            match turn? {
                None => context.store.tidy(context.budget)?,
                Some(Some(finish)) => return Ok(finish),
                Some(None) => drop(self.entrants.remove(next)),
            }
        }
    }

    /// `None` means that the entrant has nothing left to try.
    fn run(&mut self, index: usize, context: &mut Context) -> Limited<Option<(Finish, Technique)>> {
        let Race { part, guarded, entrants, size } = self;
        let (Entry { technique, method, .. }, runner) = &mut entrants[index];
        if runner.is_none() {
            *runner = Some(start(method, part, guarded, context));
            billed(*technique, context, |context| context.budget.tick(*size as usize))?;
        }
        let finish = match runner.as_mut().expect("just started") {
            Runner::Guarded(search) => {
                match billed(*technique, context, |context| search.resume(context))? {
                    Outcome::Sat(model) => Some(Finish::Sat(model)),
                    Outcome::Unsat(core) => guarded.get().map(|guarded| {
                        Finish::Unsat(core.iter().map(|lit| guarded.origins[lit]).collect())
                    }),
                    Outcome::Exhausted => None,
                }
            }
            Runner::Plain(search) => {
                match billed(*technique, context, |context| search.resume(context))? {
                    Outcome::Sat(model) => Some(Finish::Sat(model)),
                    Outcome::Unsat(_) => Some(Finish::Unsat(part.origins.clone())),
                    Outcome::Exhausted => None,
                }
            }
            Runner::Conjunction(engine, units) => {
                match billed(*technique, context, |context| engine.check(units, context))? {
                    Verdict::Sat(point) => Some(Finish::Sat(Model { point, bools: Vec::new() })),
                    Verdict::Unsat(core) => {
                        Some(Finish::Unsat(core.iter().map(|&at| part.origins[at]).collect()))
                    }
                    Verdict::Outside(_) => None,
                }
            }
            Runner::Nested(portfolio, origins) => {
                let finish = portfolio.try_resume(context)?.map(|decision| match decision {
                    Ok(model) => Finish::Sat(model),
                    Err(core) => Finish::Unsat(core.iter().map(|&at| origins[at]).collect()),
                });
                return Ok(finish.map(|finish| (finish, portfolio.decided_by())));
            }
        };
        Ok(finish.map(|finish| (finish, *technique)))
    }
}

fn start(method: &Method, part: &Part, guarded: &OnceCell<Guarded>, context: &Context) -> Runner {
    match method {
        Method::Guarded(make) => {
            let Guarded { formula, assumptions, .. } = guarded.get_or_init(|| part.guarded());
            Runner::Guarded(make(formula, assumptions))
        }
        Method::Plain(make) => Runner::Plain(make(part.formula.clone())),
        Method::Conjunction(make) => Runner::Conjunction(make(), part.formula.units().collect()),
        Method::Nested(lineup) => {
            let mut formula = Formula::clone(&part.formula);
            let clauses =
                std::mem::take(&mut formula.clauses).into_iter().zip(part.origins.iter().copied());
            let (hard, given): (Vec<_>, Vec<_>) =
                clauses.partition(|(_, origin)| *origin == Origin::NONE);
            formula.clauses = hard.into_iter().map(|(clause, _)| clause).collect();
            let (given, origins) = given.into_iter().unzip();
            Runner::Nested(
                Box::new(Portfolio::with_lineup(formula, given, *lineup, context)),
                origins,
            )
        }
    }
}
