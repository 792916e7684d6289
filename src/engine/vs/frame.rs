//! A node on the search path: the branches that it has yet to try, and its evaluation matrix.
//!
//! Candidates are made lazily. A subset of the conditions has no solution as soon as infinity and
//! the subset's own candidates are refuted within the subset. So the node starts with infinity, and
//! asks a condition for candidates only when a refutation has used it.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::candidate::{Candidate, Place, candidates};
use super::choice::Choice;
use super::condition::Condition;
use super::trail::{Mark, Trail};
use crate::budget::{Budget, Limited};
use crate::conflict::{BitSet, Matrix};
use crate::num::Signs;
use crate::poly::Store;

/// How a child arises from its parent.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Branch {
    /// Assume this in place of the parent's pivot.
    Case(Condition),
    Test(Candidate),
}

/// Why a child has no solution, in terms of its parent's entries.
pub enum Row {
    /// Each of them is false at the test point.
    Each(BitSet),
    /// A local conflict: together they contradict the branch.
    Together(BitSet),
}

pub enum Finding {
    Row(Row),
    /// A conflict that owes nothing to the branch, and so refutes the parent.
    Regardless(BitSet),
    /// The degrees were too high.
    Undecided,
}

#[derive(Default)]
pub struct Frame {
    pub node: usize,
    /// The number of nodes on arrival. All newer ones are below this one.
    pub nodes: usize,
    /// The trail's entry for the branch that led here, and its state once the node was simplified.
    pub premise: usize,
    pub end: Mark,
    pub choice: Option<Choice>,
    /// The disjunction or equation whose branches are all that is needed.
    pub pivot: Option<usize>,
    /// The facts that have the chosen variable.
    pub involved: Vec<usize>,
    /// The first is being searched.
    pub branches: VecDeque<Branch>,
    seen: FxHashSet<Branch>,
    /// The entries that the refutation may use, and those of them that still owe their candidates.
    needed: BitSet,
    owing: Vec<usize>,
    rows: Vec<Row>,
    regardless: Option<BitSet>,
    undecided: bool,
}

impl Frame {
    /// Branches on the cases of a disjunction.
    pub fn split(trail: &Trail, pivot: usize) -> Frame {
        let Condition::Any(cases) = &trail.entry(pivot).condition else {
            unreachable!("the entry is a disjunction")
        };
        let branches = cases.iter().cloned().map(Branch::Case).collect();
        Frame { pivot: Some(pivot), branches, ..Frame::default() }
    }

    /// Branches on the values of a variable: the roots of the equation, or else all candidates.
    pub fn eliminate(
        trail: &Trail,
        choice: Choice,
        equation: Option<usize>,
        store: &mut Store,
    ) -> Frame {
        let Choice { var, direction } = choice;
        let involved = trail.live_facts().filter(|(_, fact)| fact.poly.degree(var) > 0);
        let first = match equation {
            None => Branch::Test(Candidate { var, place: Place::Infinity(-direction) }),
            // An equation says nothing about the variable where all its coefficients are zero.
            Some(id) => {
                let coefficients = store.coefficients(&trail.constraint(id).poly, var);
                let zeros = coefficients.iter().map(|c| Condition::atom(c, Signs::EQ));
                Branch::Case(Condition::all(zeros))
            }
        };
        Frame {
            choice: Some(choice),
            pivot: equation,
            involved: involved.map(|(id, _)| id).collect(),
            branches: [first].into(),
            owing: equation.into_iter().collect(),
            ..Frame::default()
        }
    }

    /// The branch to search next, if one is left.
    pub fn next(
        &mut self,
        trail: &Trail,
        store: &mut Store,
        budget: &Budget,
    ) -> Limited<Option<Branch>> {
        while self.branches.is_empty()
            && let (Some(&id), Some(Choice { var, direction })) = (self.owing.last(), self.choice)
        {
            let found = candidates(trail.constraint(id), var, direction, store, budget)?;
            self.owing.pop();
            match found {
                Some(found) => {
                    let new = found.into_iter().map(Branch::Test);
                    self.branches.extend(new.filter(|branch| self.seen.insert(branch.clone())));
                }
                None => self.give_up(),
            }
        }
        Ok(self.branches.front().cloned())
    }

    /// Takes in the result of the branch that was being searched.
    pub fn absorb(&mut self, finding: Finding, trail: &Trail) {
        self.branches.pop_front();
        match finding {
            Finding::Row(row) => {
                match (&row, self.choice) {
                    (Row::Together(entries), _) => entries.iter().for_each(|id| self.need(id)),
                    (Row::Each(entries), Some(Choice { var, .. }))
                        if !entries.meets(&self.needed) =>
                    {
                        let degree = |&id: &usize| trail.constraint(id).poly.degree(var);
                        self.need(entries.iter().min_by_key(degree).expect("a row is not empty"));
                    }
                    (Row::Each(_), _) => {}
                }
                self.rows.push(row);
            }
            Finding::Regardless(conflict) => {
                self.regardless = Some(conflict);
                self.branches.clear();
                self.owing.clear();
            }
            Finding::Undecided => self.give_up(),
        }
    }

    fn need(&mut self, id: usize) {
        let owes = self.pivot.is_none() && self.involved.binary_search(&id).is_ok();
        if owes && !self.needed.contains(id) {
            self.owing.push(id);
        }
        self.needed.insert(id);
    }

    /// The node cannot be refuted by its branches, but any candidate may still be a solution.
    fn give_up(&mut self) {
        if !std::mem::replace(&mut self.undecided, true) {
            self.involved.clone().into_iter().for_each(|id| self.need(id));
        }
    }

    /// Once no branch is left: entries that contradict each other, unless the node is undecided.
    pub fn conflict(&self, budget: &Budget) -> Limited<Option<BitSet>> {
        if self.regardless.is_some() || self.undecided {
            return Ok(self.regardless.clone());
        }
        let mut matrix = Matrix::default();
        matrix.add_local_conflict(&self.pivot.into_iter().collect());
        for row in &self.rows {
            match row {
                Row::Together(entries) => matrix.add_local_conflict(entries),
                Row::Each(entries) if self.pivot.is_some() => {
                    matrix.add_row(entries.clone(), budget)?;
                }
                // A condition whose candidates were never tried cannot be in the conflict.
                Row::Each(entries) => {
                    matrix.add_row(entries.intersection(&self.needed), budget)?;
                }
            }
        }
        matrix.small_cover(budget).map(Some)
    }
}
