//! Factored atoms: a product is zero where a factor is, and a square or a factor of known sign
//! only needs to be non-zero.

use rustc_hash::FxHashMap;

use super::{Clause, Origin, Simplifier};
use crate::budget::{Budget, Limited};
use crate::formula::{Constraint, Lit};
use crate::num::{Sign, Signs};
use crate::poly::{Poly, Store};

/// Factoring is a side bet here, so it gets this many ticks for a polynomial and no more.
const FACTOR_TICKS: u64 = 200_000;
const MOST_TERMS: usize = 400;
const MOST_UNIVARIATE_DEGREE: u32 = 6;

/// What a literal is equivalent to, given the unit clauses behind `origin`.
struct Split {
    /// All of the parts must hold, and not just one.
    all: bool,
    parts: Vec<Constraint>,
    origin: Origin,
}

impl Simplifier {
    pub(super) fn split_factors(&mut self, store: &mut Store, budget: &Budget) -> Limited<bool> {
        let mut splits: FxHashMap<Lit, Split> = FxHashMap::default();
        for var in self.atoms_in_use() {
            let atom = self.atoms.atom(var).expect("an atom").clone();
            if let Some(split) = self.split(&atom, store, budget)? {
                let parts = split.parts.iter().map(|part| !part).collect();
                splits
                    .insert(var.lit(false), Split { all: !split.all, parts, origin: split.origin });
                splits.insert(var.lit(true), split);
            }
        }
        let mut changed = false;
        for Clause { mut lits, mut origin } in std::mem::take(&mut self.clauses) {
            // One conjunction is distributed over a short clause; any other keeps its literal.
            let (mut alternatives, mut conjunction, short) = (Vec::new(), None, lits.len() <= 3);
            lits.retain(|lit| {
                match splits.get(lit) {
                    Some(split) if !split.all || split.parts.len() == 1 => {
                        alternatives.extend_from_slice(&split.parts)
                    }
                    Some(split) if short && conjunction.is_none() => {
                        conjunction = Some(&split.parts)
                    }
                    _ => return true,
                }
                origin = self.origins.union(origin, splits[lit].origin);
                changed = true;
                false
            });
            let Some(lits) = self.with_alternatives(lits, &alternatives) else { continue };
            let Some(conjunction) = conjunction else {
                self.clauses.push(Clause { lits, origin });
                continue;
            };
            for part in conjunction.chunks(1) {
                let lits = self.with_alternatives(lits.clone(), part);
                self.clauses.extend(lits.map(|lits| Clause { lits, origin }));
            }
        }
        Ok(changed)
    }

    /// The unit clauses used here are about irreducible polynomials, so they are never split themselves.
    fn split(
        &mut self,
        atom: &Constraint,
        store: &mut Store,
        budget: &Budget,
    ) -> Limited<Option<Split>> {
        // Root isolation deals with one variable faster than factoring does.
        let most = if atom.poly.vars().len() == 1 { MOST_UNIVARIATE_DEGREE } else { u32::MAX };
        if !(2..=most).contains(&atom.poly.total_degree()) || atom.poly.terms().len() > MOST_TERMS {
            return Ok(None);
        }
        let Some(factors) = budget.slice(FACTOR_TICKS, || store.factors(&atom.poly, budget))?
        else {
            return Ok(None);
        };
        if matches!(factors[..], [(_, 1)]) {
            return Ok(None);
        }
        let is_equation = atom.signs == Signs::EQ;
        let (mut signs, mut origin) = (atom.signs, Origin::NONE);
        let (mut parts, mut rest, mut kept) = (Vec::new(), Poly::constant(1), 0);
        for (factor, count) in factors.iter() {
            let (known, reason) =
                self.known.get(factor).copied().unwrap_or((Signs::ANY, Origin::NONE));
            let side = (known & Signs::NE).single();
            if !is_equation && count % 2 == 1 {
                let Some(side) = side else {
                    rest = rest.mul(factor, budget)?;
                    kept += 1;
                    continue;
                };
                signs = signs * side;
                origin = self.origins.union(origin, reason);
            }
            parts.push(Constraint {
                poly: factor.clone(),
                signs: if is_equation { Signs::EQ } else { Signs::NE },
            });
        }
        if kept == factors.len() && factors.iter().all(|(_, count)| *count == 1) {
            return Ok(None);
        }
        if !is_equation && (kept > 0 || !signs.contains(Sign::Positive)) {
            parts.push(Constraint::new(rest, signs, store));
        }
        Ok(Some(Split { all: !is_equation, parts, origin }))
    }
}
