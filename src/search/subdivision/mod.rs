//! Refutes inequalities in few variables by the signs of Bernstein coefficients on simplicial cones.
//!
//! A form whose coefficients are all positive is positive on the positive orthant. If they are not,
//! the cone is split and the form written in the coordinates of each half: the successive difference
//! substitution of Yang. The arithmetic is exact and the vertices are simple rational points, so it
//! also proves inequalities that are tight at such points, where boxes with rounding never end.
//!
//! A refutation rests on [`tower`] and [`monomial_roots`], which keep a solution if there is one; on
//! [`expansion`] and [`form`], which bound signs; and on [`cells`], which loses no point.

mod cells;
mod expansion;
mod form;
mod monomial_roots;
mod split;
#[cfg(test)]
mod tests;
mod tower;

use tiny_sort::stable::sort_by_key;

use cells::{Cells, members};
use expansion::{Expansion, Link};
use form::{Face, support};
use tower::Tower;

use super::cases::Refuter;
use crate::budget::{Budget, Limited};
use crate::formula::Constraint;
use crate::formula::simplify::{KnownSigns, orderings};
use crate::num::{Sign, Signs};
use crate::poly::Poly;
use crate::schedule::{Schedule, Share};
use crate::technique::Context;

/// A cell this deep most likely closes in on a solution, or on an irrational point of equality.
const DEPTH_PER_COORDINATE: usize = 24;
/// A blow-up may double the degree, so it waits for this many splits for each coordinate.
const SPLITS_BEFORE_BLOW_UP: usize = 6;
const MOST_BLOW_UPS: usize = 4;

/// The towers of one conjunction, in turns.
pub struct Subdivision {
    constraints: usize,
    coverings: Schedule<Covering>,
}

impl Refuter for Subdivision {
    fn new(given: &[Constraint], context: &mut Context) -> Limited<Subdivision> {
        let Some(mut constraints) = monomial_roots::remove(given, context)? else {
            return Ok(Subdivision { constraints: given.len(), coverings: Schedule(Vec::new()) });
        };
        let clauses: Vec<_> = constraints.chunks(1).map(<[_]>::to_vec).collect();
        if context.options.invariance {
            constraints.extend(orderings(&clauses, context.store, context.budget)?);
        }
        let towers = Tower::all(&constraints, context)?;
        let coverings = towers.iter().map(|tower| Covering::new(tower, context.budget));
        let coverings = Schedule::even(Share::new(1), coverings.collect::<Limited<Vec<_>>>()?);
        Ok(Subdivision { constraints: given.len(), coverings })
    }

    fn resume(&mut self, context: &mut Context) -> Limited<Option<Vec<usize>>> {
        while let Some(due) = self.coverings.due() {
            let (alone, (share, covering)) =
                (self.coverings.0.len() == 1, &mut self.coverings.0[due]);
            let (budget, mut run) = (context.budget, || covering.run(context));
            match if alone { Some(run()?) } else { share.take_turn(budget, run)? } {
                Some(true) => return Ok(Some((0..self.constraints).collect())),
                Some(false) => drop(self.coverings.0.remove(due)),
                None => {}
            }
        }
        Ok(None)
    }
}

struct Covering {
    expansion: Expansion,
    /// The shortest first.
    constraints: Vec<(Link, Signs)>,
    /// Linear leaves along which cells are cut first, each with the side that matters more.
    walls: Vec<Link>,
    cells: Cells,
}

impl Covering {
    fn new(tower: &Tower, budget: &Budget) -> Limited<Covering> {
        let (mut expansion, coordinates) = (Expansion::new(tower), tower.coordinates());
        let mut given: Vec<&Constraint> = tower.constraints.iter().collect();
        sort_by_key(&mut given, |own| (own.poly.terms().len(), own.poly.total_degree()));
        let (mut constraints, mut walls) = (Vec::new(), Vec::new());
        for Constraint { poly, signs } in given {
            let link = expansion.link(Poly::clone(poly), budget)?;
            constraints.push((link, *signs));
            if expansion.leaf(link.node).is_some_and(|poly| poly.total_degree() == 1) {
                let side = if signs.contains(Sign::Positive) { link.sign } else { -link.sign };
                walls.push(Link { sign: side, ..link });
            }
        }
        // Equality most often holds where variables are equal.
        for (at, &a) in coordinates.iter().enumerate() {
            for &b in &coordinates[..at] {
                walls.push(expansion.link(Poly::var(a) - Poly::var(b), budget)?);
            }
        }
        let known = KnownSigns::new(&tower.constraints);
        let cells = Cells::new(coordinates, |var| known.of_var(var));
        Ok(Covering { expansion, constraints, walls, cells })
    }

    /// Whether every cell is refuted.
    fn run(&mut self, context: &mut Context) -> Limited<bool> {
        let budget = context.budget;
        while let Some(cell) = self.cells.present() {
            let mut blocked = None;
            for face in members(cell.open) {
                match self.obstacles(face, budget)? {
                    None => self.cells.present().expect("a cell").open ^= 1 << face,
                    Some(_) if face.count_ones() < 2 => return Ok(false),
                    Some(leaves) => blocked = Some((face, leaves)),
                }
            }
            match blocked {
                None => self.cells.leave(),
                Some((face, leaves)) if self.refine(face, &leaves, budget)? => {}
                Some(_) => return Ok(false),
            }
            context.stats.subdivision_cells += 1;
        }
        Ok(true)
    }

    /// `None` if some constraint is false all over the face. Otherwise the leaves that were asked for
    /// their sign there and had none.
    fn obstacles(&mut self, face: Face, budget: &Budget) -> Limited<Option<Vec<usize>>> {
        let mut obstacles = Vec::new();
        for &(link, allowed) in &self.constraints {
            // A polynomial vanishes all over a cell only if it is zero.
            if allowed == Signs::NE && face.count_ones() as usize == self.cells.coordinates.len() {
                continue;
            }
            let mut leaves = |leaf, poly: &Poly| {
                let signs = self.cells.signs(leaf, poly, face, budget)?;
                obstacles.extend((signs == Signs::ANY).then_some(leaf));
                Ok(signs)
            };
            if self.expansion.signs(link, &mut leaves, budget)? & allowed == Signs::NONE {
                return Ok(None);
            }
        }
        Ok(Some(obstacles))
    }

    /// Goes on to a smaller cell, unless that seems hopeless.
    fn refine(&mut self, face: Face, obstacles: &[usize], budget: &Budget) -> Limited<bool> {
        let (Covering { expansion, walls, cells, .. }, mut live) = (self, 0);
        let poly = |leaf: usize| expansion.leaf(leaf).expect("a leaf");
        let depth = cells.depth();
        if depth > DEPTH_PER_COORDINATE * cells.coordinates.len() {
            return Ok(false);
        }
        // Where the constraints are homogeneous by themselves, no obstacle depends on the unit.
        for &leaf in obstacles {
            let terms = &cells.form(leaf, poly(leaf), budget)?.terms;
            live |= terms.iter().fold(0, |live, term| live | support(&term.0)) & face;
        }
        for &Link { node, sign } in walls.iter() {
            let wall = cells.form(node, poly(node), budget)?;
            if let Some(half) = split::along_wall(wall, sign, live) {
                cells.split(half);
                return Ok(true);
            }
        }
        let (blow_ups, splits) = cells.blow_ups();
        if blow_ups < MOST_BLOW_UPS && splits >= SPLITS_BEFORE_BLOW_UP * live.count_ones() as usize
        {
            for &leaf in obstacles.iter().rev() {
                if let Some(blow_up) = split::at_cusp(cells.form(leaf, poly(leaf), budget)?, live) {
                    cells.blow_up(blow_up);
                    return Ok(true);
                }
            }
        }
        let largest = obstacles.iter().max_by_key(|&&leaf| poly(leaf).terms().len());
        if let Some(&leaf) = largest.filter(|_| depth.is_multiple_of(2)) {
            live = split::opposite_zeros(cells.form(leaf, poly(leaf), budget)?, live);
        }
        let mut changes = split::SignChanges::default();
        for &leaf in obstacles {
            let form = cells.form(leaf, poly(leaf), budget)?;
            budget.tick(8 * form.terms.len())?;
            changes.count(form, live);
        }
        let half = split::across_edge(cells.present().expect("a cell"), live, &changes);
        Ok(half.map(|half| cells.split(half)).is_some())
    }
}
