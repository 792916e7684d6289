//! Fourier-Motzkin elimination where it shrinks the formula: a variable that occurs in just one
//! lower and one upper bound, both unit clauses, goes with them and leaves their sum.

use smallvec::SmallVec;

use super::{Clause, Simplifier, Step};
use crate::budget::{Budget, Limited};
use crate::formula::Constraint;
use crate::num::{Int, Sign, Signs};
use crate::poly::{Poly, Store, Var};

/// `poly > 0` or `poly >= 0`, where `poly` is `slope * var` plus terms without that variable.
struct Bound {
    poly: Poly,
    signs: Signs,
    slope: Int,
}

impl Bound {
    fn new(Constraint { poly, signs }: &Constraint, var: Var) -> Option<Bound> {
        let side = (*signs & Signs::NE).single().filter(|_| poly.degree(var) == 1)?;
        let poly = if side == Sign::Positive { Poly::clone(poly) } else { -&**poly };
        let slope = Some(poly.coefficient(var, 1)).filter(Poly::is_constant)?.constant_term();
        Some(Bound { poly, signs: *signs * side, slope })
    }
}

impl Simplifier {
    /// No clause is used twice in one pass, so a chain is halved.
    pub(super) fn resolve_bounds(&mut self, store: &mut Store, budget: &Budget) -> Limited<bool> {
        let mut occurrences = vec![SmallVec::<[usize; 3]>::new(); self.atoms.real_vars()];
        for (index, clause) in self.clauses.iter().enumerate() {
            budget.tick(4 * clause.lits.len())?;
            let atoms = clause.lits.iter().filter_map(|lit| self.atoms.atom(lit.var()));
            for var in atoms.flat_map(|atom| atom.poly.vars()) {
                let own = &mut occurrences[var.index()];
                own.extend((own.len() < 3).then_some(index));
            }
        }
        let (mut used, mut resolvents) = (vec![false; self.clauses.len()], Vec::new());
        for (own, var) in occurrences.iter().zip((0..).map(Var)) {
            let &[first, second] = &own[..] else { continue };
            let unit = |index: usize| match self.clauses[index].lits[..] {
                [lit] if !used[index] => self.atoms.constraint(lit),
                _ => None,
            };
            let (Some(a), Some(b)) = (unit(first), unit(second)) else { continue };
            budget.tick(20)?;
            let (Some(p), Some(q)) = (Bound::new(&a, var), Bound::new(&b, var)) else { continue };
            if p.slope.sign() != q.slope.sign() {
                (used[first], used[second]) = (true, true);
                let sum = p.poly.scaled(&q.slope.abs()) + q.poly.scaled(&p.slope.abs());
                let origin =
                    self.origins.union(self.clauses[first].origin, self.clauses[second].origin);
                resolvents.push((
                    Constraint::new(sum, p.signs & q.signs, store),
                    origin,
                    Step::Solve(var, vec![a, b]),
                ));
            }
        }
        let changed = !resolvents.is_empty();
        let mut used = used.into_iter();
        self.clauses.retain(|_| used.next() == Some(false));
        for (resolvent, origin, step) in resolvents {
            let lits = self.with_alternatives(Vec::new(), &[resolvent]);
            self.clauses.extend(lits.map(|lits| Clause { lits, origin }));
            self.steps.push(step);
        }
        Ok(changed)
    }
}
