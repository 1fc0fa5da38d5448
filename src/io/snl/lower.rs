//! Turns written terms into expressions: runs through sums, looks names up and works out what is constant.

mod choice;
mod indices;

use super::budget::Budget;
use super::sets::{Member, Set};
use super::syntax::{At, Checked, Descendants, Form, Over, Owner, Prefix, Reference, Term};
use crate::Expr;
use crate::expr::{Binary, Node, literal, over, times};
use crate::io::table::excerpt;
use crate::structure::evaluate;
pub(super) use choice::refuse_jumps;
pub(super) use indices::Binding;

/// What a name or a term stands for.
#[derive(Clone)]
pub(super) enum Item<'a> {
    Number(Expr),
    /// A member of a set.
    Name(&'a str),
}

impl<'a> From<Member<'a>> for Item<'a> {
    fn from(member: Member<'a>) -> Self {
        match member {
            Member::Number(number) => Self::Number((number as f64).into()),
            Member::Name(name) => Self::Name(name),
        }
    }
}

/// Rows have names of their own, so that a row may be called after a variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Name<'a> {
    Value(&'a str),
    Row(&'a str),
}

/// Which of a node's descendants are meant.
#[derive(Clone, Copy)]
pub(super) enum Among<'a> {
    Named(&'a [&'a str]),
    Stage(i64),
}

/// What the names in a term mean.
pub(super) trait Scope<'a> {
    fn budget(&mut self) -> &mut Budget;

    fn item(&mut self, at: At, owner: Owner, name: &'a str, subscripts: &[Member<'a>]) -> Checked<Item<'a>>;

    fn set(&mut self, at: At, name: &'a str) -> Checked<Set<'a>>;

    /// Whether `member` is in the set of a name's subscript at `place`.
    fn takes(&mut self, at: At, owner: Owner, name: Name<'a>, place: usize, member: Member<'a>) -> bool;

    /// The value that data has in the node at hand. Only nodes that agree on it can share what follows from it.
    fn decide(&mut self, at: At, data: &Expr) -> Checked<f64>;

    /// Whether data is the same in all nodes of a stage.
    fn is_by_stage(&self, data: &Expr) -> bool;

    /// What stands for the expectation of `body`, which descendants lower with these indices in force.
    fn expectation(
        &mut self,
        at: At,
        among: Among<'a>,
        body: &'a Term<'a>,
        bound: &[Binding<'a>],
    ) -> Checked<Expr>;
}

pub(super) struct Lowering<'a, S> {
    pub scope: S,
    /// The indices in force, the innermost last.
    pub bound: Vec<Binding<'a>>,
    /// Whether the term is a branch that the node at hand may not take.
    is_tentative: bool,
}

impl<'a, S: Scope<'a>> Lowering<'a, S> {
    pub fn new(scope: S) -> Self {
        Self { scope, bound: Vec::new(), is_tentative: false }
    }

    pub fn spend(&mut self, at: At, terms: f64) -> Checked<()> {
        self.scope.budget().spend(at, terms)
    }

    /// A term that must be a number.
    pub fn term(&mut self, term: &'a Term<'a>) -> Checked<Expr> {
        match (self.item(term)?, &term.form) {
            (Item::Name(member), Form::Reference(Reference { name, .. })) => Err(term.at.fault(
                format_args!("'{name}' stands for '{}' here, which is not a number", excerpt(member)),
            )),
            (Item::Name(_), _) | (_, Form::Text(_)) => {
                Err(term.at.fault("text in quotes can only be a member of a set"))
            }
            (Item::Number(expr), _) => Ok(expr),
        }
    }

    pub fn item(&mut self, term: &'a Term<'a>) -> Checked<Item<'a>> {
        let at = term.at;
        self.spend(at, 1.0)?;
        let expr = match &term.form {
            Form::Number(value) => (*value).into(),
            Form::Text(text) => return Ok(Member::of(text).into()),
            Form::Reference(reference) => return self.reference(at, reference),
            Form::Sum(operands) => {
                let signed = |(minus, operand): &'a (bool, Term<'a>)| {
                    self.term(operand).map(|operand| if *minus { folded(-operand) } else { operand })
                };
                sum(operands.iter().map(signed).collect::<Checked<_>>()?)
            }
            Form::Product(operands) => {
                operands.iter().try_fold(1.0.into(), |product, (divides, operand)| {
                    self.term(operand).map(|operand| if *divides { over } else { times }(&product, &operand))
                })?
            }
            Form::Power(operands) => folded(self.term(&operands[0])?.pow(self.term(&operands[1])?)),
            Form::Call(op, argument) => folded(Expr::new(Node::Unary(*op, self.term(argument)?))),
            Form::Extreme(op, operands) => {
                extreme(at, *op, operands.iter().map(|operand| self.term(operand)).collect::<Checked<_>>()?)?
            }
            Form::Fold(op, over, body) => self.fold(at, *op, over, body)?,
            Form::If(condition, branches) => {
                let truth = self.truth(at, std::slice::from_ref(condition))?;
                self.choose(at, &truth, [Some(&branches[0]), Some(&branches[1])])?
            }
            Form::Expectation(among, body) => self.expectation(at, among, body)?,
        };
        if literal(&expr).is_some_and(f64::is_nan) {
            return Err(at.fault("this is not defined: it gives no number"));
        }
        Ok(Item::Number(expr))
    }

    fn reference(&mut self, at: At, reference: &'a Reference<'a>) -> Checked<Item<'a>> {
        if let Some(binding) = reference.plain_name().and_then(|name| self.index(name)) {
            return Ok(binding.member.into());
        }
        let owner = self.owner(at, reference.prefix)?;
        let subscripts = self.subscripts(owner, Name::Value(reference.name), &reference.subscripts)?;
        self.scope.item(at, owner, reference.name, &subscripts)
    }

    pub fn owner(&mut self, at: At, prefix: Prefix<'a>) -> Checked<Owner> {
        match prefix {
            Prefix::Fixed(owner) => Ok(owner),
            Prefix::Named(name) => match self.plain(at, name)? {
                Item::Number(stage) => self.whole(at, &stage).map(Owner::Stage),
                Item::Name(_) => {
                    Err(at.fault(format_args!("'{name}' must be a stage to stand before a '.'")))
                }
            },
        }
    }

    fn fold(&mut self, at: At, op: Binary, over: &'a Over<'a>, body: &'a Term<'a>) -> Checked<Expr> {
        let (sets, mut operands) = (self.sets(over)?, Vec::new());
        self.for_each(at, over, &sets, |this, _| {
            let truth = this.truth(at, &over.conditions)?;
            if op == Binary::Add && literal(&truth).is_none() {
                operands.push(this.choose(at, &truth, [Some(body), None])?);
            } else if this.decided(at, &truth)? != 0.0 {
                operands.push(this.term(body)?);
            }
            Ok(())
        })?;
        if op == Binary::Add { Ok(sum(operands)) } else { extreme(at, op, operands) }
    }

    fn expectation(&mut self, at: At, among: &'a Descendants<'a>, body: &'a Term<'a>) -> Checked<Expr> {
        if self.is_tentative {
            return Err(at.fault("an expectation binds the descendants, so its condition is decided first"));
        }
        let among = match among {
            Descendants::Named(names) => Among::Named(names),
            Descendants::Stage(stage) => Among::Stage(self.whole_term(stage)?),
        };
        self.spend(at, self.bound.len() as f64)?;
        self.scope.expectation(at, among, body, &self.bound)
    }
}

/// The value of an operation on numbers alone, or else the operation.
pub(super) fn folded(expr: Expr) -> Expr {
    if expr.node().operands().iter().all(|operand| literal(operand).is_some()) {
        evaluate(&expr).into()
    } else {
        expr
    }
}

fn binary(op: Binary, left: Expr, right: Expr) -> Expr {
    folded(Expr::new(Node::Binary(op, [left, right])))
}

fn sum(mut operands: Vec<Expr>) -> Expr {
    if operands.len() == 1 { operands.remove(0) } else { folded(operands.into_iter().sum()) }
}

fn extreme(at: At, op: Binary, operands: Vec<Expr>) -> Checked<Expr> {
    let extreme = operands.into_iter().reduce(|so_far, next| binary(op, so_far, next));
    extreme.ok_or_else(|| at.fault("this runs over no member, so it has no largest or smallest value"))
}
