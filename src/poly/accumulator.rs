//! The inner loop of multiplication and division: adding multiples of one row of coefficients to an
//! array of sums.
//!
//! While a bound on the sums is known, they live in place, in two words each or in a fixed number of
//! limbs, and no product allocates. A multiple that could break the bound turns them into [`Int`]s.

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use smallvec::SmallVec;

use super::limits::reserve;
use crate::budget::{Budget, Limited};
use crate::num::Int;

/// From factors of this length on, the subquadratic products of `Int` beat schoolbook rows.
const LONG_BITS: u64 = 64 * 64;

pub struct Accumulator {
    sums: Sums,
    row_bits: u64,
    /// The longest factor that cannot make a sum overflow.
    factor_bits: u64,
}

enum Sums {
    Words {
        row: Vec<i64>,
        sums: Vec<i128>,
    },
    /// Each sum is `width` limbs in two's complement.
    Limbs {
        row: Vec<Limbs>,
        sums: Vec<u64>,
        width: usize,
    },
    Ints {
        row: Vec<Int>,
        sums: Vec<Int>,
    },
}

impl Accumulator {
    /// `count` zeros. Factors are expected to have about `factor_bits` bits. Each sum will meet each
    /// entry of `row` at most once.
    pub fn new<'a>(
        row: impl ExactSizeIterator<Item = &'a Int> + Clone,
        factor_bits: u64,
        count: usize,
        budget: &Budget,
    ) -> Limited<Accumulator> {
        let row_bits = row.clone().map(Int::bits).max().unwrap_or(0);
        let growth = row_bits + u64::from((row.len() + 1).ilog2()) + 2;
        let width = (growth + factor_bits).div_ceil(64);
        let (sums, factor_bits) = if width <= 2 && row_bits.max(factor_bits) < 64 {
            let row = row.filter_map(Int::to_i64).collect();
            (Sums::Words { row, sums: Vec::new() }, (128 - growth).min(63))
        } else if row_bits.min(factor_bits) < LONG_BITS && 64 * width < 8 * LONG_BITS {
            // The spare limb takes the carry of factors whose own top limbs are nearly empty.
            let (row, limbs) = (row.map(Limbs::new).collect(), width as usize + 1);
            (Sums::Limbs { row, sums: Vec::new(), width: limbs }, 64 * width - growth)
        } else {
            (Sums::Ints { row: row.cloned().collect(), sums: Vec::new() }, u64::MAX)
        };
        let mut accumulator = Accumulator { sums, row_bits, factor_bits };
        accumulator.grow(count, budget)?;
        Ok(accumulator)
    }

    /// Appends zeros until there are `count` sums.
    pub fn grow(&mut self, count: usize, budget: &Budget) -> Limited<()> {
        fn pad<T: Clone + Default>(
            sums: &mut Vec<T>,
            count: usize,
            budget: &Budget,
        ) -> Limited<()> {
            reserve(count, size_of::<T>(), budget)?;
            sums.reserve(count - sums.len());
            while sums.len() < count {
                let step = (count - sums.len()).min(1 << 16);
                budget.tick(step / 2)?;
                sums.resize(sums.len() + step, T::default());
            }
            Ok(())
        }
        match &mut self.sums {
            Sums::Words { sums, .. } => pad(sums, count, budget),
            Sums::Limbs { sums, width, .. } => pad(sums, count.saturating_mul(*width), budget),
            Sums::Ints { sums, .. } => pad(sums, count, budget),
        }
    }

    /// Gives a sum that is still zero its first value.
    pub fn set(&mut self, slot: usize, value: &Int) {
        if value.bits().saturating_sub(self.row_bits) > self.factor_bits {
            self.unbound();
        }
        match &mut self.sums {
            Sums::Words { sums, .. } => {
                let wide = value.to_i64().map(i128::from).or_else(|| value.to_bigint().to_i128());
                sums[slot] = wide.expect("the value is within the bound");
            }
            Sums::Limbs { sums, width, .. } => {
                let sum = &mut sums[slot * *width..][..*width];
                Limbs::new(&Int::ONE).add_product(&Limbs::new(value), sum);
            }
            Sums::Ints { sums, .. } => sums[slot] = value.clone(),
        }
    }

    #[inline]
    pub fn get(&self, slot: usize) -> Int {
        match &self.sums {
            Sums::Words { sums, .. } => sums[slot].into(),
            Sums::Limbs { sums, width, .. } => {
                from_twos_complement(&sums[slot * width..][..*width])
            }
            Sums::Ints { sums, .. } => sums[slot].clone(),
        }
    }

    /// Adds `factor` times each entry of the row to the sum that `slots` names for it.
    pub fn add_multiple(
        &mut self,
        factor: &Int,
        slots: impl Iterator<Item = usize>,
        budget: &Budget,
    ) -> Limited<()> {
        if factor.is_zero() {
            return Ok(());
        } else if factor.bits() > self.factor_bits {
            self.unbound();
        }
        match &mut self.sums {
            Sums::Words { row, sums } => {
                let factor = i128::from(factor.to_i64().expect("the factor is within the bound"));
                slots.zip(&*row).for_each(|(slot, &entry)| sums[slot] += factor * entry as i128);
                budget.tick(1 + row.len() / 4)
            }
            Sums::Limbs { row, sums, width } => {
                let factor = Limbs::new(factor);
                slots.zip(&*row).try_for_each(|(slot, entry)| {
                    factor.add_product(entry, &mut sums[slot * *width..][..*width]);
                    budget.tick(2 + factor.magnitude.len() * entry.magnitude.len() / 7)
                })
            }
            Sums::Ints { row, sums } => slots.zip(&*row).try_for_each(|(slot, entry)| {
                sums[slot] += &(factor * entry);
                budget.tick(1)
            }),
        }
    }

    #[cold]
    fn unbound(&mut self) {
        let (row, count) = match &self.sums {
            Sums::Words { row, sums } => {
                (row.iter().map(|&word| word.into()).collect(), sums.len())
            }
            Sums::Limbs { row, sums, width } => {
                (row.iter().map(Limbs::to_int).collect(), sums.len() / width)
            }
            Sums::Ints { .. } => return,
        };
        self.sums = Sums::Ints { row, sums: (0..count).map(|slot| self.get(slot)).collect() };
        self.factor_bits = u64::MAX;
    }
}

struct Limbs {
    negative: bool,
    magnitude: SmallVec<[u64; 4]>,
}

impl Limbs {
    fn new(value: &Int) -> Limbs {
        let magnitude = match value.to_i64() {
            Some(0) => SmallVec::new(),
            Some(word) => SmallVec::from_slice(&[word.unsigned_abs()]),
            None => value.to_bigint().iter_u64_digits().collect(),
        };
        Limbs { negative: value.is_negative(), magnitude }
    }

    fn to_int(&self) -> Int {
        let magnitude = from_twos_complement(&[&self.magnitude[..], &[0]].concat());
        if self.negative { -magnitude } else { magnitude }
    }

    #[inline]
    fn add_product(&self, other: &Limbs, sum: &mut [u64]) {
        let (a, b) = (&self.magnitude[..], &other.magnitude[..]);
        let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
        if self.negative == other.negative {
            add_rows::<0>(short, long, sum);
        } else {
            add_rows::<{ u64::MAX }>(short, long, sum);
        }
    }
}

/// Schoolbook multiplication into `sum`. With all bits of `FLIP` set it subtracts instead, since
/// `s - p = !(!s + p)`.
#[inline]
fn add_rows<const FLIP: u64>(short: &[u64], long: &[u64], sum: &mut [u64]) {
    for (shift, &factor) in short.iter().enumerate() {
        let (low, high) = sum[shift..].split_at_mut(long.len());
        let mut carry = 0;
        for (limb, &digit) in low.iter_mut().zip(long) {
            let wide = factor as u128 * digit as u128 + (*limb ^ FLIP) as u128 + carry as u128;
            (*limb, carry) = (wide as u64 ^ FLIP, (wide >> 64) as u64);
        }
        for limb in high {
            let (total, overflow) = (*limb ^ FLIP).overflowing_add(carry);
            (*limb, carry) = (total ^ FLIP, 1);
            if !overflow {
                break;
            }
        }
    }
}

fn from_twos_complement(limbs: &[u64]) -> Int {
    let fill = (limbs[limbs.len() - 1] as i64 >> 63) as u64;
    let length = limbs.iter().rposition(|&limb| limb != fill).map_or(0, |top| top + 1);
    if length <= 1 {
        return ((fill as i128) << 64 | limbs[0] as i128).into();
    }
    crate::budget::charge_arithmetic(8 + length as u64 / 4);
    let mut halves = SmallVec::<[u32; 64]>::with_capacity(2 * length);
    for limb in &limbs[..length] {
        halves.extend_from_slice(&[(limb ^ fill) as u32, ((limb ^ fill) >> 32) as u32]);
    }
    let flipped = BigInt::from_slice(num_bigint::Sign::Plus, &halves);
    if fill == 0 { flipped.into() } else { (!flipped).into() }
}
