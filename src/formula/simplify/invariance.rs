//! Without loss of generality: where a group maps models to models, one point of each orbit will do.
//!
//! Each rule adds a clause that some point of every orbit satisfies. A model of the result is thus a
//! model of the input as it stands.

use rustc_hash::FxHashMap;
use tiny_sort::stable::sort_by_key;

use super::symmetry::orderings;
use super::{Clause, Origin, Simplifier};
use crate::budget::{Budget, Limited};
use crate::formula::Constraint;
use crate::num::{Int, Signs};
use crate::poly::{Interned, Monomial, Poly, Span, Store, Term, Var};

impl Simplifier {
    /// Applies each rule once. Later rules see the clauses of earlier ones, and so respect them.
    pub(super) fn use_invariance(&mut self, store: &mut Store, budget: &Budget) -> Limited<bool> {
        let before = self.clauses.len();
        self.order_variables(store, budget)?;
        while let Some(var) = self.moved_variable(translations, budget)? {
            self.fix(var, &[0], store);
        }
        // One scaling only, since each may triple the cases.
        if let Some(var) = self.moved_variable(scalings, budget)? {
            self.fix(var, &[1, 0, -1], store);
        }
        Ok(self.clauses.len() > before)
    }

    fn order_variables(&mut self, store: &mut Store, budget: &Budget) -> Limited<()> {
        let constraints = |clause: &Clause| -> Option<Vec<Constraint>> {
            clause.lits.iter().map(|&lit| self.atoms.constraint(lit)).collect()
        };
        let Some(clauses) = self.clauses.iter().map(constraints).collect::<Option<Vec<_>>>() else {
            return Ok(());
        };
        let orderings = orderings(&clauses, store, budget)?;
        // A part of a symmetric formula need not be symmetric, so an ordering rests on all of it.
        let all = self.clauses.iter().map(|clause| clause.origin);
        let origin = all.fold(Origin::NONE, |all, own| self.origins.union(all, own));
        orderings.chunks(1).for_each(|ordering| self.add_clause(ordering, origin));
        Ok(())
    }

    /// The group keeps the truth of each atom, so the clause rests on no other.
    fn fix(&mut self, var: Var, values: &[i64], store: &mut Store) {
        let equation = |&value: &i64| {
            Constraint::new(Poly::var(var) - Poly::constant(value), Signs::EQ, store)
        };
        let alternatives: Vec<_> = values.iter().map(equation).collect();
        self.add_clause(&alternatives, Origin::NONE);
    }

    fn add_clause(&mut self, alternatives: &[Constraint], origin: Origin) {
        let lits = self.with_alternatives(Vec::new(), alternatives);
        self.clauses.extend(lits.map(|lits| Clause { lits, origin }));
        self.reshaped = true;
    }

    /// The variable of highest degree among those that some solution of the atoms' `conditions` moves.
    fn moved_variable(
        &self,
        conditions: fn(&Interned) -> Vec<Poly>,
        budget: &Budget,
    ) -> Limited<Option<Var>> {
        let (mut span, mut degrees) = (Span::default(), vec![0; self.atoms.real_vars()]);
        for atom in self.atoms_in_use().into_iter().filter_map(|var| self.atoms.atom(var)) {
            atom.poly.degrees().iter().for_each(|p| degrees[p.var.index()] += p.exponent);
            for form in conditions(&atom.poly) {
                span.insert(form.into(), budget)?;
            }
        }
        let mut vars: Vec<Var> = (0..degrees.len()).map(Var::from_index).collect();
        vars.retain(|var| degrees[var.index()] > 0);
        sort_by_key(&mut vars, |var| !degrees[var.index()]);
        for var in vars {
            // A coordinate is zero on all solutions just when it is a combination of the conditions.
            if !span.reduce(Poly::var(var).into(), budget)?.poly.is_zero() {
                return Ok(Some(var));
            }
        }
        Ok(None)
    }
}

/// Linear forms that vanish at `v` just when `p(x + sv) = p(x)`: the coefficients of `Σ vᵢ ∂p/∂xᵢ`.
fn translations(poly: &Interned) -> Vec<Poly> {
    let mut forms: FxHashMap<Monomial, Poly> = FxHashMap::default();
    for var in poly.vars() {
        for Term { coefficient, monomial } in poly.derivative(var).into_terms() {
            let form = forms.entry(monomial).or_default();
            *form = std::mem::take(form) + Poly::var(var).scaled(&coefficient);
        }
    }
    forms.into_values().collect()
}

/// Linear forms that vanish at `w` just when all terms have the same weight. Then `xᵢ → s^wᵢ xᵢ`
/// multiplies the polynomial by a power of `s > 0`, and brings any `xᵢ` with `wᵢ ≠ 0` to 1, 0 or -1.
fn scalings(poly: &Interned) -> Vec<Poly> {
    let weight = |term: &Term| {
        let powers = term.monomial.powers().iter();
        powers.fold(Poly::ZERO, |sum, p| sum + Poly::var(p.var).scaled(&Int::from(p.exponent)))
    };
    poly.terms().windows(2).map(|pair| weight(&pair[0]) - weight(&pair[1])).collect()
}
