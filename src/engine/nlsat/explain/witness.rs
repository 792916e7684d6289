//! Virtual substitution the other way round: why some constraints do leave a value for a variable.
//!
//! One test point at which they all hold is enough, and the signs that show this are the facts
//! (Bjørner and Janota, "Playing with Quantified Satisfaction", 2015). Only the polynomial that
//! gives the point must have a low degree.

use std::sync::Arc;

use tiny_sort::stable::sort_by_key;

use super::Explainer;
use super::substitution::{TestPoint, Trimmed};
use crate::budget::{Budget, Limited};
use crate::formula::Constraint;
use crate::num::{Sign, Signs};
use crate::poly::Var;
use crate::real::{Fiber, Real};

/// A constraint along the line of one variable.
struct Member {
    trimmed: Trimmed,
    fiber: Arc<Fiber>,
}

impl Member {
    /// `None` if it fails at `root` plus an infinitesimal of the sign `side`, and otherwise whether
    /// that is a root of its own.
    fn meets(&self, root: &Real, side: Sign, budget: &Budget) -> Limited<Option<bool>> {
        let place = self.fiber.locate(root, budget)?;
        let sign = match (place, side) {
            (Ok(_), Sign::Zero) => Sign::Zero,
            (Ok(at), Sign::Positive) => self.fiber.signs[at + 1],
            (Ok(at) | Err(at), _) => self.fiber.signs[at],
        };
        Ok(self.trimmed.signs.contains(sign).then_some(place.is_ok()))
    }

    fn holds_at_infinity(&self, towards: Sign) -> bool {
        let end = if towards == Sign::Negative { 0 } else { self.fiber.roots.len() };
        self.trimmed.signs.contains(self.fiber.signs[end])
    }
}

impl Explainer<'_, '_> {
    /// States facts under which the constraints keep a solution in `var`, if a root of a degree up
    /// to `most`, or an infinity, shows that they have one.
    pub(super) fn witness(&mut self, var: Var, all: &[Constraint], most: u32) -> Limited<bool> {
        let (mut members, budget) = (Vec::new(), self.context.budget);
        for Constraint { poly, signs } in all {
            let trimmed = self.trim(poly, *signs, var)?;
            members.push(Member { fiber: self.values.fiber(&trimmed.poly, var, budget)?, trimmed });
        }
        for towards in [Sign::Negative, Sign::Positive] {
            if members.iter().all(|member| member.holds_at_infinity(towards)) {
                return self.state_infinity(&members, var, towards).map(|()| true);
            }
        }
        let Some(point) = self.test_point(&members, var, most)? else { return Ok(false) };
        self.state_point(point, &members).map(|()| true)
    }

    /// A solution at or beside a root, from the cheapest polynomial that has one. A root that two
    /// polynomials share comes last unless both are linear, since the facts would keep it shared.
    fn test_point<'m>(
        &mut self,
        members: &'m [Member],
        var: Var,
        most: u32,
    ) -> Limited<Option<TestPoint<'m>>> {
        // Any other polynomial meets a root of an equation only by chance.
        let is_equation = |own: &Member| own.trimmed.signs == Signs::EQ && own.trimmed.degree > 0;
        let has_equation = members.iter().any(is_equation);
        let is_source =
            |own: &&Member| is_equation(own) == has_equation && own.trimmed.degree <= most;
        let mut sources: Vec<_> = members.iter().filter(is_source).collect();
        sort_by_key(&mut sources, |Member { trimmed, .. }| {
            (trimmed.degree, trimmed.poly.total_degree(), trimmed.poly.terms().len())
        });
        let mut shared = None;
        for Member { trimmed, fiber } in sources {
            let sides: &[Sign] = match trimmed.signs.contains(Sign::Zero) {
                true => &[Sign::Zero],
                false => &[Sign::Positive, Sign::Negative],
            };
            for (at, root) in fiber.roots.iter().enumerate() {
                'sides: for &side in sides {
                    self.context.budget.tick(members.len())?;
                    let beside = fiber.signs[at + usize::from(side == Sign::Positive)];
                    if !side.is_zero() && !trimmed.signs.contains(beside) {
                        continue;
                    }
                    let mut is_shared = false;
                    for member in members.iter().filter(|own| !std::ptr::eq(&own.trimmed, trimmed))
                    {
                        let Some(meets) = member.meets(root, side, self.context.budget)? else {
                            continue 'sides;
                        };
                        is_shared |= meets && member.trimmed.degree.max(trimmed.degree) > 1;
                    }
                    let point = TestPoint { of: trimmed, var, slope: fiber.signs[at + 1], side };
                    if !is_shared {
                        return Ok(Some(point));
                    }
                    shared.get_or_insert(point);
                }
            }
        }
        Ok(shared)
    }

    fn state_infinity(&mut self, members: &[Member], var: Var, towards: Sign) -> Limited<()> {
        for Member { trimmed, .. } in members {
            // A polynomial with one coefficient that is not zero has finitely many roots.
            if trimmed.signs != Signs::NE {
                self.state_vanishing(trimmed)?;
            }
            let signs = match trimmed.degree {
                0 => trimmed.signs,
                degree => (trimmed.signs & Signs::NE) * towards.pow(degree),
            };
            let leading = self.leading(trimmed, var);
            self.state_by_factors(&leading, signs)?;
        }
        Ok(())
    }

    fn state_point(&mut self, point: TestPoint, members: &[Member]) -> Limited<()> {
        let (TestPoint { of: source, var, side, .. }, budget) = (point, self.context.budget);
        members.iter().try_for_each(|member| self.state_vanishing(&member.trimmed))?;
        let all = members.iter().map(|member| &member.trimmed);
        let others: Vec<_> = all.filter(|&other| !std::ptr::eq(other, source)).collect();
        self.state_leading(source, var, &others)?;
        if source.degree == 2 {
            let discriminant = self.context.store.discriminant(&source.poly, var, budget)?;
            // Beside a root, the source's own sign depends on whether that root is double.
            let signs = if side.is_zero() { Signs::GE } else { self.sign(&discriminant)?.into() };
            self.state_by_factors(&discriminant, signs)?;
        }
        for Trimmed { poly, signs, .. } in others {
            let sign = self.sign_at(point, poly, *signs)?;
            assert!(signs.contains(sign), "the test point is a solution");
        }
        Ok(())
    }
}
