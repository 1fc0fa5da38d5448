//! Sets, the indices that run over them, and subscripts.

use super::{Item, Lowering, Name, Scope};
use crate::Expr;
use crate::expr::literal;
use crate::io::snl::sets::{Member, Set};
use crate::io::snl::syntax::{At, Checked, Over, Owner, SetForm, Term};

/// Whole numbers up to here are exact as floats.
const LARGEST_SUBSCRIPT: f64 = 1e15;

/// An index in force.
#[derive(Clone)]
pub(in crate::io::snl) struct Binding<'a> {
    pub name: Option<&'a str>,
    pub member: Member<'a>,
    pub set: Set<'a>,
}

impl<'a, S: Scope<'a>> Lowering<'a, S> {
    pub(super) fn index(&self, name: &str) -> Option<&Binding<'a>> {
        self.bound.iter().rev().find(|binding| binding.name == Some(name))
    }

    /// What a name means without a prefix or subscripts.
    pub(super) fn plain(&mut self, at: At, name: &'a str) -> Checked<Item<'a>> {
        match self.index(name) {
            Some(binding) => Ok(binding.member.into()),
            None => self.scope.item(at, Owner::Up(0), name, &[]),
        }
    }

    pub fn subscripts(
        &mut self,
        owner: Owner,
        of: Name<'a>,
        terms: &'a [Term<'a>],
    ) -> Checked<Vec<Member<'a>>> {
        let member = |(place, term): (usize, &'a Term<'a>)| {
            let Some(name) = term.plain_name() else {
                return self.item(term).and_then(|item| self.member(term.at, item));
            };
            if let Some(binding) = self.index(name) {
                return Ok(binding.member);
            }
            let spelt = Member::Name(name);
            let Ok(item) = self.plain(term.at, name) else { return Ok(spelt) };
            let is_constant =
                matches!(&item, Item::Number(value) if literal(value).and_then(as_whole).is_some());
            // A member keeps its meaning beside a `param` or a variable of its name.
            if !is_constant && self.scope.takes(term.at, owner, of, place, spelt) {
                return Ok(spelt);
            }
            self.member(term.at, item)
        };
        terms.iter().enumerate().map(member).collect()
    }

    pub(super) fn member(&mut self, at: At, item: Item<'a>) -> Checked<Member<'a>> {
        match item {
            Item::Name(name) => Ok(Member::Name(name)),
            Item::Number(number) => self.whole(at, &number).map(Member::Number),
        }
    }

    pub(super) fn whole_term(&mut self, term: &'a Term<'a>) -> Checked<i64> {
        self.term(term).and_then(|number| self.whole(term.at, &number))
    }

    pub(super) fn whole(&mut self, at: At, number: &Expr) -> Checked<i64> {
        let value = self.decided(at, number)?;
        as_whole(value).ok_or_else(|| at.fault(format_args!("this must be a whole number, not {value}")))
    }

    /// The value, in the node at hand, of what settles the form of a statement.
    pub(super) fn decided(&mut self, at: At, data: &Expr) -> Checked<f64> {
        let value = match literal(data) {
            Some(value) => value,
            None if self.scope.budget().has_variable(at, data)? => {
                return Err(
                    at.fault("a subscript, a set or a condition on its members cannot hold a variable")
                );
            }
            None => self.scope.decide(at, data)?,
        };
        if value.is_nan() { Err(at.fault("this is not defined: it gives no number")) } else { Ok(value) }
    }

    pub fn set(&mut self, form: &'a SetForm<'a>) -> Checked<Set<'a>> {
        let (at, members, are_headings) = match form {
            SetForm::Named(at, name) => return self.scope.set(*at, name),
            SetForm::Range(ends) => {
                let (first, last) = (self.whole_term(&ends[0])?, self.whole_term(&ends[1])?);
                return Ok(Set::Range { first, len: (last - first + 1).max(0) as usize });
            }
            SetForm::Listed(at, labels) => (*at, labels.iter().copied().map(Member::of).collect(), false),
            SetForm::Subset(at, over) => {
                let (sets, mut kept) = (self.sets(over)?, Vec::new());
                self.for_each(*at, over, &sets, |this, members| {
                    this.holds(*at, over).map(|holds| kept.extend(holds.then_some(members[0])))
                })?;
                (*at, kept, sets[0].has_headings())
            }
        };
        self.spend(at, members.len() as f64)?;
        Set::listed(members, are_headings)
            .map_err(|twice| at.fault(format_args!("'{twice}' is listed twice")))
    }

    pub fn sets(&mut self, over: &'a Over<'a>) -> Checked<Vec<Set<'a>>> {
        over.indices.iter().map(|index| self.set(&index.set)).collect()
    }

    /// Calls `body` for each combination of members, whatever the conditions, the last index running fastest.
    pub fn for_each(
        &mut self,
        at: At,
        over: &Over<'a>,
        sets: &[Set<'a>],
        mut body: impl FnMut(&mut Self, &[Member<'a>]) -> Checked<()>,
    ) -> Checked<()> {
        let count = sets.iter().fold(1_usize, |count, set| count.saturating_mul(set.len()));
        self.spend(at, count as f64 * sets.len() as f64)?;
        let (outer, mut members) = (self.bound.len(), vec![Member::Number(0); sets.len()]);
        let bindings = over.indices.iter().zip(sets);
        self.bound.extend(bindings.map(|(index, set)| Binding {
            name: index.name,
            member: Member::Number(0),
            set: set.clone(),
        }));
        let outcome = (0..count).try_for_each(|mut rest| {
            for (member, binding) in members.iter_mut().zip(&mut self.bound[outer..]).rev() {
                let size = binding.set.len();
                (binding.member, rest) = (binding.set.member(rest % size), rest / size);
                *member = binding.member;
            }
            body(self, &members)
        });
        self.bound.truncate(outer);
        outcome
    }
}

pub(super) fn as_whole(value: f64) -> Option<i64> {
    (value.fract() == 0.0 && value.abs() <= LARGEST_SUBSCRIPT).then_some(value as i64)
}
