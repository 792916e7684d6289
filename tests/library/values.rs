//! Model values, rational and irrational.

use std::cmp::Ordering;

use realprop::{Answer, BigInt, BigRational, Error, Notation, Solver};

fn model_of(constraints: &[&str]) -> Solver {
    let mut solver = Solver::new();
    for (constraint, var) in constraints.iter().zip(1..) {
        solver.define_parsed(var, constraint).unwrap();
        solver.push(var).unwrap();
    }
    assert_eq!(solver.check(), Answer::Sat);
    solver
}

fn integers(values: &[i32]) -> Vec<BigInt> {
    values.iter().map(|&value| value.into()).collect()
}

#[test]
fn values_are_written_in_each_notation() {
    let mut solver =
        model_of(&["2*x^3 - 6*x + 1 = 0", "x > 0", "x < 1", "3*y = -7", "z^2 = 2e-60", "z < 0"]);
    let mut text =
        |name, notation| solver.value_of(name).unwrap().to_smtlib(notation, &mut solver).unwrap();
    assert_eq!(text("x", Notation::RootObject), "(root-obj (+ (* 2 (^ x 3)) (* (- 6) x) 1) 2)");
    assert_eq!(
        text("x", Notation::RootWithInterval),
        "(root-of-with-interval (coeffs 1 (- 6) 0 2) 0.0 1.0)"
    );
    assert!(text("x", Notation::Decimal).starts_with("0.16825440178102742"));
    assert_eq!(text("y", Notation::Decimal), "(- (/ 7.0 3.0))");
    let tiny = format!("(- 0.{}14142135623730950488", "0".repeat(29));
    assert!(text("z", Notation::Decimal).starts_with(&tiny));
}

#[test]
fn terms_over_irrationals_have_exact_values() {
    let solver = &mut model_of(&["a^2 = 2", "a > 0", "b^2 = 3", "b > 0", "c = a*b"]);
    let [a, b, c, unused] = ["a", "b", "c", "unused"].map(|name| solver.var(name));
    let sum = solver.sum(&[a, b]).unwrap();
    let value = solver.value(sum).unwrap();
    assert_eq!(value.minimal_polynomial(solver), Ok((integers(&[1, 0, -10, 0, 1]), 4)));
    assert_eq!(value.to_rational(solver), Ok(None));
    assert!((value.to_f64(solver).unwrap() - (2f64.sqrt() + 3f64.sqrt())).abs() < 1e-15);

    let product = solver.product(&[a, b, c]).unwrap();
    assert_eq!(
        solver.value(product).unwrap().minimal_polynomial(solver),
        Ok((integers(&[-6, 1]), 1))
    );
    let quotient = solver.quotient(b, c).unwrap();
    assert_eq!(quotient.minimal_polynomial(solver), Ok((integers(&[-1, 0, 2]), 2)));

    let root_six = solver.product(&[a, b]).unwrap();
    let zero = solver.sub(root_six, c).unwrap();
    for zero in [zero, unused] {
        let value = solver.value(zero).unwrap();
        assert_eq!((value.sign(solver), value.to_f64(solver)), (Ok(Ordering::Equal), Ok(0.0)));
        assert!(matches!(solver.quotient(a, zero), Err(Error::InvalidArgument(_))));
    }
}

#[test]
fn a_value_outlives_its_model_and_keeps_to_the_limits() {
    let solver = &mut model_of(&["x^2 = 2", "x > 0"]);
    let value = solver.value_of("x").unwrap();
    solver.pop(2).unwrap();
    assert!(matches!(solver.value_of("x"), Err(Error::WrongState(_))));

    solver.set_option("tick-limit", "1").unwrap();
    assert!(matches!(value.bounds(3000, solver), Err(Error::Stopped(_))));
    solver.set_option("tick-limit", "0").unwrap();
    assert!(matches!(value.bounds(u32::MAX, solver), Err(Error::TooLarge(_))));

    let [low, high] = value.bounds(3000, solver).unwrap();
    let two = BigRational::from_integer(2.into());
    assert!(&low * &low < two && two < &high * &high);
    assert!(high - low < two.pow(-2998));
}
