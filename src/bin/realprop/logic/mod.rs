//! Typed terms, and how S-expressions become them.

mod dag;
mod elaborate;
mod operators;
mod relation;

pub use dag::{Dag, Id, Op, Sort};
pub use elaborate::{Definition, Elaborator, Symbols, sort_of};
pub use relation::Relation;
