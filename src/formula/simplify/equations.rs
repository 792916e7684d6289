//! Solved equations: a unit equation `c*x + rest = 0` with a constant `c` removes `x` everywhere.

use rustc_hash::FxHashMap;
use tiny_sort::stable::sort_by_key;

use super::{Clause, Origin, Simplifier, Step};
use crate::budget::{Budget, Limited};
use crate::formula::{BoolVar, Constraint, Lit};
use crate::num::Signs;
use crate::poly::{Interned, Poly, Store, Var};

/// Even `x = 3y` makes large coefficients at this degree.
const RENAMED_DEGREE: u32 = 64;
/// The terms that a gentle step may make beyond twice those that it touches.
const GENTLE_SLACK: usize = 20;
const EAGER_TERMS: usize = 2000;
const EAGER_DEGREE: u32 = 24;

/// How much a substitution may complicate the formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Growth {
    /// No new nonlinear monomials, and few new terms. The linear relaxation stays as tight.
    Gentle,
    /// Anything of moderate size, since each variable less is a projection less.
    Eager,
}

/// How a variable occurs in the formula.
#[derive(Clone, Copy, Default)]
struct Usage {
    terms: usize,
    degree: u32,
    nonlinear: bool,
}

struct Solution {
    numer: Poly,
    /// A positive constant.
    denom: Poly,
    equation: Constraint,
    origin: Origin,
}

impl Simplifier {
    /// Applies a batch of solutions, none of which mentions the variable of another.
    pub(super) fn solve_equations(
        &mut self,
        growth: Growth,
        store: &mut Store,
        budget: &Budget,
    ) -> Limited<bool> {
        let solutions = self.pick_solutions(growth, budget)?;
        if solutions.is_empty() {
            return Ok(false);
        }
        let mut images: FxHashMap<BoolVar, (Constraint, Origin)> = FxHashMap::default();
        for var in self.atoms_in_use() {
            let atom = self.atoms.atom(var).expect("an atom");
            let (mut image, mut origin) = (None, Origin::NONE);
            for (var, solution) in
                atom.poly.vars().filter_map(|var| Some((var, solutions.get(&var)?)))
            {
                let poly: &Poly = image.as_ref().unwrap_or(&*atom.poly);
                image = Some(poly.substitute(var, &solution.numer, &solution.denom, budget)?);
                origin = self.origins.union(origin, solution.origin);
            }
            images.extend(
                image.map(|poly| (var, (Constraint::new(poly, atom.signs, store), origin))),
            );
        }
        self.replace_atoms(&images);
        self.steps.extend(
            solutions.into_iter().map(|(var, solution)| Step::Solve(var, vec![solution.equation])),
        );
        Ok(true)
    }

    /// Each image is equivalent to its atom, given the clauses behind the origin beside it.
    pub(super) fn replace_atoms(&mut self, images: &FxHashMap<BoolVar, (Constraint, Origin)>) {
        for Clause { mut lits, mut origin } in std::mem::take(&mut self.clauses) {
            let mut replaced = Vec::new();
            lits.retain(|lit| {
                let Some((image, used)) = images.get(&lit.var()) else { return true };
                origin = self.origins.union(origin, *used);
                replaced.push(image.signed(lit.is_positive()));
                false
            });
            let lits = self.with_alternatives(lits, &replaced);
            self.clauses.extend(lits.map(|lits| Clause { lits, origin }));
        }
    }

    /// The atoms that occur in clauses, ascending.
    pub(super) fn atoms_in_use(&self) -> Vec<BoolVar> {
        let lits = self.clauses.iter().flat_map(|clause| &clause.lits).copied();
        let mut vars: Vec<_> =
            lits.map(Lit::var).filter(|&var| self.atoms.atom(var).is_some()).collect();
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    fn pick_solutions(&self, growth: Growth, budget: &Budget) -> Limited<FxHashMap<Var, Solution>> {
        let mut equations = Vec::new();
        for Clause { lits, origin } in self.clauses.iter().filter(|clause| clause.lits.len() == 1) {
            let equation = self.atoms.constraint(lits[0]).filter(|unit| unit.signs == Signs::EQ);
            equations.extend(equation.map(|equation| (equation, *origin)));
        }
        let mut solutions = FxHashMap::default();
        if equations.is_empty() {
            return Ok(solutions);
        }
        sort_by_key(&mut equations, |(equation, _)| {
            (equation.poly.total_degree(), equation.poly.terms().len())
        });
        let usages = self.usages(budget)?;
        let mut mentioned = vec![false; usages.len()];
        for (equation, origin) in equations {
            budget.tick(10 * equation.poly.terms().len())?;
            if equation.poly.vars().any(|var| solutions.contains_key(&var)) {
                continue;
            }
            let is_wanted =
                |var: &Var| usages[var.index()].terms > 1 || self.may_drop(&equation.poly);
            let priced = solvable(&equation.poly).filter(is_wanted).filter_map(|var| {
                Some((
                    price(&equation.poly, usages[var.index()], growth)?,
                    mentioned[var.index()],
                    var,
                ))
            });
            // A variable that an earlier solution mentions has to wait for the next round.
            let Some((_, false, var)) =
                priced.min_by_key(|&(price, taken, var)| (price, taken, !var.0))
            else {
                continue;
            };
            equation.poly.vars().for_each(|other| mentioned[other.index()] = true);
            let [rest, slope] = [0, 1].map(|exponent| equation.poly.coefficient(var, exponent));
            let (numer, denom) =
                if slope.constant_term().is_negative() { (rest, -slope) } else { (-rest, slope) };
            solutions.insert(var, Solution { numer, denom, equation, origin });
        }
        Ok(solutions)
    }

    fn usages(&self, budget: &Budget) -> Limited<Vec<Usage>> {
        let mut usages = vec![Usage::default(); self.atoms.real_vars()];
        for atom in self.atoms_in_use().into_iter().filter_map(|var| self.atoms.atom(var)) {
            budget.tick(2 * atom.poly.terms().len())?;
            for term in atom.poly.terms() {
                for power in term.monomial.powers() {
                    let usage = &mut usages[power.var.index()];
                    usage.terms += 1;
                    usage.degree = usage.degree.max(power.exponent);
                    usage.nonlinear |= term.monomial.total_degree() > 1;
                }
            }
        }
        Ok(usages)
    }
}

/// The variables whose only term is linear.
fn solvable(poly: &Interned) -> impl Iterator<Item = Var> {
    let nonlinear = poly.terms().iter().filter(|term| term.monomial.total_degree() > 1);
    let mut tangled: Vec<Var> =
        nonlinear.flat_map(|term| term.monomial.powers()).map(|power| power.var).collect();
    tangled.sort_unstable();
    poly.vars().filter(move |var| tangled.binary_search(var).is_err())
}

/// Ranks solving `equation` for a variable, if `growth` allows it at all.
fn price(equation: &Interned, usage: Usage, growth: Growth) -> Option<(bool, usize)> {
    let (length, elsewhere) = (equation.terms().len() - 1, usage.terms - 1);
    let new_terms = length.saturating_pow(usage.degree.min(4)).saturating_mul(elsewhere);
    let renames = length <= 1 && equation.total_degree() == 1 && usage.degree < RENAMED_DEGREE;
    let allowed = renames
        || match growth {
            Growth::Gentle => {
                !usage.nonlinear && new_terms <= 2 * (length + elsewhere) + GENTLE_SLACK
            }
            Growth::Eager => {
                new_terms <= EAGER_TERMS && usage.degree * equation.total_degree() <= EAGER_DEGREE
            }
        };
    allowed.then_some((usage.nonlinear, new_terms))
}
