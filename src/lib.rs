//! Exact polynomial constraints over the reals, as a plugin for CDCL SAT solvers.

#![deny(unsafe_code)]
#![allow(dead_code, unused_imports)]

mod budget;
mod conflict;
mod engine;
mod error;
mod formula;
mod num;
mod options;
mod poly;
mod propagator;
mod real;
mod solver;
mod stats;
