//! Constraints for tests: written as text, or drawn at random.

use super::{Constraint, Formula};
use crate::num::{Random, Signs};
use crate::poly::Store;
use crate::poly::testing::{poly, random_poly};

/// Reads `"x^2 + y <= 3"`, with sides as [`poly`] reads them.
pub fn constraint(text: &str, store: &mut Store) -> Constraint {
    let relation = |signs: &Signs| Some((*signs, text.split_once(&format!(" {signs:?} "))?));
    let (signs, (left, right)) = Signs::RELATIONS.iter().find_map(relation).expect("a relation");
    Constraint::new(poly(left) - poly(right), signs, store)
}

pub fn constraints(texts: &[&str], store: &mut Store) -> Vec<Constraint> {
    texts.iter().map(|text| constraint(text, store)).collect()
}

/// Any relation on a polynomial of up to four terms. It may be constant.
pub fn random_constraint(
    random: &mut Random,
    vars: usize,
    degree: usize,
    store: &mut Store,
) -> Constraint {
    let terms = 2 + random.below(3);
    Constraint::new(
        random_poly(random, vars, degree, terms),
        Signs::RELATIONS[random.below(6)],
        store,
    )
}

/// Short clauses over eight atoms of at most this degree and two plain Booleans.
pub fn random_formula(
    random: &mut Random,
    vars: usize,
    degree: usize,
    store: &mut Store,
) -> Formula {
    let mut formula = Formula::default();
    let mut lits = vec![formula.new_bool().lit(true), formula.new_bool().lit(true)];
    while lits.len() < 10 {
        let constraint = random_constraint(random, vars, degree, store);
        lits.extend(constraint.constant().is_none().then(|| formula.lit(&constraint)));
    }
    for _ in 0..5 + random.below(10) {
        let length = 1 + random.below(3);
        let clause = (0..length).map(|_| lits[random.below(10)].signed(random.below(8) > 0));
        formula.clauses.push(clause.collect());
    }
    formula
}

impl Formula {
    /// One unit clause for each constraint, none of which may be constant.
    pub fn conjunction<'a>(constraints: impl IntoIterator<Item = &'a Constraint>) -> Formula {
        let mut formula = Formula::default();
        formula.clauses =
            constraints.into_iter().map(|constraint| vec![formula.lit(constraint)]).collect();
        formula
    }
}
