//! Generates sequences of C API calls, legal and illegal, runs them, and shrinks one that fails.
//!
//! A sequence runs twice, with and without its illegal calls. Since a refused call changes nothing,
//! both runs must show the same. `REALPROP_SEED=N` replays one sequence, and `REALPROP_SEEDS=N` runs
//! more of them.

mod handle;
mod host;
mod session;

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::oracle::Atom;
use crate::random::{Random, seeds};
use session::Session;

/// Numbers in a step are taken modulo what exists when it runs, so any part of a sequence is a sequence.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Define(Atom),
    Push(i32),
    Pop(usize),
    Check,
    Clause(Vec<i32>),
    /// A solve by the mock host, with the seed of its choices and its assumptions.
    Solve(u64, Vec<i32>),
    /// Sets `tick-limit`.
    Limit(u32),
    /// One of the illegal calls.
    Misuse(usize),
}

/// What the host does beyond the least.
#[derive(Clone, Copy, Debug)]
pub struct Habits {
    shares_clauses: bool,
    supplies_vars: bool,
    announces: bool,
}

fn generate(seed: u64) -> (Habits, Vec<Step>) {
    let random = &mut Random(seed);
    let shares_clauses = random.one_in(2);
    let habits = Habits {
        shares_clauses,
        supplies_vars: random.one_in(2),
        announces: shares_clauses || random.one_in(2),
    };
    let vars = 1 + random.below(3);
    let lits = |random: &mut Random, count| {
        (0..count).map(|_| random.between(1, 840) * random.pick(&[1, -1])).collect::<Vec<_>>()
    };
    let steps = (0..45).map(|at| match if at < 4 { 0 } else { random.below(24) } {
        0..2 => Step::Define(Atom::random(vars, random)),
        2..5 => Step::Push(lits(random, 1)[0]),
        5..7 => Step::Pop(random.below(60)),
        7..10 => Step::Check,
        10..14 => {
            let length = random.pick(&[1, 2, 2, 3, 3, 3]);
            Step::Clause(lits(random, length))
        }
        14..18 => {
            let count = random.below(3);
            Step::Solve(random.below(1 << 30) as u64, lits(random, count))
        }
        18 => Step::Limit(random.pick(&[0, 0, 0, 30, 300, 3000, 30_000])),
        _ => Step::Misuse(random.below(1000)),
    });
    (habits, steps.collect())
}

fn run(habits: Habits, steps: &[Step]) -> Vec<String> {
    let [misused, clean] = [true, false].map(|misuses| {
        let mut session = Session::new(habits, misuses);
        steps.iter().for_each(|step| session.take(step));
        session.transcript()
    });
    assert_eq!(misused, clean, "a refused call changed something");
    clean
}

/// Drops ever smaller runs of steps for as long as `fails` holds.
fn shrink(mut steps: Vec<Step>, fails: impl Fn(&[Step]) -> bool) -> Vec<Step> {
    let mut width = steps.len().div_ceil(2);
    while width > 0 {
        let without =
            |start: usize| [&steps[..start], &steps[steps.len().min(start + width)..]].concat();
        match (0..steps.len()).step_by(width).map(without).find(|shorter| fails(shorter)) {
            Some(shorter) => steps = shorter,
            None => width /= 2,
        }
    }
    steps
}

#[test]
fn generated_call_sequences_behave() {
    let mut shown = Vec::new();
    for seed in seeds(150) {
        let (habits, steps) = generate(seed);
        let attempt = |steps: &[Step]| catch_unwind(AssertUnwindSafe(|| run(habits, steps)));
        shown.extend(attempt(&steps).unwrap_or_else(|_| {
            let least = shrink(steps.clone(), |steps| attempt(steps).is_err());
            panic!("REALPROP_SEED={seed} fails, with {habits:?}; shrunk: {least:?}")
        }));
    }
    for event in ["check 10", "check 20", "solve 10", "solve 20", "solve 0", "reason", "clause"] {
        assert!(
            seeds(150).count() < 100 || shown.iter().any(|line| line.starts_with(event)),
            "no {event}"
        );
    }
}

#[test]
fn shrinking_leaves_only_what_the_failure_needs() {
    let needed = [Step::Pop(100), Step::Push(1000)];
    let (_, mut steps) = generate(0);
    steps.insert(7, needed[0].clone());
    steps.insert(31, needed[1].clone());
    assert_eq!(shrink(steps, |steps| needed.iter().all(|step| steps.contains(step))), needed);
}
