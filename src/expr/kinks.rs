//! The places where an expression is the greatest, or the least, of several branches.

use super::{Binary, Expr, Node, Unary};
use rustc_hash::{FxHashMap, FxHashSet};

/// `abs` has the branches x and -x. A square root has itself and 0, which meet at the apex of a norm.
pub(crate) struct Kink {
    pub expr: Expr,
    /// 1 for the greatest of the branches, and -1 for the least.
    pub sign: f64,
    pub branches: Vec<Expr>,
}

impl Kink {
    /// The kinks that hold a variable, inner ones first. A maximum of maxima that nothing else uses is one.
    pub fn all<'a>(roots: impl IntoIterator<Item = &'a Expr> + Clone) -> Vec<Self> {
        let mut uses = FxHashMap::<usize, u32>::default();
        let (mut found, mut nested) = (Vec::new(), FxHashSet::default());
        roots.clone().into_iter().for_each(|root| *uses.entry(root.address()).or_default() += 1);
        Expr::walk_within(roots, Expr::varies, |part| {
            found.extend(sign(part).map(|sign| (part, sign)));
            for operand in part.node().operands().iter().filter(|operand| extremum(operand).is_some()) {
                *uses.entry(operand.address()).or_default() += 1;
                nested.extend((extremum(operand) == extremum(part)).then(|| operand.address()));
            }
        });
        let is_merged = |part: &Expr| nested.contains(&part.address()) && uses[&part.address()] == 1;
        let kink = |(expr, sign): (&Expr, f64)| {
            let mut branches = Vec::new();
            match expr.node() {
                Node::Unary(Unary::Abs, x) => branches.extend([x.clone(), -x.clone()]),
                _ if extremum(expr).is_none() => branches.extend([expr.clone(), 0.0.into()]),
                node => Expr::walk_within(node.operands(), is_merged, |part| {
                    branches.extend((!is_merged(part)).then(|| part.clone()));
                }),
            }
            Self { expr: expr.clone(), sign, branches }
        };
        found.into_iter().filter(|(part, _)| !is_merged(part)).map(kink).collect()
    }

    pub fn is_root(&self) -> bool {
        self.branches[0].address() == self.expr.address()
    }
}

fn extremum(part: &Expr) -> Option<f64> {
    match part.node() {
        Node::Binary(Binary::Max, _) if part.varies() => Some(1.0),
        Node::Binary(Binary::Min, _) if part.varies() => Some(-1.0),
        _ => None,
    }
}

fn sign(part: &Expr) -> Option<f64> {
    match part.node() {
        _ if !part.varies() => None,
        Node::Unary(Unary::Abs | Unary::Sqrt, _) => Some(1.0),
        Node::Binary(Binary::Power, [_, exponent]) if exponent.number() == Some(0.5) => Some(1.0),
        _ => extremum(part),
    }
}
