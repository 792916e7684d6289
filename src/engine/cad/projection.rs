//! Lazard's projection of one stack.
//!
//! The result keeps the stack's shape over every connected manifold through the sample on which its
//! factors keep their Lazard valuations. Three things that the sample shows make it smaller:
//!
//! - Resultants of neighbouring sections keep all sections in order.
//! - A trailing coefficient is needed only where a polynomial vanishes on the whole line. Otherwise
//!   any coefficient that is not zero will do, since a shift of the variable makes the trailing one
//!   non-zero near each point and changes nothing else.
//! - Under an equation only its sections matter, and a polynomial whose resultant with the equation
//!   is not zero stays clear of them.

use std::collections::BTreeSet;

use tiny_sort::stable::sort_by_key;

use crate::budget::Limited;
use crate::conflict::Line;
use crate::poly::{Interned, Var};
use crate::real::Point;
use crate::technique::Context;

pub struct Projection<'a, 'b> {
    line: &'a Line,
    var: Var,
    point: &'a Point,
    context: &'a mut Context<'b>,
    result: BTreeSet<Interned>,
}

impl<'a, 'b> Projection<'a, 'b> {
    /// `line` is the stack in `var` over `point`.
    pub fn new(line: &'a Line, var: Var, point: &'a Point, context: &'a mut Context<'b>) -> Self {
        Projection { line, var, point, context, result: BTreeSet::new() }
    }

    /// Irreducible polynomials without `var` that keep the irreducible `factors` in shape: on the
    /// whole stack, or on the sections of `equation`, whose factors are among them.
    pub fn of(
        mut self,
        factors: BTreeSet<Interned>,
        equation: Option<&Interned>,
    ) -> Limited<Vec<Interned>> {
        self.context.stats.cad_projections += 1;
        let (mut own, lower): (Vec<_>, Vec<_>) =
            factors.into_iter().partition(|factor| factor.degree(self.var) > 0);
        self.result.extend(lower);
        sort_by_key(&mut own, |factor| (factor.degree(self.var), factor.terms().len()));
        let nullified = own.iter().any(|factor| self.line.is_zero_everywhere(factor));
        match equation {
            Some(equation) if !nullified => self.keep_sections(equation, &own)?,
            _ => {
                own.iter().try_for_each(|factor| self.delineate(factor, nullified))?;
                self.keep_order(&own)?;
            }
        }
        Ok(self.result.into_iter().collect())
    }

    fn add(&mut self, poly: &Interned) -> Limited<()> {
        assert!(!poly.is_zero(), "distinct irreducible polynomials have a projection");
        let factors = self.context.store.factors(poly, self.context.budget)?;
        self.result.extend(factors.iter().map(|(factor, _)| factor.clone()));
        Ok(())
    }

    fn add_resultant(&mut self, p: &Interned, q: &Interned) -> Limited<Interned> {
        let (_, resultant) = self.context.store.resultant(p, q, self.var, self.context.budget)?;
        self.add(&resultant)?;
        Ok(resultant)
    }

    fn is_zero(&self, poly: &Interned) -> Limited<bool> {
        Ok(self.point.sign(poly, self.context.budget)?.is_zero())
    }

    /// Keeps the sections of one factor apart, and their number the same.
    fn delineate(&mut self, factor: &Interned, with_trailing: bool) -> Limited<()> {
        let Context { store, budget, .. } = self.context;
        let coefficients = store.coefficients(factor, self.var);
        if coefficients.len() > 2 {
            let (_, discriminant) = store.discriminant(factor, self.var, budget)?;
            self.add(&discriminant)?;
        }
        let mut present: Vec<_> =
            coefficients.iter().map(|(_, poly)| poly).filter(|poly| !poly.is_zero()).collect();
        let leading = present[present.len() - 1];
        self.add(leading)?;
        if with_trailing {
            return self.add(present[0]);
        }
        if self.is_zero(leading)? {
            sort_by_key(&mut present, |poly| (poly.total_degree(), poly.terms().len()));
            for coefficient in present {
                if !self.is_zero(coefficient)? {
                    return self.add(coefficient);
                }
            }
        }
        Ok(())
    }

    /// Ties each section to the simplest factor through it, and that to the one of the section
    /// below. `factors` come simplest first.
    fn keep_order(&mut self, factors: &[Interned]) -> Limited<()> {
        let mut sections = Vec::new();
        for (index, factor) in factors.iter().enumerate() {
            sections.extend(self.line.roots(factor).map(|cell| (cell, index)));
        }
        sections.sort_unstable();
        let mut pairs = BTreeSet::new();
        let mut below = None;
        for through in sections.chunk_by(|a, b| a.0 == b.0) {
            let simplest = through[0].1;
            let others = through.iter().map(|&(_, index)| index).chain(below.replace(simplest));
            pairs.extend(others.filter(|&other| other != simplest).map(|other| (simplest, other)));
        }
        for (p, q) in pairs {
            self.add_resultant(&factors[p], &factors[q])?;
        }
        Ok(())
    }

    fn keep_sections(&mut self, equation: &Interned, factors: &[Interned]) -> Limited<()> {
        let line = self.line;
        let (pivots, others): (Vec<_>, Vec<_>) =
            factors.iter().partition(|&factor| line.factors(equation).any(|own| own == factor));
        for &pivot in &pivots {
            self.delineate(pivot, false)?;
            if line.roots(pivot).next().is_none() {
                continue;
            }
            for &other in pivots.iter().chain(&others).filter(|&&other| other != pivot) {
                let resultant = self.add_resultant(pivot, other)?;
                let meet = line.roots(other).any(|cell| line.roots(pivot).any(|own| own == cell));
                if meet || self.is_zero(&resultant)? {
                    self.delineate(other, false)?;
                }
            }
        }
        Ok(())
    }
}
