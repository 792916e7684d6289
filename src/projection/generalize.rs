//! Model-based projection: variables go one by one through virtual substitution, which keeps the
//! region large, and those that it cannot take go together through one cylindrical cell.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use tiny_sort::stable::sort_by_key;

use crate::budget::{Budget, Limited};
use crate::engine::nlsat::Sample;
use crate::engine::order::{Heuristic, order};
use crate::formula::Constraint;
use crate::num::Signs;
use crate::poly::{Interned, Var};
use crate::real::{Point, RealSet};
use crate::technique::Context;

/// A conjunction with at most one constraint on each polynomial.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cube(BTreeMap<Interned, Signs>);

impl Cube {
    /// The signs that it leaves to a polynomial, by what it says of that one alone.
    pub fn signs(&self, poly: &Interned) -> Signs {
        self.0.get(poly).copied().unwrap_or(Signs::ANY)
    }

    pub fn constraints(&self) -> Vec<Constraint> {
        self.0.iter().map(|(poly, &signs)| Constraint { poly: poly.clone(), signs }).collect()
    }

    /// Removes the constraints on the polynomials that are `wanted`, and gives them.
    pub fn take(&mut self, wanted: impl Fn(&Interned) -> bool) -> Vec<Constraint> {
        let mut taken = self.constraints();
        taken.retain(|constraint| wanted(&constraint.poly));
        self.0.retain(|poly, _| !wanted(poly));
        taken
    }

    /// The variables that are `wanted`, the easiest to substitute first: by an equation if one has
    /// a low degree in it, and into few constraints.
    pub fn easiest(&self, wanted: impl Fn(Var) -> bool) -> Vec<Var> {
        #[derive(Default)]
        struct Uses {
            equation: Option<(u32, u32)>,
            degree: u32,
            count: usize,
        }
        let mut all: BTreeMap<Var, Uses> = BTreeMap::new();
        for (poly, &signs) in &self.0 {
            for power in poly.degrees().iter().filter(|power| wanted(power.var)) {
                let uses = all.entry(power.var).or_default();
                (uses.degree, uses.count) = (uses.degree.max(power.exponent), uses.count + 1);
                if signs == Signs::EQ {
                    let lead = poly.leading_coefficient(power.var).total_degree();
                    uses.equation = uses.equation.into_iter().chain([(power.exponent, lead)]).min();
                }
            }
        }
        let mut vars: Vec<Var> = all.keys().copied().collect();
        sort_by_key(&mut vars, |var| {
            let Uses { equation, degree, count } = all[var];
            (equation.unwrap_or((degree, u32::MAX)), degree, count)
        });
        vars
    }
}

impl Extend<Constraint> for Cube {
    fn extend<I: IntoIterator<Item = Constraint>>(&mut self, constraints: I) {
        for Constraint { poly, signs } in constraints {
            let known = self.0.entry(poly).or_insert(signs);
            *known = *known & signs;
        }
    }
}

/// One way to project.
#[derive(Clone)]
pub struct Generalizer {
    /// All variables, from the base of a cell upwards.
    pub order: Vec<Var>,
    /// How many of them stay.
    kept: usize,
    /// Virtual substitution takes roots of up to this degree: 1 or 2.
    substitution_degree: u32,
}

impl Generalizer {
    pub fn new<'a>(
        polys: impl Iterator<Item = &'a Interned>,
        is_kept: impl Fn(Var) -> bool,
        heuristic: Heuristic,
    ) -> Generalizer {
        let mut order = order(polys, heuristic);
        sort_by_key(&mut order, |&var| !is_kept(var));
        let kept = order.partition_point(|&var| is_kept(var));
        Generalizer { order, kept, substitution_degree: 2 }
    }

    /// The same, but it leaves quadratic roots to the cell.
    pub fn linear(self) -> Generalizer {
        Generalizer { substitution_degree: 1, ..self }
    }

    pub fn kept(&self) -> &[Var] {
        &self.order[..self.kept]
    }

    /// As [`generalize`].
    pub fn run(
        &self,
        constraints: &[Constraint],
        point: &Point,
        context: &mut Context,
    ) -> Limited<Vec<Constraint>> {
        let (mut sample, mut facts) = (Sample::new(point, &self.order, self.kept), Cube::default());
        facts.extend(sample.factored(constraints, context)?);
        'variables: loop {
            for var in facts.easiest(|var| !sample.is_kept(var)) {
                context.budget.tick(20 * facts.0.len())?;
                let own = facts.take(|poly| poly.degree(var) > 0);
                match sample.substituted(var, &own, self.substitution_degree, context)? {
                    None => facts.extend(own),
                    Some(lower) => {
                        facts.extend(lower);
                        continue 'variables;
                    }
                }
            }
            let hard = facts.take(|poly| !poly.vars().all(|var| sample.is_kept(var)));
            if !hard.is_empty() {
                facts.extend(sample.cell(&hard, context)?);
            }
            return without_implied_bounds(facts.constraints(), context.budget);
        }
    }
}

/// The same conjunction, less each constraint in one variable that the others in just that one imply.
pub fn without_implied_bounds(
    mut all: Vec<Constraint>,
    budget: &Budget,
) -> Limited<Vec<Constraint>> {
    let mut lines: BTreeMap<Var, Vec<(usize, RealSet)>> = BTreeMap::new();
    for (at, Constraint { poly, signs }) in all.iter().enumerate() {
        if let [only] = poly.degrees() {
            let fiber = Point::default().fiber(poly, only.var, budget)?;
            lines.entry(only.var).or_default().push((at, RealSet::with_signs(&fiber, *signs)));
        }
    }
    let mut implied = Vec::new();
    for mut sets in lines.into_values() {
        for next in (0..sets.len()).rev() {
            let (at, set) = sets.remove(next);
            let excess = sets.iter().try_fold(set.clone().complement(), |left, other| {
                left.intersection(&other.1, budget)
            })?;
            if excess.is_empty() { implied.push(at) } else { sets.push((at, set)) }
        }
    }
    implied.sort_unstable();
    implied.into_iter().rev().for_each(|at| drop(all.remove(at)));
    Ok(all)
}

/// Given constraints that hold at `point`, signs of irreducible polynomials in the `kept` variables
/// that hold there too, and that imply that the constraints can be satisfied over the reals.
pub fn generalize(
    constraints: &[Constraint],
    point: &Point,
    kept: &[Var],
    context: &mut Context,
) -> Limited<Vec<Constraint>> {
    let kept: FxHashSet<Var> = kept.iter().copied().collect();
    let polys = constraints.iter().map(|constraint| &constraint.poly);
    Generalizer::new(polys, |var| kept.contains(&var), Heuristic::Brown).run(
        constraints,
        point,
        context,
    )
}
