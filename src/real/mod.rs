//! Real algebraic numbers, and the signs and roots of polynomials at points made of them.
//!
//! A root found over an algebraic point is stored as just that: a polynomial, the coordinates it
//! rests on, and an interval. No norm is taken unless somebody asks for a minimal polynomial. Most
//! questions are settled by doubles, nearly all others by longer intervals, and only a true zero
//! needs algebra.

mod descartes;
mod fiber;
mod minimal;
mod number;
mod point;
mod root;
mod row;
mod set;
#[cfg(test)]
mod tests;
mod tower;

pub use fiber::Fiber;
pub use number::Real;
pub use point::Point;
pub use set::RealSet;
