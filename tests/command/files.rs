//! Files as people save them, and files far larger than usual.

use std::process::{Command, Stdio};

use crate::{answers, feed, run};

const CLEAN: &str = "; Größe\n(set-logic QF_NRA)\n(declare-const |größe| Real)\n\
    (assert (= (* 1000 |größe|) (- 1.5))) ; the end\n(check-sat)\n(get-model)\n";

#[test]
fn every_way_of_saving_gives_the_same_answer() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{CLEAN}");
    let variants: [Vec<u8>; 16] = [
        CLEAN.into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.chars().map(|c| c as u8).collect(),
        CLEAN.trim_end().into(),
        CLEAN.replace("(set-logic QF_NRA)", "").into(),
        CLEAN.replace("QF_NRA", "ALL").into(),
        CLEAN.replace('|', "").into(),
        CLEAN.replace("(- 1.5)", "-1.5").replace("1000", "1000.").into(),
        CLEAN.replace("(* 1000 |größe|)", "(/ |größe| 1e-3)").into(),
        format!("(set-info :note \"joined\")\n{marked}\x1a").into(),
    ];
    for (index, variant) in variants.iter().enumerate() {
        let expected = "sat ( (define-fun |größe| () Real (- (/ 3.0 2000.0))) )";
        assert_eq!(answers(&[], variant), expected, "variant {index}");
    }
}

#[test]
fn lines_are_counted_whatever_ends_them() {
    for end in ["\n", "\r\n", "\r"] {
        let run = run(&[], ["; one", "", "(assert", "  nothing)"].join(end));
        assert!(run.out.starts_with("(error \"line 4 column 3:"), "{}", run.out);
    }
}

#[test]
fn a_file_cut_short_anywhere_gets_no_wrong_answer() {
    let script =
        "(declare-const |a b| Real) (set-info :x \"s\") (assert (< (* |a b| |a b|) 0)) (check-sat)";
    for cut in 0..script.len() {
        let run = run(&[], &script[..cut]);
        let is_whole = script[..cut].matches('(').count() == script[..cut].matches(')').count();
        assert_eq!(run.out.is_empty(), is_whole, "{cut}: {}", run.out);
        assert!(is_whole || run.out.contains("cut short") && run.status == 1, "{cut}: {}", run.out);
    }
}

#[test]
fn a_model_reads_in_again() {
    let names =
        ["|a b|", "|1|", "|-1.5|", "||", "|let|", "|assert|", "|(;|", "|:k|", "|变量|", "x.y!0"];
    let declarations: String =
        names.iter().map(|name| format!("(declare-const {name} Real)")).collect();
    let assertion = format!("(assert (< 1 {} 2))", names.join(" "));
    let run = run(&["--model"], format!("{declarations} {assertion} (check-sat)"));
    let model = run.out.strip_prefix("sat\n(").and_then(|rest| rest.strip_suffix(")\n")).unwrap();
    assert!(
        names.iter().all(|name| model.contains(&format!("(define-fun {name} () Real"))),
        "{model}"
    );
    assert_eq!(answers(&[], format!("{model} {assertion} (check-sat)")), "sat");
}

/// Runs with a stack of 512 KiB, and with CPU time and memory for linear work only.
fn answer_in_little_room(script: &str) -> String {
    let mut command = Command::new("sh");
    let caps = "ulimit -s 512; ulimit -t 60; ulimit -v 2000000; exec \"$0\" --check-model";
    command.args(["-c", caps, env!("CARGO_BIN_EXE_realprop")]);
    let run = feed(command.stdin(Stdio::piped()).stdout(Stdio::piped()), script.as_bytes());
    run.out.chars().take(200).collect()
}

#[test]
fn two_hundred_thousand_nested_terms() {
    const DEPTH: usize = 200_000;
    let nest = |open: &str, core: &str, close: &str| {
        [&open.repeat(DEPTH), core, &close.repeat(DEPTH)].concat()
    };
    let assertions = [
        format!("(= {} 0)", nest("(+ 1 ", "x", ")")),
        nest("(not ", "p", ")"),
        format!("(and p {})", nest("(or (not p) (and q ", "(> x 0)", "))")),
        nest("(let ((x (- x 1))) ", "(> x 0)", ")"),
        nest("(let ((p (and p (or p q)))) ", "p", ")"),
    ];
    for assertion in assertions {
        let script = format!(
            "(declare-const x Real) (declare-const p Bool) (declare-const q Bool) (assert {assertion}) (check-sat)"
        );
        assert_eq!(answer_in_little_room(&script), "sat\n", "{}", &assertion[..40]);
    }
}

#[test]
fn a_nested_sum_of_a_hundred_thousand_products() {
    let declarations: String = (0..500).map(|at| format!("(declare-const v{at} Real)")).collect();
    let sum: String =
        (0..100_000).map(|at| format!("(+ (* v{} v{}) ", at % 250, 250 + at / 400)).collect();
    let script =
        format!("{declarations} (assert (= {sum} 0{} 0)) (check-sat)", ")".repeat(100_000));
    assert_eq!(answer_in_little_room(&script), "sat\n");
}

#[test]
fn what_would_explode_is_refused() {
    let squarings =
        format!("(assert {}(> x 0){})", "(let ((x (* x x))) ".repeat(60), ")".repeat(60));
    let doubling = |at| format!("(define-fun f{} ((x Real)) Real (f{at} (f{at} x)))", at + 1);
    let functions = format!(
        "(define-fun f0 ((x Real)) Real (+ x 1)) {}",
        (0..60).map(doubling).collect::<String>()
    );
    for script in [squarings, functions] {
        let answer = answer_in_little_room(&format!("(declare-const x Real) {script}"));
        assert!(answer.starts_with("(error") && answer.contains("too large"), "{answer}");
    }
}
