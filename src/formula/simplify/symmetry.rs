//! Permutations of the variables that map a set of clauses to itself, and orderings that break them.
//!
//! Colour refinement guesses a permutation, as in the search for automorphisms of a graph but without
//! backtracking. Only one that is seen to map every clause to a clause counts.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use tiny_sort::stable::sort_by_key;

use crate::budget::{Budget, Limited};
use crate::formula::Constraint;
use crate::num::Signs;
use crate::poly::{Poly, Store, Term, Var};

/// Inequalities `x <= y` that keep the clauses satisfiable, if they are.
///
/// Some image of any model has its least value on the orbit of `x` at `x`. The permutations that fix
/// `x` keep that so, and serve the next variable (Puget; Schreier-Sims cuts).
pub fn orderings(
    clauses: &[Vec<Constraint>],
    store: &mut Store,
    budget: &Budget,
) -> Limited<Vec<Constraint>> {
    let mut terms: FxHashMap<Var, usize> = FxHashMap::default();
    for Constraint { poly, .. } in clauses.iter().flatten() {
        let powers = poly.terms().iter().flat_map(|term| term.monomial.powers());
        powers.for_each(|power| *terms.entry(power.var).or_default() += 1);
    }
    let mut vars: Vec<Var> = terms.keys().copied().collect();
    sort_by_key(&mut vars, |var| (!terms[var], *var));
    let places = vars.iter().copied().zip(0..).collect();
    let graph = Graph { clauses, vars, places, budget };
    let (mut colours, mut orderings) = (graph.refine(vec![0; graph.vars.len()])?, Vec::new());
    for least in 0..colours.len() {
        let rivals: Vec<usize> =
            (least + 1..colours.len()).filter(|&at| colours[at] == colours[least]).collect();
        if rivals.is_empty() {
            continue;
        }
        let fixed = graph.single_out(&colours, least)?;
        for other in rivals {
            if let Some(images) = graph.guess(fixed.clone(), graph.single_out(&colours, other)?)?
                && images[..=least].iter().copied().eq((0..least).chain([other]))
                && graph.is_symmetry(&images, store)?
            {
                let gap = Poly::var(graph.vars[other]) - Poly::var(graph.vars[least]);
                orderings.push(Constraint::new(gap, Signs::GE, store));
            }
        }
        colours = fixed;
    }
    Ok(orderings)
}

/// For each variable, a hash of its role.
type Colours = Vec<u64>;

struct Graph<'a> {
    clauses: &'a [Vec<Constraint>],
    vars: Vec<Var>,
    places: FxHashMap<Var, usize>,
    budget: &'a Budget,
}

fn mix(value: impl Hash) -> u64 {
    // Colours are added up, so the nearly linear hash needs a step that is not.
    let hash = FxBuildHasher.hash_one(value);
    (hash ^ (hash >> 29)).wrapping_mul(hash | 1)
}

fn sum(colours: impl Iterator<Item = u64>) -> u64 {
    colours.fold(0, u64::wrapping_add)
}

impl Graph<'_> {
    /// Tells variables apart by the colours of their neighbours, until that gains nothing.
    fn refine(&self, mut colours: Colours) -> Limited<Colours> {
        let count = |colours: &Colours| colours.iter().collect::<FxHashSet<_>>().len();
        loop {
            let mut next: Colours = colours.iter().map(mix).collect();
            for Constraint { poly, signs } in self.clauses.iter().flatten() {
                self.budget.tick(10 * poly.terms().len())?;
                // Renaming may negate a polynomial, so the colour must not see that.
                let of_term = |Term { coefficient, monomial }: &Term| {
                    let powers = monomial.powers().iter();
                    let powers = powers.map(|p| mix((colours[self.places[&p.var]], p.exponent)));
                    mix((coefficient.abs(), *signs * coefficient.sign(), sum(powers)))
                };
                let whole = sum(poly.terms().iter().map(of_term));
                for term in poly.terms() {
                    let own = of_term(term);
                    for power in term.monomial.powers() {
                        let colour = &mut next[self.places[&power.var]];
                        *colour = colour.wrapping_add(mix((whole, own, power.exponent)));
                    }
                }
            }
            if count(&next) <= count(&colours) {
                return Ok(next);
            }
            colours = next;
        }
    }

    fn single_out(&self, colours: &Colours, at: usize) -> Limited<Colours> {
        let mut colours = colours.clone();
        colours[at] = mix((colours[at], "singled out"));
        self.refine(colours)
    }

    /// A permutation that takes one colouring to the other, as the image of each place.
    fn guess(&self, mut from: Colours, mut to: Colours) -> Limited<Option<Vec<usize>>> {
        let mut images = Vec::new();
        for at in 0..from.len() {
            let is_free = |image: &usize| to[*image] == from[at] && !images.contains(image);
            let Some(image) = (0..to.len()).find(is_free) else { return Ok(None) };
            if from[at + 1..].contains(&from[at]) {
                (from, to) = (self.single_out(&from, at)?, self.single_out(&to, image)?);
            }
            images.push(image);
        }
        Ok(Some(images))
    }

    /// The exact check.
    fn is_symmetry(&self, images: &[usize], store: &mut Store) -> Limited<bool> {
        let mut rename = |Constraint { poly, signs }: &Constraint| {
            Constraint::new(poly.renamed(|var| self.vars[images[self.places[&var]]]), *signs, store)
        };
        for clause in self.clauses {
            self.budget.tick(self.clauses.len())?;
            let image: Vec<Constraint> = clause.iter().map(&mut rename).collect();
            if !self.clauses.iter().any(|other| other.iter().all(|own| image.contains(own))) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
