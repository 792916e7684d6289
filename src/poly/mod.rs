//! Polynomials with integer coefficients.

mod monomial;
mod pending;
mod sparse;
mod store;
#[cfg(test)]
pub mod testing;
mod univariate;

pub use monomial::{Monomial, Power, Var};
pub use pending::Factored;
pub use sparse::{Poly, Term};
pub use store::{Factors, Interned, Signed, Store};
pub use univariate::UPoly;
