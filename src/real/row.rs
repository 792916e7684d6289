//! A row of long integers, all of one width, in a single block of two's-complement words.
//!
//! Root isolation spends its time in Taylor shifts, which are nothing but additions of neighbours.
//! In this form they need no allocation, no comparison of magnitudes and no normalization.

use crate::num::{Int, Sign};

#[derive(Clone)]
pub struct Row {
    words: Vec<u64>,
    width: usize,
}

/// The word that extends a number upwards.
fn extension(number: &[u64]) -> u64 {
    ((number[number.len() - 1] as i64) >> 63) as u64
}

/// How many bits a number needs, its sign included.
fn bits(number: &[u64]) -> usize {
    let fill = extension(number);
    let top = number.iter().rposition(|&word| word != fill);
    1 + top.map_or(0, |top| 64 * (top + 1) - (number[top] ^ fill).leading_zeros() as usize)
}

impl Row {
    pub fn new(numbers: &[Int]) -> Row {
        let width = numbers.iter().map(Int::bits).max().unwrap_or(0) as usize / 64 + 1;
        let mut words = vec![0; width * numbers.len()];
        for (number, slot) in numbers.iter().zip(words.chunks_exact_mut(width)) {
            // In two's complement, a negative number is its successor's magnitude, inverted.
            let (magnitude, fill) = if number.is_negative() {
                (number + &Int::ONE, u64::MAX)
            } else {
                (number.clone(), 0)
            };
            slot.fill(fill);
            slot.iter_mut()
                .zip(magnitude.to_bigint().iter_u64_digits())
                .for_each(|(word, digit)| *word ^= digit);
        }
        Row { words, width }
    }

    pub fn len(&self) -> usize {
        self.words.len() / self.width
    }

    pub fn size_in_words(&self) -> usize {
        self.words.len()
    }

    pub fn sign(&self, index: usize) -> Sign {
        let number = &self.words[index * self.width..][..self.width];
        if extension(number) != 0 {
            Sign::Negative
        } else if number.iter().all(|&word| word == 0) {
            Sign::Zero
        } else {
            Sign::Positive
        }
    }

    /// The numbers in reverse order, with room for one Taylor shift.
    pub fn reversed(&self) -> Row {
        self.rebuilt(self.words.chunks_exact(self.width).rev().zip(std::iter::repeat(0)))
    }

    /// The coefficients of `2^n p(x/2)`, with room for one Taylor shift.
    pub fn halved(&self) -> Row {
        self.rebuilt(self.words.chunks_exact(self.width).zip((0..self.len()).rev()))
    }

    /// Each number is moved up by the bits beside it.
    fn rebuilt<'a>(&self, numbers: impl Iterator<Item = (&'a [u64], usize)> + Clone) -> Row {
        let longest =
            numbers.clone().map(|(number, shift)| bits(number) + shift).max().unwrap_or(0);
        // The binomial weights of a Taylor shift sum to less than 2^len.
        let width = (longest + self.len()).div_ceil(64);
        let mut words = vec![0; width * self.len()];
        for ((number, shift), slot) in numbers.zip(words.chunks_exact_mut(width)) {
            let source = number.iter().copied().chain(std::iter::repeat(extension(number)));
            let mut below = 0;
            for (word, next) in slot[shift / 64..].iter_mut().zip(source) {
                *word = ((u128::from(next) << 64 | u128::from(below)) << (shift % 64) >> 64) as u64;
                below = next;
            }
        }
        Row { words, width }
    }

    /// One pass of the Taylor shift by 1. After the passes up to `pass`, that coefficient is final.
    /// Gives the number of words added.
    pub fn shift_pass(&mut self, pass: usize) -> usize {
        let mut numbers = self.words[pass * self.width..].chunks_exact_mut(self.width).rev();
        let Some(mut upper) = numbers.next() else { return 0 };
        for lower in numbers {
            let mut carry = 0;
            for (word, &other) in lower.iter_mut().zip(upper.iter()) {
                let sum = u128::from(*word) + u128::from(other) + carry;
                (*word, carry) = (sum as u64, sum >> 64);
            }
            upper = lower;
        }
        self.words.len() - pass * self.width
    }
}
