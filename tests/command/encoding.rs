//! The size of the clause encoding.

use crate::run;

/// The variables beyond those of `a` to `f`, and the clauses.
fn size(assertions: &str) -> (u64, u64) {
    let declare = |name| format!("(declare-const {name} Bool) (assert (or {name} (not {name})))");
    let declarations: String = "abcdef".chars().map(declare).collect();
    let run = run(
        &["--stats"],
        format!("(declare-const x Real) {declarations} {assertions} (check-sat)"),
    );
    assert_eq!(run.out, "sat\n");
    (run.statistic("sat.vars") - 6, run.statistic("sat.clauses"))
}

#[test]
fn clauses_stay_clauses() {
    assert_eq!(size("(assert (and a (and (or b (or c d)) (not (or e (and f b))))))"), (0, 4));
    assert_eq!(size("(assert (=> (and a b) c (not (and d e))))"), (0, 1));
    assert_eq!(size("(assert (= a (and b c d)))"), (0, 4));
}

#[test]
fn constants_and_known_facts_fold_away() {
    assert_eq!(size("(assert (or a (< 1 2))) (assert (ite (> (- x x) 0) b (or c false)))"), (0, 1));
    assert_eq!(size("(assert a) (assert (or a b)) (assert (and a (=> a (and c d))))"), (0, 3));
}

#[test]
fn forms_of_one_constraint_share_a_variable() {
    assert_eq!(
        size("(assert (or a (< x 1))) (assert (or b (>= (* 2 x) 2))) (assert (or c (> 1 x)))"),
        (1, 3)
    );
}

#[test]
fn a_conjunction_is_distributed_only_where_that_is_no_larger() {
    assert_eq!(size("(assert (or a (and b c d e f)))"), (0, 5));
    assert_eq!(size("(assert (or a b (and c d e)))"), (0, 3));
    assert_eq!(size("(assert (or a b (and c d e f)))"), (1, 5));
}

#[test]
fn a_shared_gate_is_defined_once_in_each_polarity_that_is_used() {
    assert_eq!(size("(assert (or a (and d e f))) (assert (or b (and f e d)))"), (1, 5));
    assert_eq!(size("(assert (or a (and d e f))) (assert (or b (not (and d e f))))"), (1, 6));
}

#[test]
fn only_a_push_brings_an_activation_literal() {
    assert_eq!(size("(assert (! (and a b) :named both))"), (0, 2));
    assert_eq!(size("(push 1) (assert (and a b))"), (1, 2));
}
