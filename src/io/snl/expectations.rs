//! Expectations, which a node writes and its descendants supply.
//!
//! While a term is lowered, a stand-in column holds the place of each. Where that turns out to be linear in a row
//! or the objective, the descendants add their parts there, just as `add to` does. Any other use needs the
//! expectation by itself, which the next pass over the statements provides.

use super::lower::{Among, Binding};
use super::nodes::Nodes;
use super::syntax::{At, Checked, Term};
use crate::io::table::excerpt;
use crate::{Ancestor, Column, Expr, Target};
use rustc_hash::FxHashMap;

/// No shape has this many columns, so the numbers from here on are free.
const FIRST_STAND_IN: usize = 1 << 31;

pub(super) struct Expectation<'a> {
    pub at: At,
    pub among: Selection,
    pub body: &'a Term<'a>,
    pub bound: Vec<Binding<'a>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Selection {
    Children,
    Kinds(Vec<usize>),
    Stage(i64),
}

/// Where a term goes.
#[derive(Clone, Copy, Hash)]
pub(super) enum Sink {
    Model(Target),
    /// The value of an expectation that reports use, by its stand-in.
    Tally(Column),
}

/// Asks each selected descendant to add its value of an expectation's body, times a factor.
pub(super) struct Demand {
    pub expectation: usize,
    pub factor: Expr,
    pub sink: Sink,
}

/// The demands on one selection of descendants.
pub(super) struct Demands {
    pub among: Selection,
    pub list: Vec<Demand>,
    pub fingerprint: u64,
}

/// What an expectation must be, beyond a part of a sum. A variable serves reports too.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Need {
    Tally,
    Variable,
}

#[derive(Default)]
pub(super) struct Needs {
    /// What earlier passes found, by the place of the expectation.
    known: FxHashMap<At, Need>,
    found: Vec<(At, Need)>,
}

impl Needs {
    pub fn of(&self, at: At) -> Option<Need> {
        self.known.get(&at).copied()
    }

    pub fn note(&mut self, at: At, need: Need) {
        if self.of(at) < Some(need) {
            self.found.push((at, need));
        }
    }

    /// Takes in what a pass has found, and says whether that calls for another.
    pub fn have_grown(&mut self) -> bool {
        let have_grown = !self.found.is_empty();
        self.found.sort_by_key(|(_, need)| *need);
        self.known.extend(self.found.drain(..));
        have_grown
    }
}

pub(super) fn stand_in(expectation: usize) -> Column {
    Column::new(Ancestor::OWN, FIRST_STAND_IN + expectation)
}

/// The number, in its owner's draft, of the expectation that a column stands in for.
pub(super) fn expectation_of(column: Column) -> Option<usize> {
    column.index().checked_sub(FIRST_STAND_IN)
}

pub(super) fn is_stand_in(column: Column) -> bool {
    expectation_of(column).is_some()
}

impl Selection {
    pub fn new(at: At, among: Among, tree: &Nodes) -> Checked<Self> {
        let number = |name: &str| tree.kinds.iter().position(|kind| kind == name);
        let kind = |name: &&str| {
            number(name).ok_or_else(|| {
                at.fault(format_args!(
                    "no node is of kind '{}'; write E[leaf: x], E[children: x] or E[stage 2: x]",
                    excerpt(name)
                ))
            })
        };
        match among {
            Among::Stage(stage) => Ok(Self::Stage(stage)),
            Among::Named([name]) if number(name).is_none() && name.eq_ignore_ascii_case("children") => {
                Ok(Self::Children)
            }
            Among::Named(names) => names.iter().map(kind).collect::<Checked<_>>().map(Self::Kinds),
        }
    }

    /// Whether it holds a descendant of this kind and stage, so many steps down.
    pub fn holds(&self, kind: usize, stage: usize, steps: usize) -> bool {
        match self {
            Self::Children => steps == 1,
            Self::Kinds(kinds) => kinds.contains(&kind),
            Self::Stage(selected) => *selected == stage as i64,
        }
    }
}
