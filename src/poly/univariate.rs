//! Dense polynomials in one variable.

use super::{Monomial, Poly, Term, Var};
use crate::num::{Int, Rational, Sign};

/// Coefficients from the constant up; the last is not zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct UPoly {
    pub(super) coefficients: Vec<Int>,
}

impl UPoly {
    pub fn new(mut coefficients: Vec<Int>) -> UPoly {
        while coefficients.last().is_some_and(Int::is_zero) {
            coefficients.pop();
        }
        UPoly { coefficients }
    }

    pub fn coefficients(&self) -> &[Int] {
        &self.coefficients
    }

    pub fn is_zero(&self) -> bool {
        self.coefficients.is_empty()
    }

    /// 0 for every constant.
    pub fn degree(&self) -> usize {
        self.coefficients.len().saturating_sub(1)
    }

    pub fn derivative(&self) -> UPoly {
        let terms = self.coefficients.iter().enumerate().skip(1);
        UPoly::new(terms.map(|(exponent, coefficient)| coefficient * &exponent.into()).collect())
    }

    /// The primitive multiple with a positive leading coefficient.
    pub fn normalized(mut self) -> UPoly {
        let content = Int::gcd_of(&self.coefficients);
        let negative = self.coefficients.last().is_some_and(Int::is_negative);
        let divisor = if negative { -content } else { content };
        if !divisor.is_one() {
            self.coefficients
                .iter_mut()
                .for_each(|coefficient| *coefficient = &*coefficient / &divisor);
        }
        self
    }

    pub fn sign_at(&self, point: &Rational) -> Sign {
        let (mut value, mut scale) = (Int::ZERO, Int::ONE);
        for coefficient in self.coefficients.iter().rev() {
            value *= point.numer();
            value += &(coefficient * &scale);
            scale *= point.denom();
        }
        value.sign()
    }

    pub fn to_sparse(&self, var: Var) -> Poly {
        let terms = self.coefficients.iter().enumerate().rev().filter(|(_, c)| !c.is_zero());
        let term = |(exponent, coefficient): (usize, &Int)| Term {
            coefficient: coefficient.clone(),
            monomial: Monomial::power(var, exponent as u32),
        };
        Poly { terms: terms.map(term).collect() }
    }
}
