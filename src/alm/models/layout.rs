//! Where the nodes of one kind keep their numbers and their limits.

use crate::{Parameter, Shape};

/// Every node's first parameter.
pub(crate) const CASH_FLOW: usize = 0;

/// Where every node has its cash row.
pub(crate) fn cash_row(assets: usize) -> usize {
    assets
}

/// A kind of node. The root of a tree of one node is its leaf too.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Role {
    pub root: bool,
    pub leaf: bool,
}

/// What a parameter stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Datum {
    CashFlow,
    /// Of the asset at this place.
    Growth(usize),
    ForcedSales,
    /// Of a power utility; 0 where the logarithm takes its place.
    Power,
    /// 1 there, and otherwise 0.
    IsLogarithmic,
    Obligations,
    /// The market value that the funding floor asks for.
    Floor,
    /// The coefficient of the parent's contribution rate in the cash row.
    MinusPayroll,
    /// Its coefficient in the objective.
    RateCost,
}

/// One limit of the settings, which has rows in many nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rule {
    /// Of the share rule at this place.
    MinShare(usize),
    MaxShare(usize),
    /// Of the asset at this place.
    MaxSale(usize),
    MaxTurnover,
    FundingFloor,
    MinRate,
    MaxRate,
    MaxRateChange,
    RiskLimit,
}

/// A row of a limit. It has one finite bound.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LimitRow {
    pub rule: Rule,
    pub row: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    /// One for each parameter.
    pub data: Vec<Datum>,
    pub limits: Vec<LimitRow>,
}

impl Layout {
    pub fn parameter(&self, datum: Datum) -> Option<usize> {
        self.data.iter().position(|&known| known == datum)
    }

    pub fn add_parameter(&mut self, shape: &mut Shape, name: impl Into<String>, datum: Datum) -> Parameter {
        self.data.push(datum);
        shape.add_parameter(name)
    }
}
