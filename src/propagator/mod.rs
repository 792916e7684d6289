//! IPASIR-UP: the theory as a propagator inside a host's CDCL search.
//!
//! On a partial assignment it does only cheap work: bounds, the simplex and intervals. A full
//! assignment gets the complete check. If the host has shared its clauses, a portfolio also works on
//! the whole formula in turns with the host: its model steers the host's decisions, and its
//! refutation goes to the host as a clause.

mod full;
mod mirror;
mod outbox;
mod partial;
mod trail;
mod whole;

use mirror::Mirror;
use outbox::Outbox;
use partial::Partial;
use trail::Trail;
use whole::Whole;

use crate::budget::Limited;
use crate::error::Error;
use crate::formula::{Constraint, Lit};
use crate::solver::{Stack, Status, Unknown};
use crate::stats::Technique;

/// The host's own work cannot be seen, so each literal that it notifies counts as this many ticks.
const TICKS_PER_NOTIFICATION: usize = 12;

/// The answer on a full assignment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModelCheck {
    /// The stack's status is `Sat`, and its point agrees with the assignment on every atom.
    Accept,
    /// A clause or a request for fresh variables is waiting.
    Reject,
    /// The stack's status is `Unknown`.
    GiveUp,
}

/// Pushed literals are ignored by the callbacks, and the host's trail by the stack's checks.
#[derive(Default)]
pub struct Propagator {
    pub stack: Stack,
    mirror: Mirror,
    trail: Trail,
    outbox: Outbox,
    partial: Partial,
    whole: Whole,
    /// How many complete checks have been broken off in favour of other work.
    unfinished_checks: u64,
    /// The tick at which the complete check last had a turn.
    last_check_end: u64,
    /// Whether the host announces its solves, so that limits span them.
    announced: bool,
    gave_up: Option<Unknown>,
    /// Whether the host has yet to hear that. `propagate` has no way to tell it.
    untold: bool,
    /// Notified literals that have not been paid for yet.
    unbilled: usize,
}

fn check_lits(lits: &[i32]) -> Result<(), Error> {
    match lits.iter().find(|&&lit| lit == 0 || lit == i32::MIN) {
        Some(lit) => Err(Error::InvalidArgument(format!("{lit} is not a literal"))),
        None => Ok(()),
    }
}

impl Propagator {
    /// As [`Stack::define`], which must not be called directly: this also refuses variables that
    /// the propagator knows as something else.
    pub fn define(&mut self, var: i32, constraint: Constraint) -> Result<(), Error> {
        let known = self.mirror.lit(var).is_some();
        if known && self.stack.constraint(var).is_none() {
            return Err(Error::Redefined(var));
        }
        self.stack.define(var, constraint.clone())?;
        if !known {
            for clause in self.mirror.define(var, &constraint) {
                self.outbox.send(clause, false);
            }
            self.whole.formula_changed();
        }
        Ok(())
    }

    /// A copy of one of the host's clauses. A host that shares one must share all, observe all their
    /// variables, and announce every solve with `begin_solve`.
    pub fn share_clause(&mut self, lits: &[i32]) -> Result<(), Error> {
        check_lits(lits)?;
        self.mirror.share(lits);
        self.whole.formula_changed();
        Ok(())
    }

    /// The host is about to solve under `assumptions`. Limits then cover that whole solve, and an
    /// earlier giving up is forgotten. Without this call, each model check has limits of its own.
    pub fn begin_solve(&mut self, assumptions: &[i32]) -> Result<(), Error> {
        check_lits(assumptions)?;
        self.announced = true;
        self.start_limits();
        self.mirror.assume(assumptions);
        self.whole.formula_changed();
        Ok(())
    }

    fn start_limits(&mut self) {
        let resources = &mut self.stack.resources;
        resources.budget.start(resources.options.limits());
        resources.stats.decided_by = None;
        self.stack.set_status(None);
        self.gave_up = None;
        self.untold = false;
    }

    /// Literals of variables that the propagator does not know are ignored.
    pub fn notify_assignment(&mut self, lits: &[i32]) -> Result<(), Error> {
        check_lits(lits)?;
        let known: Vec<Lit> = lits.iter().filter_map(|&lit| self.mirror.lit(lit)).collect();
        self.trail.extend(&known).map_err(|lit| {
            Error::InvalidArgument(format!(
                "literal {} is notified while it is false",
                self.mirror.host_lit(lit)
            ))
        })?;
        self.unbilled += lits.len();
        self.whole.observe(&known);
        Ok(())
    }

    pub fn notify_new_decision_level(&mut self) {
        self.trail.open_level();
    }

    pub fn notify_backtrack(&mut self, level: usize) -> Result<(), Error> {
        if level > self.trail.level() {
            let current = self.trail.level();
            return Err(Error::InvalidArgument(format!(
                "cannot backtrack to level {level} from level {current}"
            )));
        }
        self.trail.backtrack(level);
        self.partial.backtrack(level, self.trail.lits().len());
        self.whole.backtrack();
        Ok(())
    }

    pub fn check_model(&mut self, model: &[i32]) -> Result<ModelCheck, Error> {
        check_lits(model)?;
        let mut assignment = Trail::default();
        let known: Vec<Lit> = model.iter().filter_map(|&lit| self.mirror.lit(lit)).collect();
        assignment.extend(&known).map_err(|lit| {
            Error::InvalidArgument(format!(
                "the model has both {0} and its negation",
                self.mirror.host_lit(lit)
            ))
        })?;
        if !self.announced && !self.untold {
            self.start_limits();
        }
        let verdict = self.within_limits(|this| this.check_full(&assignment));
        self.untold = false;
        Ok(verdict.unwrap_or(ModelCheck::GiveUp))
    }

    /// Does `work` unless this solve has given up, and gives up if a limit ends it.
    fn within_limits<T>(&mut self, work: impl FnOnce(&mut Self) -> Limited<T>) -> Option<T> {
        if let Some(reason) = self.gave_up {
            self.give_up(reason);
            return None;
        }
        let resources = &mut self.stack.resources;
        let owed = TICKS_PER_NOTIFICATION * std::mem::take(&mut self.unbilled);
        resources.stats[Technique::Host].ticks += owed as u64;
        resources.budget.resume();
        let result = resources.budget.tick(owed).and_then(|()| work(self));
        result.map_err(|stop| self.give_up(Unknown::Stopped(stop))).ok()
    }

    fn give_up(&mut self, reason: Unknown) {
        self.untold |= self.gave_up.replace(reason).is_none();
        self.stack.set_status(Some(Status::Unknown(reason)));
    }

    /// An unassigned literal to decide.
    pub fn decide(&mut self) -> Option<i32> {
        let lit = match self.whole.guide() {
            Some(_) => self.whole.steer(&self.trail)?,
            None if self.stack.resources.options.phases => self.partial.decide(&self.trail)?,
            None => return None,
        };
        self.mirror.try_host_lit(lit)
    }

    /// Ask after `decide` gave nothing: true, once, if the host should backtrack to level 0.
    /// A host may ignore it.
    pub fn take_restart_request(&mut self) -> bool {
        self.whole.take_restart_request(&self.trail)
    }

    pub fn propagate(&mut self) -> Option<i32> {
        if !self.partial.has_implied() && !self.outbox.has_conflict() {
            // Limits that span no solve would otherwise still be those of the last model check.
            if !self.announced {
                self.stack.resources.budget.start(crate::budget::Limits::default());
            }
            self.within_limits(Self::check_partial)?;
        }
        let lit = self.partial.next_implied(&self.trail, &self.mirror)?;
        self.stack.resources.stats.host_propagations += 1;
        Some(self.mirror.host_lit(lit))
    }

    fn check_partial(&mut self) -> Limited<()> {
        loop {
            while self.whole.is_due(&self.mirror, &self.stack.resources) {
                self.take_whole_turn()?;
            }
            if self.outbox.has_conflict() || self.whole.is_steering() {
                return Ok(());
            }
            // One run of the simplex can be long, and must not keep the portfolio from its turn.
            let ticks = self.whole.host_turn(&self.mirror, &self.stack.resources);
            let context = &mut self.stack.resources.context();
            let budget = context.budget;
            if let Some(core) =
                budget.slice(ticks, || self.partial.check(&self.trail, &self.mirror, context))?
            {
                if let Some(core) = core {
                    self.send_conflict(&core);
                }
                return Ok(());
            }
        }
    }

    /// Tells the host that these true literals cannot all hold.
    fn send_conflict(&mut self, core: &[Lit]) {
        self.stack.resources.stats.host_conflicts += 1;
        self.partial.attend_to(core);
        self.outbox.send_conflict(core.iter().map(|&lit| !lit).collect());
    }

    /// The next literal of the reason for `propagated`, and `None` at its end.
    pub fn next_reason_lit(&mut self, propagated: i32) -> Result<Option<i32>, Error> {
        let next = self.mirror.lit(propagated).and_then(|lit| self.partial.next_reason_lit(lit));
        let next = next.ok_or_else(|| {
            Error::InvalidArgument(format!("literal {propagated} was not propagated"))
        })?;
        Ok(next.map(|lit| self.mirror.host_lit(lit)))
    }

    /// `Some(forgettable)` if a clause is waiting.
    pub fn has_clause(&mut self) -> Option<bool> {
        self.outbox.peek(&self.mirror)
    }

    /// The next literal of the waiting clause, and `None` at its end.
    pub fn next_clause_lit(&mut self) -> Result<Option<i32>, Error> {
        self.has_clause().ok_or(Error::WrongState("no clause is waiting"))?;
        Ok(self.outbox.next_lit().map(|lit| self.mirror.host_lit(lit)))
    }

    /// With the option `fresh-vars`, ask after `propagate`, `decide` and `check_model`, and supply
    /// and observe that many variables before taking clauses.
    pub fn fresh_vars_wanted(&self) -> usize {
        self.mirror.unnamed()
    }

    pub fn supply_fresh_var(&mut self, var: i32) -> Result<(), Error> {
        if var <= 0 {
            return Err(Error::InvalidArgument(format!(
                "a variable is a positive number, not {var}"
            )));
        }
        self.mirror.name_next(var)
    }

    /// Looks at the limits, and tells whether this solve has given up, which the stack's status
    /// then explains. For the host's terminator.
    pub fn gave_up(&mut self) -> bool {
        if self.announced {
            self.within_limits(|this| this.stack.resources.budget.poll());
        }
        self.untold = false;
        self.gave_up.is_some()
    }
}
