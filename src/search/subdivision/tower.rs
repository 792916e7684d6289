//! A conjunction as homogeneous constraints on a few free coordinates, and on radicals over them.
//!
//! Every solution of the conjunction gives one of the tower, which is all that a refutation needs.

use tiny_sort::stable::sort_by_key;

use super::form::MOST_COORDINATES;
use crate::budget::Limited;
use crate::formula::Constraint;
use crate::formula::simplify::{KnownSigns, Quotient};
use crate::num::{Sign, Signs};
use crate::poly::{Monomial, Poly, Power, Term, Var};
use crate::technique::Context;

/// Each square root doubles the degree, and each cube root triples it.
const MOST_CONJUGATES: u32 = 108;

/// `equation` is `a * var^index - b`, where `a` is positive and neither has an earlier radical.
#[derive(Clone, PartialEq)]
pub struct Radical {
    pub var: Var,
    /// 2 or 3.
    pub index: u32,
    pub equation: Poly,
}

#[derive(Clone, PartialEq)]
pub struct Tower {
    /// The outermost first.
    pub radicals: Vec<Radical>,
    pub constraints: Vec<Constraint>,
    /// The positive variable that makes the constraints homogeneous.
    unit: Var,
    unused: Var,
}

/// A way to solve an equation: it is `a * var^index - b`, and `a` is not zero.
#[derive(Clone, Copy)]
struct Definition {
    at: usize,
    var: Var,
    index: u32,
    /// That of `a`, if it is known.
    sign: Option<Sign>,
}

/// What to avoid most in a variable that is solved for. Neither is always the better.
#[derive(Clone, Copy)]
enum Avoid {
    /// That other equations have it too.
    Sharing,
    /// That its sign becomes a curved constraint.
    Curves,
}

impl Tower {
    /// The towers worth trying.
    pub fn all(constraints: &[Constraint], context: &mut Context) -> Limited<Vec<Tower>> {
        let start = Tower::homogeneous(constraints, context);
        let starts = start.with_slack(context)?.into_iter().chain([start]);
        let mut pending: Vec<_> =
            starts.flat_map(|own| [(own.clone(), Avoid::Curves), (own, Avoid::Sharing)]).collect();
        let mut towers = Vec::new();
        while let Some((mut tower, avoid)) = pending.pop() {
            let choices = tower.definitions(avoid, context)?;
            let Some((&best, others)) = choices.split_first() else {
                let conjugates = tower.radicals.iter().map(|radical| radical.index);
                let is_small = tower.coordinates().len() <= MOST_COORDINATES
                    && conjugates.fold(1, u32::saturating_mul) <= MOST_CONJUGATES;
                // Cells that follow a hypersurface are too many.
                let is_solved = tower
                    .constraints
                    .iter()
                    .all(|own| own.signs != Signs::EQ || own.poly.is_constant());
                if is_small && is_solved && !towers.contains(&tower) {
                    towers.push(tower);
                }
                continue;
            };
            // `abc = 1` may give `c` or the unit. One keeps the degree low, the other the symmetry.
            let is_rival = |own: &&Definition| own.var == tower.unit && own.at == best.at;
            if let Some(&rival) = others.iter().find(is_rival).filter(|_| best.index == 1) {
                let mut other = tower.clone();
                other.define(rival, context)?;
                pending.push((other, avoid));
            }
            tower.define(best, context)?;
            pending.push((tower, avoid));
        }
        Ok(towers)
    }

    /// The variables that no equation defines.
    pub fn coordinates(&self) -> Vec<Var> {
        let equations = self.radicals.iter().map(|radical| &radical.equation);
        let polys = self.constraints.iter().map(|own| &*own.poly).chain(equations);
        let mut vars: Vec<Var> = polys.flat_map(Poly::vars).collect();
        vars.sort_unstable();
        vars.dedup();
        vars.retain(|&var| self.radicals.iter().all(|radical| radical.var != var));
        vars
    }

    fn homogeneous(constraints: &[Constraint], context: &mut Context) -> Tower {
        let mut vars: Vec<Var> = constraints.iter().flat_map(|own| own.poly.vars()).collect();
        vars.sort_unstable();
        vars.dedup();
        let unit = Var(vars.last().map_or(0, |top| top.0 + 1));
        let mut tower =
            Tower { radicals: Vec::new(), constraints: Vec::new(), unit, unused: Var(unit.0 + 1) };
        tower.add(Poly::var(unit), Signs::GT, context);
        let known = KnownSigns::new(constraints);
        vars.iter().for_each(|&var| tower.add(Poly::var(var), known.of_var(var), context));
        for Constraint { poly, signs } in constraints {
            let padded = poly.terms().iter().map(|Term { coefficient, monomial }| {
                let padding = Monomial::power(unit, poly.total_degree() - monomial.total_degree());
                Term { coefficient: coefficient.clone(), monomial: monomial.mul(&padding) }
            });
            tower.add(Poly::from_terms(padded.collect()), *signs, context);
        }
        tower
    }

    fn add(&mut self, poly: Poly, signs: Signs, context: &mut Context) {
        let constraint = Constraint::new(poly, signs, context.store);
        if constraint.constant() != Some(true) && !self.constraints.contains(&constraint) {
            self.constraints.push(constraint);
        }
    }

    fn fresh(&mut self) -> Var {
        self.unused.0 += 1;
        Var(self.unused.0 - 1)
    }

    /// Cells cannot follow a curved hypothesis `p >= n` up to a point where it is tight. But for
    /// positive `n` and `u` it says that `p u = n (u + s)` for some `s >= 0`, and `s = 0` is flat.
    fn with_slack(&self, context: &mut Context) -> Limited<Option<Tower>> {
        let (known, budget) = (KnownSigns::new(&self.constraints), context.budget);
        let is_curved = |own: &&Constraint| {
            (own.signs & Signs::NE).single().is_some() && own.poly.total_degree() > 1
        };
        let curved = self.constraints.iter().filter(is_curved);
        let on_unit = curved.clone().filter(|own| own.poly.degree(self.unit) > 0);
        let shortest = on_unit.min_by_key(|own| (own.poly.terms().len(), own.poly.total_degree()));
        let others = self.constraints.iter().filter(|own| own.signs != Signs::NE);
        let others = others.filter(|own| own.poly.total_degree() > 1);
        let Some(hypothesis) = shortest.filter(|_| others.count() > 1) else { return Ok(None) };
        let Constraint { poly, signs } = hypothesis;
        let excess = if signs.contains(Sign::Positive) { Poly::clone(poly) } else { -&**poly };
        let negative = excess.terms().iter().filter(|term| term.coefficient.is_negative());
        let n = -Poly::from_terms(negative.cloned().collect());
        let summands = poly.vars().filter(|&var| var != self.unit).map(Poly::var);
        let u = summands.fold(Poly::ZERO, |sum, var| sum + var);
        for factor in [&n, &u] {
            if known.of(factor, &mut Vec::new(), budget)? != Signs::GT {
                return Ok(None);
            }
        }
        let mut tower = self.clone();
        let slack = Poly::var(tower.fresh());
        tower.constraints.retain(|own| own != hypothesis);
        tower.add(excess.mul(&u, budget)? - n.mul(&slack, budget)?, Signs::EQ, context);
        tower.add(slack, Signs::GE, context);
        Ok(Some(tower))
    }

    /// The best first.
    fn definitions(&self, avoid: Avoid, context: &mut Context) -> Limited<Vec<Definition>> {
        let (known, budget) = (KnownSigns::new(&self.constraints), context.budget);
        let flat = self.constraints.iter().filter(|own| own.poly.total_degree() == 1);
        let flat: Vec<Constraint> = flat.cloned().collect();
        let equations = self.constraints.iter().enumerate().filter(|own| own.1.signs == Signs::EQ);
        let mut ranked = Vec::new();
        for (at, Constraint { poly, .. }) in equations.clone() {
            for &Power { var, exponent: index } in poly.degrees() {
                let mut powers = equations.clone().flat_map(|own| own.1.poly.terms());
                let is_pure = powers.all(|term| term.monomial.degree(var).is_multiple_of(index));
                if !is_pure || !matches!(index, 1..=4 | 6) {
                    continue;
                }
                let [lead, rest] = [index, 0].map(|exponent| poly.coefficient(var, exponent));
                let signs = known.of(&lead, &mut Vec::new(), budget)?;
                if signs.contains(Sign::Zero) {
                    continue;
                }
                let power = -KnownSigns::new(&flat).of(&rest, &mut Vec::new(), budget)? * signs;
                let is_curved = !power.is_subset(known.of_var(var).pow(index) | Signs::EQ);
                let is_shared =
                    equations.clone().any(|own| own.0 != at && own.1.poly.degree(var) > 0);
                let terms = self.constraints.iter().flat_map(|own| own.poly.terms());
                let uses = terms.filter(|term| term.monomial.degree(var) > 0).count();
                let flaws = match avoid {
                    Avoid::Sharing => [is_shared, is_curved],
                    Avoid::Curves => [is_curved, is_shared],
                };
                let rank = (flaws, var == self.unit, uses, !poly.terms().len());
                ranked.push((rank, Definition { at, var, index, sign: signs.single() }));
            }
        }
        sort_by_key(&mut ranked, |own| own.0);
        Ok(ranked.into_iter().map(|own| own.1).collect())
    }

    fn define(&mut self, definition: Definition, context: &mut Context) -> Limited<()> {
        let Definition { at, var, index, sign } = definition;
        let poly = self.constraints.remove(at).poly;
        let equation = match sign {
            Some(sign) => poly.scaled(&(sign as i64).into()),
            None => poly.mul(&poly.coefficient(var, index), context.budget)?,
        };
        let (denom, numer) = (equation.coefficient(var, index), -equation.coefficient(var, 0));
        if index == 1 {
            return self
                .substitute(&Quotient { var, numer, denom, sign: Some(Sign::Positive) }, context);
        }
        // The other equations have only powers of `var^index`, so this takes the variable out of them.
        for Constraint { poly, signs } in std::mem::take(&mut self.constraints) {
            let image = match signs {
                Signs::EQ => poly.pseudo_remainder(&equation, var, context.budget)?.0,
                _ => Poly::clone(&poly),
            };
            self.add(image, signs, context);
        }
        let power = KnownSigns::new(&self.constraints).of_var(var).pow(index);
        self.add(numer.clone(), power, context);
        if index <= 3 {
            self.radicals.push(Radical { var, index, equation });
            return Ok(());
        }
        // A fourth or sixth root is a square root of another root.
        let (square, power) = (self.fresh(), |var, index| Monomial::power(var, index));
        let outer = Poly::term(1.into(), power(var, 2)) - Poly::var(square);
        let inner = denom.mul_term(&1.into(), &power(square, index / 2)) - numer;
        self.radicals.push(Radical { var, index: 2, equation: outer });
        self.radicals.push(Radical { var: square, index: index / 2, equation: inner });
        self.add(Poly::var(square), Signs::GE, context);
        Ok(())
    }

    fn substitute(&mut self, quotient: &Quotient, context: &mut Context) -> Limited<()> {
        let (before, budget) = (std::mem::take(&mut self.constraints), context.budget);
        let known = KnownSigns::new(&before);
        let image = |poly: &Poly| match poly.degree(quotient.var) {
            0 => Ok(poly.clone()),
            _ => known.cancel(quotient.put_in(poly, budget)?, &mut Vec::new(), budget),
        };
        for Constraint { poly, signs } in &before {
            self.add(image(poly)?, *signs, context);
        }
        for radical in &mut self.radicals {
            let divided = image(&radical.equation)?;
            // A factor of known sign might hold the radical itself.
            let is_whole = divided.degree(radical.var) == radical.index;
            radical.equation =
                if is_whole { divided } else { quotient.put_in(&radical.equation, budget)? };
        }
        Ok(())
    }
}
