//! The assertion stack, and the schedule of the engines behind it.

mod decider;
mod last_model;
mod lineup;
mod portfolio;
mod race;
mod shape;
mod shrink;
mod stack;
#[cfg(test)]
mod tests;
mod turns;

pub use portfolio::Portfolio;
pub use stack::{Stack, Status, Unknown};
pub use turns::{Share, billed};
