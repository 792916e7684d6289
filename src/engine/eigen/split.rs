//! The rule Split, and values for the variables that no equation mentions any more.

use tiny_sort::stable::sort_by_key;

use super::condition::Witness;
use super::state::{OrConflict, Row, State};
use crate::budget::Limited;
use crate::conflict::{BitSet, Line, Matrix};
use crate::num::Signs;
use crate::poly::{Interned, Poly, Var};
use crate::real::Real;
use crate::technique::Context;

const FREE_VARIABLES: &str =
    "the equations leave variables free that other constraints tie together";

pub enum Branch {
    /// The variable is this root of this polynomial.
    Value(Var, Real, Interned),
    /// These polynomials are zero, which implies the equations at these positions.
    Vanishing(Vec<Poly>, BitSet),
}

/// Given `premises`, one of the branches holds, unless `gap` says why some solutions may be missed.
pub struct Split {
    /// The last is tried first.
    pub branches: Vec<Branch>,
    pub premises: BitSet,
    pub gap: Option<&'static str>,
}

impl Split {
    pub fn on_eigenvalues(
        witness: Witness,
        state: &State,
        context: &mut Context,
    ) -> Limited<Split> {
        let Witness { var, characteristic, vector, equations } = witness;
        let premises =
            equations.iter().flat_map(|at| state.equations[at].premises.iter()).collect();
        let is_constant = |poly: &Poly| poly.vars().iter().all(|&var| !state.is_open(var));
        let mut branches = Vec::new();
        if !vector.iter().any(is_constant) {
            branches.push(Branch::Vanishing(vector, equations));
        }
        let characteristic = context.store.intern(characteristic).1;
        let mut factors = context.store.factors(&characteristic, context.budget)?.to_vec();
        factors.retain(|(factor, _)| factor.degree(var) > 0);
        sort_by_key(&mut factors, |(factor, _)| !factor.degree(var));
        for (factor, _) in factors {
            let roots = state.point.fiber(&factor, var, context.budget)?.roots;
            branches.extend(roots.into_iter().map(|root| Branch::Value(var, root, factor.clone())));
        }
        Ok(Split { branches, premises, gap: None })
    }

    /// Picks one value that suits the filters with no other open variable. If that variable is in
    /// no other filter, no conflict can rest on the pick, and nothing is missed.
    pub fn on_free_variable(state: &State, context: &mut Context) -> Limited<Split> {
        let budget = context.budget;
        let sole = state.filters.iter().find_map(|row| state.sole_open_var(row));
        let var =
            sole.or_else(|| state.open_vars(&state.filters[0]).next()).expect("filters are open");
        let rows: Vec<&Row> =
            state.filters.iter().filter(|row| state.sole_open_var(row) == Some(var)).collect();
        let mut line = Line::default();
        for row in &rows {
            let factors = context.store.factors(row.poly(), budget)?;
            line.add_product(
                row.poly(),
                factors,
                |factor| state.point.fiber(factor, var, budget),
                budget,
            )?;
        }
        let failures = rows.iter().map(|row| line.failures(&row.constraint, budget));
        let failures: Vec<BitSet> = failures.collect::<Limited<_>>()?;
        let Some(value) =
            line.easiest(&failures.iter().flat_map(BitSet::iter).collect(), budget)?
        else {
            let cover =
                Matrix::from_columns(line.cells(), &failures, budget)?.small_cover(budget)?;
            let premises = cover.iter().flat_map(|at| rows[at].premises.iter()).collect();
            return Ok(Split { branches: Vec::new(), premises, gap: None });
        };
        let defining = value.minimal_polynomial(budget)?.0.to_sparse(var);
        let branches = vec![Branch::Value(var, value, context.store.intern(defining).1)];
        Ok(Split { branches, premises: BitSet::default(), gap: Some(FREE_VARIABLES) })
    }
}

impl Branch {
    pub fn enter(
        &self,
        state: &State,
        premises: &BitSet,
        context: &mut Context,
    ) -> Limited<OrConflict<State>> {
        let (vector, replaced) = match self {
            Branch::Value(var, value, defining) => {
                return state.assigned((*var, value), defining, premises, context);
            }
            Branch::Vanishing(vector, replaced) => (vector, replaced),
        };
        let mut next = State {
            filters: state.filters.clone(),
            implied: state.implied.clone(),
            ..state.emptied()
        };
        context
            .budget
            .tick(3 * (state.equations.len() + next.filters.len() + next.implied.len()))?;
        for (at, row) in state.equations.iter().enumerate() {
            let list = if replaced.contains(at) { &mut next.implied } else { &mut next.equations };
            list.push(row.clone());
        }
        for poly in vector {
            if let Err(conflict) = next.add(poly.clone(), Signs::EQ, premises, context)? {
                return Ok(Err(conflict));
            }
        }
        Ok(Ok(next))
    }
}
