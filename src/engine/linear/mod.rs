//! Linear reasoning, in which each monomial is a variable of its own, and lemmas that tie the
//! monomials back to their factors.

mod cover;
mod delta;
mod lemmas;
mod relaxation;
mod search;
mod simplex;
mod tableau;

pub use cover::Cover;
pub use lemmas::{Lemma, refine};
pub use relaxation::{Implied, Relaxation, Solution};
pub use search::LinearSearch;
