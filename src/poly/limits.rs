//! Sizes past which algebra counts as out of memory, whatever the user's limit.

use crate::budget::{Budget, Limited, Stop};

/// No product has a higher total degree, so exponents are far from overflowing.
const MAX_DEGREE: u64 = 1 << 22;
/// A failed allocation aborts the host, so no single one may be larger.
const MAX_BYTES: u64 = 1 << 32;

pub fn check_degree(degree: u64) -> Limited<()> {
    if degree <= MAX_DEGREE { Ok(()) } else { Err(Stop::Memory) }
}

/// Asks for room for `count` items of `size` bytes.
pub fn reserve(count: usize, size: usize, budget: &Budget) -> Limited<()> {
    let bytes = count.saturating_mul(size);
    budget.make_room(bytes)?;
    if bytes as u64 <= MAX_BYTES { Ok(()) } else { Err(Stop::Memory) }
}
