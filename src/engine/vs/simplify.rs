//! The simplifier, which reports its local conflicts.
//!
//! Other facts, and the bounds on the variables, decide many atoms. Such an atom leaves its
//! disjunction, and a disjunction with one case left becomes facts.

use rustc_hash::FxHashMap;

use super::condition::Condition;
use super::trail::{Clash, Sources, Trail};
use crate::budget::{Budget, Limited};
use crate::formula::Constraint;
use crate::num::{FloatInterval, Rational, Sign, Signs};
use crate::poly::{Interned, Store, Var};

/// What is known of a number.
#[derive(Clone, Copy)]
struct Range {
    floats: FloatInterval,
    /// Floats alone cannot tell `> 0` from `>= 0`.
    signs: Signs,
}

impl Range {
    const ALL: Range = Range { floats: FloatInterval::ALL, signs: Signs::ANY };

    /// For the variable of a linear constraint that has only one.
    fn of(Constraint { poly, signs }: &Constraint) -> Range {
        let root = Rational::new(-poly.constant_term(), poly.terms()[0].coefficient.clone());
        let near = FloatInterval::from(&root);
        let low = if signs.contains(Sign::Negative) { f64::NEG_INFINITY } else { near.low };
        let high = if signs.contains(Sign::Positive) { f64::INFINITY } else { near.high };
        let signs = match root.sign() {
            Sign::Zero => *signs,
            sign if signs.contains(-sign) => Signs::ANY,
            sign => sign.into(),
        };
        Range { floats: FloatInterval::new(low, high), signs }
    }

    /// `None` if the two contradict each other.
    fn meet(self, other: Range) -> Option<Range> {
        let low = self.floats.low.max(other.floats.low);
        let high = self.floats.high.min(other.floats.high);
        let signs = self.signs & other.signs;
        (low <= high && signs != Signs::NONE)
            .then(|| Range { floats: FloatInterval::new(low, high), signs })
    }

    fn times_power(self, base: Range, exponent: u32) -> Range {
        let signs = base.signs.iter().flat_map(|sign| (self.signs * sign.pow(exponent)).iter());
        Range { floats: self.floats * base.floats.pow(exponent), signs: signs.collect() }
    }

    fn plus(self, other: Range) -> Range {
        let nonzero = (self.signs | other.signs) & Signs::NE;
        let signs = match nonzero {
            Signs::NE if self.signs != Signs::EQ && other.signs != Signs::EQ => Signs::ANY,
            _ => nonzero | (self.signs & other.signs),
        };
        Range { floats: self.floats + other.floats, signs }
    }
}

/// For each variable, its linear facts with their places on the trail.
struct Bounds(FxHashMap<Var, Vec<(usize, Range)>>);

impl Bounds {
    fn of(trail: &Trail) -> Bounds {
        let mut bounds: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (id, fact) in trail.live_facts() {
            if let [power] = fact.poly.degrees()
                && power.exponent == 1
            {
                bounds.entry(power.var).or_default().push((id, Range::of(fact)));
            }
        }
        Bounds(bounds)
    }

    fn on(&self, var: Var) -> &[(usize, Range)] {
        self.0.get(&var).map_or(&[], Vec::as_slice)
    }

    /// The signs that `poly` can have under the bounds that are not `ignored`.
    fn signs(&self, poly: &Interned, ignored: &[usize], budget: &Budget) -> Limited<Signs> {
        let mut sum = Range { floats: FloatInterval::ZERO, signs: Signs::EQ };
        for term in poly.terms() {
            let (floats, signs) = ((&term.coefficient).into(), term.coefficient.sign().into());
            let mut product = Range { floats, signs };
            for power in term.monomial.powers() {
                budget.tick(4 + self.on(power.var).len() * (1 + ignored.len() / 8))?;
                let used = self.on(power.var).iter().filter(|bound| !ignored.contains(&bound.0));
                let range =
                    used.fold(Range::ALL, |range, (_, new)| range.meet(*new).unwrap_or(range));
                product = product.times_power(range, power.exponent);
            }
            sum = sum.plus(product);
            if sum.signs == Signs::ANY && sum.floats == FloatInterval::ALL {
                break;
            }
        }
        Ok(sum.floats.sign().map_or(sum.signs, Signs::from))
    }

    /// The truth of an atom, if the bounds show it. Adds those that make it false to `reasons`.
    fn decide(
        &self,
        atom: &Constraint,
        reasons: &mut Sources,
        budget: &Budget,
    ) -> Limited<Option<bool>> {
        let possible = self.signs(&atom.poly, &[], budget)?;
        if possible & atom.signs != Signs::NONE {
            return Ok(possible.is_subset(atom.signs).then_some(true));
        }
        let mut ignored = Vec::new();
        for &(id, _) in atom.poly.vars().flat_map(|var| self.on(var)) {
            ignored.push(id);
            if self.signs(&atom.poly, &ignored, budget)? & atom.signs != Signs::NONE {
                reasons.extend(ignored.pop());
            }
        }
        Ok(Some(false))
    }
}

/// Simplifies the live conditions until nothing changes. Facts in one variable are left to root
/// isolation.
pub fn simplify(trail: &mut Trail, store: &mut Store, budget: &Budget) -> Limited<Clash> {
    loop {
        budget.tick(trail.len())?;
        let (bounds, before) = (Bounds::of(trail), trail.len());
        for id in trail.live().map(|(id, _)| id).collect::<Vec<_>>() {
            let entry = trail.entry(id);
            if let Condition::Atom(fact) = &entry.condition
                && (entry.only_var.is_some() || trail.fact(&fact.poly).is_none_or(|f| f.0 != id))
            {
                continue;
            }
            let mut reasons = Sources::from_slice(&[id]);
            let reduced = entry.condition.reduced(&mut |atom| match trail
                .fact(&atom.poly)
                .filter(|fact| fact.0 != id)
            {
                Some((_, signs)) if signs.is_subset(atom.signs) => Ok(Some(true)),
                Some((fact, signs)) if signs.is_subset(!atom.signs) => {
                    reasons.push(fact);
                    Ok(Some(false))
                }
                _ => bounds.decide(atom, &mut reasons, budget),
            })?;
            if reduced != entry.condition {
                trail.retire(id);
                if let Some(clash) = trail.add(reduced, &reasons, store, budget)? {
                    return Ok(Some(clash));
                }
            }
        }
        if trail.len() == before {
            return Ok(None);
        }
    }
}
