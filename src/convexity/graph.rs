//! A shape's terms in a normal form: sums are flat, and parts that are written alike are one part.

use crate::expr::{Binary, Copies, Expr, Kink, Node, Unary, over, plus, summands, times};
use crate::{Column, Result, Shape, Target, memory};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// What a term of a sum, or a part, takes here and in the tables of its users.
const BYTES_AN_ITEM: f64 = 200.0;

/// A place in `Graph::parts`. Operands come before their users.
pub(crate) type Id = usize;

/// A place in `Graph::data`.
pub(crate) type Datum = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Column(Column),
    /// A constant, and other parts than sums, each once and with its coefficient.
    Sum(Datum, Vec<(Id, Datum)>),
    /// Never a square root, which is a power.
    Unary(Unary, Id),
    Power(Id, Datum),
    Product([Id; 2]),
    Quotient([Id; 2]),
    Greatest(Vec<Id>),
    Least(Vec<Id>),
    /// What has no rules, as it was written.
    Other(Datum),
}

impl Part {
    pub fn operands(&self) -> Vec<Id> {
        match self {
            Self::Column(_) | Self::Other(_) => Vec::new(),
            Self::Sum(_, terms) => terms.iter().map(|term| term.0).collect(),
            Self::Unary(_, x) | Self::Power(x, _) => vec![*x],
            Self::Product(operands) | Self::Quotient(operands) => operands.to_vec(),
            Self::Greatest(branches) | Self::Least(branches) => branches.clone(),
        }
    }
}

#[derive(Default)]
pub(crate) struct Graph {
    pub parts: Vec<Part>,
    /// Expressions in parameters alone, but for those of `Part::Other`.
    pub data: Vec<Expr>,
    /// The sum of the terms of each target.
    pub roots: Vec<(Target, Id)>,
    /// For each of `Kink::all`: its part, if it has one, and how many branches it has.
    pub kinks: Vec<(Option<Id>, usize)>,
}

impl Graph {
    pub fn of(shape: &Shape) -> Result<Self> {
        let kinks = shape.kinks();
        let mut builder = Builder {
            branches: kinks.iter().map(|kink| (kink.expr.address(), &kink.branches[..])).collect(),
            ..Builder::default()
        };
        let mut by_target = BTreeMap::<_, Vec<_>>::new();
        shape
            .terms
            .iter()
            .for_each(|(target, term)| by_target.entry(*target).or_default().push(term.clone()));
        let mut meter = memory::Meter::new(BYTES_AN_ITEM, "the study of the nonlinear terms");
        for (target, terms) in by_target {
            let root = builder.add(terms.into_iter().sum(), &mut meter)?;
            builder.graph.roots.push((target, root));
        }
        let part_of = |kink: &Kink| builder.done.get(&kink.expr.address()).map(|done| done.1);
        let kinks = kinks.iter().map(|kink| (part_of(kink), kink.branches.len())).collect();
        Ok(Self { kinks, ..builder.graph })
    }

    /// The terms of a sum, or any other part as its own one term, with no coefficient.
    pub fn terms(&self, id: Id) -> Vec<(Id, Option<Datum>)> {
        match &self.parts[id] {
            Part::Sum(_, terms) => {
                terms.iter().map(|&(term, coefficient)| (term, Some(coefficient))).collect()
            }
            _ => vec![(id, None)],
        }
    }

    /// Whether a part is a column, or a sum of columns.
    pub fn is_affine(&self, id: Id) -> bool {
        let is_column = |id: Id| matches!(self.parts[id], Part::Column(_));
        match &self.parts[id] {
            Part::Sum(_, terms) => terms.iter().all(|term| is_column(term.0)),
            _ => is_column(id),
        }
    }

    /// The two factors of a square or a product.
    pub fn factors(&self, id: Id) -> Option<[Id; 2]> {
        match self.parts[id] {
            Part::Product(factors) => Some(factors),
            Part::Power(base, exponent) if self.data[exponent].number() == Some(2.0) => Some([base; 2]),
            _ => None,
        }
    }

    pub fn affine_factors(&self, id: Id) -> Option<[Id; 2]> {
        self.factors(id).filter(|factors| factors.iter().all(|&factor| self.is_affine(factor)))
    }

    /// A part as an expression, given those of its operands.
    pub fn expression(&self, id: Id, of: impl Fn(Id) -> Expr) -> Expr {
        let fold = |branches: &[Id], join: fn(Expr, Expr) -> Expr| {
            branches[1..].iter().fold(of(branches[0]), |joined, &branch| join(joined, of(branch)))
        };
        match &self.parts[id] {
            Part::Column(column) => (*column).into(),
            Part::Sum(constant, terms) if terms.is_empty() => self.data[*constant].clone(),
            Part::Sum(constant, terms) => {
                let terms =
                    terms.iter().map(|&(term, coefficient)| times(&self.data[coefficient], &of(term)));
                terms.chain([self.data[*constant].clone()]).sum()
            }
            Part::Unary(op, x) => Expr::new(Node::Unary(*op, of(*x))),
            Part::Power(x, exponent) => of(*x).pow(self.data[*exponent].clone()),
            Part::Product([x, y]) => of(*x) * of(*y),
            Part::Quotient([x, y]) => of(*x) / of(*y),
            Part::Greatest(branches) => fold(branches, Expr::max),
            Part::Least(branches) => fold(branches, Expr::min),
            Part::Other(written) => self.data[*written].clone(),
        }
    }
}

/// How an expression comes from the parts of its operands.
enum Recipe {
    /// The constant, and each operand's coefficient.
    Sum(Expr, Vec<Expr>),
    /// A multiple of the product, or else the quotient, of two operands.
    Ratio {
        coefficient: Expr,
        divides: bool,
    },
    Power {
        coefficient: Expr,
        exponent: Expr,
    },
    Unary(Unary),
    Extremum(Binary),
    Leaf,
}

/// What makes two expressions the same, once their operands are shared.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Constant(u64),
    Variable(u64),
    Parameter(u32),
    Unary(Unary, usize),
    Binary(Binary, [usize; 2]),
    Sum(Vec<usize>),
    If([usize; 3]),
}

#[derive(Default)]
struct Builder<'a> {
    graph: Graph,
    branches: FxHashMap<usize, &'a [Expr]>,
    /// By address. The expression is kept, so that its address stays its own.
    done: FxHashMap<usize, (Expr, Id)>,
    ids: FxHashMap<Part, Id>,
    copies: Copies,
    shared: FxHashMap<Key, Expr>,
    /// By the address of the shared expression.
    data: FxHashMap<usize, Datum>,
    numbers: FxHashMap<u64, Datum>,
}

impl Builder<'_> {
    fn add(&mut self, root: Expr, meter: &mut memory::Meter) -> Result<Id> {
        let mut stack = vec![(root.clone(), None)];
        while let Some((expr, planned)) = stack.pop() {
            if let Some((recipe, operands)) = planned {
                let operands: Vec<Expr> = operands;
                let ids = operands.iter().map(|operand| self.done[&operand.address()].1).collect();
                let id = self.combine(&expr, recipe, ids);
                self.done.insert(expr.address(), (expr, id));
            } else if !self.done.contains_key(&expr.address()) {
                let (recipe, operands) = self.plan(&expr);
                meter.add(1.0 + operands.len() as f64)?;
                let waiting = Vec::from_iter(operands.iter().rev().map(|operand| (operand.clone(), None)));
                stack.push((expr, Some((recipe, operands))));
                stack.extend(waiting);
            }
        }
        Ok(self.done[&root.address()].1)
    }

    fn plan(&self, expr: &Expr) -> (Recipe, Vec<Expr>) {
        let power = |coefficient, base: &Expr, exponent| {
            (Recipe::Power { coefficient, exponent }, vec![base.clone()])
        };
        match expr.node() {
            _ if !expr.varies() || expr.is_linear_operation() => {
                let (mut constant, mut coefficients, mut bodies) = (Expr::from(0.0), Vec::new(), Vec::new());
                for summand in summands(expr) {
                    match summand.body {
                        Some(_) if summand.coefficient.number() == Some(0.0) => {}
                        Some(body) => {
                            coefficients.push(summand.coefficient);
                            bodies.push(body);
                        }
                        None => constant = plus(&constant, &summand.coefficient),
                    }
                }
                (Recipe::Sum(constant, coefficients), bodies)
            }
            Node::Unary(Unary::Sqrt, x) => power(1.0.into(), x, 0.5.into()),
            Node::Unary(op, x) => (Recipe::Unary(*op), vec![x.clone()]),
            Node::Binary(Binary::Power, [x, exponent]) if !exponent.varies() => {
                power(1.0.into(), x, exponent.clone())
            }
            Node::Binary(Binary::Power, [base, x]) => match base.number().filter(|&base| base > 0.0) {
                Some(base) => (Recipe::Unary(Unary::Exp), vec![base.ln() * x.clone()]),
                None => (Recipe::Leaf, Vec::new()),
            },
            Node::Binary(Binary::Divide, [above, x]) if !above.varies() => {
                power(above.clone(), x, (-1.0).into())
            }
            Node::Binary(op @ (Binary::Multiply | Binary::Divide), [left, right]) => {
                let divides = *op == Binary::Divide;
                let ((first, left), (second, right)) = (without_factors(left), without_factors(right));
                let coefficient = if divides { over(&first, &second) } else { times(&first, &second) };
                (Recipe::Ratio { coefficient, divides }, vec![left.clone(), right.clone()])
            }
            Node::Binary(op @ (Binary::Max | Binary::Min), operands) => {
                let branches = self.branches.get(&expr.address()).copied().unwrap_or(operands);
                (Recipe::Extremum(*op), branches.to_vec())
            }
            _ => (Recipe::Leaf, Vec::new()),
        }
    }

    fn combine(&mut self, expr: &Expr, recipe: Recipe, ids: Vec<Id>) -> Id {
        let (part, coefficient) = match recipe {
            Recipe::Sum(constant, coefficients) => {
                return self.sum(constant, ids.into_iter().zip(coefficients));
            }
            Recipe::Ratio { coefficient, divides: true } => (Part::Quotient([ids[0], ids[1]]), coefficient),
            Recipe::Ratio { coefficient, .. } if ids[0] == ids[1] => {
                (self.power(ids[0], &2.0.into()), coefficient)
            }
            Recipe::Ratio { coefficient, .. } => {
                (Part::Product([ids[0].min(ids[1]), ids[0].max(ids[1])]), coefficient)
            }
            Recipe::Power { coefficient, exponent } => (self.power(ids[0], &exponent), coefficient),
            Recipe::Unary(op) => return self.part(Part::Unary(op, ids[0])),
            Recipe::Extremum(Binary::Max) => return self.part(Part::Greatest(ids)),
            Recipe::Extremum(_) => return self.part(Part::Least(ids)),
            Recipe::Leaf => match expr.node() {
                Node::Variable(key) => return self.part(Part::Column(Column::from_key(*key))),
                _ => (Part::Other(self.datum(expr)), 1.0.into()),
            },
        };
        let id = self.part(part);
        self.sum(0.0.into(), [(id, coefficient)])
    }

    fn power(&mut self, base: Id, exponent: &Expr) -> Part {
        let base = match self.graph.parts[base] {
            Part::Unary(Unary::Abs, x) if exponent.number().is_some_and(|power| power % 2.0 == 0.0) => x,
            _ => base,
        };
        Part::Power(base, self.datum(exponent))
    }

    fn sum(&mut self, mut constant: Expr, terms: impl IntoIterator<Item = (Id, Expr)>) -> Id {
        let (mut merged, data) = (BTreeMap::<Id, Expr>::new(), &self.graph.data);
        let mut add = |id: Id, coefficient: Expr| {
            merged.entry(id).and_modify(|sum| *sum = plus(sum, &coefficient)).or_insert(coefficient);
        };
        for (id, coefficient) in terms {
            let Part::Sum(offset, inner) = &self.graph.parts[id] else {
                add(id, coefficient);
                continue;
            };
            if data[*offset].number() != Some(0.0) {
                constant = plus(&constant, &times(&coefficient, &data[*offset]));
            }
            inner.iter().for_each(|&(id, factor)| add(id, times(&coefficient, &data[factor])));
        }
        merged.retain(|_, coefficient| coefficient.number() != Some(0.0));
        match merged.first_key_value().filter(|_| merged.len() == 1 && constant.number() == Some(0.0)) {
            Some((&id, coefficient)) if coefficient.number() == Some(1.0) => id,
            _ => {
                let terms = merged.iter().map(|(&id, coefficient)| (id, self.datum(coefficient))).collect();
                let constant = self.datum(&constant);
                self.part(Part::Sum(constant, terms))
            }
        }
    }

    fn part(&mut self, part: Part) -> Id {
        *self.ids.entry(part).or_insert_with_key(|part| {
            self.graph.parts.push(part.clone());
            self.graph.parts.len() - 1
        })
    }

    fn datum(&mut self, expr: &Expr) -> Datum {
        let fresh = self.graph.data.len();
        let (datum, expr) = match expr.number() {
            Some(value) => (*self.numbers.entry(value.to_bits()).or_insert(fresh), expr.clone()),
            None => {
                let shared = self
                    .copies
                    .copy(expr, |_, _, copy| self.shared.entry(key(&copy)).or_insert(copy).clone());
                (*self.data.entry(shared.address()).or_insert(fresh), shared)
            }
        };
        self.graph.data.extend((datum == fresh).then_some(expr));
        datum
    }
}

fn key(expr: &Expr) -> Key {
    match expr.node() {
        Node::Constant(value) => Key::Constant(value.to_bits()),
        Node::Variable(key) => Key::Variable(*key),
        Node::Parameter(index) => Key::Parameter(*index),
        Node::Unary(op, x) => Key::Unary(*op, x.address()),
        Node::Binary(op, operands) => Key::Binary(*op, operands.each_ref().map(Expr::address)),
        Node::Sum(terms) => Key::Sum(terms.iter().map(Expr::address).collect()),
        Node::If(operands) => Key::If(operands.each_ref().map(Expr::address)),
    }
}

/// The factors that hold no variable, and the rest.
fn without_factors(mut expr: &Expr) -> (Expr, &Expr) {
    let mut product = Expr::from(1.0);
    loop {
        (product, expr) = match expr.node() {
            Node::Binary(Binary::Multiply, [factor, rest] | [rest, factor]) if !factor.varies() => {
                (times(&product, factor), rest)
            }
            Node::Binary(Binary::Divide, [rest, divisor]) if !divisor.varies() => {
                (over(&product, divisor), rest)
            }
            _ => return (product, expr),
        };
    }
}
