//! One expression by itself, whose names the caller knows.

use super::budget::Budget;
use super::lower::{Among, Binding, Item, Lowering, Name, Scope, refuse_jumps};
use super::sets::{Member, Set, subscripted};
use super::syntax::{At, Checked, Owner, Script, Term};
use super::{PARSED_SIZE, grammar};
use crate::io::table::excerpt;
use crate::{Expr, Result, memory};

/// Parses one expression of the .snl language.
///
/// `resolve` gets each name in full, with its ancestor and subscripts: `x`, `parent.x`, `root.ship[north,3]`.
pub(crate) fn parse_expression(text: &str, resolve: impl FnMut(&str) -> Option<Expr>) -> Result<Expr> {
    memory::ensure(PARSED_SIZE * text.len() as f64, "the expression")?;
    let lowered = grammar::parse_term(text).and_then(|term| {
        let mut lower = Lowering::new(Resolver { resolve, budget: Budget::new() });
        let expr = lower.term(&term)?;
        refuse_jumps(term.at, &expr, &mut lower.scope.budget).map(|()| expr)
    });
    lowered.map_err(|fault| Script { file: "expression", text }.error(fault))
}

struct Resolver<F> {
    resolve: F,
    budget: Budget,
}

impl<'a, F: FnMut(&str) -> Option<Expr>> Scope<'a> for Resolver<F> {
    fn budget(&mut self) -> &mut Budget {
        &mut self.budget
    }

    fn item(&mut self, at: At, owner: Owner, name: &'a str, subscripts: &[Member<'a>]) -> Checked<Item<'a>> {
        let prefix = match owner {
            Owner::Up(steps) => "parent.".repeat(steps),
            Owner::Root => "root.".into(),
            Owner::Stage(_) => return Err(at.fault("here an ancestor can only be 'parent' or 'root'")),
        };
        let name = prefix + &subscripted(name, subscripts);
        let unknown = || at.fault(format_args!("there is no column or parameter '{}'", excerpt(&name)));
        (self.resolve)(&name).map(Item::Number).ok_or_else(unknown)
    }

    fn set(&mut self, at: At, name: &str) -> Checked<Set<'a>> {
        Err(at.fault(format_args!(
            "there is no set '{}'; write a range such as 1..5, or members such as {{a, b}}",
            excerpt(name)
        )))
    }

    fn takes(&mut self, _: At, _: Owner, _: Name<'a>, _: usize, _: Member<'a>) -> bool {
        true
    }

    fn decide(&mut self, at: At, _: &Expr) -> Checked<f64> {
        Err(at.fault("this must be the same in every node"))
    }

    fn is_by_stage(&self, _: &Expr) -> bool {
        false
    }

    fn expectation(&mut self, at: At, _: Among<'a>, _: &'a Term<'a>, _: &[Binding<'a>]) -> Checked<Expr> {
        Err(at.fault("only a .snl file can take an expectation; let the descendants add to the row"))
    }
}
