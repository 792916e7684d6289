//! Real variables and products of their powers.

use std::fmt;

use smallvec::SmallVec;

/// A real variable. They are numbered densely from 0.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

impl Var {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn from_index(index: usize) -> Var {
        Var(index as u32)
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "x{}", self.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Power {
    pub var: Var,
    pub exponent: u32,
}

/// Powers with positive exponents, the highest variable first. The derived order is therefore
/// lexicographic, with higher variables weighing more.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial(SmallVec<[Power; 3]>);

impl Clone for Monomial {
    #[inline]
    fn clone(&self) -> Monomial {
        Monomial(SmallVec::from_slice(&self.0))
    }
}

impl Monomial {
    pub fn one() -> Monomial {
        Monomial::default()
    }

    pub fn power(var: Var, exponent: u32) -> Monomial {
        Monomial::from_iter([Power { var, exponent }])
    }

    #[inline]
    pub fn powers(&self) -> &[Power] {
        &self.0
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn degree(&self, var: Var) -> u32 {
        self.0.iter().find(|power| power.var == var).map_or(0, |power| power.exponent)
    }

    pub fn total_degree(&self) -> u32 {
        self.0.iter().map(|power| power.exponent).sum()
    }

    /// The powers of the variables that `keep` accepts.
    #[inline]
    pub fn restricted(&self, mut keep: impl FnMut(Var) -> bool) -> Monomial {
        Monomial(self.0.iter().copied().filter(|power| keep(power.var)).collect())
    }

    pub fn without(&self, var: Var) -> Monomial {
        self.restricted(|other| other != var)
    }

    pub fn mul(&self, other: &Monomial) -> Monomial {
        let mut product = SmallVec::new();
        let mut others = other.0.iter().copied().peekable();
        for mut power in self.0.iter().copied() {
            while let Some(higher) = others.next_if(|other| other.var > power.var) {
                product.push(higher);
            }
            power.exponent +=
                others.next_if(|other| other.var == power.var).map_or(0, |p| p.exponent);
            product.push(power);
        }
        product.extend(others);
        Monomial(product)
    }

    /// Multiplies by a positive power of a variable below all of its own.
    #[inline]
    pub(super) fn push_lowest(&mut self, power: Power) {
        debug_assert!(power.exponent > 0 && self.0.last().is_none_or(|last| last.var > power.var));
        self.0.push(power);
    }

    #[inline]
    pub fn divides(&self, multiple: &Monomial) -> bool {
        let mut others = multiple.0.iter();
        self.0.iter().all(|power| {
            let found = others.find(|other| other.var <= power.var);
            found.is_some_and(|other| other.var == power.var && other.exponent >= power.exponent)
        })
    }

    /// The gcd of all `monomials`; 1 if there are none.
    pub fn gcd_of<'a>(monomials: impl IntoIterator<Item = &'a Monomial>) -> Monomial {
        let mut monomials = monomials.into_iter();
        let mut gcd = monomials.next().cloned().unwrap_or_default();
        while !gcd.is_one()
            && let Some(monomial) = monomials.next()
        {
            gcd.0.retain(|power| {
                power.exponent = power.exponent.min(monomial.degree(power.var));
                power.exponent > 0
            });
        }
        gcd
    }

    /// The quotient, if `divisor` divides this monomial.
    pub fn div(&self, divisor: &Monomial) -> Option<Monomial> {
        let mut quotient = SmallVec::new();
        let mut divisors = divisor.0.iter().peekable();
        for &Power { var, exponent } in &self.0 {
            let removed = divisors.next_if(|power| power.var == var).map_or(0, |p| p.exponent);
            match exponent.checked_sub(removed)? {
                0 => {}
                exponent => quotient.push(Power { var, exponent }),
            }
        }
        divisors.peek().is_none().then_some(Monomial(quotient))
    }
}

/// The product of powers in any order.
impl FromIterator<Power> for Monomial {
    fn from_iter<I: IntoIterator<Item = Power>>(powers: I) -> Monomial {
        let mut powers: SmallVec<[Power; 3]> =
            powers.into_iter().filter(|p| p.exponent > 0).collect();
        powers.sort_unstable_by(|a, b| b.cmp(a));
        powers.dedup_by(|later, kept| {
            let same = later.var == kept.var;
            kept.exponent += if same { later.exponent } else { 0 };
            same
        });
        Monomial(powers)
    }
}

impl fmt::Debug for Monomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|power| match power.exponent {
            1 => write!(f, "*{:?}", power.var),
            exponent => write!(f, "*{:?}^{exponent}", power.var),
        })
    }
}
