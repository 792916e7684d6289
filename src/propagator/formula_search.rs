//! A portfolio on the shared clauses as a whole, in turns with the host's own search.

use super::guide::Guide;
use super::headway::Headway;
use super::host_formula::HostFormula;
use crate::budget::Limited;
use crate::formula::Lit;
use crate::options::EngineChoice;
use crate::portfolio::{self, FEW_VARS, table};
use crate::schedule::{SHORTEST_TURN, Share, Turns};
use crate::technique::{Context, Resources, Search, Verdict};

/// The portfolio's first turn is long enough to simplify the formula and try the cheap techniques.
const FIRST_TURN: u64 = 200_000;
const FIRST_TURN_PER_CLAUSE: u64 = 1000;
const HEAD_START_PER_CLAUSE: u64 = 100;
/// With no more clauses than this beside the units, a formula is nearly a conjunction.
const FEW_CHOICES: usize = 16;

enum State {
    /// A new portfolio starts when it is due.
    Idle,
    /// On so many of the host's clauses. More may have come since.
    Running(Box<dyn Search<usize>>, usize),
    Steering(Guide),
    /// The clauses have a model that is of no use to the host, until it shares more.
    Ignored,
    Refuted,
}

/// It lasts for one solve.
pub struct FormulaSearch {
    state: State,
    share: Share,
    /// The host's search, with all the work that it causes here, up to the tick `counted`.
    host: Share,
    counted: Option<u64>,
    pub headway: Headway,
}

impl Default for FormulaSearch {
    fn default() -> Self {
        let (share, host) = (table::PORTFOLIO, table::INCREMENTAL);
        FormulaSearch {
            state: State::Idle,
            share,
            host,
            counted: None,
            headway: Headway::default(),
        }
    }
}

impl FormulaSearch {
    /// With few variables and many choices, the host's search has a fair chance from the start.
    pub fn new(host: &HostFormula) -> FormulaSearch {
        let mut search = FormulaSearch::default();
        let mut choices = host.formula.clauses.iter().filter(|clause| clause.len() > 1);
        if host.is_nonlinear
            && host.formula.real_vars() <= FEW_VARS
            && choices.nth(FEW_CHOICES).is_some()
        {
            search.headway = Headway::hopeful();
            search.favour_host();
        }
        search
    }

    /// A later solve often differs little from the last, and only the host keeps what it has learned.
    /// So that gets about as long as the portfolio would need to read the formula.
    pub fn after_others(mut self, host: &HostFormula) -> FormulaSearch {
        self.share = self.share.after(HEAD_START_PER_CLAUSE * host.formula.clauses.len() as u64);
        self
    }

    /// A model says nothing of a new atom.
    pub fn atom_added(&mut self) {
        if self.guide().is_some() {
            self.state = State::Idle;
        }
    }

    /// A running portfolio goes on, since a refutation of fewer clauses is as good.
    pub fn clause_added(&mut self) {
        if matches!(self.state, State::Steering(_) | State::Ignored) {
            self.state = State::Idle;
        }
    }

    /// Only a refutation outlives a change of the background.
    pub fn restart(&mut self) {
        if !matches!(self.state, State::Refuted) {
            self.state = State::Idle;
        }
    }

    /// The host's side has done well, or the portfolio's model was of no use.
    pub fn favour_host(&mut self) {
        self.share.adapt(false, table::PORTFOLIO_WEIGHTS);
    }

    pub fn steer(&mut self, guide: Guide) {
        self.state = State::Steering(guide);
    }

    /// The shared clauses are satisfiable, and that does not help.
    pub fn stop(&mut self) {
        if !matches!(self.state, State::Refuted) {
            self.state = State::Ignored;
        }
    }

    pub fn guide(&mut self) -> Option<&mut Guide> {
        if let State::Steering(guide) = &mut self.state { Some(guide) } else { None }
    }

    /// How many ticks the host's side may spend before the portfolio is due.
    fn host_lead(&mut self, host: &HostFormula, resources: &Resources) -> u64 {
        let Resources { options, budget, .. } = resources;
        let takes_clauses = matches!(options.engine, EngineChoice::Auto | EngineChoice::Nlsat);
        let is_open = matches!(self.state, State::Idle | State::Running(..));
        if !(is_open && host.shared && options.whole_formula && takes_clauses) {
            return u64::MAX;
        }
        let now = budget.own_ticks();
        let spent = now - self.counted.replace(now).unwrap_or(now);
        self.host.charge(spent);
        self.headway.ticks += spent;
        self.host.lead_over(&self.share)
    }

    /// How long the host's side may work at a stretch.
    pub fn host_turn(&mut self, host: &HostFormula, resources: &Resources) -> u64 {
        self.host_lead(host, resources).max(SHORTEST_TURN)
    }

    /// Takes the turns that are due. Gives the assumptions behind a refutation, if one comes.
    pub fn catch_up(
        &mut self,
        host: &HostFormula,
        resources: &mut Resources,
    ) -> Limited<Option<Vec<Lit>>> {
        let mut core = None;
        while self.host_lead(host, resources) == 0 {
            let turn = self.take_turn(host, &mut resources.context());
            self.counted = Some(resources.budget.own_ticks());
            core = turn?;
        }
        Ok(core)
    }

    fn take_turn(
        &mut self,
        HostFormula { formula, assumptions, .. }: &HostFormula,
        context: &mut Context,
    ) -> Limited<Option<Vec<Lit>>> {
        let (budget, size) = (context.budget, formula.clauses.len());
        let State::Running(portfolio, old_size) = &mut self.state else {
            let first = FIRST_TURN + FIRST_TURN_PER_CLAUSE * size as u64;
            self.share = self.share.with_turns(Turns::Geometric, first);
            let portfolio = portfolio::for_host(formula.clone(), assumptions, context);
            self.state = State::Running(portfolio, size);
            return Ok(None);
        };
        if let Some(is_ahead) = self.headway.take_verdict() {
            self.share.adapt(!is_ahead, table::PORTFOLIO_WEIGHTS);
        }
        let Some(verdict) = self.share.take_turn(budget, || portfolio.resume(context))? else {
            return Ok(None);
        };
        let technique = portfolio.decided_by().expect("it has a verdict");
        let is_outdated = *old_size != size;
        self.state = State::Idle;
        let core = match verdict.map(|model| model, |at| assumptions[at]) {
            Verdict::Sat(mut model) => {
                formula.complete(&mut model);
                context.background.complete(&mut model.point, context.store, budget)?;
                if formula.violations(assumptions, &model, budget).next().transpose()?.is_some() {
                    assert!(
                        is_outdated,
                        "{} gave a model that fails the exact check",
                        technique.name()
                    );
                    self.favour_host();
                    return Ok(None);
                }
                self.steer(Guide::new(model, formula, budget)?);
                None
            }
            Verdict::Unsat(core) => {
                context.log_lemma(technique, |claim| claim.assert_formula(formula, &core));
                self.state = State::Refuted;
                Some(core)
            }
            Verdict::Unknown(_) => unreachable!("a portfolio is complete"),
        };
        context.stats.credit(technique);
        Ok(core)
    }
}
