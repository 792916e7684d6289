//! Which techniques enter a race, and with what share of the ticks.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::turns::Share;
use crate::engine::eigen::Eigen;
use crate::engine::intervals::IntervalSearch;
use crate::engine::linear::{Cover, LinearSearch};
use crate::engine::local_search::{MoveSearch, NumericSearch};
use crate::engine::nlsat::{Heuristic, Lottery, NlsatSearch, Strategy};
use crate::engine::subtropical::SubtropicalSearch;
use crate::engine::{Engine, Search};
use crate::formula::simplify::{Growth, Rules};
use crate::formula::{Formula, Lit, Model};

use crate::num::Signs;
use crate::options::{EngineChoice, Options};
use crate::stats::Technique;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lineup {
    /// Everything, on a gently simplified formula.
    First,
    /// The techniques that gain from fewer variables, after solving every equation that can be.
    Eliminated,
}

type MakeGuarded = dyn Fn(&Formula, &[Lit]) -> Box<dyn Search> + Send;

/// How to set a technique up.
pub enum Method {
    /// A search that takes assumptions, and says which of them a refutation used.
    Guarded(Box<MakeGuarded>),
    /// A search that takes none.
    Plain(Box<dyn Fn(Arc<Formula>) -> Box<dyn Search> + Send>),
    /// An engine, for a formula of unit clauses only.
    Conjunction(fn() -> Box<dyn Engine>),
    Nested(Lineup),
}

pub struct Entry {
    pub technique: Technique,
    pub share: Share,
    pub method: Method,
}

/// With more real variables than this, projection is seldom what decides, and linear reasoning and
/// Boolean search count for more.
const FEW_VARS: usize = 24;
/// The unit of delay on a small formula: about a millisecond for each unit of weight.
const SHORTEST_DELAY: u64 = 50_000;

type Entrant = (Technique, Method);

fn guarded<S: Search + 'static>(
    technique: Technique,
    make: impl Fn(&Formula, &[Lit]) -> S + Send + 'static,
) -> Entrant {
    (
        technique,
        Method::Guarded(Box::new(move |formula, assumptions| Box::new(make(formula, assumptions)))),
    )
}

fn plain<S: Search + 'static>(
    technique: Technique,
    make: impl Fn(Arc<Formula>) -> S + Send + 'static,
) -> Entrant {
    (technique, Method::Plain(Box::new(move |formula| Box::new(make(formula)))))
}

fn nlsat(strategy: Strategy) -> Entrant {
    guarded(Technique::Nlsat, move |formula, assumptions| {
        NlsatSearch::new(formula, assumptions, strategy)
    })
}

fn linear(cover: Option<Cover>) -> Entrant {
    let technique = if cover.is_some() { Technique::CaseSplit } else { Technique::Linearization };
    guarded(technique, move |formula, assumptions| LinearSearch::new(formula, assumptions, cover))
}

impl Lineup {
    pub fn rules(self, options: &Options) -> Rules {
        let growth = if self == Lineup::First { Growth::Gentle } else { Growth::Eager };
        Rules {
            equations: options.solve_equations.then_some(growth),
            factors: options.factor_atoms,
            unconstrained: options.unconstrained,
        }
    }

    pub fn entries(self, formula: &Formula, options: &Options) -> Vec<Entry> {
        let polys = || formula.atoms().map(|(_, atom)| &atom.poly);
        let vars = polys().flat_map(|poly| poly.vars()).collect::<FxHashSet<_>>().len();
        let many_vars = vars > FEW_VARS;
        let is_linear = polys().all(|poly| poly.total_degree() == 1);
        let (auto, seed) = (options.engine == EngineChoice::Auto, options.seed);
        let first = self == Lineup::First;
        let delay_unit = SHORTEST_DELAY.max(4 * formula.reading_ticks());

        // Each has a weight for few variables and one for many, and waits for some units of delay.
        let mut entries = Vec::new();
        let mut enter =
            |wanted: bool, weights: [u64; 2], delay: u64, (technique, method): Entrant| {
                let share = Share::new(weights[usize::from(many_vars)]).after(delay * delay_unit);
                entries.extend(wanted.then_some(Entry { technique, share, method }));
            };
        let cautious = Strategy {
            sample_ends: false,
            bump_once: true,
            substitution_degree: 1,
            ..Strategy::DYNAMIC
        };
        let intervals = plain(Technique::Intervals, IntervalSearch::new);
        let subtropical =
            plain(Technique::Subtropical, move |formula| SubtropicalSearch::new(formula, seed));
        let moves = plain(Technique::LocalSearch, move |formula| {
            MoveSearch::new(formula, Model::default(), seed)
        });
        let numeric =
            plain(Technique::NumericSearch, move |formula| NumericSearch::new(formula, seed));
        let lottery = guarded(Technique::Nlsat, move |formula, assumptions| {
            Lottery::new(formula, assumptions, seed)
        });
        let eliminated = (Technique::Simplify, Method::Nested(Lineup::Eliminated));
        let is_conjunction = formula.units().count() == formula.clauses.len();
        let equations = formula.units().filter(|unit| unit.signs == Signs::EQ).count();
        let is_system = is_conjunction && !is_linear && equations >= vars;
        let eigen = (Technique::Eigen, Method::Conjunction(|| Box::<Eigen>::default()));
        let splits = auto && first && options.case_split && !is_linear;

        enter(auto && first && options.linearization && is_linear, [24, 24], 0, linear(None));
        enter(auto && options.intervals, [2, 1], 0, intervals);
        enter(options.nlsat_dynamic, [4, 6], 0, nlsat(Strategy::DYNAMIC));
        enter(true, [4, 1], u64::from(many_vars), nlsat(Strategy::fixed(Heuristic::Brown)));
        enter(auto && first && options.subtropical && !is_linear, [2, 1], 0, subtropical);
        enter(auto && first && options.linearization && !is_linear, [1, 3], 1, linear(None));
        enter(auto && first && options.local_search && !is_linear, [1, 6], 1, moves);
        enter(auto && options.numeric_search && !is_linear, [1, 2], 1, numeric);
        enter(first && options.solve_equations, [8, 3], 1, eliminated);
        enter(first && options.nlsat_dynamic, [2, 4], 1, nlsat(cautious));
        enter(options.nlsat_orders, [2, 1], 2, nlsat(Strategy::fixed(Heuristic::Constrained)));
        enter(options.nlsat_orders, [4, 4], 2, lottery);
        enter(auto && first && is_system && vars > 1, [16, 2], 1, eigen);
        enter(splits, [1, 3], 2, linear(Some(Cover::Bounded)));
        enter(splits, [1, 1], 4, linear(Some(Cover::Fewest)));
        entries
    }
}
