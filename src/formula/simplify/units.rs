//! Unit propagation, in which all atoms on one polynomial count as one three-valued variable.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Clause, Origin, Simplifier, Step};
use crate::budget::{Budget, Limited};
use crate::formula::{BoolVar, Constraint, Lit};
use crate::num::Signs;
use crate::poly::Interned;

/// A Boolean variable counts as a number that is positive when it is true, and otherwise negative.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Subject {
    Bool(BoolVar),
    Poly(Interned),
}

struct Cell {
    subject: Subject,
    signs: Signs,
    origin: Origin,
    watchers: Vec<usize>,
}

/// A clause as the signs that it allows for each of some cells.
type Options = Vec<(usize, Signs)>;

#[derive(Default)]
struct Cells {
    cells: Vec<Cell>,
    places: FxHashMap<Subject, usize>,
}

impl Cells {
    fn place(&mut self, subject: Subject) -> usize {
        *self.places.entry(subject).or_insert_with_key(|subject| {
            let signs = if matches!(subject, Subject::Bool(_)) { Signs::NE } else { Signs::ANY };
            self.cells.push(Cell {
                subject: subject.clone(),
                signs,
                origin: Origin::NONE,
                watchers: Vec::new(),
            });
            self.cells.len() - 1
        })
    }
}

impl Simplifier {
    pub(super) fn propagate_units(&mut self, budget: &Budget) -> Limited<()> {
        let mut table = Cells::default();
        let mut open: Vec<Option<(Options, Origin)>> = Vec::new();
        for (index, clause) in self.clauses.iter().enumerate() {
            budget.tick(10 + 10 * clause.lits.len())?;
            let options = self.options(&clause.lits, &mut table);
            options.iter().for_each(|&(cell, _)| table.cells[cell].watchers.push(index));
            open.push(Some((options, clause.origin)));
        }
        let mut cells = table.cells;
        let mut queue: VecDeque<usize> = (0..open.len()).collect();
        let mut queued = vec![true; open.len()];
        while let Some(index) = queue.pop_front() {
            queued[index] = false;
            let Some((mut options, mut origin)) = open[index].take() else { continue };
            budget.tick(2 + options.len())?;
            if options.iter().any(|&(cell, signs)| cells[cell].signs.is_subset(signs)) {
                continue;
            }
            options.retain(|&(cell, signs)| {
                let possible = cells[cell].signs & signs != Signs::NONE;
                if !possible {
                    origin = self.origins.union(origin, cells[cell].origin);
                }
                possible
            });
            match options[..] {
                [] => {
                    self.clauses = vec![Clause { lits: Vec::new(), origin }];
                    return Ok(());
                }
                [(cell, signs)] => {
                    let cell = &mut cells[cell];
                    cell.origin = if signs.is_subset(cell.signs) {
                        origin
                    } else {
                        self.origins.union(origin, cell.origin)
                    };
                    cell.signs = cell.signs & signs;
                    queue.extend(
                        cell.watchers
                            .iter()
                            .filter(|&&other| !std::mem::replace(&mut queued[other], true)),
                    );
                }
                _ => open[index] = Some((options, origin)),
            }
        }
        self.rebuild(&cells, open.into_iter().flatten());
        Ok(())
    }

    /// Literals on one subject merge, so `p < 0 or p = 0` becomes `p <= 0`.
    fn options(&self, lits: &[Lit], table: &mut Cells) -> Options {
        let option = |&lit: &Lit| match self.atoms.constraint(lit) {
            Some(Constraint { poly, signs }) => (table.place(Subject::Poly(poly)), signs),
            None => (
                table.place(Subject::Bool(lit.var())),
                if lit.is_positive() { Signs::GT } else { Signs::LT },
            ),
        };
        let mut options: Options = lits.iter().map(option).collect();
        options.sort_unstable();
        options.dedup_by(|later, kept| {
            if later.0 == kept.0 {
                kept.1 = kept.1 | later.1;
            }
            later.0 == kept.0
        });
        options
    }

    fn rebuild(&mut self, cells: &[Cell], open: impl Iterator<Item = (Options, Origin)>) {
        self.clauses.clear();
        self.known.clear();
        for Cell { subject, signs, origin, .. } in cells {
            match subject {
                Subject::Bool(var) if *signs != Signs::NE => {
                    self.steps.push(Step::Assert(var.lit(*signs == Signs::GT)))
                }
                Subject::Poly(poly) if *signs != Signs::ANY => {
                    self.known.insert(poly.clone(), (*signs, *origin));
                    let lits = vec![self.lit_for(subject, *signs)];
                    self.clauses.push(Clause { lits, origin: *origin });
                }
                _ => {}
            }
        }
        let mut seen = FxHashSet::default();
        for (options, origin) in open {
            let lits = options
                .iter()
                .map(|&(cell, signs)| self.lit_for(&cells[cell].subject, signs))
                .collect();
            if seen.insert(options) {
                self.clauses.push(Clause { lits, origin });
            }
        }
    }

    fn lit_for(&mut self, subject: &Subject, signs: Signs) -> Lit {
        match subject {
            Subject::Bool(var) => var.lit(signs == Signs::GT),
            Subject::Poly(poly) => self.atoms.lit(&Constraint { poly: poly.clone(), signs }),
        }
    }
}
