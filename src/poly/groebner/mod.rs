//! Gröbner bases over the rationals, by Buchberger's algorithm, one step at a time.
//!
//! The order is graded reverse lexicographic, with higher variables weighing less. The pair with the
//! least lcm goes first, unless one of Buchberger's two criteria skips it. A member whose leading
//! monomial a newer one divides is reduced anew. So between steps, the members and the waiting
//! polynomials generate the ideal, and a caller may stop as soon as it sees what it needs.
//!
//! [`F4`] uses the same order. It is far faster on the way to a complete basis, but shows nothing before.

mod f4;
#[cfg(test)]
mod f4_tests;
mod lexicographic;
mod matrix;
mod quotient;
mod representation;
mod table;
#[cfg(test)]
mod tests;
mod trace;
mod zeros;

use std::cmp::Reverse;
use std::collections::BTreeSet;

use tiny_sort::stable::sort_by_key;

pub use self::f4::F4;
pub use self::representation::Representation;
pub use self::zeros::{ZeroSearch, Zeros};
use super::limits::{check_degree, reserve};
use super::{Monomial, Poly, Power, Term};
use crate::budget::{Budget, Limited};
use crate::num::{Int, Rational};

/// A record of the inputs that a polynomial was derived from.
pub trait Premises: Clone + Default {
    fn absorb(&mut self, other: &Self);
}

/// For callers that need no record.
impl Premises for () {
    fn absorb(&mut self, (): &()) {}
}

/// A monomial in the graded order.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Graded(u32, Reverse<Monomial>);

fn rank(monomial: &Monomial) -> (u32, Reverse<&Monomial>) {
    (monomial.total_degree(), Reverse(monomial))
}

/// The greatest term below `bound` in the graded order.
fn greatest<'a>(poly: &'a Poly, bound: Option<&Monomial>) -> Option<&'a Term> {
    let ranked = poly.terms.iter().map(|term| (rank(&term.monomial), term));
    let bound = bound.map(rank);
    let below = ranked.filter(|(rank, _)| bound.is_none_or(|bound| *rank < bound));
    below.max_by_key(|(rank, _)| *rank).map(|(_, term)| term)
}

fn lcm(a: &Monomial, b: &Monomial) -> Monomial {
    let missing = |p: &Power| Power { exponent: p.exponent.saturating_sub(a.degree(p.var)), ..*p };
    a.mul(&b.powers().iter().map(missing).collect())
}

/// `(u, v)` with `u * a + v * b = 0`, as small as can be, and `u` positive.
fn cancelling(a: &Int, b: &Int) -> (Int, Int) {
    let gcd = if b.is_negative() { -a.gcd(b) } else { a.gcd(b) };
    (b / &gcd, -(a / &gcd))
}

struct Member<P> {
    poly: Poly,
    lead: Term,
    premises: P,
}

/// `poly` is congruent to the input times the positive `scale`, given `premises`.
pub struct Remainder<P> {
    pub poly: Poly,
    pub premises: P,
    scale: Rational,
}

pub struct Groebner<P> {
    /// `None` for a member that has left.
    members: Vec<Option<Member<P>>>,
    waiting: Vec<(Poly, P)>,
    /// Each pair's lcm, and its members, the older first.
    pairs: BTreeSet<(Graded, usize, usize)>,
    bytes: usize,
    conversion: Option<Box<lexicographic::Conversion>>,
}

impl<P: Premises> Groebner<P> {
    pub fn new(mut generators: Vec<(Poly, P)>) -> Self {
        sort_by_key(&mut generators, |(poly, _)| Reverse((poly.total_degree(), poly.terms.len())));
        Groebner {
            members: Vec::new(),
            waiting: generators,
            pairs: BTreeSet::new(),
            bytes: 0,
            conversion: None,
        }
    }

    pub fn is_complete(&self) -> bool {
        self.waiting.is_empty() && self.pairs.is_empty()
    }

    /// Polynomials that generate the ideal.
    pub fn generators(&self) -> impl Iterator<Item = (&Poly, &P)> {
        let members = self.members.iter().flatten().map(|member| (&member.poly, &member.premises));
        members.chain(self.waiting.iter().map(|(poly, premises)| (poly, premises)))
    }

    /// Reduces one waiting polynomial or one pair, and returns the new member if that gives one.
    /// Running out of budget changes nothing.
    pub fn step(&mut self, budget: &Budget) -> Limited<Option<&Poly>> {
        budget.tick(10 + self.members.len())?;
        reserve(self.bytes + self.pairs.len() * size_of::<(Graded, usize, usize)>(), 1, budget)?;
        let next = match (self.waiting.last(), self.pairs.first()) {
            (Some(waiting), _) => Some(waiting.clone()),
            (None, Some((Graded(_, Reverse(lcm)), i, j))) => self.s_polynomial(lcm, *i, *j),
            (None, None) => None,
        };
        let (poly, premises) = next.unwrap_or_default();
        let Remainder { poly, premises, .. } = self.remainder(poly, premises, budget)?;
        check_degree(poly.total_degree().into())?;
        if self.waiting.pop().is_none() {
            self.pairs.pop_first();
        }
        let Some(lead) = greatest(&poly, None).cloned() else { return Ok(None) };
        let index = self.members.len();
        crate::budget::charge_arithmetic(10 * index as u64);
        for (older, slot) in self.members.iter_mut().enumerate() {
            if let Some(old) = slot.take_if(|old| lead.monomial.divides(&old.lead.monomial)) {
                self.bytes -= old.poly.bytes();
                self.waiting.push((old.poly, old.premises));
            } else if let Some(old) = slot {
                // A pair with coprime leading monomials always reduces to zero.
                let pair = pair(&old.lead.monomial, &lead.monomial, older, index);
                if pair.0.0 < old.lead.monomial.total_degree() + lead.monomial.total_degree() {
                    self.pairs.insert(pair);
                }
            }
        }
        self.bytes += poly.bytes();
        self.members.push(Some(Member { poly, lead, premises }));
        Ok(self.members[index].as_ref().map(|member| &member.poly))
    }

    /// `None` if the pair has lost a member, or follows from two pairs that are done.
    fn s_polynomial(&self, lcm: &Monomial, i: usize, j: usize) -> Option<(Poly, P)> {
        let (a, b) = (self.members[i].as_ref()?, self.members[j].as_ref()?);
        let links = |(k, link): (usize, &Option<Member<P>>)| {
            let Some(link) = link.as_ref().map(|link| &link.lead.monomial) else { return false };
            let done =
                |end: &Member<P>, at| !self.pairs.contains(&pair(&end.lead.monomial, link, at, k));
            k != i && k != j && link.divides(lcm) && done(a, i) && done(b, j)
        };
        if self.members.iter().enumerate().any(links) {
            return None;
        }
        let (u, v) = cancelling(&a.lead.coefficient, &b.lead.coefficient);
        let poly = a.poly.mul_term(&u, &lcm.div(&a.lead.monomial)?)
            + b.poly.mul_term(&v, &lcm.div(&b.lead.monomial)?);
        let mut premises = a.premises.clone();
        premises.absorb(&b.premises);
        Some((poly, premises))
    }

    /// Reduces every term by the members.
    pub fn remainder(&self, poly: Poly, premises: P, budget: &Budget) -> Limited<Remainder<P>> {
        self.reduce_below(None, poly, premises, budget)
    }

    fn reduce_below(
        &self,
        mut bound: Option<Monomial>,
        mut poly: Poly,
        mut premises: P,
        budget: &Budget,
    ) -> Limited<Remainder<P>> {
        let (mut numer, mut denom, mut grown) = (Int::ONE, Int::ONE, 0);
        while let Some(term) = greatest(&poly, bound.as_ref()).cloned() {
            budget.tick(4 + poly.terms.len() + self.members.len() / 2)?;
            let divisors = self.members.iter().flatten();
            let divisors = divisors.filter(|member| member.lead.monomial.divides(&term.monomial));
            if let Some(divisor) = divisors.min_by_key(|member| member.poly.terms.len()) {
                let (u, v) = cancelling(&term.coefficient, &divisor.lead.coefficient);
                let shift = term.monomial.div(&divisor.lead.monomial).expect("it divides");
                poly = if u.is_one() { poly } else { poly.scaled(&u) }
                    + divisor.poly.mul_term(&v, &shift);
                premises.absorb(&divisor.premises);
                numer *= &u;
                grown += u.bits() - 1;
                reserve(poly.terms.len(), size_of::<Term>() + v.bits() as usize / 8, budget)?;
                // Contents are dear, so wait until the multipliers make up much of the length.
                if grown > 64 + term.coefficient.bits() / 2 && !poly.is_zero() {
                    let content = poly.content();
                    (poly, denom, grown) = (poly.div_int(&content), denom * content, 0);
                }
            }
            bound = Some(term.monomial);
        }
        let content = poly.content().max(Int::ONE);
        Ok(Remainder {
            poly: poly.div_int(&content),
            premises,
            scale: Rational::new(numer, denom * content),
        })
    }

    /// The members, each reduced by the others.
    pub fn reduced(&self, budget: &Budget) -> Limited<Vec<(Poly, P)>> {
        let reduced = |Member { poly, lead, premises }: &Member<P>| {
            let bound = Some(lead.monomial.clone());
            let remainder = self.reduce_below(bound, poly.clone(), premises.clone(), budget)?;
            Ok((remainder.poly, remainder.premises))
        };
        self.members.iter().flatten().map(reduced).collect()
    }
}

fn pair(a: &Monomial, b: &Monomial, i: usize, j: usize) -> (Graded, usize, usize) {
    let lcm = lcm(a, b);
    (Graded(lcm.total_degree(), Reverse(lcm)), i.min(j), i.max(j))
}
