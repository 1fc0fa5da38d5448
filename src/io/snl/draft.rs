//! What the statements come to for like nodes: a shape in the making, and what descendants can use of it.

use super::cells::Source;
use super::expectations::{Demand, Demands, Expectation, expectation_of};
use super::figures::FigureTerm;
use super::formulas::Formulas;
use super::lower::{Item, Name, folded};
use super::questions::fingerprint;
use super::symbols::{Meaning, Symbol};
use super::syntax::{At, Checked};
use crate::expr::{Node, literal, plus};
use crate::{Column, Expr, Row, Shape};
use rustc_hash::FxHashMap;

/// Parameters in its expressions count the `sources`.
#[derive(Default)]
pub(super) struct Draft<'a> {
    /// Its rows await their bounds.
    pub shape: Shape,
    pub sources: Vec<Source>,
    pub formulas: Formulas,
    pub row_bounds: Vec<(At, [Expr; 2])>,
    pub constants: Vec<(At, Expr)>,
    /// Constants added to ancestors' rows.
    pub offsets: Vec<(Row, Expr)>,
    pub symbols: FxHashMap<Name<'a>, Symbol<'a>>,
    pub expectations: Vec<Expectation<'a>>,
    pub demands: Vec<Demands>,
    pub figure_terms: Vec<FigureTerm>,
}

impl<'a> Draft<'a> {
    pub fn add_row(&mut self, at: At, name: String, bounds: [Expr; 2]) -> Row {
        self.row_bounds.push((at, bounds));
        self.shape.add_row(name, 0.0, 0.0)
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

    pub fn add_demand(&mut self, demand: Demand) {
        let Expectation { at, among, bound, .. } = &self.expectations[demand.expectation];
        let members: Vec<_> = bound.iter().map(|binding| (binding.name, binding.member)).collect();
        let news = fingerprint((at, members, demand.sink, self.fingerprints([&demand.factor])));
        let place = self.demands.iter().rposition(|demands| demands.among == *among).unwrap_or_else(|| {
            self.demands.push(Demands { among: among.clone(), list: Vec::new(), fingerprint: 0 });
            self.demands.len() - 1
        });
        let demands = &mut self.demands[place];
        demands.fingerprint = fingerprint((demands.fingerprint, news));
        demands.list.push(demand);
    }

    /// Where the first of the demands is written.
    pub fn place_of(&self, demands: &Demands) -> At {
        self.expectations[demands.list[0].expectation].at
    }

    /// The same for two drafts that mean the same by a name.
    pub fn fingerprint_of(&self, name: Name<'a>) -> u64 {
        let Some(symbol) = self.symbols.get(&name) else { return 0 };
        *symbol.fingerprint.get_or_init(|| match &symbol.meaning {
            Meaning::Set(set) => fingerprint(set),
            Meaning::Rows(rows) => fingerprint((&rows.sets, &rows.entries)),
            Meaning::Items(items) => {
                let (mut numbers, mut names) = (Vec::new(), Vec::new());
                for (place, entry) in items.entries.iter().enumerate() {
                    match entry {
                        Some(Item::Number(number)) => numbers.push(number),
                        Some(Item::Name(name)) => names.push((place, Some(name))),
                        None => names.push((place, None)),
                    }
                }
                fingerprint((&items.sets, names, self.fingerprints(numbers)))
            }
        })
    }

    /// For each expression, a number that depends on what it computes and not on how the sources are counted.
    pub fn fingerprints<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr> + Clone) -> Vec<u64> {
        let mut known = FxHashMap::<usize, u64>::default();
        Expr::walk(exprs.clone(), |part| {
            let node = part.node();
            let own = match node {
                Node::Constant(value) => value.to_bits(),
                Node::Variable(key) => {
                    let column = Column::from_key(*key);
                    let own = expectation_of(column).filter(|_| column.owner == crate::Ancestor::OWN);
                    fingerprint((key, own.map(|number| self.expectations[number].at)))
                }
                Node::Parameter(source) => fingerprint(self.sources[*source as usize]),
                Node::Unary(op, _) => fingerprint(op),
                Node::Binary(op, _) => fingerprint(op),
                _ => 0,
            };
            let operands: Vec<_> = node.operands().iter().map(|operand| known[&operand.address()]).collect();
            known.insert(part.address(), fingerprint((std::mem::discriminant(node), own, operands)));
        });
        exprs.into_iter().map(|expr| known[&expr.address()]).collect()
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
