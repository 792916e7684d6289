//! The cheap work on a partial assignment: bounds, the simplex, and now and then intervals.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::mirror::Mirror;
use super::trail::Trail;
use crate::budget::Limited;
use crate::engine::linear::{Implied, Relaxation};
use crate::engine::{Context, intervals};
use crate::formula::{BoolVar, Lit};
use crate::options::EngineChoice;
use crate::solver::billed;
use crate::stats::Technique;

/// After a fruitless run, intervals wait for this many times the ticks that they took.
const INTERVAL_BACKOFF: u64 = 12;

const MOST_RECENT: usize = 1000;

#[derive(Default)]
pub struct Partial {
    pub relaxation: Relaxation,
    /// How many of the mirror's variables the relaxation knows.
    adopted: usize,
    /// How much of the trail it has seen.
    asserted: usize,
    /// Found but not yet handed to the host.
    implied: Vec<Implied>,
    /// For each literal handed over, what implied it. A host may ask long after.
    reasons: FxHashMap<Lit, SmallVec<[Lit; 2]>>,
    /// The reason that the host is reading, and how far it has got.
    reading: Option<(Lit, usize)>,
    /// The variables of recent lemmas and conflicts, the latest last.
    recent: VecDeque<BoolVar>,
    /// The tick before which intervals do not run again.
    intervals_due: u64,
}

impl Partial {
    pub fn backtrack(&mut self, level: usize, trail_length: usize) {
        self.relaxation.backtrack(level);
        self.asserted = self.asserted.min(trail_length);
        self.implied.clear();
    }

    /// Gives true literals that contradict each other, if that is cheap to see.
    pub fn check(
        &mut self,
        trail: &Trail,
        mirror: &Mirror,
        context: &mut Context,
    ) -> Limited<Option<Vec<Lit>>> {
        if context.options.engine != EngineChoice::Auto {
            return Ok(None);
        }
        if context.options.simplex
            && let Some(core) = billed(Technique::Simplex, context, |context| {
                self.check_linear(trail, mirror, context)
            })?
        {
            return Ok(Some(self.report(core, Technique::Simplex, mirror, context)));
        }
        let start = context.budget.ticks();
        if !context.options.intervals || self.has_implied() || start < self.intervals_due {
            return Ok(None);
        }
        let needed =
            trail.lits().iter().filter(|&&lit| mirror.is_needed(lit) && !mirror.is_invented(lit));
        let (lits, constraints): (Vec<Lit>, Vec<_>) =
            needed.filter_map(|&lit| Some((lit, mirror.formula.constraint(lit)?))).unzip();
        let core = billed(Technique::Intervals, context, |context| {
            context.budget.tick(2 * trail.lits().len())?;
            intervals::refute(&constraints, context.budget)
        })?;
        let Some(core) = core else {
            self.intervals_due = start + INTERVAL_BACKOFF * (context.budget.ticks() - start);
            return Ok(None);
        };
        Ok(Some(self.report(
            core.into_iter().map(|at| lits[at]).collect(),
            Technique::Intervals,
            mirror,
            context,
        )))
    }

    fn report(
        &mut self,
        core: Vec<Lit>,
        technique: Technique,
        mirror: &Mirror,
        context: &mut Context,
    ) -> Vec<Lit> {
        self.implied.clear();
        context.stats.credit(technique);
        context.log_lemma(technique, |claim| claim.assert_lits(&mirror.formula, &core));
        core
    }

    fn check_linear(
        &mut self,
        trail: &Trail,
        mirror: &Mirror,
        context: &mut Context,
    ) -> Limited<Option<Vec<Lit>>> {
        while self.adopted < mirror.formula.bool_vars() {
            let var = BoolVar::from_index(self.adopted);
            if let Some(atom) = mirror.formula.atom(var) {
                context.budget.tick(0)?;
                self.relaxation.add_atom(var, atom);
                self.implied.extend(self.relaxation.implied(var));
            }
            self.adopted += 1;
        }
        while let Some(&lit) = trail.lits().get(self.asserted) {
            context.budget.tick(4)?;
            self.relaxation.advance_to(trail.level_at(self.asserted));
            if mirror.is_needed(lit)
                && let Err(other) = self.relaxation.assert(lit, &mut self.implied)
            {
                return Ok(Some(vec![lit, other]));
            }
            self.asserted += 1;
        }
        self.implied.retain(|(lit, _)| !trail.holds(*lit));
        for (lit, reasons) in &self.implied {
            let lits = reasons.iter().copied().chain([!*lit]);
            context.log_lemma(Technique::Simplex, |claim| {
                claim.assert_lits(&mirror.formula, &lits.collect::<Vec<_>>())
            });
        }
        if let Some((lit, reasons)) = self.implied.iter().find(|(lit, _)| trail.holds(!*lit)) {
            return Ok(Some(reasons.iter().copied().chain([!*lit]).collect()));
        }
        let core = self.relaxation.check(context.budget);
        context.stats.simplex_pivots += self.relaxation.take_pivots();
        core
    }

    /// Makes the relaxation see the whole trail again, since literals that it passed over have come
    /// to be needed.
    pub fn reconsider(&mut self) {
        self.backtrack(0, 0);
    }

    pub fn attend_to(&mut self, lits: &[Lit]) {
        self.recent.extend(lits.iter().map(|lit| lit.var()));
        self.recent.drain(..self.recent.len().saturating_sub(MOST_RECENT));
    }

    /// A recent atom with its truth at the simplex's solution, which costs no pivot. The host would
    /// guess, and a wrong guess leads it away from a solution that the lemmas are closing in on.
    pub fn decide(&mut self, trail: &Trail) -> Option<Lit> {
        let mut open = std::iter::from_fn(|| self.recent.pop_back())
            .filter(|var| !trail.is_assigned(var.lit(true)));
        open.find_map(|var| Some(var.lit(self.relaxation.phase(var)?)))
    }

    pub fn has_implied(&self) -> bool {
        !self.implied.is_empty()
    }

    pub fn next_implied(&mut self, trail: &Trail, mirror: &Mirror) -> Option<Lit> {
        let is_news =
            |(lit, _): &Implied| !trail.is_assigned(*lit) && mirror.try_host_lit(*lit).is_some();
        let (lit, reasons) = std::iter::from_fn(|| self.implied.pop()).find(is_news)?;
        // The host may not have notified this literal yet, and its first reason has to stand.
        self.implied.retain(|(other, _)| *other != lit);
        self.reasons.insert(lit, reasons);
        Some(lit)
    }

    /// The next literal of the reason clause, which starts with `lit`. `None` if there is no reason.
    pub fn next_reason_lit(&mut self, lit: Lit) -> Option<Option<Lit>> {
        let reasons = self.reasons.get(&lit)?;
        let position =
            self.reading.filter(|reading| reading.0 == lit).map_or(0, |reading| reading.1);
        let next = std::iter::once(lit).chain(reasons.iter().map(|&reason| !reason)).nth(position);
        self.reading = next.map(|_| (lit, position + 1));
        Some(next)
    }
}
