//! An event tree given node by node, and the checks on its numbers.

use super::{Drawn, EventTree, Events};
use crate::alm::amounts::LARGEST_AMOUNT;
use crate::io::table::{ProbabilitySum, ROUNDED_SUM, excerpt};
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(super) struct Event {
    pub parent: usize,
    pub conditional: f64,
    pub liability: f64,
    pub contribution: f64,
    pub obligations: f64,
    pub payroll: f64,
    pub weight: f64,
    pub is_leaf: bool,
}

impl Event {
    pub(super) fn new(parent: usize, conditional: f64, liability: f64, contribution: f64) -> Self {
        Self {
            parent,
            conditional,
            liability,
            contribution,
            obligations: 0.0,
            payroll: 0.0,
            weight: 1.0,
            is_leaf: true,
        }
    }

    fn fault(&self, returns: &[f64], assets: &[String]) -> Option<String> {
        if !(0.0..=1.0 + ROUNDED_SUM).contains(&self.conditional) {
            return Some(format!("the probability {} is not between 0 and 1", self.conditional));
        }
        let in_range = |value: f64| value.abs() <= LARGEST_AMOUNT;
        if let Some(value) = [self.liability, self.contribution, self.obligations, self.payroll]
            .iter()
            .chain(returns)
            .find(|&&v| !in_range(v))
        {
            return Some(format!("{value:e} is not a number of size 1e18 or less"));
        }
        if self.obligations < 0.0 {
            return Some(format!(
                "the obligations are {}; state what is owed as a positive amount",
                self.obligations
            ));
        }
        if self.payroll < 0.0 {
            return Some(format!("the payroll is {}; state wages as a positive amount", self.payroll));
        }
        let (value, asset) = returns.iter().zip(assets).find(|(value, _)| **value < -1.0)?;
        Some(format!(
            "the return {value} of '{}' is below -100%; write a loss of five percent as -0.05 or -5%, or say \
             --returns percent",
            excerpt(asset)
        ))
    }
}

/// Parents come before their children.
#[derive(Clone)]
pub(super) struct Listed {
    /// Empty when the nodes go by their numbers.
    pub names: Vec<String>,
    pub events: Vec<Event>,
    returns: Vec<f64>,
}

impl Listed {
    /// Makes a tree of events that are in order. `refuse` says where a node came from.
    pub(super) fn check(
        assets: Vec<String>,
        names: Vec<String>,
        mut events: Vec<Event>,
        returns: Vec<f64>,
        refuse: &dyn Fn(usize, String) -> Error,
    ) -> Result<EventTree> {
        for (node, (event, returns)) in events.iter().zip(returns.chunks(assets.len())).enumerate() {
            if let Some(cause) = event.fault(returns, &assets) {
                return Err(refuse(node, cause));
            }
        }
        if ProbabilitySum::of(events[0].conditional) != ProbabilitySum::Exact {
            return Err(refuse(0, format!("the root's probability is {}; make it 1", events[0].conditional)));
        }
        events[0].parent = 0;
        let mut sums = vec![0.0; events.len()];
        events[1..].iter().for_each(|event| sums[event.parent] += event.conditional);
        let mut warnings = Vec::new();
        for node in 1..events.len() {
            let parent = events[node].parent;
            let sum = ProbabilitySum::of(sums[parent]);
            let fault = |advice: &str| {
                let name = names.get(parent).map_or_else(|| parent.to_string(), |name| excerpt(name));
                let sum = (sums[parent] * 1e10).round() / 1e10;
                refuse(
                    node,
                    format!("the probabilities of the children of '{name}' add up to {sum}, not 1; {advice}"),
                )
            };
            if sum == ProbabilitySum::Wrong {
                return Err(fault("each is conditional on the parent"));
            }
            if sum == ProbabilitySum::Rounded {
                if warnings.is_empty() {
                    warnings.push(fault("these and any like them were rescaled").to_string());
                }
                events[node].conditional /= sums[parent];
            }
            events[parent].is_leaf = false;
            events[node].weight = events[parent].weight * events[node].conditional.min(1.0);
        }
        Ok(EventTree {
            assets,
            events: Events::Listed(Self { names, events, returns }),
            warnings,
            moments: Vec::new(),
            states: Vec::new(),
        })
    }

    pub(super) fn returns_of(&self, node: usize) -> &[f64] {
        let assets = self.returns.len() / self.events.len();
        &self.returns[node * assets..][..assets]
    }

    /// An asset's return from the root to each leaf.
    pub(super) fn final_returns(&self, asset: usize) -> Vec<f64> {
        let mut growths = vec![1.0; self.events.len()];
        for (node, event) in self.events.iter().enumerate().skip(1) {
            growths[node] = growths[event.parent] * (1.0 + self.returns_of(node)[asset]);
        }
        growths
            .iter()
            .zip(&self.events)
            .filter(|(_, event)| event.is_leaf)
            .map(|(growth, _)| growth - 1.0)
            .collect()
    }

    pub(super) fn draw(&self, node: usize, returns: &mut [f64]) -> Drawn {
        returns.copy_from_slice(self.returns_of(node));
        let Event { conditional, weight, liability, contribution, obligations, payroll, is_leaf, .. } =
            self.events[node];
        Drawn { conditional, weight, liability, contribution, obligations, payroll, is_leaf }
    }
}
