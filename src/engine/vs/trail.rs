//! The conditions along the path from the root of the search tree to the present node.
//!
//! Each entry names the earlier ones from which it follows, so a local conflict can be traced to
//! the conditions of any ancestor, and at last to the input. A node's conditions are the live
//! entries: facts, of which there is one for each polynomial, and disjunctions.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::condition::Condition;
use crate::budget::{Budget, Limited};
use crate::conflict::BitSet;
use crate::formula::Constraint;
use crate::num::Signs;
use crate::poly::{Interned, Store, Var};

/// Positions on the trail.
pub type Sources = SmallVec<[usize; 2]>;

/// Entries that contradict each other, if any were found.
pub type Clash = Option<Sources>;

pub struct Entry {
    pub condition: Condition,
    /// Its variable, if it has just one.
    pub only_var: Option<Var>,
    sources: Sources,
    live: bool,
    /// The fact on the same polynomial that this one took over from.
    shadows: Option<usize>,
}

#[derive(Clone, Copy, Default)]
pub struct Mark {
    pub entries: usize,
    retired: usize,
}

#[derive(Default)]
pub struct Trail {
    entries: Vec<Entry>,
    retired: Vec<usize>,
    facts: FxHashMap<Interned, usize>,
}

impl Trail {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn mark(&self) -> Mark {
        Mark { entries: self.entries.len(), retired: self.retired.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        self.retired.drain(mark.retired..).for_each(|id| self.entries[id].live = true);
        for entry in self.entries.drain(mark.entries..).rev() {
            if let Condition::Atom(Constraint { poly, .. }) = entry.condition {
                match entry.shadows {
                    Some(older) => self.facts.insert(poly, older),
                    None => self.facts.remove(&poly),
                };
            }
        }
    }

    pub fn entry(&self, id: usize) -> &Entry {
        &self.entries[id]
    }

    /// The constraint of an entry that is a fact.
    pub fn constraint(&self, id: usize) -> &Constraint {
        match &self.entries[id].condition {
            Condition::Atom(constraint) => constraint,
            _ => unreachable!("the entry is a fact"),
        }
    }

    pub fn live(&self) -> impl Iterator<Item = (usize, &Entry)> {
        self.entries.iter().enumerate().filter(|(_, entry)| entry.live)
    }

    pub fn live_facts(&self) -> impl Iterator<Item = (usize, &Constraint)> {
        self.live().filter_map(|(id, entry)| match &entry.condition {
            Condition::Atom(constraint) => Some((id, constraint)),
            _ => None,
        })
    }

    /// The live fact on a polynomial.
    pub fn fact(&self, poly: &Interned) -> Option<(usize, Signs)> {
        let &id = self.facts.get(poly).filter(|&&id| self.entries[id].live)?;
        Some((id, self.constraint(id).signs))
    }

    /// A live entry that says as much as `condition`.
    pub fn find(&self, condition: &Condition) -> Option<usize> {
        match condition {
            Condition::Atom(Constraint { poly, signs }) => {
                self.fact(poly).filter(|fact| fact.1.is_subset(*signs)).map(|fact| fact.0)
            }
            _ => self.live().find(|(_, entry)| entry.condition == *condition).map(|found| found.0),
        }
    }

    pub fn retire(&mut self, id: usize) {
        debug_assert!(self.entries[id].live);
        self.entries[id].live = false;
        self.retired.push(id);
    }

    /// An entry that only serves as a source: an input literal, or the choice of a branch.
    pub fn premise(&mut self) -> usize {
        let (condition, sources) = (Condition::Constant(true), Sources::new());
        self.entries.push(Entry { condition, only_var: None, sources, live: false, shadows: None });
        self.entries.len() - 1
    }

    /// Asserts what follows from `sources`. Constraints in several variables are factored; those in
    /// one go to root isolation, which needs no cases.
    pub fn add(
        &mut self,
        condition: Condition,
        sources: &[usize],
        store: &mut Store,
        budget: &Budget,
    ) -> Limited<Clash> {
        let mut open = vec![condition];
        while let Some(condition) = open.pop() {
            budget.tick(15)?;
            match condition {
                Condition::Constant(true) => {}
                Condition::Constant(false) => return Ok(Some(sources.into())),
                Condition::All(parts) => open.extend(parts.iter().rev().cloned()),
                Condition::Any(_) => self.push(condition, sources.into(), None),
                Condition::Atom(atom) => {
                    if atom.poly.vars().len() > 1
                        && let Some(factored) = Condition::factored(&atom, store, budget)?
                    {
                        open.push(factored);
                    } else if let Some(clash) = self.add_fact(atom, sources.into()) {
                        return Ok(Some(clash));
                    }
                }
            }
        }
        Ok(None)
    }

    fn add_fact(&mut self, mut fact: Constraint, mut sources: Sources) -> Clash {
        if let Some((known, signs)) = self.fact(&fact.poly) {
            if signs.is_subset(fact.signs) {
                return None;
            }
            if !fact.signs.is_subset(signs) {
                sources.push(known);
                fact.signs = fact.signs & signs;
            }
            if fact.signs == Signs::NONE {
                return Some(sources);
            }
            self.retire(known);
        }
        let shadows = self.facts.insert(fact.poly.clone(), self.entries.len());
        self.push(Condition::Atom(fact), sources, shadows);
        None
    }

    fn push(&mut self, condition: Condition, sources: Sources, shadows: Option<usize>) {
        let only_var = {
            let mut vars = condition.atoms().into_iter().flat_map(|atom| atom.poly.vars());
            vars.next().filter(|&first| vars.all(|var| var == first))
        };
        self.entries.push(Entry { condition, only_var, sources, live: true, shadows });
    }

    /// The entries up to `premise` from which `conflict` follows.
    pub fn trace(&self, mut conflict: BitSet, premise: usize) -> BitSet {
        for id in (premise + 1..self.entries.len()).rev() {
            if conflict.contains(id) {
                conflict.remove(id);
                conflict.extend(self.entries[id].sources.iter().copied());
            }
        }
        conflict
    }
}
