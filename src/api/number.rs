//! Rationals on their way in and out: as text, and as the public big-number types.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::expansion::{MAX_DIGITS, check_bits};
use crate::error::Error;
use crate::num::{Int, Rational};

pub fn import(value: &BigRational) -> Result<Rational, Error> {
    check_bits(value.numer().bits().max(value.denom().bits()))?;
    ratio(value.numer().clone().into(), value.denom().clone().into())
}

pub fn export(value: &Rational) -> BigRational {
    let big = |value: &Int| value.to_bigint().into_owned();
    BigRational::new_raw(big(value.numer()), big(value.denom()))
}

fn ratio(numer: Int, denom: Int) -> Result<Rational, Error> {
    if denom.is_zero() {
        return Err(Error::InvalidArgument("the denominator is zero".into()));
    }
    Ok(Rational::new(numer, denom))
}

/// Reads a signed decimal with an optional exponent, or a quotient of two.
pub fn parse(text: &str) -> Result<Rational, Error> {
    let Some((numer, denom)) = text.split_once('/') else { return decimal(text) };
    let (numer, denom) = (decimal(numer)?, decimal(denom)?);
    ratio(numer.numer() * denom.denom(), numer.denom() * denom.numer())
}

fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

fn decimal(text: &str) -> Result<Rational, Error> {
    let (negative, unsigned) = split_sign(text);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (shrinks, exponent) = split_sign(exponent);
    let digits = [whole, fraction].concat();
    let is_numeral = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    if !is_numeral(&digits) || !is_numeral(exponent) {
        let shown: String = text.chars().take(40).collect();
        return Err(Error::Syntax { column: 1, message: format!("'{shown}' is not a number") });
    }
    let exponent: u32 = exponent.parse().unwrap_or(u32::MAX);
    if digits.len() as u64 + u64::from(exponent) > MAX_DIGITS {
        return Err(Error::TooLarge(format!("too large: a number of over {MAX_DIGITS} digits")));
    }
    let digits = match digits.parse::<i64>() {
        Ok(small) => Int::from(small),
        Err(_) => digits.parse::<BigInt>().expect("it has only digits").into(),
    };
    let (up, down) = if shrinks { (0, exponent) } else { (exponent, 0) };
    let ten = Int::from(10);
    let value = Rational::new(digits * ten.pow(up), ten.pow(down + fraction.len() as u32));
    Ok(if negative { -value } else { value })
}
