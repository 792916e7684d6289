//! Merges the conjunctions of a disjunction into few and short ones.
//!
//! It is two-level minimization (Brayton et al., "Logic Minimization Algorithms for VLSI Synthesis",
//! 1984) in which most combinations of signs occur nowhere, and so are free to go either way. Which
//! do occur is learned from counterexamples: a conjunction is fitted to the points that are known,
//! and a point outside the formula that it still holds at joins them.

use std::collections::BTreeSet;

use tiny_sort::stable::sort_by_key;

use super::Dnf;
use super::oracle::Oracle;
use crate::budget::Limited;
use crate::formula::{Constraint, Formula};
use crate::num::{Sign, Signs};
use crate::poly::{Interned, Var};
use crate::technique::Context;

/// About half a second. What is not merged by then stays as it is.
const EFFORT: u64 = 40_000_000;

/// The sign of each polynomial at one point.
type Row = Vec<Sign>;
/// A polynomial, by its place in a row, and the signs that it may have.
type Test = (usize, Signs);

struct Cover<'a> {
    order: &'a [Var],
    /// All that the formula has, the simplest first.
    polys: Vec<Interned>,
    /// Points of the formula that are not covered yet, and points outside it.
    inside: Vec<Row>,
    outside: Vec<Row>,
    /// The conjunctions so far. Together with `left` they are the formula.
    merged: Dnf,
    left: Dnf,
}

/// An equivalent disjunction that is no longer. A limit ends the work early, and is no failure.
pub fn minimize(given: Dnf, order: &[Var], context: &mut Context) -> Dnf {
    let polys: BTreeSet<&Interned> = given.iter().flatten().map(|own| &own.poly).collect();
    let mut polys: Vec<Interned> = polys.into_iter().cloned().collect();
    sort_by_key(&mut polys, |poly| (poly.terms().len(), poly.total_degree()));
    let (inside, outside, merged) = Default::default();
    let mut cover = Cover { order, polys, inside, outside, merged, left: given.clone() };
    let _ = context.budget.slice(EFFORT, || cover.merge(context));
    cover.merged.append(&mut cover.left);
    let size = |dnf: &Dnf| dnf.iter().flatten().count() + dnf.len();
    cover.merged = std::cmp::min_by_key(cover.merged, given, size);
    let _ = context.budget.slice(EFFORT / 2, || drop_redundant(&mut cover.merged, order, context));
    cover.merged
}

fn outside_of<'a>(cubes: impl IntoIterator<Item = &'a Vec<Constraint>>, order: &[Var]) -> Oracle {
    let mut oracle = Oracle::new(Formula::default(), order);
    cubes.into_iter().for_each(|cube| oracle.exclude(cube));
    oracle
}

/// Drops each conjunction that the others cover, the longest first.
fn drop_redundant(cubes: &mut Dnf, order: &[Var], context: &mut Context) -> Limited<()> {
    sort_by_key(cubes, Vec::len);
    for at in (0..cubes.len()).rev() {
        context.budget.tick(50 * cubes.iter().map(Vec::len).sum::<usize>())?;
        let mut others = outside_of(cubes[..at].iter().chain(&cubes[at + 1..]), order);
        if others.solve(&cubes[at], context)?.is_none() {
            cubes.remove(at);
        }
    }
    Ok(())
}

fn passes(row: &Row, tests: &[Test]) -> bool {
    tests.iter().all(|&(at, signs)| signs.contains(row[at]))
}

impl Cover<'_> {
    fn merge(&mut self, context: &mut Context) -> Limited<()> {
        let mut outside = outside_of(&self.left, self.order);
        let mut uncovered = outside_of([], self.order);
        // Regions of full dimension go first, and most often take their boundaries with them.
        let equations =
            |cube: &Vec<Constraint>| cube.iter().filter(|own| own.signs == Signs::EQ).count();
        sort_by_key(&mut self.left, |cube| std::cmp::Reverse(equations(cube)));
        for cube in &self.left {
            let row = self.sample(&mut uncovered, cube, context)?;
            self.inside.extend(row);
        }
        while let Some(cube) = self.left.last() {
            let Some(seed) = self.sample(&mut uncovered, cube, context)? else {
                self.left.pop();
                continue;
            };
            self.inside.push(seed.clone());
            let (tests, cube) = loop {
                context
                    .budget
                    .tick(3 * self.polys.len() * (self.inside.len() + self.outside.len()))?;
                let tests = self.fit(&seed);
                let constraint =
                    |&(at, signs): &Test| Constraint { poly: self.polys[at].clone(), signs };
                let cube: Vec<_> = tests.iter().map(constraint).collect();
                match self.sample(&mut outside, &cube, context)? {
                    Some(row) => self.outside.push(row),
                    None => break (tests, cube),
                }
            };
            self.inside.retain(|row| !passes(row, &tests));
            uncovered.exclude(&cube);
            self.merged.push(cube);
        }
        Ok(())
    }

    fn sample(
        &self,
        oracle: &mut Oracle,
        cube: &[Constraint],
        context: &mut Context,
    ) -> Limited<Option<Row>> {
        let Some(mut model) = oracle.solve(cube, context)? else { return Ok(None) };
        model.point.fill(self.order.iter().copied());
        let signs = self.polys.iter().map(|poly| model.point.sign(poly, context.budget));
        signs.collect::<Limited<Row>>().map(Some)
    }

    /// Few and weak tests that `seed` passes and no point outside does. There are such tests, since
    /// the signs of all the polynomials settle the formula.
    fn fit(&self, seed: &Row) -> Vec<Test> {
        let (mut inside, mut outside): (Vec<_>, Vec<_>) =
            (self.inside.iter().collect(), self.outside.iter().collect());
        let mut tests: Vec<Test> = Vec::new();
        while !outside.is_empty() {
            // The information gain of Quinlan's FOIL.
            let precision = |kept: usize, wrong: usize| (kept as f64 / (kept + wrong) as f64).ln();
            let before = precision(inside.len(), outside.len());
            let gain = |test: Test| {
                let count = |rows: &[&Row]| rows.iter().filter(|row| passes(row, &[test])).count();
                let (kept, wrong) = (count(&inside), count(&outside));
                (wrong < outside.len())
                    .then(|| (kept as f64 * (precision(kept, wrong) - before), test))
            };
            let all = (0..seed.len()).flat_map(|at| Signs::RELATIONS.map(|signs| (at, signs)));
            let gains = all.filter(|&test| passes(seed, &[test])).filter_map(gain);
            let (_, best) =
                gains.min_by(|a, b| b.0.total_cmp(&a.0)).expect("the seed is not outside");
            inside.retain(|row| passes(row, &[best]));
            outside.retain(|row| passes(row, &[best]));
            match tests.iter_mut().find(|test| test.0 == best.0) {
                Some(test) => test.1 = test.1 & best.1,
                None => tests.push(best),
            }
        }
        self.weakened(tests)
    }

    /// Drops what tests it can, and then lets the rest allow one more sign; the costliest first.
    fn weakened(&self, mut tests: Vec<Test>) -> Vec<Test> {
        sort_by_key(&mut tests, |test| test.0);
        for more in [Signs::ANY, Signs::EQ, Signs::GT, Signs::LT] {
            for at in (0..tests.len()).rev() {
                let signs = tests[at].1;
                tests[at].1 = signs | more;
                if self.outside.iter().any(|row| passes(row, &tests)) {
                    tests[at].1 = signs;
                }
            }
        }
        tests.retain(|test| test.1 != Signs::ANY);
        tests
    }
}
