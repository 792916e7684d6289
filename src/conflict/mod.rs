//! Conflict sets from test points.
//!
//! A set of constraints has no solution if one of them fails at each of enough test points. So a
//! conflict is a cover of the evaluation matrix, whose rows are points and whose columns are
//! constraints (Jaroschek, Dobal and Fontaine, 2015).

mod bit_set;
mod line;
mod matrix;
mod pool;
#[cfg(test)]
pub mod testing;

pub use bit_set::BitSet;
pub use line::{Line, Spot};
pub use matrix::Matrix;
pub use pool::Pool;
