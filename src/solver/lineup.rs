//! Which techniques enter a race, and with what share of the ticks.

use std::sync::Arc;

use super::shape::Shape;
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

fn lottery(seed: u64) -> Entrant {
    guarded(Technique::Nlsat, move |formula, assumptions| Lottery::new(formula, assumptions, seed))
}

fn subtropical(seed: u64) -> Entrant {
    plain(Technique::Subtropical, move |formula| SubtropicalSearch::new(formula, seed))
}

fn moves(seed: u64) -> Entrant {
    plain(Technique::LocalSearch, move |formula| MoveSearch::new(formula, Model::default(), seed))
}

fn numeric(seed: u64) -> Entrant {
    plain(Technique::NumericSearch, move |formula| NumericSearch::new(formula, seed))
}

fn conjunction<E: Engine + Default + 'static>(technique: Technique) -> Entrant {
    (technique, Method::Conjunction(|| Box::<E>::default()))
}

const ELIMINATED: Entrant = (Technique::Simplify, Method::Nested(Lineup::Eliminated));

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
        let shape = Shape::of(formula);
        let delay_unit = SHORTEST_DELAY.max(4 * formula.reading_ticks());
        let mut entries = Vec::new();
        // A weight for few variables and one for many, and the units of delay before the first turn.
        let mut enter =
            |wanted: bool, weights: [u64; 2], delay: u64, (technique, method): Entrant| {
                let share =
                    Share::new(weights[usize::from(shape.many_vars)]).after(delay * delay_unit);
                entries.extend(wanted.then_some(Entry { technique, share, method }));
            };
        let (auto, first) = (options.engine == EngineChoice::Auto, self == Lineup::First);
        let (searches, seed) = (auto && first && !shape.linear, options.seed);
        let numeric_weights = if shape.geometric { [2, 12] } else { [1, 2] };

        enter(auto && first && shape.linear && options.linearization, [24, 24], 0, linear(None));
        enter(
            auto && options.intervals,
            [2, 1],
            0,
            plain(Technique::Intervals, IntervalSearch::new),
        );
        enter(options.nlsat_dynamic, [4, 6], 0, nlsat(Strategy::DYNAMIC));
        enter(true, [4, 1], shape.many_vars.into(), nlsat(Strategy::fixed(Heuristic::Brown)));
        enter(searches && options.subtropical, [2, 1], 0, subtropical(seed));
        enter(searches && options.linearization, [1, 3], 1, linear(None));
        enter(searches && options.local_search, [1, 6], 1, moves(seed));
        enter(auto && !shape.linear && options.numeric_search, numeric_weights, 1, numeric(seed));
        enter(first && options.solve_equations, [8, 3], 1, ELIMINATED);
        enter(first && options.nlsat_dynamic, [2, 4], 1, nlsat(Strategy::CAUTIOUS));
        enter(options.nlsat_orders, [2, 1], 2, nlsat(Strategy::fixed(Heuristic::Constrained)));
        enter(options.nlsat_orders, [4, 4], 2, lottery(seed));
        enter(
            searches && shape.system && options.eigen,
            [16, 2],
            1,
            conjunction::<Eigen>(Technique::Eigen),
        );
        enter(searches && options.case_split, [1, 3], 2, linear(Some(Cover::Bounded)));
        enter(searches && options.case_split, [1, 1], 4, linear(Some(Cover::Fewest)));
        entries
    }
}
