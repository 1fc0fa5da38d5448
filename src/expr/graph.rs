//! The expression graph that users and readers build.

use std::sync::Arc;

/// A function of columns and parameters. Clones share their subexpressions.
///
/// Numbers, columns and parameters convert into expressions, and `+ - * /` and `sum` combine them.
#[derive(Clone)]
pub struct Expr(Arc<Shared>);

struct Shared {
    node: Node,
    varies: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unary {
    Negate,
    Abs,
    Sqrt,
    Exp,
    Log,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    /// 1 / (1 + exp(-x))
    Logistic,
    Floor,
    Ceil,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Atan2,
    Min,
    Max,
    /// Comparisons give 1 or 0.
    Less,
    LessOrEqual,
    Equal,
}

pub(crate) enum Node {
    Constant(f64),
    /// The key means nothing here; the model packs a column into it.
    Variable(u64),
    Parameter(u32),
    Unary(Unary, Expr),
    Binary(Binary, [Expr; 2]),
    Sum(Vec<Expr>),
    /// The second operand where the first is not zero, else the third.
    If([Expr; 3]),
}

impl Node {
    pub(crate) fn operands(&self) -> &[Expr] {
        match self {
            Node::Constant(_) | Node::Variable(_) | Node::Parameter(_) => &[],
            Node::Unary(_, operand) => std::slice::from_ref(operand),
            Node::Binary(_, operands) => operands,
            Node::Sum(operands) => operands,
            Node::If(operands) => operands,
        }
    }
}

macro_rules! functions {
    ($($name:ident $op:ident $doc:literal,)*) => {$(
        #[doc = $doc]
        pub fn $name(self) -> Expr {
            Expr::new(Node::Unary(Unary::$op, self))
        }
    )*};
}

impl Expr {
    pub(crate) fn new(node: Node) -> Self {
        let varies = matches!(node, Node::Variable(_)) || node.operands().iter().any(Expr::varies);
        Self(Arc::new(Shared { node, varies }))
    }

    pub(crate) fn node(&self) -> &Node {
        &self.0.node
    }

    /// Whether it holds a variable.
    pub(crate) fn varies(&self) -> bool {
        self.0.varies
    }

    /// The value of an expression that is a plain number.
    pub(crate) fn number(&self) -> Option<f64> {
        if let Node::Constant(value) = self.node() { Some(*value) } else { None }
    }

    /// Equal for clones of one expression, so that a walk can visit a shared part once.
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }

    /// Calls `visit` once on each distinct node under `roots`, operands first, without recursion.
    pub(crate) fn walk<'a>(roots: impl IntoIterator<Item = &'a Expr>, visit: impl FnMut(&'a Expr)) {
        Self::walk_within(roots, |_| true, visit);
    }

    /// The same, but it goes on to the operands only of those nodes that it `enters`.
    pub(crate) fn walk_within<'a>(
        roots: impl IntoIterator<Item = &'a Expr>,
        enters: impl Fn(&Expr) -> bool,
        mut visit: impl FnMut(&'a Expr),
    ) {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut stack = Vec::new();
        for root in roots {
            stack.push((root, false));
            while let Some((expr, operands_done)) = stack.pop() {
                if operands_done {
                    visit(expr);
                } else if seen.insert(expr.address()) {
                    stack.push((expr, true));
                    let operands = if enters(expr) { expr.node().operands() } else { &[] };
                    stack.extend(operands.iter().rev().map(|operand| (operand, false)));
                }
            }
        }
    }

    /// This expression to a power. A constant exponent allows a negative base.
    pub fn pow(self, exponent: impl Into<Expr>) -> Expr {
        Expr::new(Node::Binary(Binary::Power, [self, exponent.into()]))
    }

    /// The greater of two. Like the other kinks, it is solved exactly where the model pushes against it.
    pub fn max(self, other: impl Into<Expr>) -> Expr {
        Expr::new(Node::Binary(Binary::Max, [self, other.into()]))
    }

    /// The lesser of two.
    pub fn min(self, other: impl Into<Expr>) -> Expr {
        Expr::new(Node::Binary(Binary::Min, [self, other.into()]))
    }

    /// The positive part: the greater of this and 0.
    pub fn pos(self) -> Expr {
        self.max(0.0)
    }

    functions! {
        abs Abs "The absolute value.",
        sqrt Sqrt "The square root.",
        exp Exp "The exponential.",
        ln Log "The natural logarithm.",
        sin Sin "The sine.",
        cos Cos "The cosine.",
        tanh Tanh "The hyperbolic tangent.",
    }
}

/// Long chains of operators would overflow the stack if each node dropped its operands.
impl Drop for Expr {
    fn drop(&mut self) {
        fn detach(expr: &mut Expr, orphans: &mut Vec<Expr>) {
            let Some(Shared { node, .. }) = Arc::get_mut(&mut expr.0) else { return };
            match std::mem::replace(node, Node::Constant(0.0)) {
                Node::Unary(_, operand) => orphans.push(operand),
                Node::Binary(_, operands) => orphans.extend(operands),
                Node::Sum(operands) => orphans.extend(operands),
                Node::If(operands) => orphans.extend(operands),
                Node::Constant(_) | Node::Variable(_) | Node::Parameter(_) => {}
            }
        }
        let mut orphans = Vec::new();
        detach(self, &mut orphans);
        while let Some(mut orphan) = orphans.pop() {
            detach(&mut orphan, &mut orphans);
        }
    }
}

impl std::fmt::Debug for Expr {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Expr").finish_non_exhaustive()
    }
}

impl From<f64> for Expr {
    fn from(value: f64) -> Self {
        Expr::new(Node::Constant(value))
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $op:ident,)*) => {$(
        impl<T: Into<Expr>> std::ops::$trait<T> for Expr {
            type Output = Expr;
            fn $method(self, other: T) -> Expr {
                Expr::new(Node::Binary(Binary::$op, [self, other.into()]))
            }
        }

        impl std::ops::$trait<Expr> for f64 {
            type Output = Expr;
            fn $method(self, other: Expr) -> Expr {
                Expr::new(Node::Binary(Binary::$op, [self.into(), other]))
            }
        }
    )*};
}

operators! { Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide, }

impl std::ops::Neg for Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        Expr::new(Node::Unary(Unary::Negate, self))
    }
}

impl std::iter::Sum for Expr {
    fn sum<I: Iterator<Item = Expr>>(terms: I) -> Expr {
        Expr::new(Node::Sum(terms.collect()))
    }
}
