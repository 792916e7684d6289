//! Work on the shared clauses as a whole, and steering the host to a model once one is known.

use super::Propagator;
use super::mirror::Mirror;
use super::trail::Trail;
use crate::budget::{Budget, Limited};
use crate::engine::Resources;
use crate::formula::{BoolVar, Lit, Model};
use crate::options::EngineChoice;
use crate::real::Point;
use crate::solver::{Portfolio, Share};

/// The portfolio gets this many ticks for each tick of the host's search and the work that it causes.
const WEIGHT: u64 = 12;
const SHORTEST_HOST_TURN: u64 = 20_000;

/// A model of the shared clauses, as a value for every variable.
pub struct Guide {
    pub point: Point,
    lits: Vec<Lit>,
    /// All literals before this one are assigned.
    next: usize,
    /// Whether the trail may contradict it.
    in_doubt: bool,
    restart_requested: bool,
    /// Whether a full assignment has already been rejected for its sake.
    insisted: bool,
}

#[derive(Default)]
enum State {
    #[default]
    Idle,
    Running {
        portfolio: Box<Portfolio>,
        share: Share,
        /// The tick at which it was set up.
        start: u64,
    },
    Steering(Guide),
    Refuted,
}

#[derive(Default)]
pub struct Whole(State);

impl Whole {
    pub fn formula_changed(&mut self) {
        self.0 = State::Idle;
    }

    pub fn is_open(&self, mirror: &Mirror, resources: &Resources) -> bool {
        let options = &resources.options;
        let takes_clauses = matches!(options.engine, EngineChoice::Auto | EngineChoice::Nlsat);
        mirror.shared
            && options.whole_formula
            && takes_clauses
            && matches!(self.0, State::Idle | State::Running { .. })
    }

    pub fn is_due(&self, mirror: &Mirror, resources: &Resources) -> bool {
        self.is_open(mirror, resources) && self.host_credit(&resources.budget) == 0
    }

    /// How long the host's side may work at a stretch.
    pub fn host_turn(&self, mirror: &Mirror, resources: &Resources) -> u64 {
        let credit = || self.host_credit(&resources.budget).max(SHORTEST_HOST_TURN);
        if self.is_open(mirror, resources) { credit() } else { u64::MAX }
    }

    /// How many ticks the host's side may spend before the portfolio is due.
    fn host_credit(&self, budget: &Budget) -> u64 {
        let State::Running { share, start, .. } = &self.0 else { return 0 };
        (share.spent() / WEIGHT).saturating_sub(budget.ticks() - start - share.spent())
    }

    pub fn guide(&mut self) -> Option<&mut Guide> {
        if let State::Steering(guide) = &mut self.0 { Some(guide) } else { None }
    }

    /// Whether the host follows a model, so that checking its steps is needless.
    pub fn is_steering(&self) -> bool {
        matches!(&self.0, State::Steering(guide) if !guide.in_doubt || !guide.restart_requested)
    }

    pub fn follow(&mut self, model: Model, mirror: &Mirror, budget: &Budget) -> Limited<()> {
        let value =
            |var: BoolVar| Ok(var.lit(mirror.formula.lit_holds(var.lit(true), &model, budget)?));
        let lits = (0..mirror.formula.bool_vars())
            .map(BoolVar::from_index)
            .map(value)
            .collect::<Limited<_>>()?;
        self.0 = State::Steering(Guide {
            point: model.point,
            lits,
            next: 0,
            in_doubt: true,
            restart_requested: false,
            insisted: false,
        });
        Ok(())
    }

    pub fn observe(&mut self, lits: &[Lit]) {
        if let Some(guide) = self.guide() {
            guide.in_doubt |= !guide.agrees_with(lits);
        }
    }

    pub fn backtrack(&mut self) {
        if let Some(guide) = self.guide() {
            guide.next = 0;
        }
    }

    /// The model's next unassigned literal, unless a restart should come first.
    pub fn steer(&mut self, trail: &Trail) -> Option<Lit> {
        let guide = self.guide()?;
        guide.in_doubt = guide.in_doubt && !guide.agrees_with(trail.lits());
        if guide.in_doubt && !guide.restart_requested && trail.level() > 0 {
            return None;
        }
        guide.next +=
            guide.lits[guide.next..].iter().take_while(|&&lit| trail.is_assigned(lit)).count();
        guide.lits.get(guide.next).copied()
    }

    pub fn take_restart_request(&mut self, trail: &Trail) -> bool {
        let guide = self.guide().filter(|guide| guide.in_doubt && trail.level() > 0);
        guide.is_some_and(|guide| !std::mem::replace(&mut guide.restart_requested, true))
    }
}

impl Guide {
    /// Variables that are newer than the model do not count.
    fn agrees_with(&self, lits: &[Lit]) -> bool {
        lits.iter().all(|lit| self.lits.get(lit.var().index()) != Some(&!*lit))
    }

    /// Prepares one more restart, unless a full assignment has been rejected for its sake before.
    pub fn insist(&mut self) -> bool {
        self.in_doubt = true;
        self.restart_requested &= self.insisted;
        !std::mem::replace(&mut self.insisted, true)
    }

    /// Whether it gives every atom among `lits` that value.
    pub fn realizes(&self, lits: &[Lit], mirror: &Mirror) -> bool {
        lits.iter().all(|lit| {
            mirror.formula.atom(lit.var()).is_none()
                || self.lits.get(lit.var().index()) == Some(lit)
        })
    }
}

impl Propagator {
    /// Needs [`Whole::is_open`].
    pub(super) fn take_whole_turn(&mut self) -> Limited<()> {
        let Mirror { formula, assumptions, .. } = &self.mirror;
        let context = &mut self.stack.resources.context();
        if matches!(self.whole.0, State::Idle) {
            let portfolio = Box::new(Portfolio::new(formula.clone(), assumptions, context));
            self.whole.0 =
                State::Running { portfolio, share: Share::new(1), start: context.budget.ticks() };
        }
        let State::Running { portfolio, share, .. } = &mut self.whole.0 else { return Ok(()) };
        let least = 200_000 + 1000 * formula.clauses.len() as u64;
        let Some(decision) =
            share.take_turn(least, context, |context| portfolio.resume(context))?
        else {
            return Ok(());
        };
        let technique = portfolio.decided_by();
        self.whole.0 = State::Idle;
        match decision {
            Ok(mut model) => {
                formula.complete(&mut model);
                let violated = formula.violated(assumptions, &model, context.budget)?;
                assert!(
                    violated.is_empty(),
                    "{} gave a model that fails the exact check",
                    technique.name()
                );
                self.whole.follow(model, &self.mirror, context.budget)?;
            }
            Err(core) => {
                let core: Vec<Lit> = core.into_iter().map(|at| assumptions[at]).collect();
                context.log_lemma(technique, |claim| claim.assert_formula(formula, &core));
                self.whole.0 = State::Refuted;
                self.send_conflict(&core);
            }
        }
        self.stack.resources.stats.credit(technique);
        Ok(())
    }
}
