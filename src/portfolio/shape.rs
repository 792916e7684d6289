//! The features of a formula that the schedule goes by.

use rustc_hash::FxHashSet;

use crate::formula::{Constraint, Formula};
use crate::num::Signs;

/// With more real variables than this, projection is seldom what decides, and linear reasoning and
/// Boolean search count for more.
pub const FEW_VARS: usize = 24;
/// The negation of a theorem has at most this many disjunctions, most of them guards of quotients.
const FEW_DISJUNCTIONS: usize = 12;
const FEW_CLAUSES: usize = 100;

pub struct Shape {
    pub many_vars: bool,
    pub linear: bool,
    /// Unit clauses alone, with at least as many equations as variables, and more than one.
    pub system: bool,
    /// Unit clauses alone, among them an equation with a square, such as a distance.
    pub geometric: bool,
    /// Few hypotheses and a negated conclusion, among them some inequality.
    pub theorem: bool,
    /// Few variables under many disjunctions.
    pub combinatorial: bool,
    /// The clauses may ask for several equations, not all of them linear.
    pub coupled: bool,
    /// Unit clauses give equations for more than half of the variables.
    pub determined: bool,
    /// Unit clauses give an equation, and a polynomial that is not zero.
    pub disequal: bool,
}

impl Shape {
    pub fn of(formula: &Formula) -> Shape {
        let polys = || formula.atoms().map(|(_, atom)| &atom.poly);
        let vars = polys().flat_map(|poly| poly.vars()).collect::<FxHashSet<_>>().len();
        let disjunctions = formula.clauses.len() - formula.units().count();
        let conjunction = disjunctions == 0;
        let equations = || formula.units().filter(|unit| unit.signs == Signs::EQ);
        let has_square =
            |unit: Constraint| unit.poly.degrees().iter().any(|power| power.exponent > 1);
        let used = || formula.clauses.iter().flatten().filter_map(|&lit| formula.constraint(lit));
        let asked = || used().filter(|constraint| constraint.signs == Signs::EQ);
        Shape {
            many_vars: vars > FEW_VARS,
            linear: polys().all(|poly| poly.total_degree() == 1),
            system: conjunction && vars > 1 && equations().count() >= vars,
            geometric: conjunction && equations().any(has_square),
            theorem: vars <= FEW_VARS
                && formula.clauses.len() <= FEW_CLAUSES
                && disjunctions <= FEW_DISJUNCTIONS
                && formula.atoms().any(|(_, atom)| atom.signs != Signs::EQ),
            combinatorial: vars <= FEW_VARS && disjunctions > 4 * FEW_DISJUNCTIONS,
            coupled: asked().nth(1).is_some() && asked().any(|own| own.poly.total_degree() > 1),
            determined: 2 * equations().count() > vars,
            disequal: equations().next().is_some()
                && formula.units().any(|unit| unit.signs.is_subset(Signs::NE)),
        }
    }
}
