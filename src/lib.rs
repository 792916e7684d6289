//! Exact polynomial constraints over the reals, as a plugin for CDCL SAT solvers.

#![deny(unsafe_code)]
#![allow(dead_code, unused_imports)]

mod budget;
mod num;
mod poly;
