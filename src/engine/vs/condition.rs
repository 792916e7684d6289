//! Constraints joined by "and" and "or", which is what a substitution rule gives.
//!
//! The rules nest a fixed number of levels and are applied to atoms only, so the depth is bounded.

use std::sync::Arc;

use crate::budget::{Budget, Limited};
use crate::formula::Constraint;
use crate::num::{Sign, Signs};
use crate::poly::{Interned, Poly, Signed, Store};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    Constant(bool),
    Atom(Constraint),
    All(Arc<[Condition]>),
    Any(Arc<[Condition]>),
}

impl Condition {
    pub fn atom((sign, poly): &Signed, signs: Signs) -> Condition {
        let signs = if *sign == Sign::Negative { -signs } else { signs };
        let constraint = Constraint { poly: poly.clone(), signs };
        constraint.constant().map_or(Condition::Atom(constraint), Condition::Constant)
    }

    pub fn all(parts: impl IntoIterator<Item = Condition>) -> Condition {
        Condition::join(parts, true)
    }

    pub fn any(parts: impl IntoIterator<Item = Condition>) -> Condition {
        Condition::join(parts, false)
    }

    /// A conjunction or a disjunction: flat, with no constants, and with neighbouring atoms on one
    /// polynomial merged.
    fn join(parts: impl IntoIterator<Item = Condition>, all: bool) -> Condition {
        let mut kept = Vec::new();
        for mut part in parts {
            if let (Some(Condition::Atom(last)), Condition::Atom(atom)) = (kept.last(), &part)
                && last.poly == atom.poly
            {
                let signs = if all { last.signs & atom.signs } else { last.signs | atom.signs };
                part = Condition::of(&atom.poly, signs);
                kept.pop();
            }
            match (part, all) {
                (Condition::Constant(value), _) if value == all => {}
                (decided @ Condition::Constant(_), _) => return decided,
                (Condition::All(inner), true) | (Condition::Any(inner), false) => {
                    kept.extend_from_slice(&inner);
                }
                (part, _) => kept.push(part),
            }
        }
        match kept.len() {
            0 => Condition::Constant(all),
            1 => kept.remove(0),
            _ if all => Condition::All(kept.into()),
            _ => Condition::Any(kept.into()),
        }
    }

    fn of(poly: &Interned, signs: Signs) -> Condition {
        Condition::atom(&(Sign::Positive, poly.clone()), signs)
    }

    /// The same constraint in terms of its factors, if it has several. A product of three or more
    /// that change sign is taken apart one factor at a time.
    pub fn factored(
        constraint: &Constraint,
        store: &mut Store,
        budget: &Budget,
    ) -> Limited<Option<Condition>> {
        let (factors, signs) = (store.factors(&constraint.poly, budget)?, constraint.signs);
        if matches!(factors[..], [(_, 1)]) {
            return Ok(None);
        }
        let (odd, even): (Vec<_>, Vec<_>) = factors.iter().partition(|factor| factor.1 % 2 == 1);
        let (odd_sign, zeros) = match &odd[..] {
            _ if signs == -signs => {
                (Condition::Constant(signs == Signs::NE), factors.iter().collect())
            }
            [] => (Condition::Constant(signs.contains(Sign::Positive)), even),
            [(only, _)] => (Condition::of(only, signs), even),
            [(first, _), rest @ ..] => {
                let rest = rest.iter().try_fold(Poly::constant(1), |p, f| p.mul(&f.0, budget))?;
                let rest = store.intern(rest);
                let zero = signs & Signs::EQ;
                let case = |sign: Sign| {
                    let first = Condition::of(first, zero | sign.into());
                    Condition::all([first, Condition::atom(&rest, signs * sign)])
                };
                (Condition::any([Sign::Positive, Sign::Negative].map(case)), even)
            }
        };
        let weak = signs.contains(Sign::Zero);
        let zeros =
            zeros.iter().map(|f| Condition::of(&f.0, if weak { Signs::EQ } else { Signs::NE }));
        Ok(Some(Condition::join([odd_sign].into_iter().chain(zeros), !weak)))
    }

    pub fn atoms(&self) -> Vec<&Constraint> {
        match self {
            Condition::Constant(_) => Vec::new(),
            Condition::Atom(atom) => vec![atom],
            Condition::All(parts) | Condition::Any(parts) => {
                parts.iter().flat_map(Condition::atoms).collect()
            }
        }
    }

    /// Puts in the truth of the atoms that `truth` knows.
    pub fn reduced(
        &self,
        truth: &mut impl FnMut(&Constraint) -> Limited<Option<bool>>,
    ) -> Limited<Condition> {
        Ok(match self {
            Condition::Constant(_) => self.clone(),
            Condition::Atom(atom) => truth(atom)?.map_or_else(|| self.clone(), Condition::Constant),
            Condition::All(parts) | Condition::Any(parts) => {
                let all = matches!(self, Condition::All(_));
                let mut reduced = Vec::with_capacity(parts.len());
                for part in parts.iter() {
                    match part.reduced(truth)? {
                        Condition::Constant(value) if value != all => {
                            return Ok(Condition::Constant(value));
                        }
                        part => reduced.push(part),
                    }
                }
                Condition::join(reduced, all)
            }
        })
    }
}
