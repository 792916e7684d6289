//! The search through the leaves, which are the subsets of a stack.
//!
//! A leaf that a stored sample satisfies is never opened, so the leaves left are the covers of the
//! pool's matrix. Opening one gives either a sample, which removes it and many more, or a conflict.
//! A conflict is minimal when no cover is inside it, and minimum when no cover is smaller. Both
//! proofs consist of samples that were checked exactly.
//!
//! A subset can be much harder than the whole. So each leaf has an allowance of ticks; one that
//! overruns it is approached from above, through its supersets, and failing that is put off until
//! nothing else is left.

use tiny_sort::stable::sort_by_key;

use super::settle;
use crate::budget::Limited;
use crate::conflict::{BitSet, Pool};
use crate::formula::Constraint;
use crate::options::ConflictSize;
use crate::real::{Point, Real};
use crate::schedule::{Schedule, Share, Turns};
use crate::technique::{Context, Engine, Verdict};

const FIRST_ALLOWANCE: u64 = 200_000;
/// The ticks for moving a new sample are those that it cost, and these.
const EXPLORATION: u64 = 2_000;

fn first_share() -> Share {
    Share::new(1).with_turns(Turns::Geometric, FIRST_ALLOWANCE)
}

pub struct Leaves {
    pool: Pool,
    /// Complete engines, for the leaves that nothing else settles. One has the turn for a whole round
    /// of leaves, and the length of that turn is the allowance of each.
    engines: Schedule<Box<dyn Engine>>,
    /// Whether critical points are tried before those engines, and the leaves where that has failed.
    samples_itself: bool,
    declined: Vec<BitSet>,
    /// The smallest conflict known, and a size that every conflict is known to reach.
    best: Option<BitSet>,
    floor: usize,
    postponed: Vec<BitSet>,
}

impl Leaves {
    pub fn new(engines: Vec<Box<dyn Engine>>, samples_itself: bool) -> Leaves {
        let pool = Pool::default();
        let engines = Schedule::even(first_share(), engines);
        Leaves {
            pool,
            engines,
            samples_itself,
            declined: Vec::new(),
            best: None,
            floor: 1,
            postponed: Vec::new(),
        }
    }

    /// Turns to a stack. The samples stay, and so does the last conflict if it is still there.
    pub fn set_stack(&mut self, stack: &[Constraint]) {
        let old = self.pool.stack();
        if old != stack {
            self.best.take_if(|best| best.iter().any(|at| stack.get(at) != Some(&old[at])));
            self.floor = 1;
            self.engines.0.iter_mut().for_each(|(share, _)| *share = first_share());
            self.postponed.clear();
            self.declined.clear();
            self.pool.set_stack(stack);
        }
    }

    pub fn solution(&self) -> Option<&Point> {
        self.pool.solution()
    }

    pub fn conflict(&self) -> Option<&BitSet> {
        self.best.as_ref()
    }

    /// Takes note of a conflict.
    pub fn bound(&mut self, conflict: BitSet) {
        if self.best.as_ref().is_none_or(|best| conflict.len() < best.len()) {
            self.best = Some(conflict);
        }
    }

    /// What is proved of the conflict's size.
    pub fn guarantee(&self) -> ConflictSize {
        match &self.best {
            Some(best) if best.len() <= self.floor => ConflictSize::Minimum,
            Some(best) if self.pool.matrix().spare_columns(best).is_empty() => {
                ConflictSize::Minimal
            }
            _ => ConflictSize::Small,
        }
    }

    /// Opens leaves until there is a solution, or a conflict that is minimal or minimum.
    pub fn search(&mut self, goal: ConflictSize, context: &mut Context) -> Limited<()> {
        let budget = context.budget;
        self.pool.recall(budget)?;
        while self.pool.solution().is_none() && self.guarantee() < goal {
            match self.next_leaf(goal, context)? {
                Some(leaf) => {
                    // A sample inside a known conflict has just one row to prove.
                    let inside = self.best.as_ref().is_some_and(|best| leaf.is_subset(best));
                    let start = budget.ticks();
                    self.open(leaf, context)?;
                    if !inside {
                        self.pool.explore(EXPLORATION + budget.ticks() - start, budget)?;
                    }
                }
                None => {
                    self.postponed.clear();
                    let (share, _) = self.engines.next();
                    share.charge(share.turn());
                }
            }
        }
        Ok(())
    }

    /// A known conflict is first made minimal, which is cheap and is worth having if the budget
    /// ends the search. Then the leaves come in the order of size.
    fn next_leaf(
        &mut self,
        goal: ConflictSize,
        Context { budget, .. }: &Context,
    ) -> Limited<Option<BitSet>> {
        let (matrix, postponed) = (self.pool.matrix(), &self.postponed);
        if let Some(best) = self.best.as_ref().filter(|best| best.len() > self.floor) {
            budget.tick(matrix.cost())?;
            // Without its heaviest member a conflict is the cheapest to check.
            let mut spare: Vec<usize> = matrix.spare_columns(best).iter().collect();
            sort_by_key(&mut spare, |&at| {
                let poly = &self.pool.stack()[at].poly;
                (poly.total_degree(), poly.terms().len())
            });
            let mut leaves = spare.iter().map(|&at| best.difference(&BitSet::from_iter([at])));
            if let Some(leaf) = leaves.rfind(|leaf| !postponed.contains(leaf)) {
                return Ok(Some(leaf));
            }
        }
        while goal == ConflictSize::Minimum
            && self.best.as_ref().is_none_or(|best| best.len() > self.floor)
        {
            let mut skipped = false;
            let wanted = |leaf: &BitSet| {
                skipped |= postponed.contains(leaf);
                !postponed.contains(leaf)
            };
            let leaf = matrix.cover_within(self.floor, wanted, budget)?;
            if leaf.is_some() || skipped {
                return Ok(leaf);
            }
            self.floor += 1;
        }
        Ok(None)
    }

    fn constraints(&self, subset: &BitSet) -> Vec<Constraint> {
        subset.iter().map(|at| self.pool.stack()[at].clone()).collect()
    }

    fn open(&mut self, leaf: BitSet, context: &mut Context) -> Limited<()> {
        let budget = context.budget;
        let mut settled = None;
        if !self.declined.contains(&leaf) {
            if let Some(near) = self.pool.nearest(&leaf).filter(|_| self.samples_itself) {
                settled = settle(&self.constraints(&leaf), near, context)?;
                self.declined.extend(settled.is_none().then(|| leaf.clone()));
            }
            context.stats.irisc_leaves += 1;
        }
        let mut subset = leaf.clone();
        loop {
            let verdict =
                if settled.is_some() { settled.take() } else { self.solve(&subset, context)? };
            match verdict {
                Some(Verdict::Sat(model)) => {
                    // The other variables keep values that have served before.
                    let mut point = self.pool.nearest(&subset).cloned().unwrap_or_default();
                    for var in subset.iter().flat_map(|at| self.pool.stack()[at].poly.vars()) {
                        point.set(var, model.get(var).cloned().unwrap_or(Real::ZERO));
                    }
                    return self.pool.add(point, budget);
                }
                Some(Verdict::Unsat(core)) => {
                    let members: Vec<usize> = subset.iter().collect();
                    let core: BitSet = core.iter().map(|&at| members[at]).collect();
                    let extra = core.difference(&leaf).iter().last();
                    self.bound(core);
                    let Some(extra) = extra else { return Ok(()) };
                    subset.remove(extra);
                    if subset == leaf {
                        break;
                    }
                }
                _ if subset == leaf && leaf.len() < self.pool.stack().len() => {
                    subset.extend(0..self.pool.stack().len());
                }
                _ => break,
            }
        }
        self.postponed.push(leaf);
        Ok(())
    }

    fn solve(&mut self, subset: &BitSet, context: &mut Context) -> Limited<Option<Verdict>> {
        let (constraints, (share, engine)) = (self.constraints(subset), self.engines.next());
        context.budget.slice(share.turn(), || engine.check(&constraints, context))
    }
}
