//! Systems that are unrolled over time, against running them, and sums and products of choices.

use std::collections::BTreeSet;
use std::fmt::Write;

use proptest::collection::vec;

use crate::testing::{check, lists};
use crate::{HOSTS, feed, realprop};

fn number(value: i64) -> String {
    if value < 0 { format!("(- {})", -value) } else { value.to_string() }
}

/// `target := a * target + b * other + c * target * other + d`, allowed while `target <= most`.
type Action = (usize, [i64; 4], i64);

const STEPS: usize = 5;

/// Each step takes at most one action.
fn unrolled(actions: &[Action]) -> String {
    let mut script = String::new();
    for step in 0..=STEPS {
        write!(script, "(declare-const v0_{step} Real) (declare-const v1_{step} Real)").unwrap();
    }
    for step in 0..STEPS {
        let (mut count, mut frames) =
            (String::new(), [0, 1].map(|v| format!("(= v{v}_{} v{v}_{step})", step + 1)));
        for (at, &(target, factors, most)) in actions.iter().enumerate() {
            let (taken, [a, b, c, d]) = (format!("a{at}_{step}"), factors.map(number));
            let [own, other] = [target, 1 - target].map(|v| format!("v{v}_{step}"));
            let effect = format!("(+ (* {a} {own}) (* {b} {other}) (* {c} {own} {other}) {d})");
            let next = format!("v{target}_{}", step + 1);
            writeln!(script, "(declare-const {taken} Bool)").unwrap();
            writeln!(script, "(assert (=> {taken} (and (<= {own} {most}) (= {next} {effect}))))")
                .unwrap();
            write!(count, " (ite {taken} 1 0)").unwrap();
            write!(frames[target], " {taken}").unwrap();
        }
        let [first, second] = frames;
        writeln!(script, "(assert (and (<= (+ 0{count}) 1) (or {first}) (or {second})))").unwrap();
    }
    script + "(assert (and (= v0_0 1) (= v1_0 2)))\n"
}

fn reachable(actions: &[Action]) -> BTreeSet<[i128; 2]> {
    let mut states = BTreeSet::from([[1, 2]]);
    for _ in 0..STEPS {
        for state in states.clone() {
            for &(target, factors, _) in
                actions.iter().filter(|action| state[action.0] <= action.2.into())
            {
                let (mut next, [a, b, c, d]) = (state, factors.map(i128::from));
                next[target] = a * state[target] + (b + c * state[target]) * state[1 - target] + d;
                states.insert(next);
            }
        }
    }
    states
}

#[test]
fn just_the_reachable_states_have_plans() {
    let actions = lists(4, (0..2usize, [-2..=2i64, -1..=1, -1..=1, -2..=2], 0..9i64));
    let (mut answers, mut backtracks) = (BTreeSet::new(), 0);
    check(
        24,
        (actions, vec(-6..=6i64, 6), 0..HOSTS.len() + 1, 0..3usize),
        |(mut actions, goals, host, kind)| {
            actions.iter_mut().filter(|_| kind == 0).for_each(|action| action.1[2] = 0);
            let (mut script, mut expected, states) =
                (unrolled(&actions), String::new(), reachable(&actions));
            for goal in goals {
                let gap = format!("(- v0_{STEPS} v1_{STEPS} {})", number(goal));
                writeln!(script, "(check-sat-assuming ((>= {gap} 0) (< {gap} 1)))").unwrap();
                let is_reached = states.iter().any(|state| state[0] - state[1] == goal.into());
                expected += if is_reached { "sat\n" } else { "unsat\n" };
                answers.insert(is_reached);
            }
            let flags = HOSTS.get(host).copied().unwrap_or(&["--option", "whole-formula=false"]);
            let run = feed(realprop(flags).args(["--check-model", "--stats"]), script.as_bytes());
            assert_eq!(run.out, expected, "{script}");
            backtracks = backtracks.max(run.statistic("sat.backtracks"));
        },
    );
    // Only a search of that length gets the clauses between atoms.
    assert!(answers.len() == 2 && backtracks > 100, "{backtracks}");
}

#[test]
fn a_sum_of_choices_compares_as_its_value_does() {
    const RELATIONS: [&str; 6] = ["<", "<=", "=", ">=", ">", "distinct"];
    const SWITCHES: usize = 5;
    let addends = lists(7, (0..SWITCHES, 0..SWITCHES, [-3..=3i64, -3..=3, 0..=40]));
    check(
        30,
        (addends, 0..RELATIONS.len(), -4..=8i64, 0..3usize),
        |(addends, relation, bound, wide)| {
            let addends: Vec<_> = addends
                .into_iter()
                .map(|(p, q, [a, b, c])| (p, q, [a, b, if wide == 0 { c } else { c % 2 }]))
                .collect();
            let mut script: String =
                (0..SWITCHES).map(|at| format!("(declare-const p{at} Bool)")).collect();
            let choice = |&(p, q, numbers): &(usize, usize, [i64; 3])| {
                let [a, b, c] = numbers.map(|n| format!("(/ {} 2)", number(n)));
                format!(" (ite p{p} {a} (ite p{q} {b} {c}))")
            };
            let sum: String = addends.iter().map(choice).collect();
            writeln!(script, "(assert ({} (+ 0{sum}) {}))", RELATIONS[relation], number(bound))
                .unwrap();
            let mut expected = String::new();
            for row in 0..1 << SWITCHES {
                let holds = |at: usize| row >> at & 1 == 1;
                let lits: String =
                    (0..SWITCHES).map(|at| format!("(= p{at} {})", holds(at))).collect();
                writeln!(script, "(check-sat-assuming ({lits}))").unwrap();
                let chosen = |&(p, q, [a, b, c]): &(usize, usize, [i64; 3])| {
                    if holds(p) {
                        a
                    } else if holds(q) {
                        b
                    } else {
                        c
                    }
                };
                let order = addends.iter().map(chosen).sum::<i64>().cmp(&(2 * bound));
                let truths = [
                    order.is_lt(),
                    order.is_le(),
                    order.is_eq(),
                    order.is_ge(),
                    order.is_gt(),
                    order.is_ne(),
                ];
                expected += if truths[relation] { "sat\n" } else { "unsat\n" };
            }
            assert_eq!(feed(&mut realprop(&[]), script.as_bytes()).out, expected, "{script}");
        },
    );
}

#[test]
fn a_chosen_factor_makes_its_products_linear_before_any_final_check() {
    const MONOMIALS: [&str; 6] = ["a x", "a y", "b x", "a b y", "b b y", "x 1"];
    let rows = vec((vec(-2..=2i64, MONOMIALS.len()), -1..=4i64), 3..7);
    let mut answers = BTreeSet::new();
    check(30, ([-2..=2i64, -2..=2, -2..=2, -2..=2], rows), |(choices, rows)| {
        let mut script = ["a", "b", "x", "y"].map(|v| format!("(declare-const {v} Real)")).concat();
        let [a1, a2, b1, b2] = choices.map(number);
        write!(script, "(assert (or (= a {a1}) (= a {a2}))) (assert (or (= b {b1}) (= b {b2})))")
            .unwrap();
        for (factors, floor) in rows {
            let term = |(factor, monomial)| format!(" (* {} {monomial})", number(factor));
            let sum: String = factors.into_iter().zip(MONOMIALS).map(term).collect();
            write!(script, "(assert (> (+{sum}) {}))", number(floor)).unwrap();
        }
        script += "(check-sat)";
        let expected = feed(&mut realprop(&["--engine", "cad"]), script.as_bytes()).out;
        let plain = ["--no-shared-clauses", "--no-fresh-vars", "--check-model", "--stats"];
        let run = feed(&mut realprop(&plain), script.as_bytes());
        assert_eq!(run.out, expected, "{script}");
        assert_eq!(run.statistic("checks"), u64::from(expected == "sat\n"), "{script}");
        answers.insert(expected);
    });
    assert_eq!(answers.len(), 2);
}
