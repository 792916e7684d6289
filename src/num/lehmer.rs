//! Greatest common divisors: binary on words, Lehmer's on larger numbers.
//!
//! Euclid's quotients mostly depend on the leading bits alone. Lehmer's method runs Euclid on one
//! word for as long as that is certain, then applies all those steps to the long numbers at once.

use num_bigint::BigUint;
use num_traits::Zero;

use crate::budget::charge_arithmetic;

pub fn gcd_words(mut a: u64, mut b: u64) -> u64 {
    if a == 0 || b == 0 {
        return a | b;
    }
    if a == 1 || b == 1 {
        return 1;
    }
    let twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    while b != 0 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    a << twos
}

pub fn gcd(a: &BigUint, b: &BigUint) -> BigUint {
    let (mut large, mut small) = (a.max(b).to_u64_digits(), a.min(b).to_u64_digits());
    while small.len() > 1 {
        charge_arithmetic(15 + large.len() as u64 / 4);
        if let Some(steps) = certain_steps(&large, &small) {
            apply(steps, &mut large, &mut small);
        } else {
            charge_arithmetic(((large.len() - small.len() + 4) * small.len() / 6) as u64 + 20);
            let remainder = from_words(&large) % from_words(&small);
            large = std::mem::replace(&mut small, remainder.to_u64_digits());
        }
    }
    let large = from_words(&large);
    match small.first() {
        None => large,
        Some(&word) => {
            let remainder = large % word;
            let low = if remainder.is_zero() { 0 } else { remainder.to_u64_digits()[0] };
            gcd_words(word, low).into()
        }
    }
}

fn from_words(words: &[u64]) -> BigUint {
    BigUint::new(words.iter().flat_map(|&word| [word as u32, (word >> 32) as u32]).collect())
}

/// The product of the Euclid steps that the leading 62 bits settle, if they settle any.
fn certain_steps(large: &[u64], small: &[u64]) -> Option<[i64; 4]> {
    let top = large.len() - 1;
    let shift = 66 - large[top].leading_zeros();
    let leading = |words: &[u64]| {
        let word = |index| u128::from(words.get(index).copied().unwrap_or(0));
        (((word(top) << 64) | word(top - 1)) >> shift) as i64
    };
    let (mut x, mut y) = (leading(large), leading(small));
    let [mut a, mut b, mut c, mut d] = [1, 0, 0, 1];
    while y + c > 0 && y + d > 0 {
        let quotient = (x + a) / (y + c);
        if quotient != (x + b) / (y + d) {
            break;
        }
        [a, b, c, d] = [c, d, a - quotient * c, b - quotient * d];
        (x, y) = (y, x - quotient * y);
    }
    (b != 0).then_some([a, b, c, d])
}

fn apply(steps: [i64; 4], large: &mut Vec<u64>, small: &mut Vec<u64>) {
    let [a, b, c, d] = steps.map(i128::from);
    small.resize(large.len(), 0);
    let (mut large_carry, mut small_carry) = (0, 0);
    for (x, y) in large.iter_mut().zip(small.iter_mut()) {
        large_carry += a * i128::from(*x) + b * i128::from(*y);
        small_carry += c * i128::from(*x) + d * i128::from(*y);
        (*x, *y) = (large_carry as u64, small_carry as u64);
        large_carry >>= 64;
        small_carry >>= 64;
    }
    for words in [large, small] {
        while words.last() == Some(&0) {
            words.pop();
        }
    }
}
