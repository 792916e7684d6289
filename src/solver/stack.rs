//! The assertion stack: the host's atoms, the literals pushed, and the result of the last check.

use rustc_hash::FxHashMap;

use super::decider::Decider;
use super::shrink::Shrinker;
use crate::budget::Stop;
use crate::engine::{Resources, Verdict, lemma_log};
use crate::error::Error;
use crate::formula::Constraint;
use crate::options::{ConflictSize, EngineChoice};
use crate::real::Point;

/// Why a check has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unknown {
    Stopped(Stop),
    /// The problem is outside the class of the chosen engine, for this reason.
    Outside(&'static str),
}

/// The result of the last check, by the stack or by the propagator.
#[derive(Clone, Debug)]
pub enum Status {
    /// A variable without a value here is zero.
    Sat(Point),
    /// Literals as they were pushed, and the promise that their number keeps.
    Unsat(Vec<i32>, ConflictSize),
    Unknown(Unknown),
}

#[derive(Default)]
pub struct Stack {
    pub resources: Resources,
    pub decider: Decider,
    pub shrinker: Shrinker,
    /// By the host's variable.
    atoms: FxHashMap<i32, Constraint>,
    /// The first host literal for each constraint, both ways round.
    lits: FxHashMap<Constraint, i32>,
    pushed: Vec<i32>,
    constraints: Vec<Constraint>,
    /// The positions of the last conflict, for as long as all of them stay pushed.
    standing_conflict: Option<Vec<usize>>,
    status: Option<Status>,
}

impl Stack {
    pub fn set_option(&mut self, name: &str, value: &str) -> Result<(), Error> {
        if name == "lemma-file" && !value.is_empty() {
            lemma_log::open(value).map_err(|cause| {
                Error::InvalidOption(format!("cannot write '{value}': {cause}"))
            })?;
        }
        self.resources.options.set(name, value)?;
        self.decider.options_changed();
        self.standing_conflict = None;
        Ok(())
    }

    /// The host's variable `var` now stands for `constraint`. Saying the same again is no error.
    pub fn define(&mut self, var: i32, constraint: Constraint) -> Result<(), Error> {
        if var <= 0 {
            return Err(Error::InvalidArgument(format!(
                "a variable is a positive number, not {var}"
            )));
        }
        if *self.atoms.entry(var).or_insert_with(|| constraint.clone()) != constraint {
            return Err(Error::Redefined(var));
        }
        self.lits.entry(!&constraint).or_insert(-var);
        self.lits.entry(constraint).or_insert(var);
        Ok(())
    }

    /// A host literal that already stands for `constraint`.
    pub fn find(&self, constraint: &Constraint) -> Option<i32> {
        self.lits.get(constraint).copied()
    }

    /// What a host literal stands for.
    pub fn constraint(&self, lit: i32) -> Option<Constraint> {
        Some(self.atoms.get(&lit.checked_abs()?)?.signed(lit > 0))
    }

    pub fn push(&mut self, lit: i32) -> Result<(), Error> {
        let constraint = self.constraint(lit).ok_or(Error::UnknownLiteral(lit))?;
        // A false constant is a conflict by itself, and shrinking does not look at constants.
        self.standing_conflict.take_if(|_| constraint.constant() == Some(false));
        self.constraints.push(constraint);
        self.pushed.push(lit);
        self.status = None;
        Ok(())
    }

    pub fn pop(&mut self, count: usize) -> Result<(), Error> {
        let depth = self
            .depth()
            .checked_sub(count)
            .ok_or(Error::PopPastBottom { count, depth: self.depth() })?;
        self.pushed.truncate(depth);
        self.constraints.truncate(depth);
        self.standing_conflict.take_if(|core| core.last().is_some_and(|&last| last >= depth));
        self.status = None;
        Ok(())
    }

    pub fn depth(&self) -> usize {
        self.pushed.len()
    }

    pub fn check(&mut self) -> &Status {
        self.resources.budget.start(self.resources.options.limits());
        self.resources.stats.decided_by = None;
        let context = &mut self.resources.context();
        let start = context.budget.ticks();
        // I-RiSC promises a minimum conflict, and a push may have brought a smaller one.
        let is_irisc = context.options.engine == EngineChoice::Irisc;
        let verdict = match self.standing_conflict.take().filter(|_| !is_irisc) {
            Some(core) => Ok(Verdict::Unsat(core)),
            None => self.decider.decide(&self.constraints, context),
        };
        let status = match verdict {
            Ok(Verdict::Sat(point)) => Status::Sat(point),
            Ok(Verdict::Unsat(core)) => {
                let effort = context.budget.ticks() - start;
                let (core, size) = match is_irisc {
                    true => (core, ConflictSize::Minimum),
                    false => self.shrinker.shrink(
                        &self.constraints,
                        core,
                        effort,
                        context.options.conflict,
                        context,
                    ),
                };
                let lits = core.iter().map(|&at| self.pushed[at]).collect();
                self.standing_conflict = Some(core);
                Status::Unsat(lits, size)
            }
            Ok(Verdict::Outside(reason)) => Status::Unknown(Unknown::Outside(reason)),
            Err(stop) => Status::Unknown(Unknown::Stopped(stop)),
        };
        self.status.insert(status)
    }

    /// `None` before the first check, and after a push or a pop.
    pub fn status(&self) -> Option<&Status> {
        self.status.as_ref()
    }

    /// For the propagator, whose results are read in the same way.
    pub fn set_status(&mut self, status: Option<Status>) {
        self.status = status;
    }
}
