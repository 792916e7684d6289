//! The safe Rust API: terms without text, the assertion stack, and exact values.
//!
//! `cargo run --example stack --no-default-features`

use realprop::{Answer, Error, Relation, Solver};

fn main() -> Result<(), Error> {
    let mut solver = Solver::new();
    let (x, y, one) = (solver.var("x"), solver.var("y"), solver.number("1")?);
    let squares = [solver.pow(x, 2)?, solver.pow(y, 2)?, solver.neg(one)?];
    let circle = solver.sum(&squares)?;
    solver.define(1, circle, Relation::Eq)?;
    solver.define_parsed(2, "y = x^2")?;
    solver.define_parsed(3, "x*y > 1")?;

    solver.push(1)?;
    solver.push(2)?;
    assert_eq!(solver.check(), Answer::Sat);
    let value = solver.value(y)?;
    let (coefficients, index) = value.minimal_polynomial(&mut solver)?;
    println!("y is root {index} of {coefficients:?}, about {:.6}", value.to_f64(&mut solver)?);

    solver.push(3)?;
    assert_eq!(solver.check(), Answer::Unsat);
    println!("conflict: {:?}", solver.conflict()?.0);
    Ok(())
}
