//! Factoring over the integers.

mod finite_field;
mod hensel;
mod zassenhaus;

use crate::num::Int;

/// `unit` times the product of the factors' powers. The factors are normalized, distinct and not
/// constant.
#[derive(Clone, Debug)]
pub struct Factored<P> {
    pub unit: Int,
    pub factors: Vec<(P, u32)>,
}
