//! Polynomials with integer coefficients.

mod factor;
mod modular;
mod monomial;
mod pending;
mod pseudo_division;
mod sparse;
mod store;
mod subresultant;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod univariate;
mod univariate_gcd;

pub use factor::Factored;
pub use monomial::{Monomial, Power, Var};
pub use sparse::{Poly, Term};
pub use store::{Factors, Interned, Signed, Store};
pub use univariate::UPoly;
