//! A set of clauses over Boolean variables, some of which stand for constraints.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use tiny_sort::stable::sort_by_key;

use super::{BoolVar, Constraint, Lit};
use crate::budget::{Budget, Limited};
use crate::num::{Sign, Signs};
use crate::poly::Var;
use crate::real::Point;

/// For a search to take in one term or one literal.
const TICKS_PER_ITEM: u64 = 15;

#[derive(Clone, Debug, Default)]
pub struct Formula {
    /// For each Boolean variable, the constraint that it stands for, if any. Those are distinct,
    /// not constant, and allow a single sign.
    atoms: Vec<Option<Constraint>>,
    known: FxHashMap<Constraint, BoolVar>,
    real_vars: usize,
    pub clauses: Vec<Vec<Lit>>,
}

/// Values for all variables of a formula. An atom's truth follows from the point; its entry in
/// `bools` means nothing.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub point: Point,
    pub bools: Vec<bool>,
}

impl From<Point> for Model {
    fn from(point: Point) -> Model {
        Model { point, bools: Vec::new() }
    }
}

impl Formula {
    /// One unit clause for each constraint.
    pub fn conjunction<'a>(constraints: impl IntoIterator<Item = &'a Constraint>) -> Formula {
        let mut formula = Formula::default();
        constraints.into_iter().for_each(|own| formula.add_clause(Vec::new(), [own]));
        formula
    }

    /// Adds a clause of literals and of constraints, which may be constant.
    pub fn add_clause<'a>(
        &mut self,
        mut lits: Vec<Lit>,
        constraints: impl IntoIterator<Item = &'a Constraint>,
    ) {
        for constraint in constraints {
            match constraint.constant() {
                Some(true) => return,
                Some(false) => {}
                None => lits.push(self.lit(constraint)),
            }
        }
        lits.sort_unstable();
        lits.dedup();
        if !lits.windows(2).any(|pair| pair[0] == !pair[1]) {
            self.clauses.push(lits);
        }
    }

    pub fn new_bool(&mut self) -> BoolVar {
        self.atoms.push(None);
        BoolVar::from_index(self.atoms.len() - 1)
    }

    /// The literal for a constraint that is not constant.
    pub fn lit(&mut self, constraint: &Constraint) -> Lit {
        debug_assert!(constraint.constant().is_none());
        let (atom, positive) = constraint.atom();
        let var = *self.known.entry(atom).or_insert_with_key(|atom| {
            self.real_vars =
                self.real_vars.max(atom.poly.top_var().map_or(0, |var| var.index() + 1));
            self.atoms.push(Some(atom.clone()));
            BoolVar::from_index(self.atoms.len() - 1)
        });
        var.lit(positive)
    }

    pub fn bool_vars(&self) -> usize {
        self.atoms.len()
    }

    /// One more than the highest index of a real variable. Not all below it need occur.
    pub fn real_vars(&self) -> usize {
        self.real_vars
    }

    /// The real variables that occur in atoms.
    pub fn reals(&self) -> BTreeSet<Var> {
        self.atoms().flat_map(|(_, atom)| atom.poly.vars()).collect()
    }

    pub fn atom(&self, var: BoolVar) -> Option<&Constraint> {
        self.atoms[var.index()].as_ref()
    }

    pub fn atoms(&self) -> impl Iterator<Item = (BoolVar, &Constraint)> {
        self.atoms
            .iter()
            .zip(0..)
            .filter_map(|(atom, index)| Some((BoolVar(index), atom.as_ref()?)))
    }

    /// What the literal says, unless it is purely Boolean.
    pub fn constraint(&self, lit: Lit) -> Option<Constraint> {
        Some(self.atom(lit.var())?.signed(lit.is_positive()))
    }

    /// About what it costs a search to take the whole formula in.
    pub fn reading_ticks(&self) -> u64 {
        let terms = self.atoms().map(|(_, atom)| atom.poly.terms().len());
        TICKS_PER_ITEM * terms.chain(self.clauses.iter().map(Vec::len)).sum::<usize>() as u64
    }

    /// About what it takes beside its polynomials.
    pub fn bytes(&self) -> usize {
        let clauses = self.clauses.iter().map(|clause| Formula::clause_bytes(clause));
        3 * size_of_val(&self.atoms[..]) + clauses.sum::<usize>()
    }

    pub fn clause_bytes(clause: &[Lit]) -> usize {
        2 * size_of::<Vec<Lit>>() + size_of_val(clause)
    }

    /// The constraints of the unit clauses.
    pub fn units(&self) -> impl Iterator<Item = Constraint> {
        let units = self.clauses.iter().filter(|clause| clause.len() == 1);
        units.filter_map(|clause| self.constraint(clause[0]))
    }

    /// Clauses that say that a polynomial has exactly one sign, as far as atoms for them exist.
    pub fn sign_clauses(&self) -> Vec<Vec<Lit>> {
        let mut clauses = Vec::new();
        for (var, atom) in self.atoms() {
            let later = Sign::ALL.into_iter().map(Signs::from).filter(|&signs| signs > atom.signs);
            let sibling = |signs| self.known.get(&Constraint { poly: atom.poly.clone(), signs });
            let siblings: Vec<_> = later.filter_map(sibling).collect();
            clauses.extend(siblings.iter().map(|other| vec![var.lit(false), other.lit(false)]));
            if let [second, third] = siblings[..] {
                clauses.push(vec![var.lit(true), second.lit(true), third.lit(true)]);
            }
        }
        clauses
    }

    /// Gives zero and false to the variables that `model` leaves open.
    pub fn complete(&self, model: &mut Model) {
        model.point.fill((0..self.real_vars).map(Var::from_index));
        model.bools.resize(model.bools.len().max(self.bool_vars()), false);
    }

    pub fn lit_holds(&self, lit: Lit, model: &Model, budget: &Budget) -> Limited<bool> {
        let value = match self.atom(lit.var()) {
            Some(atom) => atom.holds_at(&model.point, budget)?,
            None => model.bools[lit.var().index()],
        };
        Ok(value == lit.is_positive())
    }

    /// The exact check of a complete model.
    pub fn holds_in(&self, model: &Model, budget: &Budget) -> Limited<bool> {
        Ok(self.violations(&[], model, budget).next().transpose()?.is_none())
    }

    /// Few constraints that hold in a complete model, and under which the plain Booleans alone can
    /// satisfy every clause. A Boolean counts as false until a clause needs it, so that the name
    /// of a subformula brings in that subformula only if it is used.
    pub fn implicant(&self, model: &Model, budget: &Budget) -> Limited<Vec<Constraint>> {
        let is_plain = |lit: Lit| self.atom(lit.var()).is_none();
        let mut chosen = vec![false; 2 * self.bool_vars()];
        let mut clauses: Vec<&Vec<Lit>> = self.clauses.iter().collect();
        sort_by_key(&mut clauses, |clause| clause.len());
        let (mut constraints, mut is_settled) = (Vec::new(), false);
        while !std::mem::replace(&mut is_settled, true) {
            for &clause in &clauses {
                budget.tick(clause.len())?;
                let is_unused =
                    |lit: Lit| is_plain(lit) && !lit.is_positive() && !chosen[(!lit).index()];
                if clause.iter().any(|&lit| chosen[lit.index()] || is_unused(lit)) {
                    continue;
                }
                let mut true_lits = clause.iter().filter_map(|&lit| {
                    self.lit_holds(lit, model, budget).map(|holds| holds.then_some(lit)).transpose()
                });
                let lit = true_lits.next().expect("a model satisfies every clause")?;
                chosen[lit.index()] = true;
                constraints.extend(self.constraint(lit));
                is_settled &= !is_plain(lit);
            }
        }
        Ok(constraints)
    }

    /// The clauses that a complete model violates, with each of `units` as one more clause.
    pub fn violations<'a>(
        &'a self,
        units: &'a [Lit],
        model: &Model,
        budget: &Budget,
    ) -> impl Iterator<Item = Limited<&'a [Lit]>> {
        let mut known = vec![None; 2 * self.bool_vars()];
        let mut is_violated = move |clause: &[Lit]| {
            budget.tick(1)?;
            for &lit in clause {
                let holds =
                    known[lit.index()].map_or_else(|| self.lit_holds(lit, model, budget), Ok)?;
                known[lit.index()] = Some(holds);
                if holds {
                    return Ok(false);
                }
            }
            Ok(true)
        };
        let clauses = self.clauses.iter().map(Vec::as_slice).chain(units.chunks(1));
        clauses.filter_map(move |clause| {
            is_violated(clause).map(|violated| violated.then_some(clause)).transpose()
        })
    }
}
