//! The decision procedures, and the incomplete searches that often beat them.

#[cfg(test)]
pub mod agreement;
pub mod cad;
pub mod cdcl;
pub mod eigen;
pub mod intervals;
pub mod irisc;
pub mod lemma_log;
pub mod linear;
pub mod local_search;
pub mod nlsat;
pub mod subtropical;
#[cfg(test)]
mod testing_searches;
pub mod vs;

use crate::budget::{Budget, Limited};
use crate::formula::{Constraint, Lit, Model};
use crate::options::{EngineChoice, Options};
use crate::poly::Store;
use crate::real::Point;
use crate::stats::Stats;

/// What all the engines of one solver share.
pub struct Context<'a> {
    pub store: &'a mut Store,
    pub stats: &'a mut Stats,
    pub options: &'a Options,
    pub budget: &'a Budget,
}

/// The owner of what a [`Context`] borrows.
#[derive(Default)]
pub struct Resources {
    pub store: Store,
    pub stats: Stats,
    pub options: Options,
    pub budget: Budget,
}

impl Resources {
    pub fn context(&mut self) -> Context<'_> {
        let Resources { store, stats, options, budget } = self;
        Context { store, stats, options, budget }
    }
}

/// The answer on a conjunction.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// A variable without a value here may be zero.
    Sat(Point),
    /// The positions of constraints that contradict each other.
    Unsat(Vec<usize>),
    /// The problem is outside the engine's class, for this reason.
    Outside(&'static str),
}

/// A procedure for conjunctions.
pub trait Engine: Send {
    /// Decides the conjunction of `stack`, which may hold repeated constraints but no constant one.
    ///
    /// The engine sees pushes and pops as the difference from the stack of its last call, and keeps
    /// the work that still holds. After running out of budget it stays usable, and goes on from
    /// about where it was.
    fn check(&mut self, stack: &[Constraint], context: &mut Context) -> Limited<Verdict>;
}

/// The answer on a formula under assumptions.
#[derive(Clone, Debug)]
pub enum Outcome {
    /// Variables without a value here may be zero or false.
    Sat(Model),
    /// Assumptions that contradict the formula.
    Unsat(Vec<Lit>),
    /// An incomplete search has nothing left to try.
    Exhausted,
}

/// A search on one formula under fixed assumptions, which the scheduler runs in slices.
pub trait Search: Send {
    /// Works until it has an outcome or the budget stops it. The next call goes on from there.
    fn resume(&mut self, context: &mut Context) -> Limited<Outcome>;
}

/// The engine that the `engine` option names.
pub fn named(choice: EngineChoice) -> Option<Box<dyn Engine>> {
    match choice {
        EngineChoice::Auto => None,
        EngineChoice::Cad => Some(Box::<cad::Cad>::default()),
        EngineChoice::Vs => Some(Box::<vs::Vs>::default()),
        EngineChoice::Eigen => Some(Box::<eigen::Eigen>::default()),
        EngineChoice::Nlsat => Some(Box::<nlsat::Nlsat>::default()),
        EngineChoice::Irisc => Some(Box::<irisc::Irisc>::default()),
    }
}
