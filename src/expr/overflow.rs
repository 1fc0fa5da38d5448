//! The logarithm of a sum of exponentials, in a form that cannot overflow.

use super::{Copies, Expr, Node, Unary, summands};

/// The terms with the largest exponent taken out of each such sum. None if they have none.
pub(super) fn without_overflow<'a>(terms: impl Iterator<Item = &'a Expr> + Clone) -> Option<Vec<Expr>> {
    let mut has_one = false;
    Expr::walk(terms.clone(), |part| has_one = has_one || shifted(part).is_some());
    let mut copies = Copies::default();
    has_one.then(|| {
        terms.map(|term| copies.copy(term, |_, _, plain| shifted(&plain).unwrap_or(plain))).collect()
    })
}

fn shifted(part: &Expr) -> Option<Expr> {
    let (Node::Unary(Unary::Log, sum), true) = (part.node(), part.varies()) else { return None };
    let mut terms = Vec::new();
    for summand in summands(sum).into_iter().filter(|summand| summand.coefficient.number() != Some(0.0)) {
        terms.push(match summand.body.as_ref().map(Expr::node) {
            None => (summand.coefficient, Expr::from(0.0)),
            Some(Node::Unary(Unary::Exp, exponent)) => (summand.coefficient, exponent.clone()),
            Some(_) => return None,
        });
    }
    // Any shift gives the same function, and a whole one has no derivative to carry.
    let largest = terms.iter().map(|term| term.1.clone()).reduce(Expr::max)?;
    let shift = Expr::new(Node::Unary(Unary::Floor, largest));
    let scaled =
        terms.into_iter().map(|(coefficient, exponent)| coefficient * (exponent - shift.clone()).exp());
    Some(scaled.sum::<Expr>().ln() + shift)
}
