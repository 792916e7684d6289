//! The operators of the theories Core and Reals, in terms of the graph's few.

use super::{Dag, Id, Op, Relation, Sort};
use crate::failure::Outcome;

/// `distinct` is quadratic in its arguments.
const MAX_DISTINCT: usize = 2_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Not,
    And,
    Or,
    Xor,
    Implies,
    Equal,
    Distinct,
    Ite,
    Compare(Relation),
    Plus,
    Minus,
    Times,
    Divide,
    Power,
    Abs,
    ToReal,
}

impl Operator {
    pub fn named(name: &str) -> Option<Operator> {
        Some(match name {
            "not" => Operator::Not,
            "and" => Operator::And,
            "or" => Operator::Or,
            "xor" => Operator::Xor,
            "=>" => Operator::Implies,
            "=" => Operator::Equal,
            "distinct" => Operator::Distinct,
            "ite" => Operator::Ite,
            "<" => Operator::Compare(Relation::Lt),
            "<=" => Operator::Compare(Relation::Le),
            ">=" => Operator::Compare(Relation::Ge),
            ">" => Operator::Compare(Relation::Gt),
            "+" => Operator::Plus,
            "-" => Operator::Minus,
            "*" => Operator::Times,
            "/" => Operator::Divide,
            "^" => Operator::Power,
            "abs" => Operator::Abs,
            "to_real" => Operator::ToReal,
            _ => return None,
        })
    }

    /// The least and the greatest number of arguments.
    pub fn arity(self) -> (usize, usize) {
        use Operator::*;
        match self {
            And | Or => (0, usize::MAX),
            Not | Abs | ToReal => (1, 1),
            Plus | Minus | Times | Xor => (1, usize::MAX),
            Power => (2, 2),
            Implies | Equal | Distinct | Compare(_) | Divide => (2, usize::MAX),
            Ite => (3, 3),
        }
    }

    /// The sort that argument `index` must have.
    pub fn sort_at(self, index: usize, args: &[Id], dag: &Dag) -> Sort {
        use Operator::*;
        match self {
            Not | And | Or | Xor | Implies => Sort::Bool,
            Compare(_) | Plus | Minus | Times | Divide | Power | Abs | ToReal => Sort::Real,
            Equal | Distinct => dag.sort(args[0]),
            Ite if index == 0 => Sort::Bool,
            Ite => dag.sort(args[1]),
        }
    }

    /// The arguments must be right in number and sort.
    pub fn apply(self, args: &[Id], dag: &mut Dag) -> Outcome<Id> {
        Ok(match self {
            Operator::Not => dag.make(Op::Not, args),
            Operator::And => dag.make(Op::And, args),
            Operator::Or => dag.make(Op::Or, args),
            Operator::Ite => dag.make(Op::Ite, args),
            Operator::Plus => dag.make(Op::Add, args),
            Operator::Times => dag.make(Op::Mul, args),
            Operator::Power => dag.make(Op::Pow, args),
            Operator::ToReal => args[0],
            Operator::Xor => {
                args[1..].iter().fold(args[0], |left, &right| differ(left, right, dag))
            }
            Operator::Divide => args[1..].iter().fold(args[0], |a, &b| dag.make(Op::Div, &[a, b])),
            Operator::Minus if args.len() == 1 => dag.make(Op::Neg, args),
            Operator::Minus => negating(Op::Add, args, Op::Neg, 0, dag),
            Operator::Implies => negating(Op::Or, args, Op::Not, args.len() - 1, dag),
            Operator::Equal => chain(equality(args[0], dag), args, dag),
            Operator::Compare(relation) => chain(Op::Compare(relation), args, dag),
            Operator::Distinct => distinct(args, dag)?,
            Operator::Abs => {
                let (zero, negated) =
                    (dag.make(Op::Number("0".into()), &[]), dag.make(Op::Neg, args));
                let is_negative = dag.make(Op::Compare(Relation::Lt), &[args[0], zero]);
                dag.make(Op::Ite, &[is_negative, negated, args[0]])
            }
        })
    }
}

/// Applies `op` to the arguments, all but one of them under `negation`.
fn negating(op: Op, args: &[Id], negation: Op, spared: usize, dag: &mut Dag) -> Id {
    let negate = |(at, &arg)| if at == spared { arg } else { dag.make(negation.clone(), &[arg]) };
    let args: Vec<Id> = args.iter().enumerate().map(negate).collect();
    dag.make(op, &args)
}

fn equality(side: Id, dag: &Dag) -> Op {
    match dag.sort(side) {
        Sort::Bool => Op::Iff,
        Sort::Real => Op::Compare(Relation::Eq),
    }
}

fn differ(left: Id, right: Id, dag: &mut Dag) -> Id {
    let equal = dag.make(equality(left, dag), &[left, right]);
    dag.make(Op::Not, &[equal])
}

fn chain(op: Op, args: &[Id], dag: &mut Dag) -> Id {
    if args.len() == 2 {
        return dag.make(op, args);
    }
    let links: Vec<Id> = args.windows(2).map(|pair| dag.make(op.clone(), pair)).collect();
    dag.make(Op::And, &links)
}

fn distinct(args: &[Id], dag: &mut Dag) -> Outcome<Id> {
    if args.len() > MAX_DISTINCT {
        return Err(format!("too large: 'distinct' has over {MAX_DISTINCT} arguments").into());
    }
    let mut pairs = Vec::new();
    for (at, &left) in args.iter().enumerate() {
        pairs.extend(args[at + 1..].iter().map(|&right| differ(left, right, dag)));
    }
    Ok(dag.make(Op::And, &pairs))
}
