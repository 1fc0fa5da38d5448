//! AMPL's operators, by their codes, in terms of Arbora's.

use super::pieces::as_kinks;
use crate::Expr;
use crate::expr::{Binary, Node, Unary};

pub(super) enum Arity {
    Fixed(usize),
    /// The next record gives the number of operands.
    Counted,
    /// The next record gives the number of slopes; breakpoints lie between them, and a variable follows.
    Pieces,
}

/// How many operands an operator takes, or why it is refused.
pub(super) fn arity(code: i64) -> Result<Arity, String> {
    match code {
        0..=6 | 20..=24 | 28..=30 | 48 | 55..=58 | 62 | 63 | 66..=69 | 73 | 80 => Ok(Arity::Fixed(2)),
        13..=16 | 34 | 37..=47 | 49..=53 | 79 => Ok(Arity::Fixed(1)),
        35 | 72 => Ok(Arity::Fixed(3)),
        11 | 12 | 54 | 59 | 60 | 70 | 71 => Ok(Arity::Counted),
        64 => Ok(Arity::Pieces),
        61 | 65 => Err(format!("operator o{code} works on strings, which are not supported")),
        74 | 75 => Err("alldiff is not supported: Arbora solves continuous models only".into()),
        _ => Err(format!("operator o{code} is not supported")),
    }
}

/// Whether the operator has derivatives wherever it is defined.
pub(super) fn is_smooth(code: i64) -> bool {
    matches!(code, 0..=3 | 5 | 16 | 37..=54 | 79 | 80)
}

/// Whether the terms hold a jump, or a kink that cannot be lifted.
pub(super) fn has_choice<'a>(terms: impl IntoIterator<Item = &'a Expr>) -> bool {
    let mut found = false;
    Expr::walk(terms, |part| {
        found |= matches!(
            part.node(),
            Node::If(_)
                | Node::Unary(Unary::Floor | Unary::Ceil, _)
                | Node::Binary(Binary::Less | Binary::LessOrEqual | Binary::Equal, _)
        );
    });
    found
}

/// The operator on as many operands as `arity` asks for, and at least one.
pub(super) fn apply(code: i64, operands: &[Expr]) -> Expr {
    use {Binary::*, Unary::*};
    const FROM_37: [Unary; 11] = [Tanh, Tan, Sqrt, Sinh, Sin, Log10, Log, Exp, Cosh, Cos, Atanh];
    let (x, y) = (&operands[0], &operands[operands.len().min(2) - 1]);
    let (zero, one) = (|| Expr::from(0.0), || Expr::from(1.0));
    let truth = |x: &Expr| choose(x, &one(), &zero());
    let not = |x: &Expr| choose(x, &zero(), &one());
    let rest = operands[1..].iter();
    match code {
        0..=3 => binary([Add, Subtract, Multiply, Divide][code as usize], x, y),
        4 => binary(Subtract, x, &binary(Multiply, y, &truncate(&binary(Divide, x, y)))),
        5 => binary(Power, x, y),
        6 => binary(Max, &binary(Subtract, x, y), &zero()),
        11 | 12 => rest.fold(x.clone(), |best, next| binary(if code == 11 { Min } else { Max }, &best, next)),
        13..=16 => unary([Floor, Ceil, Abs, Negate][code as usize - 13], x),
        // Later operands count only where the earlier ones leave the answer open.
        20 | 71 => rest.fold(truth(x), |any, next| choose(&any, &one(), &truth(next))),
        21 | 70 => rest.fold(truth(x), |all, next| choose(&all, &truth(next), &zero())),
        22 | 68 => binary(Less, x, y),
        23 | 62 => binary(LessOrEqual, x, y),
        24 | 66 => binary(Equal, x, y),
        28 | 63 => binary(LessOrEqual, y, x),
        29 | 67 => binary(Less, y, x),
        30 | 69 => not(&binary(Equal, x, y)),
        34 => not(x),
        35 | 72 => as_kinks(x, y, &operands[2]).unwrap_or_else(|| choose(x, y, &operands[2])),
        37..=47 => unary(FROM_37[code as usize - 37], x),
        48 => binary(Atan2, x, y),
        49..=53 => unary([Atan, Asinh, Asin, Acosh, Acos][code as usize - 49], x),
        54 => sum(operands.to_vec()),
        55 => truncate(&binary(Divide, x, y)),
        56 => {
            let leading_place = unary(Floor, &unary(Log10, &unary(Abs, x)));
            let places = binary(Subtract, &binary(Subtract, y, &one()), &leading_place);
            choose(x, &at_places(x, &places, round), &zero())
        }
        57 => at_places(x, y, round),
        58 => at_places(x, y, truncate),
        59 => sum(operands.iter().map(truth).collect()),
        60 => sum(rest.map(|other| binary(Equal, x, other)).collect()),
        64 => piecewise_linear(operands),
        73 => binary(Equal, &truth(x), &truth(y)),
        79 => unary(Logistic, x),
        80 => signed_power(x, y),
        _ => unreachable!("`arity` refuses operator {code}"),
    }
}

/// Works out an operation on numbers, unless it is undefined: it may stand in a branch that is never taken.
fn folded(value: Option<f64>, node: impl FnOnce() -> Node) -> Expr {
    value.filter(|value| value.is_finite()).map_or_else(|| Expr::new(node()), Expr::from)
}

fn unary(op: Unary, x: &Expr) -> Expr {
    folded(x.number().map(|x| op.apply(x)), || Node::Unary(op, x.clone()))
}

fn binary(op: Binary, x: &Expr, y: &Expr) -> Expr {
    folded(x.number().zip(y.number()).map(|(x, y)| op.apply(x, y)), || {
        Node::Binary(op, [x.clone(), y.clone()])
    })
}

fn sum(terms: Vec<Expr>) -> Expr {
    folded(terms.iter().map(Expr::number).sum(), || Node::Sum(terms))
}

fn choose(condition: &Expr, then: &Expr, otherwise: &Expr) -> Expr {
    match condition.number() {
        Some(0.0) => otherwise.clone(),
        Some(_) => then.clone(),
        None => Expr::new(Node::If([condition, then, otherwise].map(Expr::clone))),
    }
}

/// `|x|^exponent` with the sign of `x`. At 0 it has its slope, but not its curvature, which may be infinite.
fn signed_power(x: &Expr, exponent: &Expr) -> Expr {
    use Binary::*;
    let (zero, negate) = (Expr::from(0.0), |x: &Expr| unary(Unary::Negate, x));
    let at_zero = binary(Multiply, x, &binary(LessOrEqual, exponent, &1.0.into()));
    let others = choose(&binary(Less, &zero, x), &binary(Power, x, exponent), &at_zero);
    choose(&binary(Less, x, &zero), &negate(&binary(Power, &negate(x), exponent)), &others)
}

fn truncate(x: &Expr) -> Expr {
    choose(&binary(Binary::Less, x, &0.0.into()), &unary(Unary::Ceil, x), &unary(Unary::Floor, x))
}

fn round(x: &Expr) -> Expr {
    let half = choose(&binary(Binary::Less, x, &0.0.into()), &(-0.5).into(), &0.5.into());
    truncate(&binary(Binary::Add, x, &half))
}

/// `x` cut to so many decimal places by `to_whole`.
fn at_places(x: &Expr, places: &Expr, to_whole: fn(&Expr) -> Expr) -> Expr {
    let scale = binary(Binary::Power, &10.0.into(), places);
    binary(Binary::Divide, &to_whole(&binary(Binary::Multiply, x, &scale)), &scale)
}

/// The function with these slopes between these breakpoints that is zero at zero.
fn piecewise_linear(operands: &[Expr]) -> Expr {
    use Binary::*;
    let (zero, x) = (Expr::from(0.0), &operands[operands.len() - 1]);
    let kinks = operands.windows(3).step_by(2).map(|piece| {
        let beyond = |x: &Expr| binary(Max, &binary(Subtract, x, &piece[1]), &zero);
        binary(
            Multiply,
            &binary(Subtract, &piece[2], &piece[0]),
            &binary(Subtract, &beyond(x), &beyond(&zero)),
        )
    });
    sum(kinks.chain([binary(Multiply, &operands[0], x)]).collect())
}
