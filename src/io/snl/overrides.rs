//! The option `set`: numbers that replace `let`s.

use super::sets::{Member, subscripted};
use super::syntax::{Action, Statement};
use crate::expr::literal;
use crate::io::table::excerpt;
use crate::{Error, Result};
use std::cell::Cell;

struct Override {
    name: String,
    subscripts: Vec<String>,
    value: f64,
    is_used: Cell<bool>,
}

pub(super) struct Overrides(Vec<Override>);

impl Overrides {
    /// Reads `limit=20;floor[2]=90%`.
    pub fn parse(text: &str) -> Result<Self> {
        text.split(';')
            .filter(|part| !part.trim().is_empty())
            .map(Override::parse)
            .collect::<Result<_>>()
            .map(Self)
    }

    /// Of several values for one name, the last counts.
    pub fn value(&self, name: &str, members: &[Member]) -> Option<f64> {
        let matching = self.0.iter().filter(|given| given.name == name && given.members() == members);
        matching.fold(None, |_, given| {
            given.is_used.set(true);
            Some(given.value)
        })
    }

    /// Refuses a value that has replaced nothing.
    pub fn check_used(&self, file: &str, statements: &[Statement]) -> Result<()> {
        let Some(unused) = self.0.iter().find(|given| !given.is_used.get()) else { return Ok(()) };
        let lets = statements.iter().filter_map(|statement| match &statement.action {
            Action::Let(head, _) if head.over.indices.is_empty() => Some(head.name.into()),
            Action::Let(head, _) => Some(format!("{}[MEMBER]", head.name)),
            _ => None,
        });
        let lets: Vec<String> = lets.take(20).collect();
        let hint = if lets.is_empty() { "it has none".into() } else { format!("it has {}", lets.join(", ")) };
        let name = excerpt(&subscripted(&unused.name, &unused.members()));
        Err(Error::argument(format!("{file}: there is no let '{name}' to set; {hint}")))
    }
}

impl Override {
    fn parse(text: &str) -> Result<Self> {
        let refuse = |cause| Error::argument(format!("cannot set '{}': {cause}", excerpt(text.trim())));
        let (target, value) = text.rsplit_once('=').ok_or_else(|| refuse("write NAME=VALUE"))?;
        let value = super::parse_expression(value, |_| None).ok().and_then(|value| literal(&value));
        let value = value.ok_or_else(|| refuse("the value must be a number, such as 0.2, 20% or 1/5"))?;
        let indexed = target.trim_end().strip_suffix(']').and_then(|target| target.split_once('['));
        let subscripts = indexed.iter().flat_map(|(_, members)| members.split(','));
        Ok(Self {
            name: indexed.map_or(target, |(name, _)| name).trim().into(),
            subscripts: subscripts.map(|member| member.trim().trim_matches('"').into()).collect(),
            value,
            is_used: Cell::new(false),
        })
    }

    fn members(&self) -> Vec<Member<'_>> {
        self.subscripts.iter().map(|text| Member::of(text)).collect()
    }
}
