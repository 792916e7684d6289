//! Case splitting in the linear search: each covering variable is confined to a few values under an
//! assumption of its own, and a refutation that uses such assumptions widens the sets that it names.

use super::cover::{self, Cover, Domain};
use super::solver::Solver;
use crate::budget::Limited;
use crate::formula::{Constraint, Formula, Lit};
use crate::num::Signs;
use crate::poly::Poly;
use crate::technique::Context;

/// The first `width` values of a domain. It has a switch once the search has its clause.
struct ArtificialDomain {
    domain: Domain,
    width: usize,
    switch: Option<Lit>,
}

#[derive(Default)]
pub struct Cases {
    domains: Vec<ArtificialDomain>,
}

impl Cases {
    pub fn new(formula: &Formula, assumptions: &[Lit], cover: Cover) -> Cases {
        let confine = |domain: Domain| {
            let first = if domain.values.contains(&(-1).into()) { 3 } else { 2 };
            ArtificialDomain { width: domain.values.len().min(first), domain, switch: None }
        };
        let domains = cover::domains(formula, assumptions, cover);
        Cases { domains: domains.into_iter().map(confine).collect() }
    }

    /// Gives the search the clauses that it lacks. If there are any, it must be at level 0.
    pub fn install(&mut self, solver: &mut Solver, context: &mut Context) -> Limited<()> {
        for ArtificialDomain { domain, width, switch } in &mut self.domains {
            if switch.is_none() {
                context.budget.tick(1)?;
                let equation = |value| Poly::var_minus(domain.var, value);
                let fixing = |value| Constraint::new(equation(value), Signs::EQ, context.store);
                let fixings: Vec<_> = domain.values[..*width].iter().map(fixing).collect();
                let own = *switch.insert(solver.new_switch());
                solver.add_clause(&fixings, !own);
            }
        }
        Ok(())
    }

    pub fn switches(&self) -> Vec<Lit> {
        self.domains.iter().filter_map(|domain| domain.switch).collect()
    }

    /// Widens the domains that a refutation used, by a value and its negative. False if none
    /// can be. The search must be at level 0.
    pub fn widen(&mut self, core: &[Lit], solver: &mut Solver) -> bool {
        let mut widened = false;
        for ArtificialDomain { domain, width, switch } in &mut self.domains {
            let unused = &domain.values[*width..];
            if let Some(old) = switch.take_if(|switch| !unused.is_empty() && core.contains(switch))
            {
                *width = domain
                    .values
                    .len()
                    .min(*width + if unused.contains(&-&unused[0]) { 2 } else { 1 });
                solver.add_clause(&[], !old);
                widened = true;
            }
        }
        widened
    }
}
