//! Carries out the statements of one kind of node.

use super::formulas::Formulas;
use super::headings::Headings;
use super::lower::{Budget, Lowering, folded};
use super::sets::{Member, Set, subscripted};
use super::symbols::{Symbol, Symbols, View};
use super::syntax::{Action, At, Attribute, Checked, Head, Relation, Statement, Term};
use crate::expr::{Node, Polynomial, Products, literal, plus};
use crate::{Ancestor, Column, Expr, Parameter, Row, Shape, Target};

/// Where a node's value of a `param` comes from.
pub(super) struct Source {
    pub column: usize,
    pub default: Option<f64>,
}

/// A shape whose rows await their bounds. Parameters in its expressions count the `sources`.
#[derive(Default)]
pub(super) struct Draft {
    pub shape: Shape,
    pub sources: Vec<Source>,
    pub formulas: Formulas,
    pub row_bounds: Vec<(At, [Expr; 2])>,
    pub constants: Vec<(At, Expr)>,
    /// Constants added to ancestors' rows.
    pub offsets: Vec<(Row, Expr)>,
}

type Lower<'a, 'b> = Lowering<'a, 'b, View<'a, 'b>>;

pub(super) fn compile<'a, 'b>(
    statements: &[&Statement<'a>],
    view: View<'a, 'b>,
    headings: &Headings<'a>,
    budget: &'b mut Budget,
) -> Checked<(Draft, Symbols<'a>)> {
    let mut draft = Draft { shape: Shape::new(view.own.kind), ..Draft::default() };
    let mut lower = Lowering::new(view, budget);
    for statement in statements {
        lower.budget.spend(statement.at, 1.0)?;
        draft.carry_out(statement, &mut lower, headings)?;
    }
    Ok((draft, lower.scope.own))
}

impl Draft {
    fn carry_out<'a>(
        &mut self,
        statement: &Statement<'a>,
        lower: &mut Lower<'a, '_>,
        headings: &Headings<'a>,
    ) -> Checked<()> {
        let at = statement.at;
        let (name, symbol) = match &statement.action {
            Action::Kind(_) | Action::Nodes(_) => return Ok(()),
            Action::Set(name, form) => (*name, Symbol::Set(lower.set(form)?)),
            Action::Let(head, term) => {
                let (sets, values) = expand(at, head, lower, |lower, _, _| lower.term(term))?;
                (head.name, Symbol::Values(sets, values))
            }
            Action::List(head, terms) => {
                let (sets, places) = expand(at, head, lower, |_, _, _| Ok(()))?;
                if places.len() != terms.len() {
                    return Err(at.fault(format_args!(
                        "{} values are listed, but {} are needed",
                        terms.len(),
                        places.len()
                    )));
                }
                (
                    head.name,
                    Symbol::Values(sets, terms.iter().map(|term| lower.term(term)).collect::<Checked<_>>()?),
                )
            }
            Action::Param(head, default) => {
                let (sets, values) = expand(at, head, lower, |lower, sets, members| {
                    self.add_source(at, headings.find(head.name, sets, members), default.as_ref(), lower)
                })?;
                (head.name, Symbol::Values(sets, values))
            }
            Action::Var(head, attributes) => {
                let first = self.shape.columns.len();
                let add = |lower: &mut _, _: &[_], members: &[_]| {
                    self.add_column(at, subscripted(head.name, members), attributes, lower)
                };
                (head.name, Symbol::Variables(expand(at, head, lower, add)?.0, first))
            }
            Action::Row(head, left, others) => {
                let first = self.shape.rows.len();
                let add = |lower: &mut _, _: &[_], members: &[_]| {
                    self.add_row(at, subscripted(head.name, members), left, others, lower)
                };
                let sets = expand(at, head, lower, add)?.0;
                return declared_once(at, head.name, lower.scope.own.rows.insert(head.name, (sets, first)));
            }
            Action::Add(indices, place, row, term) => {
                let sets = lower.sets(indices)?;
                return lower.for_each(at, indices, &sets, |lower, _| {
                    let subscripts = lower.subscripts(row)?;
                    let row = lower
                        .scope
                        .row(row.owner, row.name, &subscripts)
                        .map_err(|cause| place.fault(cause))?;
                    self.add_terms(at, row.into(), &lower.term(term)?, lower.budget)
                });
            }
            Action::Objective(_, term) => {
                return self.add_terms(at, Target::Objective, &lower.term(term)?, lower.budget);
            }
        };
        declared_once(at, name, lower.scope.own.values.insert(name, symbol))
    }

    fn add_source<'a>(
        &mut self,
        at: At,
        column: Result<usize, String>,
        default: Option<&Term<'a>>,
        lower: &mut Lower<'a, '_>,
    ) -> Checked<Expr> {
        let number = |term: &Term<'a>| {
            literal(&lower.term(term)?)
                .ok_or_else(|| term.at.fault("a default must be the same number in every node"))
        };
        match (column, default.map(number).transpose()?) {
            (Err(heading), None) => Err(at.fault(format_args!(
                "the table of nodes has no column '{heading}'; add it, or give a default"
            ))),
            (Err(_), Some(default)) => Ok(default.into()),
            (Ok(column), default) => {
                self.sources.push(Source { column, default });
                Ok(Parameter::new(self.sources.len() - 1).into())
            }
        }
    }

    fn add_column<'a>(
        &mut self,
        at: At,
        name: String,
        attributes: &[(Attribute, Term<'a>)],
        lower: &mut Lower<'a, '_>,
    ) -> Checked<()> {
        lower.budget.spend(at, 1.0 + (name.len() / 100) as f64)?;
        let mut given = [None; 3];
        for (attribute, term) in attributes {
            let places = match attribute {
                Attribute::Bound(Relation::AtLeast) => 0..1,
                Attribute::Bound(Relation::AtMost) => 1..2,
                Attribute::Bound(Relation::Equal) => 0..2,
                Attribute::Start => 2..3,
            };
            let value = fixed(term, lower, "a bound or start cannot hold a variable; state it as a row")?;
            let number = self.formulas.number(term.at, &value, places.start < 2)?;
            if given[places].iter_mut().any(|place| place.replace(number).is_some()) {
                return Err(term.at.fault("this bound or start is given twice"));
            }
        }
        let (least, most) =
            (given[0].unwrap_or(f64::NEG_INFINITY.into()), given[1].unwrap_or(f64::INFINITY.into()));
        let column = self.shape.add_column(name, least, most, 0.0);
        self.shape.columns[column.index()].start = given[2];
        Ok(())
    }

    fn add_row<'a>(
        &mut self,
        at: At,
        name: String,
        left: &Term<'a>,
        others: &[(Relation, Term<'a>)],
        lower: &mut Lower<'a, '_>,
    ) -> Checked<()> {
        lower.budget.spend(at, 1.0 + (name.len() / 100) as f64)?;
        let (body, bounds) = match others {
            [(relation, right)] => {
                let bounds = match relation {
                    Relation::AtMost => [f64::NEG_INFINITY, 0.0],
                    Relation::AtLeast => [0.0, f64::INFINITY],
                    Relation::Equal => [0.0, 0.0],
                };
                (lower.term(left)? - lower.term(right)?, bounds.map(Expr::from))
            }
            [(one, middle), (other, right)] if one == other && *one != Relation::Equal => {
                let cause = "of three sides, only the middle one can hold a variable";
                let (left, right) = (fixed(left, lower, cause)?, fixed(right, lower, cause)?);
                (lower.term(middle)?, if *one == Relation::AtMost { [left, right] } else { [right, left] })
            }
            _ => return Err(at.fault("a row with three sides needs <= twice or >= twice")),
        };
        self.row_bounds.push((at, bounds));
        let row = self.shape.add_row(name, 0.0, 0.0);
        self.add_terms(at, row.into(), &body, lower.budget)
    }

    /// Linear terms become entries, and products in the objective quadratic terms, for the convex method.
    fn add_terms(&mut self, at: At, target: Target, expr: &Expr, budget: &mut Budget) -> Checked<()> {
        let products = if target == Target::Objective { Products::All } else { Products::None };
        let sum = Polynomial::expand(expr, products, &mut |work| budget.spend(at, work))?;
        for (&column, coefficient) in sum.linear.iter().filter(|term| literal(term.1) != Some(0.0)) {
            let (column, number) = (Column::from_key(column), self.formulas.number(at, coefficient, false)?);
            let own_cost = self.shape.columns.get_mut(column.index()).map(|data| &mut data.cost);
            match own_cost.filter(|cost| {
                (target, column.owner, **cost) == (Target::Objective, Ancestor::OWN, 0.0.into())
            }) {
                Some(cost) => *cost = number,
                None => self.shape.add_linear(target, column, number),
            }
        }
        for (&(first, second), coefficient) in
            sum.quadratic.iter().filter(|term| literal(term.1) != Some(0.0))
        {
            let [first, second] = [first, second].map(Column::from_key);
            self.shape.add_quadratic(first, second, self.formulas.number(at, coefficient, false)?);
        }
        for term in &sum.other_terms {
            self.shape.add_expression(target, self.formulas.term(at, term, budget)?);
        }
        match target {
            _ if literal(&sum.constant) == Some(0.0) => {}
            Target::Objective => self.constants.push((at, sum.constant)),
            Target::Row(row) if row.owner == Ancestor::OWN => self.shift_row(row.index(), sum.constant),
            Target::Row(row) => self.offsets.push((row, sum.constant)),
        }
        Ok(())
    }

    /// Moves a constant from a row to its bounds.
    pub fn shift_row(&mut self, row: usize, constant: Expr) {
        let (bounds, shift) = (&mut self.row_bounds[row].1, folded(-constant));
        let is_equation = bounds[0].address() == bounds[1].address()
            || literal(&bounds[0]).is_some_and(|least| Some(least) == literal(&bounds[1]));
        for bound in bounds.iter_mut().filter(|bound| !literal(bound).is_some_and(f64::is_infinite)) {
            *bound = plus(bound, &shift);
        }
        if is_equation {
            bounds[1] = bounds[0].clone();
        }
    }

    /// The shape. `formulas` then computes its parameters.
    pub fn finish(&mut self) -> Checked<Shape> {
        let mut shape = std::mem::take(&mut self.shape);
        for (data, (at, [least, most])) in shape.rows.iter_mut().zip(&self.row_bounds) {
            (data.lower, data.upper) =
                (self.formulas.number(*at, least, true)?, self.formulas.number(*at, most, true)?);
        }
        if let Some((at, _)) = self.constants.first() {
            let constant = self.constants.iter().fold(0.0.into(), |sum, (_, term)| plus(&sum, term));
            shape.set_objective_constant(self.formulas.number(*at, &constant, false)?);
        }
        shape.parameter_names = vec![String::new(); self.formulas.len()];
        Ok(shape)
    }
}

/// The sets of a declaration, and what `make` gives for each combination of their members.
fn expand<'a, 'b, T>(
    at: At,
    head: &Head<'a>,
    lower: &mut Lower<'a, 'b>,
    mut make: impl FnMut(&mut Lower<'a, 'b>, &[Set<'a>], &[Member<'a>]) -> Checked<T>,
) -> Checked<(Vec<Set<'a>>, Vec<T>)> {
    let (sets, mut made) = (lower.sets(&head.indices)?, Vec::new());
    lower.for_each(at, &head.indices, &sets, |lower, members| {
        make(lower, &sets, members).map(|item| made.push(item))
    })?;
    Ok((sets, made))
}

/// A term that must hold no variable.
fn fixed<'a>(term: &Term<'a>, lower: &mut Lower<'a, '_>, cause: &str) -> Checked<Expr> {
    let (expr, mut size, mut varies) = (lower.term(term)?, 0.0, false);
    Expr::walk([&expr], |part| {
        (size, varies) = (size + 1.0, varies || matches!(part.node(), Node::Variable(_)))
    });
    lower.budget.spend(term.at, size)?;
    if varies { Err(term.at.fault(cause)) } else { Ok(expr) }
}

fn declared_once<T>(at: At, name: &str, earlier: Option<T>) -> Checked<()> {
    earlier.map_or(Ok(()), |_| Err(at.fault(format_args!("'{name}' is declared twice for one kind of node"))))
}
