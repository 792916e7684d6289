//! Case splitting: variables that, once fixed, leave every monomial linear, and small sets of values
//! to fix them at (after Borralleras, Larraz, Rodríguez-Carbonell, Oliveras and Rubio).

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use crate::formula::{Formula, Lit};
use crate::num::{Rational, Sign, Signs};
use crate::poly::{Interned, Monomial, Var};

/// The values that are tried, in order, as numerator and denominator.
const CANDIDATES: [(i64, i64); 13] = [
    (0, 1),
    (1, 1),
    (-1, 1),
    (2, 1),
    (-2, 1),
    (1, 2),
    (-1, 2),
    (3, 1),
    (-3, 1),
    (4, 1),
    (-4, 1),
    (10, 1),
    (-10, 1),
];

/// Which variables to fix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cover {
    /// Those with a bound first. In synthesis problems they are the multipliers.
    Bounded,
    /// As few as a greedy choice finds.
    Fewest,
}

pub struct Domain {
    pub var: Var,
    /// The candidates that the unit clauses allow, the most promising first.
    pub values: Vec<Rational>,
}

/// The variable and the zero of a linear polynomial in one variable.
fn pinned(poly: &Interned) -> Option<(Var, Rational)> {
    let var = poly.top_var().filter(|_| poly.total_degree() == 1 && poly.vars().len() == 1)?;
    Some((var, Rational::new(-poly.constant_term(), poly.terms()[0].coefficient.clone())))
}

fn nonlinear_monomials(formula: &Formula) -> Vec<Monomial> {
    let terms = formula.atoms().flat_map(|(_, atom)| atom.poly.terms());
    let monomials: BTreeSet<_> =
        terms.map(|term| &term.monomial).filter(|m| m.total_degree() > 1).collect();
    monomials.into_iter().cloned().collect()
}

/// `units` are literals that hold beside the formula's unit clauses. A variable whose values a clause
/// lists is the first choice for the cover, and needs no domain.
pub fn domains(formula: &Formula, units: &[Lit], cover: Cover) -> Vec<Domain> {
    let mut bounds: Vec<Vec<(Rational, Signs)>> = vec![Vec::new(); formula.real_vars()];
    let mut listed = vec![false; formula.real_vars()];
    for clause in formula.clauses.iter().map(Vec::as_slice).chain(units.chunks(1)) {
        let cases = clause
            .iter()
            .map(|&lit| formula.constraint(lit).and_then(|c| Some((pinned(&c.poly)?, c.signs))));
        let Some(cases) = cases.collect::<Option<Vec<_>>>() else { continue };
        let Some(((var, value), signs)) = cases.first().cloned() else { continue };
        if cases.iter().all(|((other, _), signs)| *other == var && *signs == Signs::EQ) {
            listed[var.index()] = true;
        } else if cases.len() == 1 {
            bounds[var.index()].push((value, signs));
        }
    }
    let preference = |var: Var| {
        (listed[var.index()], cover == Cover::Bounded && !bounds[var.index()].is_empty())
    };
    let chosen = choose(&nonlinear_monomials(formula), formula.real_vars(), preference);
    let domain = |var: Var| Domain { var, values: candidates(&bounds[var.index()]) };
    let domains = chosen.into_iter().filter(|var| !listed[var.index()]).map(domain);
    domains.filter(|domain| !domain.values.is_empty()).collect()
}

fn candidates(bounds: &[(Rational, Signs)]) -> Vec<Rational> {
    let mut values: Vec<_> = CANDIDATES
        .iter()
        .map(|&(numer, denom)| Rational::new(numer.into(), denom.into()))
        .collect();
    for (bound, _) in bounds {
        let nearby = bounds.iter().map(|(other, _)| bound.midpoint(other)).take(4);
        for value in nearby.chain([bound + &Rational::ONE, bound - &Rational::ONE]) {
            values.extend((!values.contains(&value)).then_some(value));
        }
    }
    values.retain(|value| {
        bounds.iter().all(|(bound, signs)| signs.contains(Sign::from(value.cmp(bound))))
    });
    values
}

/// Greedily takes the most preferred variable that occurs in the most monomials still nonlinear.
fn choose<P: Ord>(monomials: &[Monomial], vars: usize, preference: impl Fn(Var) -> P) -> Vec<Var> {
    let mut occurrences = vec![Vec::new(); vars];
    for (index, monomial) in monomials.iter().enumerate() {
        monomial.powers().iter().for_each(|power| occurrences[power.var.index()].push(index));
    }
    let mut degrees: Vec<u32> = monomials.iter().map(Monomial::total_degree).collect();
    let gain = |var: Var, degrees: &[u32]| {
        occurrences[var.index()].iter().filter(|&&index| degrees[index] > 1).count()
    };
    let all = (0..vars).map(Var::from_index);
    let mut queue: BinaryHeap<_> =
        all.map(|var| (preference(var), gain(var, &degrees), Reverse(var))).collect();
    let mut chosen = Vec::new();
    while let Some((preferred, promised, Reverse(var))) = queue.pop() {
        match gain(var, &degrees) {
            0 => {}
            less if less < promised => queue.push((preferred, less, Reverse(var))),
            _ => {
                occurrences[var.index()]
                    .iter()
                    .for_each(|&index| degrees[index] -= monomials[index].degree(var));
                chosen.push(var);
            }
        }
    }
    chosen
}
