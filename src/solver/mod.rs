//! The assertion stack, and the schedule of the engines behind it.
#![allow(unused_variables)]

use crate::budget::Stop;
use crate::engine::Resources;
use crate::error::Error;
use crate::formula::Constraint;
use crate::options::ConflictSize;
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
}

impl Stack {
    pub fn set_option(&mut self, name: &str, value: &str) -> Result<(), Error> {
        todo!()
    }
    /// The host's variable `var` now stands for `constraint`. Saying the same again is no error.
    pub fn define(&mut self, var: i32, constraint: Constraint) -> Result<(), Error> {
        todo!()
    }
    /// A host literal that already stands for `constraint`.
    pub fn find(&self, constraint: &Constraint) -> Option<i32> {
        todo!()
    }
    pub fn push(&mut self, lit: i32) -> Result<(), Error> {
        todo!()
    }
    pub fn pop(&mut self, count: usize) -> Result<(), Error> {
        todo!()
    }
    pub fn depth(&self) -> usize {
        todo!()
    }
    pub fn check(&mut self) -> &Status {
        todo!()
    }
    /// `None` before the first check, and after a push or a pop.
    pub fn status(&self) -> Option<&Status> {
        todo!()
    }
}
