//! Partial cylindrical algebraic decomposition, with conflict sets from its test points.
//!
//! The order of the variables can matter more than everything else, and no heuristic is reliable.
//! So a check first stays with the decomposition that it has, and then gives turns of growing
//! length to the orders that the heuristics propose. Each order keeps its own tree.

mod lazard;
mod order;
mod projection;
#[cfg(test)]
mod tests;
mod tree;

use self::order::Heuristic;
use self::tree::Tree;
use super::{Context, Engine, Verdict};
use crate::budget::Limited;
use crate::formula::Constraint;

/// The ticks for a turn of the first round. They double with each round.
const FIRST_TURN: u64 = 200_000;
const KEPT_TREES: usize = 2 * Heuristic::ALL.len();

#[derive(Default)]
pub struct Cad {
    /// The one whose turn it is comes last.
    trees: Vec<Tree>,
    stack: Vec<Constraint>,
    /// The turns that have ended on this stack, and the ticks that the present one has used.
    turns: usize,
    spent: u64,
}

impl Cad {
    fn switch_to(&mut self, heuristic: Heuristic, context: &Context) -> Limited<()> {
        let order = heuristic.order(&self.stack, context.budget)?;
        let known = self.trees.iter().position(|tree| tree.order() == order);
        let tree = known.map_or_else(|| Tree::new(order), |index| self.trees.remove(index));
        if self.trees.len() == KEPT_TREES {
            self.trees.remove(0);
        }
        self.trees.push(tree);
        Ok(())
    }
}

impl Engine for Cad {
    fn check(&mut self, stack: &[Constraint], context: &mut Context) -> Limited<Verdict> {
        let budget = context.budget;
        if self.stack != stack {
            (self.stack, self.turns, self.spent) = (stack.to_vec(), 0, 0);
        }
        if !self.trees.last_mut().is_some_and(|tree| tree.adopt(stack)) {
            self.switch_to(Heuristic::ALL[0], context)?;
        }
        loop {
            let round = (self.turns / Heuristic::ALL.len()).min(40);
            let left = (FIRST_TURN << round).saturating_sub(self.spent);
            let tree = self.trees.last_mut().expect("a tree was chosen");
            let start = budget.ticks();
            let result = budget.slice(left, || tree.search(stack, context));
            self.spent += budget.ticks() - start;
            if let Some(verdict) = result? {
                return Ok(verdict);
            }
            self.switch_to(Heuristic::ALL[(self.turns + 1) % Heuristic::ALL.len()], context)?;
            (self.turns, self.spent) = (self.turns + 1, 0);
        }
    }
}
