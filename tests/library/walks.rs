//! Seeded walks of push, check and pop, against a new solver on the same stack.

use realprop::{Answer, ConflictSize, Solver};

use crate::oracle::{Atom, assert_conflict, assert_model, describe, is_satisfiable};
use crate::random::{Random, seeds};

fn walk(seed: u64, size: (&str, ConflictSize), counts: &mut [usize; 2]) {
    let random = &mut Random(seed);
    let vars = 1 + random.below(3);
    let (mut solver, mut atoms, mut stack) = (Solver::new(), Vec::<Atom>::new(), Vec::new());
    solver.set_option("conflict", size.0).unwrap();
    for _ in 0..25 {
        if atoms.len() < 3 || random.one_in(3) {
            // Now and then a second variable stands for the same constraint.
            let repeats = !atoms.is_empty() && random.one_in(8);
            atoms.push(if repeats { random.pick(&atoms) } else { Atom::random(vars, random) });
            solver.define_parsed(atoms.len() as i32, &atoms[atoms.len() - 1].text()).unwrap();
        }
        if stack.len() >= 6 || random.one_in(4) {
            let count = random.below(stack.len() + 1);
            solver.pop(count).unwrap();
            stack.truncate(stack.len() - count);
        } else {
            stack.push(random.between(1, atoms.len() as i32) * random.pick(&[1, -1]));
            solver.push(stack[stack.len() - 1]).unwrap();
        }
        assert_eq!(solver.depth(), stack.len());
        if random.one_in(4) {
            continue;
        }
        let expected = is_satisfiable(&atoms, &stack);
        let answer = if expected { Answer::Sat } else { Answer::Unsat };
        assert_eq!(solver.check(), answer, "seed {seed}: {:?}", describe(&atoms, &stack));
        counts[usize::from(expected)] += 1;
        if expected {
            assert_model(&mut solver, &atoms, &stack);
        } else {
            let (conflict, guarantee) = solver.conflict().unwrap();
            assert!(guarantee >= size.1, "seed {seed}: only {guarantee:?}");
            assert_guarantee(&atoms, &stack, conflict, guarantee);
        }
    }
}

fn assert_guarantee(atoms: &[Atom], stack: &[i32], conflict: &[i32], guarantee: ConflictSize) {
    assert!(conflict.iter().all(|lit| stack.contains(lit)));
    assert_conflict(atoms, conflict);
    let pool = match guarantee {
        ConflictSize::Small => return,
        ConflictSize::Minimal => conflict,
        ConflictSize::Minimum => stack,
    };
    for mask in
        (0u32..1 << pool.len()).filter(|mask| mask.count_ones() as usize + 1 == conflict.len())
    {
        let part: Vec<i32> =
            (0..pool.len()).filter(|at| mask >> at & 1 == 1).map(|at| pool[at]).collect();
        assert!(is_satisfiable(atoms, &part), "{guarantee:?}, but {:?}", describe(atoms, &part));
    }
}

fn walks(count: u64, size: (&str, ConflictSize)) {
    let mut counts = [0, 0];
    seeds(count).for_each(|seed| walk(seed, size, &mut counts));
    assert!(seeds(count).count() < 10 || counts.iter().all(|&count| count > 20), "{counts:?}");
}

#[test]
fn walks_agree_with_a_new_solver() {
    walks(100, ("small", ConflictSize::Small));
}

#[test]
fn minimal_conflicts_have_no_literal_to_spare() {
    walks(30, ("minimal", ConflictSize::Minimal));
}

#[test]
fn minimum_conflicts_have_no_smaller_rival() {
    walks(30, ("minimum", ConflictSize::Minimum));
}
