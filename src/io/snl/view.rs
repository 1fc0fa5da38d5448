//! How the node for which a draft is made sees its own names and its ancestors'.

use super::budget::Budget;
use super::cells::{Datum, Source};
use super::draft::Draft;
use super::drafts::{Context, Ledger};
use super::expectations::{Demand, Expectation, Need, Selection, Sink, stand_in};
use super::formulas::with_inputs;
use super::lower::{Among, Binding, Item, Name, Scope};
use super::questions::{Question, Site, fingerprint};
use super::sets::{Member, Set};
use super::symbols::Meaning;
use super::syntax::{At, Checked, Owner, Term};
use crate::expr::{Node, literal};
use crate::io::table::excerpt;
use crate::structure::Template;
use crate::{Ancestor, Column, Expr, Parameter, Row, Shape};
use rustc_hash::FxHashMap;

/// Names that hold wherever a file does not declare them.
const STAGE: &str = "stage";
const ANCESTORS: &str = "ancestors";
const COLUMNS: &str = "columns";

pub(super) struct View<'a, 'b> {
    pub context: &'a Context<'a>,
    pub site: Site<'a, 'b>,
    pub ledger: &'b mut Ledger,
    pub draft: Draft<'a>,
    pub answers: Vec<(Question<'a>, u64)>,
    /// Inside an expectation, the ancestor that wrote it, whose names serve where the node has none.
    pub author: Option<Ancestor>,
    /// The name that the next expectation takes if it becomes a variable.
    pub title: Option<String>,
    /// The answers, by the fingerprints of the questions.
    asked: FxHashMap<u64, u64>,
    parameters: FxHashMap<Source, Expr>,
    /// Ancestors' expressions as this node states them, by their addresses.
    inherited: FxHashMap<(Ancestor, usize), Expr>,
}

impl<'a, 'b> View<'a, 'b> {
    pub fn new(context: &'a Context<'a>, site: Site<'a, 'b>, ledger: &'b mut Ledger) -> Self {
        let tree = site.cells.tree;
        let shape = Shape::new(&tree.kinds[tree.nodes[site.node].kind]);
        let draft = Draft { shape, ..Draft::default() };
        let (answers, author, title, asked, parameters, inherited) = Default::default();
        Self { context, site, ledger, draft, answers, author, title, asked, parameters, inherited }
    }

    fn ask(&mut self, at: At, key: u64, question: impl FnOnce() -> Question<'a>) -> Checked<u64> {
        if let Some(&answer) = self.asked.get(&key) {
            return Ok(answer);
        }
        let question = question();
        let answer = self.site.answer(&question).map_err(|error| at.blame(error))?;
        self.asked.insert(key, answer);
        self.answers.push((question, answer));
        Ok(answer)
    }

    /// The node's stage, on which the draft then depends.
    fn stage(&mut self, at: At) -> Checked<usize> {
        let stage = self.parameter(Source { owner: Ancestor::OWN, datum: Datum::Stage });
        self.decide(at, &stage).map(|stage| stage as usize)
    }

    /// The root is `ROOT` to all its descendants, so that a column has one name.
    fn ancestor(&mut self, at: At, owner: Owner) -> Checked<Ancestor> {
        let stage = self.site.stage();
        let steps = match owner {
            Owner::Up(0) => return Ok(Ancestor::OWN),
            Owner::Up(steps) => steps,
            Owner::Root | Owner::Stage(0) => 0,
            Owner::Stage(wanted) => {
                let steps = self.stage(at)?.checked_sub(usize::try_from(wanted).unwrap_or(usize::MAX));
                return self.ancestor(at, Owner::Up(steps.unwrap_or(stage + 1)));
            }
        };
        self.ask(at, fingerprint(steps), || Question::Stage(steps))?;
        self.ledger.budget.spend(at, (steps / 100) as f64)?;
        match steps {
            0 if stage == 0 => Ok(Ancestor::OWN),
            _ if steps == 0 || steps == stage => Ok(Ancestor::ROOT),
            _ if steps < stage => Ok(Ancestor::Up(steps as u32)),
            _ => Err(at.fault(format_args!(
                "a node of kind '{}' at depth {stage} has no such ancestor; state this only for kinds that do",
                self.draft.shape.name()
            ))),
        }
    }

    pub fn draft_of(&self, ancestor: Ancestor) -> &Draft<'a> {
        if ancestor == Ancestor::OWN { &self.draft } else { self.site.draft_of(ancestor) }
    }

    /// The node that declares a name, and its meaning there if it has one.
    fn find(&mut self, at: At, owner: Owner, name: Name<'a>) -> Checked<(Ancestor, Option<&Meaning<'a>>)> {
        let named = self.ancestor(at, owner)?;
        let author = self.author.filter(|_| owner == Owner::Up(0));
        for ancestor in [Some(named), author].into_iter().flatten() {
            if ancestor != Ancestor::OWN {
                self.ask(at, fingerprint((ancestor, name)), || Question::Symbol(ancestor, name))?;
            }
            if self.draft_of(ancestor).symbols.contains_key(&name) {
                return Ok((ancestor, Some(&self.draft_of(ancestor).symbols[&name].meaning)));
            }
        }
        Ok((named, None))
    }

    fn undeclared(&self, ancestor: Ancestor, noun: &str, name: &str) -> String {
        let kind = self.draft_of(ancestor).shape.name();
        format!("kind '{kind}' has no {noun} '{}'; declare it before its use", excerpt(name))
    }

    pub fn row(&mut self, at: At, owner: Owner, name: &'a str, subscripts: &[Member<'a>]) -> Checked<Row> {
        match self.find(at, owner, Name::Row(name))? {
            (ancestor, Some(Meaning::Rows(rows))) => {
                rows.get(name, subscripts).map(|&row| Row::new(ancestor, row))
            }
            (ancestor, _) => Err(self.undeclared(ancestor, "row", name)),
        }
        .map_err(|cause| at.fault(cause))
    }

    pub fn parameter(&mut self, source: Source) -> Expr {
        let sources = &mut self.draft.sources;
        let fresh = || {
            sources.push(source);
            Parameter::new(sources.len() - 1).into()
        };
        self.parameters.entry(source).or_insert_with(fresh).clone()
    }

    /// An expression of an ancestor's draft, as this node must state it.
    pub fn inherit(&mut self, at: At, ancestor: Ancestor, expr: &Expr) -> Checked<Expr> {
        if ancestor == Ancestor::OWN || literal(expr).is_some() {
            return Ok(expr.clone());
        }
        if let Some(known) = self.inherited.get(&(ancestor, expr.address())) {
            return Ok(known.clone());
        }
        let (template, sources) = (Template::of([expr]), &self.site.draft_of(ancestor).sources);
        self.ledger.budget.spend(at, (template.len() - 1) as f64)?;
        let mut restated = template.refill(|leaf| match *leaf.node() {
            Node::Variable(key) => {
                let column = Column::from_key(key);
                let column = column.of(beyond(ancestor, column.owner));
                self.note(column, Need::Tally);
                column.into()
            }
            Node::Parameter(number) => {
                let source = sources[number as usize];
                self.parameter(Source { owner: beyond(ancestor, source.owner), ..source })
            }
            _ => leaf.clone(),
        });
        self.inherited.insert((ancestor, expr.address()), restated[0].clone());
        Ok(restated.remove(0))
    }
}

/// What a node calls the `farther` ancestor of its `nearer` one.
pub(super) fn beyond(nearer: Ancestor, farther: Ancestor) -> Ancestor {
    match (nearer, farther) {
        (Ancestor::Up(first), Ancestor::Up(second)) => Ancestor::Up(first + second),
        _ => Ancestor::ROOT,
    }
}

impl<'a> Scope<'a> for View<'a, '_> {
    fn budget(&mut self) -> &mut Budget {
        &mut self.ledger.budget
    }

    fn item(&mut self, at: At, owner: Owner, name: &'a str, subscripts: &[Member<'a>]) -> Checked<Item<'a>> {
        match self.find(at, owner, Name::Value(name))? {
            (ancestor, Some(Meaning::Items(items))) => {
                match items.get(name, subscripts).map_err(|cause| at.fault(cause))?.clone() {
                    Item::Number(expr) => self.inherit(at, ancestor, &expr).map(Item::Number),
                    member => Ok(member),
                }
            }
            (_, Some(_)) => Err(at.fault(format_args!("'{name}' is a set, not a number"))),
            (owner, None) if name.eq_ignore_ascii_case(STAGE) && subscripts.is_empty() => {
                Ok(Item::Number(self.parameter(Source { owner, datum: Datum::Stage })))
            }
            (ancestor, None) => Err(at.fault(self.undeclared(ancestor, "name", name))),
        }
    }

    fn set(&mut self, at: At, name: &'a str) -> Checked<Set<'a>> {
        match self.find(at, Owner::Up(0), Name::Value(name))?.1 {
            Some(Meaning::Set(set)) => Ok(set.clone()),
            Some(_) => Err(at.fault(format_args!("'{name}' is not a set"))),
            None if name.eq_ignore_ascii_case(COLUMNS) => Ok(self.context.headings.spare.clone()),
            None if name.eq_ignore_ascii_case(ANCESTORS) => Ok(Set::Range { first: 0, len: self.stage(at)? }),
            None => Err(at.fault(self.undeclared(Ancestor::OWN, "set", name))),
        }
    }

    fn takes(&mut self, at: At, owner: Owner, name: Name<'a>, place: usize, member: Member<'a>) -> bool {
        let meaning = self.find(at, owner, name).ok().and_then(|(_, meaning)| meaning);
        meaning.and_then(|meaning| meaning.sets().get(place)).is_none_or(|set| set.position(member).is_some())
    }

    fn decide(&mut self, at: At, data: &Expr) -> Checked<f64> {
        let key = self.draft.fingerprints([data])[0];
        let (formula, inputs) = with_inputs([data]);
        let sources = inputs.parameters.iter().map(|&number| self.draft.sources[number]).collect();
        self.ask(at, key, || Question::Data(formula, sources)).map(f64::from_bits)
    }

    fn is_by_stage(&self, data: &Expr) -> bool {
        let mut is_by_stage = true;
        Expr::walk([data], |part| match *part.node() {
            Node::Parameter(source) => {
                is_by_stage &= self.draft.sources[source as usize].datum == Datum::Stage
            }
            Node::Variable(_) => is_by_stage = false,
            _ => {}
        });
        is_by_stage
    }

    fn expectation(
        &mut self,
        at: At,
        among: Among<'a>,
        body: &'a Term<'a>,
        bound: &[Binding<'a>],
    ) -> Checked<Expr> {
        let among = Selection::new(at, among, self.site.cells.tree)?;
        let (draft, title) = (&mut self.draft, self.title.take());
        self.ledger.budget.spend(at, (draft.demands.len() / 100) as f64)?;
        let expectation = draft.expectations.len();
        draft.expectations.push(Expectation { at, among, body, bound: bound.to_vec() });
        let (column, sink) = match self.ledger.needs.of(at) {
            None => return Ok(stand_in(expectation).into()),
            Some(Need::Tally) => (stand_in(expectation), Sink::Tally(stand_in(expectation))),
            Some(Need::Variable) => {
                let name = title.unwrap_or_else(|| format!("E#{}", expectation + 1));
                let column = draft.shape.add_column(&name, f64::NEG_INFINITY, f64::INFINITY, 0.0);
                let row = draft.add_row(at, format!("{name}#def"), [0.0, 0.0].map(Expr::from));
                draft.shape.add_linear(row, column, -1.0);
                (column, Sink::Model(row.into()))
            }
        };
        draft.add_demand(Demand { expectation, factor: 1.0.into(), sink });
        Ok(column.into())
    }
}
