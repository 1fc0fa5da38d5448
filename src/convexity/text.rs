//! Terms as text, for messages.

use super::graph::{Datum, Id, Part};
use super::study::Study;
use crate::expr::Node;
use crate::{Ancestor, Column, Model, Target};

/// Deeper parts, and further terms or branches, are shown as dots.
const DEPTH: usize = 4;
const WIDTH: usize = 3;

impl Study {
    pub fn describe(&self, id: Id, model: &Model) -> String {
        self.text(id, model, DEPTH)
    }

    pub(super) fn describe_target(&self, target: Target, model: &Model) -> String {
        let node = self.setting.node;
        let place = match target {
            Target::Objective => "the objective".into(),
            Target::Row(row) => {
                format!("row '{}'", model.row_name(model.ancestor(node, row.owner), row.index()))
            }
        };
        let is_flat = model.node_count() == 1 && model.shared_nodes == 0;
        if is_flat { place } else { format!("{place} at node {}", model.node_name(node)) }
    }

    pub(super) fn describe_column(&self, column: Column, model: &Model) -> String {
        let name = model.column_name(model.ancestor(self.setting.node, column.owner), column.index());
        match column.owner {
            Ancestor::Up(steps) => format!("{}{name}", "parent.".repeat(steps as usize)),
            Ancestor::ROOT => format!("root.{name}"),
            Ancestor::Level(level) => format!("level{level}.{name}"),
        }
    }

    fn text(&self, id: Id, model: &Model, depth: usize) -> String {
        let inner = |x: Id| self.text(x, model, depth - 1);
        let factor = |x: Id| match self.graph.parts[x] {
            Part::Sum(..) | Part::Product(_) | Part::Quotient(_) | Part::Power(..) => {
                format!("({})", inner(x))
            }
            _ => inner(x),
        };
        let list = |mut items: Vec<String>, count: usize, separator: &str| {
            items.extend((count > WIDTH).then(|| "...".into()));
            items.join(separator)
        };
        let branches =
            |all: &[Id]| list(all.iter().take(WIDTH).map(|&x| inner(x)).collect(), all.len(), ", ");
        match &self.graph.parts[id] {
            Part::Column(column) => self.describe_column(*column, model),
            _ if depth == 0 => "...".into(),
            Part::Sum(constant, terms) => {
                let term = |&(x, coefficient): &(Id, Datum)| match self.data[coefficient].value() {
                    Some(1.0) => inner(x),
                    Some(-1.0) => format!("-{}", inner(x)),
                    _ => format!("{} * {}", self.datum(coefficient, model), inner(x)),
                };
                let mut shown = Vec::from_iter(terms.iter().take(WIDTH).map(term));
                if terms.is_empty() || (terms.len() <= WIDTH && self.data[*constant].value() != Some(0.0)) {
                    shown.push(self.datum(*constant, model));
                }
                list(shown, terms.len(), " + ").replace("+ -", "- ")
            }
            Part::Unary(op, x) => format!("{}({})", format!("{op:?}").to_lowercase(), inner(*x)),
            Part::Power(x, exponent) if self.data[*exponent].value() == Some(0.5) => {
                format!("sqrt({})", inner(*x))
            }
            Part::Power(x, exponent) => format!("{}^{}", factor(*x), self.datum(*exponent, model)),
            Part::Product([x, y]) => format!("{} * {}", factor(*x), factor(*y)),
            Part::Quotient([x, y]) => format!("{} / {}", factor(*x), factor(*y)),
            Part::Greatest(all) => format!("max({})", branches(all)),
            Part::Least(all) => format!("min({})", branches(all)),
            Part::Other(written) => match self.graph.data[*written].node() {
                Node::Binary(op, _) => format!("{op:?}(...)").to_lowercase(),
                _ => "if(...)".into(),
            },
        }
    }

    /// Its value in the node that the message names, to six digits.
    fn datum(&self, datum: Datum, model: &Model) -> String {
        let mut interpreter = crate::expr::Interpreter::new(&self.graph.data[datum..=datum]);
        let value: f64 = interpreter.run(model.numbers(self.setting.node), |_| f64::NAN).sum();
        format!("{:?}", format!("{value:.5e}").parse().unwrap_or(value)).trim_end_matches(".0").into()
    }
}
