//! Linear reasoning, in which each monomial is a variable of its own, and lemmas that tie the
//! monomials back to their factors.

mod cases;
mod cover;
mod delta;
mod lemmas;
mod relaxation;
mod search;
mod simplex;
mod tableau;

pub use cover::Cover;
pub use lemmas::refine;
pub use relaxation::{Implied, Relaxation};
pub use search::LinearSearch;
