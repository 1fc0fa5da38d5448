//! Carries out the statements for one node, and its part in its ancestors' expectations.

use super::cells::{Datum, Source};
use super::draft::Draft;
use super::drafts::{Context, Duty, Ledger};
use super::expectations::Sink;
use super::figures::Total;
use super::lower::{Item, Lowering, Name, Scope};
use super::questions::{Question, Site};
use super::sets::{Member, Set, subscripted};
use super::symbols::{Array, Meaning, Symbol};
use super::syntax::{Action, At, Attribute, Checked, Definition, Form, Head, Relation, Statement, Term};
use super::view::{View, beyond};
use crate::expr::{literal, times};
use crate::io::table::excerpt;
use crate::{Ancestor, Expr, Target};
use rustc_hash::FxHashSet;

/// The node's draft, and the answers on which that rests.
pub(super) fn carry_out<'a, 'b>(
    context: &'a Context<'a>,
    site: Site<'a, 'b>,
    duties: &[Duty],
    ledger: &'b mut Ledger,
) -> Checked<(Draft<'a>, Vec<(Question<'a>, u64)>)> {
    let mut lower = Lowering::new(View::new(context, site, ledger));
    let statements = context.sections.statements(lower.scope.draft.shape.name());
    let mut reports = FxHashSet::default();
    let outcome = (statements.into_iter().try_for_each(|statement| lower.statement(statement, &mut reports)))
        .and_then(|()| duties.iter().try_for_each(|duty| lower.meet(duty)));
    let View { draft, answers, .. } = lower.scope;
    match outcome {
        Err(fault) if answers.iter().any(|(question, _)| matches!(question, Question::Data(..))) => {
            Err(fault.noting(format_args!("in node '{}'", excerpt(&site.cells.tree.nodes[site.node].name))))
        }
        outcome => outcome.map(|()| (draft, answers)),
    }
}

impl<'a> Lowering<'a, View<'a, '_>> {
    fn statement(&mut self, statement: &'a Statement<'a>, reports: &mut FxHashSet<&'a str>) -> Checked<()> {
        let (at, context) = (statement.at, self.scope.context);
        self.spend(at, 1.0)?;
        match &statement.action {
            Action::Kind(_) | Action::Nodes(_) => Ok(()),
            Action::Set(name, form) => {
                let set = self.set(form)?;
                self.declare(at, Name::Value(name), Meaning::Set(set))
            }
            Action::ImportedSet(name, import) => {
                let set = context.imports.set(import, name)?;
                self.spend(at, set.len() as f64)?;
                self.declare(at, Name::Value(name), Meaning::Set(set))
            }
            Action::Let(head, definition) => {
                let items = self.define(at, head, definition)?;
                self.declare(at, Name::Value(head.name), Meaning::Items(items))
            }
            Action::Param(heads, default) => heads.iter().try_for_each(|head| {
                let items = self.expand(at, head, |this, sets, members| {
                    this.add_source(at, context.headings.find(head.name, sets, members), default.as_ref())
                })?;
                self.declare(at, Name::Value(head.name), Meaning::Items(items))
            }),
            Action::Var(heads, attributes) => heads.iter().try_for_each(|head| {
                let items = self.expand(at, head, |this, _, members| {
                    this.add_column(at, subscripted(head.name, members), attributes)
                })?;
                self.declare(at, Name::Value(head.name), Meaning::Items(items))
            }),
            Action::Row(head, left, others) => {
                let rows = self.expand(at, head, |this, _, members| {
                    this.add_row(at, subscripted(head.name, members), left, others)
                })?;
                self.declare(at, Name::Row(head.name), Meaning::Rows(rows))
            }
            Action::Add(over, place, row, term) => {
                let sets = self.sets(over)?;
                self.for_each(at, over, &sets, |this, _| {
                    if !this.holds(at, over)? {
                        return Ok(());
                    }
                    let owner = this.owner(*place, row.prefix)?;
                    let subscripts = this.subscripts(owner, Name::Row(row.name), &row.subscripts)?;
                    let row = this.scope.row(*place, owner, row.name, &subscripts)?;
                    this.term(term).and_then(|expr| this.scope.add_terms(at, row.into(), &expr))
                })
            }
            Action::Objective(_, term) => {
                self.term(term).and_then(|expr| self.scope.add_terms(at, Target::Objective, &expr))
            }
            Action::Report(head, _) if !reports.insert(head.name) => Err(at.fault(declared_twice(head.name))),
            Action::Report(head, term) => self
                .expand(at, head, |this, _, members| {
                    let figure = this.scope.ledger.figures.number(at, subscripted(head.name, members));
                    this.term(term)
                        .and_then(|expr| this.scope.add_to_figures(at, Total::Figure(figure), expr))
                })
                .map(drop),
        }
    }

    fn meet(&mut self, duty: &Duty) -> Checked<()> {
        let author = self.scope.site.draft_of(duty.owner);
        self.scope.author = Some(duty.owner);
        for demand in &duty.demands.list {
            let expectation = &author.expectations[demand.expectation];
            let at = expectation.at;
            self.bound.clone_from(&expectation.bound);
            let expr =
                times(&self.scope.inherit(at, duty.owner, &demand.factor)?, &self.term(expectation.body)?);
            match demand.sink {
                Sink::Model(Target::Row(row)) => {
                    self.scope.add_terms(at, row.of(beyond(duty.owner, row.owner)).into(), &expr)
                }
                Sink::Model(objective) => self.scope.add_terms(at, objective, &expr),
                Sink::Tally(column) => {
                    self.scope.add_to_figures(at, Total::Tally(column.of(duty.owner)), expr)
                }
            }?;
        }
        Ok(())
    }

    fn declare(&mut self, at: At, name: Name<'a>, meaning: Meaning<'a>) -> Checked<()> {
        let (Name::Value(text) | Name::Row(text)) = name;
        let earlier =
            self.scope.draft.symbols.insert(name, Symbol { meaning, fingerprint: Default::default() });
        earlier.map_or(Ok(()), |_| Err(at.fault(declared_twice(text))))
    }

    /// What `make` gives for each combination of members that a declaration runs over.
    fn expand<T>(
        &mut self,
        at: At,
        head: &'a Head<'a>,
        make: impl FnMut(&mut Self, &[Set<'a>], &[Member<'a>]) -> Checked<T>,
    ) -> Checked<Array<'a, T>> {
        self.sets(&head.over).and_then(|sets| self.expand_over(at, head, sets, make))
    }

    fn expand_over<T>(
        &mut self,
        at: At,
        head: &'a Head<'a>,
        sets: Vec<Set<'a>>,
        mut make: impl FnMut(&mut Self, &[Set<'a>], &[Member<'a>]) -> Checked<T>,
    ) -> Checked<Array<'a, T>> {
        let mut entries = Vec::new();
        self.for_each(at, &head.over, &sets, |this, members| {
            entries.push(this.holds(at, &head.over)?.then(|| make(this, &sets, members)).transpose()?);
            Ok(())
        })?;
        Ok(Array { sets, entries })
    }

    fn define(
        &mut self,
        at: At,
        head: &'a Head<'a>,
        definition: &'a Definition<'a>,
    ) -> Checked<Array<'a, Item<'a>>> {
        let context = self.scope.context;
        let replaced =
            |members: &[_]| Some(Ok(Item::Number(context.overrides.value(head.name, members)?.into())));
        match definition {
            Definition::Formula(term) => self.expand(at, head, |this, _, members| {
                let is_expectation = matches!(term.form, Form::Expectation(..));
                replaced(members).unwrap_or_else(|| {
                    this.scope.title = is_expectation.then(|| subscripted(head.name, members));
                    this.item(term)
                })
            }),
            Definition::List(terms) => {
                let Array { sets, entries } = self.expand(at, head, |_, _, members| Ok(replaced(members)))?;
                let (listed, needed) = (terms.len(), entries.iter().flatten().count());
                if listed != needed {
                    return Err(at.fault(format_args!("{listed} values are listed, but {needed} are needed")));
                }
                let mut terms = terms.iter();
                let entries = entries.into_iter().map(|entry| {
                    let (given, term) = (entry?, terms.next()?);
                    Some(given.unwrap_or_else(|| self.item(term)))
                });
                Ok(Array { sets, entries: entries.map(Option::transpose).collect::<Checked<_>>()? })
            }
            Definition::Imported(import, default) => {
                let sets = self.sets(&head.over)?;
                let grid = context.imports.grid(import, head.name, &sets)?;
                self.expand_over(at, head, sets, |this, _, members| {
                    replaced(members).unwrap_or_else(|| match (grid.item(import.at, members)?, default) {
                        (Ok(item), _) => Ok(item),
                        (Err(_), Some(default)) => this.item(default),
                        (Err(gap), None) => {
                            Err(import.at.fault(format_args!("{gap}; add it, or give a default")))
                        }
                    })
                })
            }
        }
    }

    fn add_source(
        &mut self,
        at: At,
        column: Result<usize, String>,
        default: Option<&'a Term<'a>>,
    ) -> Checked<Item<'a>> {
        let number = |term: &'a Term<'a>| {
            literal(&self.term(term)?)
                .ok_or_else(|| term.at.fault("a default must be the same number in every node"))
        };
        match (column, default.map(number).transpose()?) {
            (Err(heading), None) => Err(at.fault(format_args!(
                "the table of nodes has no column '{heading}'; add it, or give a default"
            ))),
            (Err(_), Some(default)) => Ok(Item::Number(default.into())),
            (Ok(column), default) => {
                let datum = Datum::Cell { column, default: default.map(f64::to_bits) };
                Ok(Item::Number(self.scope.parameter(Source { owner: Ancestor::OWN, datum })))
            }
        }
    }

    fn add_column(
        &mut self,
        at: At,
        name: String,
        attributes: &'a [(Attribute, Term<'a>)],
    ) -> Checked<Item<'a>> {
        self.spend(at, 1.0 + (name.len() / 100) as f64)?;
        let mut given = [None; 3];
        for (attribute, term) in attributes {
            let places = match attribute {
                Attribute::Bound(Relation::AtLeast) => 0..1,
                Attribute::Bound(Relation::AtMost) => 1..2,
                Attribute::Bound(Relation::Equal) => 0..2,
                Attribute::Start => 2..3,
            };
            let value = self.fixed(term, "a bound or start cannot hold a variable; state it as a row")?;
            let number = self.scope.draft.formulas.number(term.at, &value, places.start < 2)?;
            if given[places].iter_mut().any(|place| place.replace(number).is_some()) {
                return Err(term.at.fault("this bound or start is given twice"));
            }
        }
        let (least, most) =
            (given[0].unwrap_or(f64::NEG_INFINITY.into()), given[1].unwrap_or(f64::INFINITY.into()));
        let shape = &mut self.scope.draft.shape;
        let column = shape.add_column(name, least, most, 0.0);
        shape.columns[column.index()].start = given[2];
        Ok(Item::Number(column.into()))
    }

    fn add_row(
        &mut self,
        at: At,
        name: String,
        left: &'a Term<'a>,
        others: &'a [(Relation, Term<'a>)],
    ) -> Checked<usize> {
        self.spend(at, 1.0 + (name.len() / 100) as f64)?;
        let (body, bounds) = match others {
            [(relation, right)] => {
                let bounds = match relation {
                    Relation::AtMost => [f64::NEG_INFINITY, 0.0],
                    Relation::AtLeast => [0.0, f64::INFINITY],
                    Relation::Equal => [0.0, 0.0],
                };
                (self.term(left)? - self.term(right)?, bounds.map(Expr::from))
            }
            [(one, middle), (other, right)] if one == other && *one != Relation::Equal => {
                let cause = "of three sides, only the middle one can hold a variable";
                let (left, right) = (self.fixed(left, cause)?, self.fixed(right, cause)?);
                (self.term(middle)?, if *one == Relation::AtMost { [left, right] } else { [right, left] })
            }
            _ => return Err(at.fault("a row with three sides needs <= twice or >= twice")),
        };
        let row = self.scope.draft.add_row(at, name, bounds);
        self.scope.add_terms(at, row.into(), &body).map(|()| row.index())
    }

    /// A term that must hold no variable.
    fn fixed(&mut self, term: &'a Term<'a>, cause: &str) -> Checked<Expr> {
        let expr = self.term(term)?;
        if self.scope.budget().has_variable(term.at, &expr)? { Err(term.at.fault(cause)) } else { Ok(expr) }
    }
}

fn declared_twice(name: &str) -> String {
    format!("'{name}' is declared twice for one kind of node")
}
