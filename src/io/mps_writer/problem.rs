//! A flattened model as the plain numbers that MPS can hold.

use super::names::harmless;
use crate::expr::{Polynomial, Products};
use crate::structure::{evaluate, sum_repeats};
use crate::{Column, Error, ErrorKind, Model, Result, Target, memory};
use std::collections::BTreeMap;

pub(super) type Triplet = ([usize; 2], f64);

/// Each list of triplets is sorted and has no position twice.
#[derive(Default)]
pub(super) struct Problem {
    pub objective_name: String,
    pub column_names: Vec<String>,
    pub row_names: Vec<String>,
    pub column_bounds: Vec<(f64, f64)>,
    pub row_bounds: Vec<(f64, f64)>,
    pub costs: Vec<f64>,
    pub constant: f64,
    /// By column, then row.
    pub entries: Vec<Triplet>,
    pub objective_products: Vec<Triplet>,
    pub row_products: BTreeMap<usize, Vec<Triplet>>,
}

impl Problem {
    pub fn of(model: &Model) -> Result<Self> {
        let mut flat = model.flat_shape()?;
        flat.row_names.push("objective".into());
        let mut row_names = harmless(flat.row_names);
        let mut problem = Self {
            objective_name: row_names.pop().unwrap_or_default(),
            column_names: harmless(flat.column_names),
            row_names,
            column_bounds: flat.columns.iter().map(|data| (data.lower.at(&[]), data.upper.at(&[]))).collect(),
            row_bounds: flat.rows.iter().map(|data| (data.lower.at(&[]), data.upper.at(&[]))).collect(),
            costs: flat.columns.iter().map(|data| data.cost.at(&[])).collect(),
            constant: flat.constant.map_or(0.0, |constant| constant.at(&[])),
            ..Self::default()
        };
        for (row, column, value) in flat.entries {
            problem.add_linear(row.into(), column, value.at(&[]));
        }
        for (first, second, value) in flat.quadratic {
            problem.add_product(Target::Objective, first, second, value.at(&[]));
        }
        let mut budget = memory::Meter::new(100.0, "multiplying out the quadratic terms");
        for (target, term) in &flat.terms {
            problem.add_polynomial(
                *target,
                Polynomial::expand(term, Products::All, &mut |work| budget.add(work))?,
            )?;
        }
        let lists = [&mut problem.entries, &mut problem.objective_products];
        lists.into_iter().chain(problem.row_products.values_mut()).for_each(sum_repeats);
        match problem.row_bounds.iter().position(|(lower, upper)| lower > upper) {
            Some(row) => Err(unsupported(&problem.row_names[row], "a lower bound above its upper bound")),
            None => Ok(problem),
        }
    }

    fn add_polynomial(&mut self, target: Target, sum: Polynomial) -> Result<()> {
        let mut values = [&sum.constant].into_iter().chain(sum.linear.values()).chain(sum.quadratic.values());
        if !sum.other_terms.is_empty() || !values.all(|coefficient| evaluate(coefficient).is_finite()) {
            let name = if let Target::Row(row) = target {
                &self.row_names[row.index()]
            } else {
                &self.objective_name
            };
            return Err(unsupported(name, "a term that is neither linear nor quadratic"));
        }
        match target {
            Target::Objective => self.constant += evaluate(&sum.constant),
            Target::Row(row) => {
                let (bounds, constant) = (&mut self.row_bounds[row.index()], evaluate(&sum.constant));
                *bounds = (bounds.0 - constant, bounds.1 - constant);
            }
        }
        for (column, coefficient) in &sum.linear {
            self.add_linear(target, Column::from_key(*column), evaluate(coefficient));
        }
        for (&(first, second), coefficient) in &sum.quadratic {
            self.add_product(
                target,
                Column::from_key(first),
                Column::from_key(second),
                evaluate(coefficient),
            );
        }
        Ok(())
    }

    fn add_linear(&mut self, target: Target, column: Column, value: f64) {
        match target {
            Target::Objective => self.costs[column.index()] += value,
            Target::Row(row) => self.entries.push(([column.index(), row.index()], value)),
        }
    }

    fn add_product(&mut self, target: Target, first: Column, second: Column, value: f64) {
        let products = match target {
            Target::Objective => &mut self.objective_products,
            Target::Row(row) => self.row_products.entry(row.index()).or_default(),
        };
        products.push(([first.min(second).index(), first.max(second).index()], value));
    }
}

fn unsupported(row: &str, what: &str) -> Error {
    Error::new(
        ErrorKind::Unsupported,
        format!("row '{row}' has {what}, which MPS cannot hold; solve the model as it is"),
    )
}
