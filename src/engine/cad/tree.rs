//! The tree of samples of a partial decomposition, for one order of the variables.
//!
//! A node at depth `k` is a sample in the first `k` variables, with the stack above it. The
//! constraints that the next variable completes prune cells of that stack, and the easiest cell
//! that is left is lifted. When none is left, a cover of the stack's evaluation matrix says which
//! constraints and which refuted children are needed, and only their polynomials are projected. The
//! projection cuts the stack below, and the cell around the sample is refuted.
//!
//! A refutation names its constraints, and counts whenever all of them are asserted. So a push or a
//! pop changes nothing in the tree.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use tiny_sort::stable::sort_by_key;

use super::lazard;
use super::projection::Projection;
use crate::budget::Limited;
use crate::conflict::{BitSet, Line, Matrix, Spot};
use crate::formula::Constraint;
use crate::num::Signs;
use crate::poly::{Interned, Var};
use crate::real::Point;
use crate::technique::{Context, Verdict};

/// Beyond this weight, a refuted node forgets its subtree, and the next search starts afresh.
const KEPT_WEIGHT: usize = 1 << 20;
/// An estimate of the bytes behind one unit of weight.
const WEIGHT_BYTES: usize = 64;
const NODE_WEIGHT: usize = 32;

/// The constraints have no solution above the cell of `factors` around a node's sample.
struct Refutation {
    constraints: Vec<Constraint>,
    factors: Vec<Interned>,
}

#[derive(Default)]
struct Node {
    line: Line,
    children: Vec<(Spot, usize)>,
    refutation: Option<Refutation>,
}

/// Why some cells of a stack hold no solution.
#[derive(Clone, Copy)]
enum Reason<'a> {
    Fails(&'a Constraint),
    Child(usize),
}

/// The columns of a stack's evaluation matrix, and the cells that they rule out together.
#[derive(Default)]
struct Columns<'a> {
    reasons: Vec<Reason<'a>>,
    cells: Vec<BitSet>,
    closed: BitSet,
}

/// A node on the path, with the size of the tree on arrival. All newer nodes are below it.
struct Visit {
    node: usize,
    nodes: usize,
    weight: usize,
}

pub struct Tree {
    order: Vec<Var>,
    levels: FxHashMap<Var, usize>,
    nodes: Vec<Node>,
    weight: usize,
}

impl Tree {
    pub fn new(order: Vec<Var>) -> Tree {
        let levels = order.iter().copied().zip(0..).collect();
        Tree { order, levels, nodes: vec![Node::default()], weight: 0 }
    }

    pub fn order(&self) -> &[Var] {
        &self.order
    }

    /// Puts the stack's new variables on top, which disturbs nothing. Declines a stack that has
    /// little to do with this tree.
    pub fn adopt(&mut self, stack: &[Constraint]) -> bool {
        let vars: BTreeSet<Var> = stack.iter().flat_map(|c| c.poly.vars()).collect();
        let new: Vec<Var> = vars.iter().copied().filter(|v| !self.levels.contains_key(v)).collect();
        let shared = vars.len() - new.len();
        if shared < new.len() || 4 * shared < self.order.len() {
            return false;
        }
        self.levels.extend(new.iter().copied().zip(self.order.len()..));
        self.order.extend(new);
        true
    }

    pub fn search(&mut self, stack: &[Constraint], context: &mut Context) -> Limited<Verdict> {
        let budget = context.budget;
        if self.weight > KEPT_WEIGHT {
            (self.nodes, self.weight) = (vec![Node::default()], 0);
        }
        budget.tick(10 * stack.len() + self.order.len())?;
        let asserted: FxHashSet<&Constraint> = stack.iter().collect();
        let by_level = self.by_level(stack);
        let (mut path, mut point) = (vec![self.visit(0)], Point::default());
        loop {
            context.store.tidy(budget)?;
            budget.make_room(self.weight * WEIGHT_BYTES)?;
            let level = path.len() - 1;
            let Some(&var) = self.order.get(level) else { return Ok(Verdict::Sat(point)) };
            let node = path[level].node;
            let columns = self.prune(node, level, &by_level[level], &asserted, &point, context)?;
            if let Some(value) = self.nodes[node].line.easiest(&columns.closed, budget)? {
                let spot = self.nodes[node].line.cut(value.clone(), budget)?;
                let child = self.child(node, spot, context);
                point.set(var, value);
                path.push(self.visit(child));
                continue;
            }
            let refutation = self.refute(node, var, &columns, &point, context)?;
            if level == 0 {
                let positions: FxHashMap<_, _> =
                    stack.iter().enumerate().rev().map(|(at, member)| (member, at)).collect();
                let conflict =
                    refutation.constraints.iter().map(|constraint| positions[constraint]);
                return Ok(Verdict::Unsat(conflict.collect()));
            }
            let visit = path.pop().expect("the path is not empty");
            if self.weight > KEPT_WEIGHT {
                self.nodes.truncate(visit.nodes);
                (self.nodes[node], self.weight) = (Node::default(), visit.weight);
            }
            self.weight += (refutation.constraints.len() + refutation.factors.len()) / 4;
            self.nodes[node].refutation = Some(refutation);
        }
    }

    /// The constraints that each variable completes: equations first, and then the simplest.
    fn by_level<'a>(&self, stack: &'a [Constraint]) -> Vec<Vec<&'a Constraint>> {
        let mut by_level = vec![Vec::new(); self.order.len()];
        for constraint in stack {
            let level = constraint.poly.vars().map(|var| self.levels[&var]).max();
            by_level[level.expect("no constraint is constant")].push(constraint);
        }
        for (constraints, &var) in by_level.iter_mut().zip(&self.order) {
            sort_by_key(constraints, |Constraint { poly, signs }| {
                (*signs != Signs::EQ, poly.degree(var), poly.total_degree(), poly.terms().len())
            });
        }
        by_level
    }

    fn visit(&self, node: usize) -> Visit {
        Visit { node, nodes: self.nodes.len(), weight: self.weight }
    }

    fn child(&mut self, node: usize, spot: Spot, context: &mut Context) -> usize {
        if let Some(&(_, known)) = self.nodes[node].children.iter().find(|child| child.0 == spot) {
            return known;
        }
        context.stats.cad_samples += 1;
        let child = self.nodes.len();
        self.nodes.push(Node::default());
        self.nodes[node].children.push((spot, child));
        self.weight += NODE_WEIGHT;
        child
    }

    fn refutation(&self, node: usize) -> &Refutation {
        self.nodes[node].refutation.as_ref().expect("the node is refuted")
    }

    /// Cuts the stack above a node, and finds the cells that hold no solution. The constraints
    /// come in batches of growing size, since the first few often leave nothing.
    fn prune<'a>(
        &mut self,
        node: usize,
        level: usize,
        constraints: &[&'a Constraint],
        asserted: &FxHashSet<&Constraint>,
        point: &Point,
        context: &mut Context,
    ) -> Limited<Columns<'a>> {
        let (budget, order) = (context.budget, &self.order[..=level]);
        let fiber = |factor: &Interned| lazard::fiber(factor, order, point, budget);
        let mut refuted = Vec::new();
        for &(spot, child) in &self.nodes[node].children {
            let Some(Refutation { constraints, factors }) = &self.nodes[child].refutation else {
                continue;
            };
            budget.tick(2 * (constraints.len() + factors.len()))?;
            if constraints.iter().all(|constraint| asserted.contains(constraint)) {
                let own = factors.iter().filter(|factor| factor.degree(order[level]) > 0);
                refuted.push((spot, child, own.cloned().collect::<Vec<_>>()));
            }
        }
        let line = &mut self.nodes[node].line;
        for factor in refuted.iter().flat_map(|(.., factors)| factors) {
            line.add_factor(factor, fiber, budget)?;
        }
        let mut count = 2;
        loop {
            let batch = &constraints[..count.min(constraints.len())];
            for Constraint { poly, .. } in batch {
                line.add_product(poly, context.store.factors(poly, budget)?, fiber, budget)?;
            }
            let mut columns = Columns::default();
            for constraint in batch {
                columns.push(Reason::Fails(constraint), line.failures(constraint, budget)?);
            }
            for (spot, child, factors) in &refuted {
                budget.tick(4 * factors.len() + line.cells() / 4)?;
                columns.push(Reason::Child(*child), cell_around(line, *spot, factors));
            }
            if batch.len() == constraints.len() || columns.closed.len() == line.cells() {
                return Ok(columns);
            }
            count *= 2;
        }
    }

    /// Covers a stack in which every cell is closed, and projects what the cover needs.
    fn refute(
        &self,
        node: usize,
        var: Var,
        columns: &Columns,
        point: &Point,
        context: &mut Context,
    ) -> Limited<Refutation> {
        let (line, budget) = (&self.nodes[node].line, context.budget);
        let cover =
            Matrix::from_columns(line.cells(), &columns.cells, budget)?.small_cover(budget)?;
        let (mut constraints, mut factors) = (BTreeSet::new(), BTreeSet::new());
        let mut equation = None;
        for column in cover.iter() {
            match columns.reasons[column] {
                Reason::Fails(constraint) => {
                    constraints.insert(constraint.clone());
                    let own = line.factors(&constraint.poly);
                    // One factor that is zero on the whole line settles the sign alone.
                    let zeros = own.clone().filter(|factor| line.is_zero_everywhere(factor));
                    if let Some(zero) = zeros.min_by_key(|factor| factor.degree(var)) {
                        factors.insert(zero.clone());
                    } else {
                        factors.extend(own.cloned());
                        let is_equation = constraint.signs == Signs::EQ;
                        equation = equation.or(is_equation.then_some(&constraint.poly));
                    }
                }
                Reason::Child(child) => {
                    let below = self.refutation(child);
                    budget.tick(5 * (below.constraints.len() + below.factors.len()))?;
                    constraints.extend(below.constraints.iter().cloned());
                    factors.extend(below.factors.iter().cloned());
                }
            }
        }
        let factors = match node {
            0 => Vec::new(),
            _ => Projection::new(line, var, point, context).of(factors, equation)?,
        };
        Ok(Refutation { constraints: constraints.into_iter().collect(), factors })
    }
}

impl<'a> Columns<'a> {
    fn push(&mut self, reason: Reason<'a>, cells: BitSet) {
        self.closed.insert_all(&cells);
        self.reasons.push(reason);
        self.cells.push(cells);
    }
}

/// The cells of the line that make up the section or sector of `factors` around `spot`.
fn cell_around(line: &Line, spot: Spot, factors: &[Interned]) -> BitSet {
    let cell = line.cell(spot);
    let (mut first, mut last) = (0, line.cells() - 1);
    for root in factors.iter().flat_map(|factor| line.roots(factor)) {
        if root <= cell {
            first = first.max(cell.min(root + 1));
        }
        if root >= cell {
            last = last.min(cell.max(root - 1));
        }
    }
    (first..=last).collect()
}
