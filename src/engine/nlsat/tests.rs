use super::*;
use crate::budget::Limits;
use crate::engine::Resources;
use crate::engine::cad::Cad;
use crate::formula::testing::{constraints, random_constraint};

fn random_stack(
    random: &mut Random,
    vars: usize,
    length: usize,
    resources: &mut Resources,
) -> Vec<Constraint> {
    let all = std::iter::repeat_with(|| random_constraint(random, vars, 3, &mut resources.store));
    all.filter(|constraint| constraint.constant().is_none()).take(length).collect()
}

/// Checks a model exactly and a conflict with CAD, and tells which it was.
fn is_sat(verdict: Verdict, stack: &[Constraint], resources: &mut Resources) -> bool {
    match verdict {
        Verdict::Sat(point) => {
            assert!(
                stack.iter().all(|c| c.holds_at(&point, &resources.budget) == Ok(true)),
                "{stack:?}"
            );
            true
        }
        Verdict::Unsat(core) => {
            let core: Vec<_> = core.iter().map(|&at| stack[at].clone()).collect();
            let second = Cad::default().check(&core, &mut resources.context());
            assert!(matches!(second, Ok(Verdict::Unsat(_))), "{core:?} has the model {second:?}");
            false
        }
        Verdict::Outside(reason) => panic!("{reason}"),
    }
}

fn decide(texts: &[&str]) -> bool {
    let mut resources = Resources::default();
    let stack = constraints(texts, &mut resources.store);
    let verdict = Nlsat::default().check(&stack, &mut resources.context()).unwrap();
    is_sat(verdict, &stack, &mut resources)
}

#[test]
fn the_papers_examples_are_decided() {
    assert!(decide(&["x^2+y^2 < 1", "-4xy-4x+y-1 > 0"]));
    assert!(decide(&["x^2+y^2 = 1", "-4xy-4x+y-1 = 0", "x < 0"]));
    assert!(!decide(&["x^2+y^2 = 1", "-4xy-4x+y-1 = 0", "x < 0", "25x > -21"]));
    assert!(!decide(&["x^2+y^2+z^2 < 1", "xyz > 1"]));
}

#[test]
fn walks_give_checked_models_and_conflicts() {
    let (mut random, mut resources) = (Random::new(1), Resources::default());
    let mut answers = [0, 0];
    for _ in 0..60 {
        let (mut engine, mut stack) = (Nlsat::default(), Vec::new());
        for _ in 0..12 {
            stack.extend(random_stack(&mut random, 3, 1, &mut resources));
            let verdict = engine.check(&stack, &mut resources.context()).unwrap();
            let sat = is_sat(verdict, &stack, &mut resources);
            answers[usize::from(sat)] += 1;
            if !sat || stack.len() > 5 {
                stack.truncate(random.below(stack.len()));
            }
        }
    }
    assert!(answers[0] > 30 && answers[1] > 30, "{answers:?}");
}

#[test]
fn stopping_at_any_tick_leaves_the_engine_sound() {
    let mut resources = Resources::default();
    let stack =
        constraints(&["x^2+y^2 = 3", "xy^3 > 1", "x^3+z^2y < -9", "y > 0"], &mut resources.store);
    for limit in (1..).step_by(97) {
        let mut engine = Nlsat::default();
        resources.store.sweep();
        resources.budget.start(Limits { ticks: Some(limit), ..Limits::default() });
        let finished = engine.check(&stack, &mut resources.context()).is_ok();
        resources.budget.start(Limits::default());
        assert!(matches!(engine.check(&stack, &mut resources.context()), Ok(Verdict::Unsat(_))));
        if finished {
            break;
        }
    }
}

#[test]
fn forgetting_keeps_the_answers() {
    let (mut random, mut resources) = (Random::new(3), Resources::default());
    let mut engine = Nlsat::default();
    for _ in 0..150 {
        let stack = random_stack(&mut random, 2, 4, &mut resources);
        engine.idle_limit = 0;
        let verdict = engine.check(&stack, &mut resources.context()).unwrap();
        is_sat(verdict, &stack, &mut resources);
    }
    assert!(resources.stats.nlsat_forgotten > 0);
}
