//! Decides conjunctions, one after another, for the stack and for the propagator.
//!
//! The cheapest means come first: the last model, then the incremental engine with all that it has
//! learned. Only a conjunction that resists them is handed to a portfolio as well.

use super::last_model::LastModel;
use super::portfolio::Portfolio;
use super::turns::{Share, billed};
use crate::budget::Limited;
use crate::engine::nlsat::Nlsat;
use crate::engine::{self, Context, Engine, Verdict};
use crate::formula::Constraint;
use crate::options::EngineChoice;
use crate::stats::Technique;

/// The work on one conjunction, kept in case it is asked again after running out of budget.
struct Attempt {
    constraints: Vec<Constraint>,
    engine_share: Share,
    portfolio_share: Share,
    portfolio: Option<Portfolio>,
}

#[derive(Default)]
pub struct Decider {
    engine: Option<(EngineChoice, Box<dyn Engine>)>,
    attempt: Option<Attempt>,
    pub last_model: LastModel,
}

impl Decider {
    /// A `Sat` point has passed the exact check. `Unsat` positions ascend.
    pub fn decide(
        &mut self,
        constraints: &[Constraint],
        context: &mut Context,
    ) -> Limited<Verdict> {
        context.stats.checks += 1;
        context.store.tidy(context.budget)?;
        if let Some(position) =
            constraints.iter().position(|constraint| constraint.constant() == Some(false))
        {
            context.stats.credit(Technique::Simplify);
            return Ok(Verdict::Unsat(vec![position]));
        }
        if context.options.last_model
            && context.options.engine == EngineChoice::Auto
            && billed(Technique::LastModel, context, |context| {
                self.last_model.repair(constraints, context.budget)
            })?
        {
            context.stats.credit(Technique::LastModel);
            return Ok(Verdict::Sat(self.last_model.point().clone()));
        }
        let open = constraints
            .iter()
            .enumerate()
            .filter(|(_, constraint)| constraint.constant().is_none());
        let (positions, open): (Vec<usize>, Vec<Constraint>) =
            open.map(|(at, c)| (at, c.clone())).unzip();
        let (verdict, technique) = self.search(open, context)?;
        let verdict = match verdict {
            Verdict::Sat(point) => {
                self.last_model.replace(point);
                let holds = billed(technique, context, |context| {
                    self.last_model.satisfies(constraints, context.budget)
                })?;
                assert!(holds, "{} gave a model that fails the exact check", technique.name());
                Verdict::Sat(self.last_model.point().clone())
            }
            Verdict::Unsat(core) => {
                let mut core: Vec<usize> = core.into_iter().map(|at| positions[at]).collect();
                core.sort_unstable();
                core.dedup();
                context.log_lemma(technique, |claim| {
                    claim.assert_all(core.iter().map(|&at| &constraints[at]))
                });
                Verdict::Unsat(core)
            }
            outside => return Ok(outside),
        };
        self.attempt = None;
        context.stats.credit(technique);
        Ok(verdict)
    }

    /// Drops unfinished work, which was planned under the old options.
    pub fn options_changed(&mut self) {
        self.attempt = None;
    }

    fn search(
        &mut self,
        constraints: Vec<Constraint>,
        context: &mut Context,
    ) -> Limited<(Verdict, Technique)> {
        let choice = context.options.engine;
        self.engine.take_if(|(made_for, _)| *made_for != choice);
        let make = || (choice, engine::named(choice).unwrap_or_else(|| Box::<Nlsat>::default()));
        let (_, engine) = self.engine.get_or_insert_with(make);
        let technique = match choice {
            EngineChoice::Auto | EngineChoice::Nlsat => Technique::Nlsat,
            EngineChoice::Cad => Technique::Cad,
            EngineChoice::Vs => Technique::Vs,
            EngineChoice::Eigen => Technique::Eigen,
            EngineChoice::Irisc => Technique::Irisc,
        };
        let mut check = |constraints: &[Constraint], context: &mut Context| {
            Ok((
                billed(technique, context, |context| engine.check(constraints, context))?,
                technique,
            ))
        };
        if technique != Technique::Nlsat {
            return check(&constraints, context);
        }
        self.attempt.take_if(|attempt| attempt.constraints != constraints);
        let Attempt { constraints, engine_share, portfolio_share, portfolio } =
            self.attempt.get_or_insert_with(|| Attempt {
                constraints,
                engine_share: Share::new(1),
                portfolio_share: Share::new(12),
                portfolio: None,
            });
        loop {
            let finished = if engine_share.rank() <= portfolio_share.rank() {
                engine_share.take_turn(1000 * constraints.len() as u64, context, |context| {
                    check(constraints, context)
                })?
            } else {
                let portfolio = portfolio
                    .get_or_insert_with(|| Portfolio::of_conjunction(constraints, context));
                let decision =
                    portfolio_share.take_turn(0, context, |context| portfolio.resume(context))?;
                let verdict = decision.map(|decision| {
                    decision.map_or_else(Verdict::Unsat, |model| Verdict::Sat(model.point))
                });
                verdict.map(|verdict| (verdict, portfolio.decided_by()))
            };
            if let Some(finished) = finished {
                return Ok(finished);
            }
        }
    }
}
