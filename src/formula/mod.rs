//! Constraints, literals and clauses over them, and their models.

mod clauses;
mod constraint;
mod literal;
pub mod simplify;
#[cfg(test)]
pub mod testing;

pub use clauses::{Formula, Model};
pub use constraint::Constraint;
pub use literal::{BoolVar, Lit};
