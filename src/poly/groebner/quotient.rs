//! Multiplication by a linear form `t` modulo a Gröbner basis with finitely many zeros.
//!
//! The eigenvalues of that map are the values of `t` at the zeros. Modulo a prime, the sequence
//! `ℓ(tᵏ)` for a random functional `ℓ` gives its minimal polynomial, and `ℓ(x tᵏ)` gives each variable
//! `x` as a function of `t` (Wiedemann, 1986; Bostan, Salvy and Schost, 2003). All this is a guess.

use rustc_hash::{FxHashMap, FxHashSet};
use tiny_sort::stable::{sort_by, sort_by_key};

use super::{greatest, rank};
use crate::budget::{Budget, Limited};
use crate::num::{Int, Random, Residue};
use crate::poly::limits::reserve;
use crate::poly::modular::{ModPoly, ModRing, trimmed};
use crate::poly::{Monomial, Poly, Term, Var};

/// The monomials in `vars` that no lead divides, unless there are more than `most`.
pub fn standard_monomials(
    leads: &[&Monomial],
    vars: &[Var],
    most: usize,
    budget: &Budget,
) -> Limited<Option<Vec<Monomial>>> {
    let (mut standard, mut next) = (vec![Monomial::one()], 0);
    while let Some(known) = standard.get(next).cloned() {
        next += 1;
        // Each is reached once, by its highest variable.
        for &var in
            vars.iter().filter(|&&var| known.powers().first().is_none_or(|top| top.var <= var))
        {
            budget.tick(3 + leads.len() / 2)?;
            let product = known.mul(&Monomial::power(var, 1));
            if !leads.iter().any(|lead| lead.divides(&product)) {
                standard.push(product);
            }
        }
        if standard.len() > most {
            return Ok(None);
        }
    }
    Ok(Some(standard))
}

/// Monomials are numbered: the standard ones first, and then the others in ascending order.
pub struct Quotient {
    /// Each member's leading coefficient, and its others.
    basis: Vec<(Int, Vec<Int>)>,
    dimension: usize,
    /// For each monomial that is not standard, the member that rewrites it, and into which monomials.
    rules: Vec<(usize, Vec<usize>)>,
    /// For each term of `t`, its coefficient and its products with the standard monomials.
    form: Vec<(Int, Vec<usize>)>,
    /// The numbers of 1 and of the variables.
    observed: Vec<usize>,
}

impl Quotient {
    pub fn new(
        members: &[Poly],
        standard: &[Monomial],
        vars: &[Var],
        form: &Poly,
        budget: &Budget,
    ) -> Limited<Quotient> {
        let led =
            members.iter().filter_map(|member| Some((greatest(member, None)?, member.terms())));
        let mut basis: Vec<(&Term, Vec<&Term>)> = led
            .map(|(lead, terms)| (lead, terms.iter().filter(|term| *term != lead).collect()))
            .collect();
        sort_by_key(&mut basis, |(_, tail)| tail.len());
        let times =
            |term: &Term| Vec::from_iter(standard.iter().map(|own| own.mul(&term.monomial)));
        let observed = vars.iter().map(|&var| Monomial::power(var, 1));
        let observed: Vec<_> = std::iter::once(Monomial::one()).chain(observed).collect();
        let mut open: Vec<_> =
            form.terms().iter().flat_map(times).chain(observed.clone()).collect();
        let (mut seen, mut rules) = (FxHashSet::from_iter(standard.iter().cloned()), Vec::new());
        let mut entries = 0;
        while let Some(monomial) = open.pop() {
            budget.tick(4)?;
            if !seen.insert(monomial.clone()) {
                continue;
            }
            let divides =
                |(at, member): (usize, &(&Term, _))| Some((at, monomial.div(&member.0.monomial)?));
            let (member, shift) =
                basis.iter().enumerate().find_map(divides).expect("it is not standard");
            let tail: Vec<_> =
                basis[member].1.iter().map(|term| term.monomial.mul(&shift)).collect();
            entries += tail.len();
            budget.tick(basis.len() + 8 * tail.len())?;
            reserve(entries, 2 * size_of::<Monomial>(), budget)?;
            open.extend(tail.iter().filter(|lower| !seen.contains(lower)).cloned());
            rules.push((monomial, member, tail));
        }
        sort_by(&mut rules, |a, b| rank(&a.0).cmp(&rank(&b.0)));
        let numbers: FxHashMap<&Monomial, usize> =
            standard.iter().chain(rules.iter().map(|rule| &rule.0)).zip(0..).collect();
        let numbered = |list: &[Monomial]| list.iter().map(|monomial| numbers[monomial]).collect();
        let coefficient = |term: &&Term| term.coefficient.clone();
        Ok(Quotient {
            basis: basis
                .iter()
                .map(|(lead, tail)| (coefficient(lead), tail.iter().map(coefficient).collect()))
                .collect(),
            dimension: standard.len(),
            rules: rules.iter().map(|(_, member, tail)| (*member, numbered(tail))).collect(),
            form: form
                .terms()
                .iter()
                .map(|term| (coefficient(&term), numbered(&times(term))))
                .collect(),
            observed: numbered(&observed),
        })
    }

    /// The monic, square-free `f` whose roots are the values of `t`, and then for each variable the
    /// `g` with `x = g(t) / f'(t)`, if `t` tells the zeros apart. `None` for a prime that does not do.
    pub fn image(&self, ring: ModRing, random: &mut Random) -> Limited<Option<Vec<ModPoly>>> {
        let Some(sequences) = self.sequences(ring, random)? else { return Ok(None) };
        let minimal = recurrence(&sequences[0], ring)?;
        let repeated = ring.gcd(minimal.clone(), ring.derivative(&minimal))?;
        let (eliminant, _) = ring.divide(minimal.clone(), &repeated)?;
        // Of the sequence's generating series, written over the minimal polynomial.
        let numerator = |sequence: &[Residue]| {
            ring.pay_dot(minimal.len().pow(2))?;
            let coefficient = |from: usize| ring.field.dot(minimal[from..].iter().zip(sequence));
            Ok(trimmed((1..minimal.len()).map(coefficient).collect()))
        };
        let Some(recip) = ring.recip_mod(&numerator(&sequences[0])?, &eliminant)? else {
            return Ok(None);
        };
        let scale = ring.mul_mod(&recip, &ring.derivative(&eliminant), &eliminant)?;
        let mut image = vec![eliminant];
        for sequence in &sequences[1..] {
            image.push(ring.mul_mod(&numerator(sequence)?, &scale, &image[0])?);
        }
        Ok(Some(image))
    }

    /// `ℓ(m tᵏ)` for each observed `m`, and `k` up to twice the dimension.
    fn sequences(&self, ring: ModRing, random: &mut Random) -> Limited<Option<Vec<Vec<Residue>>>> {
        let (field, mut tails) = (ring.field, Vec::new());
        for (lead, tail) in &self.basis {
            ring.budget.tick(2 + tail.len())?;
            let lead = field.int(lead);
            if lead.is_zero() {
                return Ok(None);
            }
            let tail = tail.iter().map(|coefficient| field.int(coefficient)).collect();
            tails.push(ring.scaled(tail, field.neg(field.recip(lead))));
        }
        let weights: Vec<Residue> = self.form.iter().map(|term| field.int(&term.0)).collect();
        let mut values: Vec<Residue> = (0..self.dimension).map(|_| field.random(random)).collect();
        let mut sequences = vec![Vec::new(); self.observed.len()];
        for _ in 0..2 * self.dimension {
            for (member, lower) in &self.rules {
                ring.pay_dot(lower.len())?;
                values.push(
                    field.dot(tails[*member].iter().zip(lower.iter().map(|&at| &values[at]))),
                );
            }
            sequences.iter_mut().zip(&self.observed).for_each(|(own, &at)| own.push(values[at]));
            ring.pay_dot(4 * self.dimension * weights.len())?;
            let shifted = |at: usize| {
                field.dot(weights.iter().zip(self.form.iter().map(|term| &values[term.1[at]])))
            };
            values = (0..self.dimension).map(shifted).collect();
        }
        Ok(Some(sequences))
    }
}

/// The monic polynomial of a sequence's shortest recurrence, by Berlekamp and Massey's algorithm.
fn recurrence(sequence: &[Residue], ring: ModRing) -> Limited<ModPoly> {
    let field = ring.field;
    let (mut current, mut previous) = (vec![field.one()], vec![field.one()]);
    let (mut length, mut gap, mut previous_error) = (0, 0, field.one());
    for index in 0..sequence.len() {
        ring.pay_dot(4 * current.len())?;
        gap += 1;
        let error = field.dot(current.iter().zip(sequence[..=index].iter().rev()));
        if error.is_zero() {
            continue;
        }
        let shifted = [vec![Residue::ZERO; gap], ring.scaled(previous.clone(), error)].concat();
        let next = ring.sub(ring.scaled(current.clone(), previous_error), &shifted);
        if 2 * length <= index {
            (previous, previous_error, length, gap) = (current, error, index + 1 - length, 0);
        }
        current = next;
    }
    current.resize(length + 1, Residue::ZERO);
    current.reverse();
    Ok(ring.monic(current))
}
