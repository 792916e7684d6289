//! Which techniques enter a race, and with what share of the ticks.

use std::sync::Arc;

use super::turns::Share;
use crate::engine::intervals::IntervalSearch;
use crate::engine::linear::{Cover, LinearSearch};
use crate::engine::nlsat::{Heuristic, NlsatSearch, Shortcuts, Strategy};
use crate::engine::{Engine, Search};
use crate::formula::simplify::{Growth, Rules};
use crate::formula::{Formula, Lit};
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

fn nlsat(share: Share, strategy: Strategy) -> Entry {
    let make = move |formula: &Formula, assumptions: &[Lit]| -> Box<dyn Search> {
        Box::new(NlsatSearch::new(formula, assumptions, strategy))
    };
    Entry { technique: Technique::Nlsat, share, method: Method::Guarded(Box::new(make)) }
}

fn linear(share: Share, cover: Option<Cover>) -> Entry {
    let make = move |formula: &Formula, assumptions: &[Lit]| -> Box<dyn Search> {
        Box::new(LinearSearch::new(formula, assumptions, cover))
    };
    let technique = if cover.is_some() { Technique::CaseSplit } else { Technique::Linearization };
    Entry { technique, share, method: Method::Guarded(Box::new(make)) }
}

fn plain<S: Search + 'static>(
    technique: Technique,
    share: Share,
    make: impl Fn(Arc<Formula>) -> S + Send + 'static,
) -> Entry {
    Entry {
        technique,
        share,
        method: Method::Plain(Box::new(move |formula| Box::new(make(formula)))),
    }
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
        if let Ok(text) = std::env::var("RP_ONLY") {
            return experiment(self, &text, options);
        }
        let auto = options.engine == EngineChoice::Auto;
        let dynamic = Strategy { dynamic: true, ..Strategy::fixed(Heuristic::Brown) };
        let mut entries = Vec::new();
        let mut enter = |wanted: bool, entry: Entry| entries.extend(wanted.then_some(entry));
        enter(
            auto && options.intervals,
            plain(Technique::Intervals, Share::new(1), IntervalSearch::new),
        );
        enter(true, nlsat(Share::new(2), Strategy::fixed(Heuristic::Brown)));
        enter(options.nlsat_dynamic, nlsat(Share::new(4), dynamic));
        for heuristic in [Heuristic::Constrained, Heuristic::LowDegree] {
            enter(options.nlsat_orders, nlsat(Share::new(1), Strategy::fixed(heuristic)));
        }
        if self == Lineup::First {
            enter(auto && options.linearization, linear(Share::new(4), None));
            enter(auto && options.case_split, linear(Share::new(2), Some(Cover::Bounded)));
            enter(auto && options.case_split, linear(Share::new(2), Some(Cover::Fewest)));
            let method = Method::Nested(Lineup::Eliminated);
            enter(
                options.solve_equations,
                Entry { technique: Technique::Simplify, share: Share::new(4), method },
            );
        }
        entries
    }
}

// TEMPORARY: RP_ONLY=name[,flag...] runs one entrant alone, for tuning.
fn experiment(lineup: Lineup, text: &str, _options: &Options) -> Vec<Entry> {
    let has = |word: &str| text.split(',').any(|own| own == word);
    let share = Share::new(1_000_000);
    let heuristics = [
        ("constrained", Heuristic::Constrained),
        ("sum", Heuristic::DegreeSum),
        ("low", Heuristic::LowDegree),
        ("given", Heuristic::Given),
        ("shuffled", Heuristic::Shuffled(1)),
    ];
    let heuristic =
        heuristics.iter().find(|(name, _)| has(name)).map_or(Heuristic::Brown, |pair| pair.1);
    let shortcuts = Shortcuts {
        substitution_degree: if has("vs0") {
            0
        } else if has("vs2") {
            2
        } else {
            1
        },
        rational_bounds: has("approx"),
    };
    let strategy = Strategy {
        heuristic,
        dynamic: has("dyn"),
        decide_atoms: has("atoms"),
        sample_ends: !has("inner"),
        bump_once: has("once"),
        shortcuts,
    };
    let first = if has("elim") && lineup == Lineup::First {
        let method = Method::Nested(Lineup::Eliminated);
        return vec![
            Entry { technique: Technique::Simplify, share, method },
            nlsat(Share::new(1).after(u64::MAX / 2), strategy),
        ];
    } else if has("lin") {
        linear(share, None)
    } else if has("bounded") {
        linear(share, Some(Cover::Bounded))
    } else if has("fewest") {
        linear(share, Some(Cover::Fewest))
    } else {
        nlsat(share, strategy)
    };
    vec![first, nlsat(Share::new(1).after(u64::MAX / 2), strategy)]
}
