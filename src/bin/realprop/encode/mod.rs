//! From typed terms to clauses and atoms, and from a model back to the values of terms.

mod circuit;
mod clauses;
mod division;
mod encoder;
mod evaluate;
mod problem;

pub use evaluate::Evaluator;
pub use problem::{Assertion, Assumption, Problem};
