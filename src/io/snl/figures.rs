//! The figures that a model reports, worked out from a solution. They are no part of the model.

use super::cells::Cells;
use super::drafts::Drafts;
use super::expectations::expectation_of;
use super::formulas::{Inputs, with_inputs};
use super::syntax::At;
use crate::structure::Template;
use crate::{Ancestor, Column, Communicator, Error, Expr, Model, Result, Solution, memory};
use rustc_hash::FxHashMap;

/// What a node adds a term to, weighted as in the objective or in an ancestor's row.
#[derive(Clone, Copy)]
pub(super) enum Total {
    Figure(usize),
    /// An ancestor's expectation, by its stand-in.
    Tally(Column),
}

pub(super) struct FigureTerm {
    pub total: Total,
    pub expr: Expr,
}

/// The number of each figure, and where it is first reported.
#[derive(Default)]
pub(super) struct FigureNames(FxHashMap<String, (usize, At)>);

impl FigureNames {
    pub fn number(&mut self, at: At, name: String) -> usize {
        let fresh = self.0.len();
        self.0.entry(name).or_insert((fresh, at)).0
    }
}

/// What the nodes of one draft compute.
struct Recipe {
    terms: Template,
    inputs: Inputs,
    totals: Vec<Total>,
}

struct Node {
    parent: usize,
    weight: f64,
    recipe: usize,
    /// Where its columns, tallies and data start among those of all nodes.
    first_column: usize,
    first_tally: usize,
    first_datum: usize,
}

/// The `report` statements of a .snl file. Other formats have none.
#[derive(Default)]
pub struct Figures {
    /// In the order of the file, each with its number.
    names: Vec<(String, usize)>,
    recipes: Vec<Recipe>,
    nodes: Vec<Node>,
    data: Vec<f64>,
    columns: usize,
    tallies: usize,
    /// How many of the first nodes every rank holds; 0 in a whole model.
    shared_nodes: usize,
    /// How long a chain of expectations, each inside the next, can be.
    most_rounds: usize,
}

impl Figures {
    pub(super) fn new(names: FigureNames, all: &Drafts, cells: &Cells, model: &Model) -> Result<Self> {
        let mut names: Vec<_> = names.0.into_iter().collect();
        names.sort_by_key(|(_, (number, at))| (std::cmp::Reverse(at.0), *number));
        let names: Vec<_> = names.into_iter().map(|(name, (number, _))| (name, number)).collect();
        if names.is_empty() {
            return Ok(Self::default());
        }
        let recipes = all.drafts.iter().map(|draft| {
            let (terms, inputs) = with_inputs(draft.figure_terms.iter().map(|term| &term.expr));
            Recipe { terms, inputs, totals: draft.figure_terms.iter().map(|term| term.total).collect() }
        });
        let expectations: usize = all.drafts.iter().map(|draft| draft.expectations.len()).sum();
        let mut figures = Self {
            names,
            recipes: recipes.collect(),
            shared_nodes: model.shared_nodes,
            most_rounds: 2 + expectations * cells.stages.iter().max().unwrap_or(&0),
            ..Self::default()
        };
        let mut meter = memory::Meter::new(16.0, "the reports");
        for node in 0..model.node_count() {
            let (id, recipe) = (model.node_id(node) as usize, model.shape_id(node).index());
            let (draft, inputs) = (&all.drafts[recipe], &figures.recipes[recipe].inputs);
            meter.add((6 + inputs.parameters.len() + draft.expectations.len()) as f64)?;
            figures.nodes.push(Node {
                parent: model.parent(node).unwrap_or(0),
                weight: model.weight(node),
                recipe,
                first_column: figures.columns,
                first_tally: figures.tallies,
                first_datum: figures.data.len(),
            });
            let sources: Vec<_> = inputs.parameters.iter().map(|&number| draft.sources[number]).collect();
            figures.data.extend(cells.values(id, &sources)?);
            figures.columns += model.shape(node).column_count();
            figures.tallies += draft.expectations.len();
        }
        Ok(figures)
    }

    /// The names, with their subscripts, in the order of the file.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.names.iter().map(|(name, _)| name.as_str())
    }

    /// Each name with its value, which is NaN where it is not defined; none where the solve has no objective.
    /// Every rank must call it.
    ///
    /// # Errors
    /// When the solution is of another model.
    pub fn evaluate(&self, solution: &Solution, ranks: &Communicator) -> Result<Vec<(String, f64)>> {
        let (columns, alone) = (&solution.values.values, Communicator::default());
        if self.names.is_empty() || solution.report().objective.is_none() {
            return Ok(Vec::new());
        }
        let ranks = if self.shared_nodes > 0 { ranks } else { &alone };
        let misfit = || Error::argument("the solution is not of the model that has these reports");
        ranks.agree((columns.len() == self.columns).then_some(()).ok_or_else(misfit))?;

        // Each round settles the expectations whose bodies hold only settled ones.
        let (mut tallies, mut figures) = (vec![f64::NAN; self.tallies], Vec::new());
        for _ in 0..self.most_rounds {
            let earlier = tallies;
            (tallies, figures) = self.add_up(columns, &earlier, ranks);
            let differ = |(new, old): (&f64, &f64)| new != old && !(new.is_nan() && old.is_nan());
            if ranks.on_any([tallies.iter().zip(&earlier).any(differ)]) == [false] {
                break;
            }
        }
        Ok(self.names.iter().map(|(name, number)| (name.clone(), figures[*number])).collect())
    }

    /// The tallies and the figures, given earlier tallies.
    fn add_up(&self, columns: &[f64], earlier: &[f64], ranks: &Communicator) -> (Vec<f64>, Vec<f64>) {
        let (mut tallies, mut figures) = (vec![0.0; self.tallies], vec![0.0; self.names.len()]);
        let counted = self.nodes.iter().skip(if ranks.rank() > 0 { self.shared_nodes } else { 0 });
        for node in counted.filter(|node| !self.recipes[node.recipe].totals.is_empty()) {
            let Recipe { terms, inputs, totals } = &self.recipes[node.recipe];
            let mut numbers = self.data[node.first_datum..][..inputs.parameters.len()].to_vec();
            numbers.extend(inputs.columns.iter().map(|&column| {
                let owner = self.ancestor(node, column.owner);
                match expectation_of(column) {
                    Some(tally) => earlier[owner.first_tally + tally],
                    None => columns[owner.first_column + column.index()],
                }
            }));
            for (total, value) in totals.iter().zip(terms.evaluate(&numbers)) {
                let (sum, share) = match *total {
                    Total::Figure(figure) => (&mut figures[figure], node.weight),
                    Total::Tally(column) => {
                        let owner = self.ancestor(node, column.owner);
                        let tally = owner.first_tally + expectation_of(column).expect("it is a stand-in");
                        (
                            &mut tallies[tally],
                            if owner.weight > 0.0 { node.weight / owner.weight } else { 1.0 },
                        )
                    }
                };
                *sum += if share > 0.0 { share * value } else { 0.0 };
            }
        }
        let shared = self.nodes.get(self.shared_nodes).map_or(self.tallies, |node| node.first_tally);
        ranks.sum(&mut tallies[..shared]);
        ranks.sum(&mut figures);
        (tallies, figures)
    }

    fn ancestor<'a>(&'a self, node: &'a Node, ancestor: Ancestor) -> &'a Node {
        match ancestor {
            Ancestor::Up(steps) => (0..steps).fold(node, |below, _| &self.nodes[below.parent]),
            _ => &self.nodes[0],
        }
    }
}

impl std::fmt::Debug for Figures {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.names()).finish()
    }
}
