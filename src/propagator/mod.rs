//! IPASIR-UP: the theory as a propagator inside a host's CDCL search.
#![allow(unused_variables)]

use crate::error::Error;
use crate::formula::Constraint;
use crate::solver::Stack;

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
}

impl Propagator {
    /// As [`Stack::define`], which must not be called directly: this also refuses variables that
    /// the propagator knows as something else.
    pub fn define(&mut self, var: i32, constraint: Constraint) -> Result<(), Error> {
        todo!()
    }
    /// A copy of one of the host's clauses. A host that shares one must share all, observe all their
    /// variables, and announce every solve with `begin_solve`.
    pub fn share_clause(&mut self, lits: &[i32]) -> Result<(), Error> {
        todo!()
    }
    /// The host is about to solve under `assumptions`. Limits then cover that whole solve, and an
    /// earlier giving up is forgotten. Without this call, each model check has limits of its own.
    pub fn begin_solve(&mut self, assumptions: &[i32]) -> Result<(), Error> {
        todo!()
    }
    /// Literals of variables that the propagator does not know are ignored.
    pub fn notify_assignment(&mut self, lits: &[i32]) -> Result<(), Error> {
        todo!()
    }
    pub fn notify_new_decision_level(&mut self) {
        todo!()
    }
    pub fn notify_backtrack(&mut self, level: usize) -> Result<(), Error> {
        todo!()
    }
    pub fn check_model(&mut self, model: &[i32]) -> Result<ModelCheck, Error> {
        todo!()
    }
    /// An unassigned literal to decide.
    pub fn decide(&mut self) -> Option<i32> {
        todo!()
    }
    /// Ask after `decide` gave nothing: true, once, if the host should backtrack to level 0.
    /// A host may ignore it.
    pub fn take_restart_request(&mut self) -> bool {
        todo!()
    }
    pub fn propagate(&mut self) -> Option<i32> {
        todo!()
    }
    /// The next literal of the reason for `propagated`, and `None` at its end.
    pub fn next_reason_lit(&mut self, propagated: i32) -> Result<Option<i32>, Error> {
        todo!()
    }
    /// `Some(forgettable)` if a clause is waiting.
    pub fn has_clause(&mut self) -> Option<bool> {
        todo!()
    }
    /// The next literal of the waiting clause, and `None` at its end.
    pub fn next_clause_lit(&mut self) -> Result<Option<i32>, Error> {
        todo!()
    }
    /// With the option `fresh-vars`, ask after `propagate`, `decide` and `check_model`, and supply
    /// and observe that many variables before taking clauses.
    pub fn fresh_vars_wanted(&self) -> usize {
        todo!()
    }
    pub fn supply_fresh_var(&mut self, var: i32) -> Result<(), Error> {
        todo!()
    }
    /// Looks at the limits, and tells whether this solve has given up, which the stack's status
    /// then explains. For the host's terminator.
    pub fn gave_up(&mut self) -> bool {
        todo!()
    }
}
