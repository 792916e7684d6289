//! Lowers real terms and their comparisons. A term that would have too many cases becomes a new
//! variable, with clauses that define it. Integers and the elements of declared sorts are reals too.

use std::cmp::Ordering;

use smallvec::SmallVec;
use tiny_sort::stable::sort_by;

use super::choice::{Choice, Real};
use super::circuit::Edge;
use super::encoder::Encoder;
use super::pseudo_boolean::{self, Addend};
use crate::backend::Term;
use crate::failure::Outcome;
use crate::logic::{Dag, Id, Op, Relation, Sort};

/// Each comparison of a term makes an atom for each leaf.
const MOST_LEAVES: usize = 6;
/// Nested sums are copied, which must not take quadratic time.
const MOST_ADDENDS: usize = 1000;

type Operands = SmallVec<[Choice; 4]>;

impl Encoder {
    pub(super) fn lower_real(&mut self, id: Id, dag: &Dag) -> Outcome<Real> {
        let (op, args) = (&dag.node(id).op, &dag.node(id).args[..]);
        let operands = match (op, args) {
            (Op::Ite, &[condition, ref branches @ ..]) => {
                let branches = self.operands(branches, usize::saturating_add, MOST_LEAVES, dag)?;
                let (then, otherwise) = (branches[0].clone(), branches[1].clone());
                return Ok(Real::Choice(Choice::ite(self.edge(condition), then, otherwise)));
            }
            (Op::Add, _)
                if self.cases(args, usize::saturating_mul) > MOST_LEAVES
                    && self.are_tallies(args)? =>
            {
                let addends = args.iter().flat_map(|&arg| self.real(arg).addends());
                return Ok(Real::Tally(addends.cloned().collect()));
            }
            (Op::ToReal | Op::Floor, &[arg]) if dag.sort(arg).is_whole() => {
                return Ok(self.real(arg).clone());
            }
            _ => match self.operation(op, args, dag)? {
                Some(term) => return Ok(Real::Choice(Choice::Leaf(term))),
                None => self.operands(args, usize::saturating_mul, MOST_LEAVES, dag)?,
            },
        };
        let leaf = |this: &mut Encoder, terms: &[Term]| this.apply(op, terms).map(Choice::Leaf);
        let ite =
            |_: &mut Encoder, condition, then, otherwise| Choice::ite(condition, then, otherwise);
        Choice::lift(&operands, self, &leaf, &ite).map(Real::Choice)
    }

    /// The term for what is not applied to each case of its arguments.
    fn operation(&mut self, op: &Op, args: &[Id], dag: &Dag) -> Outcome<Option<Term>> {
        let mut terms = SmallVec::<[Term; 3]>::new();
        match *op {
            Op::Constant(sort, _) => return self.new_var(sort).map(Some),
            Op::Apply(sort, number) => return self.call(sort, number, args, dag).map(Some),
            Op::Pow => return self.power(args[0], args[1], dag).map(Some),
            Op::Div if !self.is_nonzero_number(args[1])? => {}
            Op::Floor | Op::IntDiv | Op::Mod => {}
            _ => return Ok(None),
        }
        for &arg in args {
            terms.push(self.named(arg, dag)?);
        }
        Ok(Some(match op {
            Op::Div => self.divide(terms[0], terms[1])?,
            Op::Floor => self.floor(terms[0])?,
            Op::IntDiv => self.int_div(terms[0], terms[1])?,
            _ => self.modulo(terms[0], terms[1], terms[2])?,
        }))
    }

    fn apply(&self, op: &Op, args: &[Term]) -> Outcome<Term> {
        let theory = &self.sat.theory;
        match op {
            Op::Number(text) => theory.number(text),
            Op::Add => theory.sum(args),
            Op::Neg => theory.neg(args[0]),
            Op::Mul => theory.product(args),
            Op::ToReal => Ok(args[0]),
            Op::Indeterminate => theory.indeterminate(),
            Op::Algebraic(index) => theory.algebraic(args[0], *index),
            Op::AlgebraicBetween => theory.algebraic_between(args[0], args[1], args[2]),
            Op::Div => theory.div(args[0], args[1]),
            _ => unreachable!("a closed real term"),
        }
    }

    pub(super) fn lower_comparison(
        &mut self,
        sides: [Id; 2],
        relation: Relation,
        dag: &Dag,
    ) -> Outcome<Edge> {
        if self.cases(&sides, usize::saturating_mul) > MOST_LEAVES
            && self.are_tallies(&sides)?
            && let Some(edge) = self.compare_tallies(sides, relation)?
        {
            return Ok(edge);
        }
        let operands = self.operands(&sides, usize::saturating_mul, MOST_LEAVES, dag)?;
        self.compare_choices(&operands, relation)
    }

    fn compare_choices(&mut self, sides: &[Choice], relation: Relation) -> Outcome<Edge> {
        let leaf = |this: &mut Encoder, terms: &[Term]| this.compare(terms[0], relation, terms[1]);
        let ite = |this: &mut Encoder, condition, then, otherwise| {
            this.clauses.circuit.ite(condition, then, otherwise)
        };
        Choice::lift(sides, self, &leaf, &ite)
    }

    fn cases(&self, args: &[Id], combine: fn(usize, usize) -> usize) -> usize {
        args.iter().map(|&arg| self.real(arg).leaves()).reduce(combine).unwrap_or(1)
    }

    /// The arguments as choices with at most `most` cases together. The largest get variables.
    fn operands(
        &mut self,
        args: &[Id],
        combine: fn(usize, usize) -> usize,
        most: usize,
        dag: &Dag,
    ) -> Outcome<Operands> {
        if self.cases(args, combine) > most {
            let mut by_size = args.to_vec();
            by_size.sort_by_cached_key(|&arg| self.real(arg).leaves());
            let mut cases = None;
            for arg in by_size {
                let with = |leaves| cases.map_or(leaves, |cases| combine(cases, leaves));
                if with(self.real(arg).leaves()) > most {
                    self.named(arg, dag)?;
                }
                cases = Some(with(self.real(arg).leaves()));
            }
        }
        Ok(args.iter().map(|&arg| self.real(arg).addends()[0].clone()).collect())
    }

    /// The term as one polynomial, which it stays from now on.
    pub(super) fn named(&mut self, id: Id, dag: &Dag) -> Outcome<Term> {
        let real = self.real(id).clone();
        if let Real::Choice(Choice::Leaf(term)) = real {
            return Ok(term);
        }
        // It is whole anyway, and saying so helps only where integers are searched for.
        let sort = if self.has_integers { dag.sort(id) } else { Sort::Real };
        let terms: Vec<Term> = real
            .addends()
            .iter()
            .map(|addend| self.variable_for(addend, sort))
            .collect::<Outcome<_>>()?;
        let term = self.sat.theory.sum(&terms)?;
        self.replace_real(id, term);
        Ok(term)
    }

    pub(super) fn variable_for(&mut self, choice: &Choice, sort: Sort) -> Outcome<Term> {
        if let Choice::Leaf(term) = choice {
            return Ok(*term);
        }
        let variable = self.new_var(sort)?;
        let definition =
            self.compare_choices(&[Choice::Leaf(variable), choice.clone()], Relation::Eq)?;
        self.clauses.assert(definition);
        // Its bounds hold before any choice is made.
        let mut numbers = Vec::new();
        for term in choice.terms() {
            let Some(number) = self.sat.theory.number_of(term)? else { return Ok(variable) };
            numbers.push((number, term));
        }
        sort_by(&mut numbers, |a, b| a.0.cmp(&b.0));
        for (relation, (_, end)) in
            [(Relation::Ge, &numbers[0]), (Relation::Le, &numbers[numbers.len() - 1])]
        {
            let bound = self.compare(variable, relation, *end)?;
            self.clauses.assert(bound);
        }
        Ok(variable)
    }

    fn is_nonzero_number(&self, id: Id) -> Outcome<bool> {
        let Real::Choice(Choice::Leaf(term)) = self.real(id) else { return Ok(false) };
        Ok(self.sat.theory.constant_sign(*term)?.is_some_and(Ordering::is_ne))
    }

    /// Whether they are sums of choices between numbers, and not too long together.
    fn are_tallies(&self, args: &[Id]) -> Outcome<bool> {
        for &arg in args {
            if let Real::Choice(choice) = self.real(arg) {
                for term in choice.terms() {
                    if self.sat.theory.constant_sign(term)?.is_none() {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(args.iter().map(|&arg| self.real(arg).addends().len()).sum::<usize>() <= MOST_ADDENDS)
    }

    fn compare_tallies(&mut self, sides: [Id; 2], relation: Relation) -> Outcome<Option<Edge>> {
        let (mut difference, mut negated) = (Vec::<Addend>::new(), Vec::<Addend>::new());
        for (side, is_left) in sides.into_iter().zip([true, false]) {
            for choice in self.real(side).clone().addends() {
                let mut addend = Addend::new();
                for (condition, term) in choice.cases(&mut self.clauses.circuit) {
                    addend
                        .extend(self.sat.theory.number_of(term)?.map(|number| (condition, number)));
                }
                let opposite =
                    addend.iter().map(|(condition, number)| (*condition, -number)).collect();
                let (own, other) = if is_left { (addend, opposite) } else { (opposite, addend) };
                difference.push(own);
                negated.push(other);
            }
        }
        let circuit = &mut self.clauses.circuit;
        let mut below = |sum: &[Addend], strict| pseudo_boolean::is_negative(sum, strict, circuit);
        Ok(match relation {
            Relation::Lt | Relation::Le => below(&difference, relation == Relation::Lt),
            Relation::Gt | Relation::Ge => below(&negated, relation == Relation::Gt),
            Relation::Eq => {
                let halves = below(&difference, false).zip(below(&negated, false));
                halves.map(|halves| circuit.and(<[Edge; 2]>::from(halves)))
            }
        })
    }
}
