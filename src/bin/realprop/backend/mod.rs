//! Safe wrappers of the library's C ABI and of CaDiCaL, and the command's only unsafe code.

mod progress;
mod sat;
mod theory;

pub use sat::{Answer, Sat};
pub use theory::{Relation, Term, Theory};
