//! A plan in full precision, for a spreadsheet.

use super::tables::{asset_order, without_traces};
use super::{Limit, Plan, Stage, Trade, Wealth};
use crate::alm::Fund;
use crate::alm::documents::Cell::{self, Amount, Flag, Number, Ratio};
use crate::alm::documents::{MOST_ROWS, Sheet, write_workbook};
use crate::alm::models::CASH_FLOW;
use crate::{Model, Result, Solution, Status, memory};
use std::path::Path;

/// A heading, and how its figures are shown.
type Heading = (&'static str, fn(f64) -> Cell);
/// A figure of a node, where it applies.
type Figure<'a> = (Heading, &'a dyn Fn(usize) -> Option<f64>);
/// A node's number in the whole tree, its name, its parent's, and its figures.
type NodeRow = (u64, String, String, Vec<Option<f64>>);

/// What a figure of a node takes on its way to the first rank.
const BYTES_A_FIGURE: f64 = 100.0;

impl Fund {
    /// Writes the `plan` at this `solution` for Excel: the sheets `Trades`, `Stages`, `Limits` and `Nodes`. The
    /// last has as many whole stages as Excel has rows for; if that is not all, a warning is returned. Every rank
    /// must call it, and the first writes.
    ///
    /// # Errors
    /// When `model` is not this fund's, or the file cannot be written. An existing file is then unchanged.
    pub fn write_workbook(
        &self,
        plan: &Plan,
        model: &Model,
        solution: &Solution,
        path: impl AsRef<Path>,
    ) -> Result<Option<String>> {
        self.check_model(model)?;
        let order = asset_order(plan);
        let (listed, count) = self.stages_that_fit(model);
        let figures = count * (3 * order.len() + 10) as f64;
        self.ranks
            .agree(memory::ensure(figures * BYTES_A_FIGURE, format_args!("a sheet of {count} nodes")))?;
        let sheets = [
            trades(plan, &order),
            stages(plan, &order),
            limits(plan),
            self.nodes(model, solution, &order, listed),
        ];
        self.ranks.agree(if self.ranks.rank() == 0 {
            write_workbook(path.as_ref(), &sheets)
        } else {
            Ok(())
        })?;
        Ok((listed < self.stages).then(|| {
            format!(
                "Excel has rows for the nodes of the first {listed} stages only; a solution file has them all"
            )
        }))
    }

    /// How many stages, and how many nodes they have.
    fn stages_that_fit(&self, model: &Model) -> (usize, f64) {
        let mut counts = vec![0.0; self.stages];
        (self.first_counted..model.node_count()).for_each(|node| counts[model.depth(node)] += 1.0);
        self.ranks.sum(&mut counts);
        while counts.iter().sum::<f64>() > MOST_ROWS as f64 {
            counts.pop();
        }
        (counts.len(), counts.iter().sum())
    }

    fn nodes(&self, model: &Model, solution: &Solution, order: &[usize], stages: usize) -> Sheet {
        let figures: [Figure; 9] = [
            (("stage", Number), &|node| Some(model.depth(node) as f64)),
            (("probability", Number), &|node| Some(model.weight(node))),
            (("cash_flow", Amount), &|node| Some(model.parameters(node)[CASH_FLOW])),
            (("sponsor_payment", Amount), &|node| self.sponsor_payment(model, solution, node)),
            (("fees", Amount), &|node| Some(self.fees(solution, node))),
            (("market_value", Amount), &|node| Some(self.market_value(solution, node))),
            (("obligations", Amount), &|node| self.owed(node)),
            (("funding_ratio", Ratio), &|node| self.funding_ratio(solution, node)),
            (("contribution_rate", Ratio), &|node| self.rate(model, solution, node)),
        ];
        type Part = fn(Trade) -> f64;
        let parts: [(&str, Part); 3] =
            [("hold", |trade| trade.after), ("buy", |trade| trade.buy), ("sell", |trade| trade.sell)];
        let by_asset = || parts.iter().flat_map(|&part| order.iter().map(move |&asset| (part, asset)));
        let row = |node: usize| -> NodeRow {
            let parent = model.parent(node).map(|parent| model.node_name(parent).into());
            let trades = by_asset().map(|((_, part), asset)| Some(part(self.trade(solution, node, asset))));
            let numbers = figures.iter().map(|(_, figure)| figure(node)).chain(trades).collect();
            (model.node_id(node), model.node_name(node).into(), parent.unwrap_or_default(), numbers)
        };
        let own =
            (self.first_counted..model.node_count()).filter(|&node| model.depth(node) < stages).map(row);
        let own = serde_json::to_vec(&Vec::from_iter(own)).expect("names and numbers have a JSON form");
        let decode =
            |bytes: Vec<u8>| serde_json::from_slice::<Vec<NodeRow>>(&bytes).expect("a rank wrote it so");
        let mut rows = Vec::from_iter(self.ranks.all_gather(&own).into_iter().flat_map(decode));
        rows.sort_by_key(|&(id, ..)| id);

        let cells = |(_, name, parent, numbers): NodeRow| {
            let kinds = figures
                .iter()
                .map(|((_, kind), _)| *kind)
                .chain(std::iter::repeat(Amount as fn(f64) -> Cell));
            let numbers = kinds.zip(numbers).map(|(kind, number)| Cell::optional(kind, number));
            [Cell::Text(name), Cell::Text(parent)].into_iter().chain(numbers).collect()
        };
        let mut sheet = Sheet::new("Nodes", &["node", "parent"], rows.into_iter().map(cells));
        sheet.headings.extend(figures.iter().map(|((heading, _), _)| heading.to_string()));
        sheet
            .headings
            .extend(by_asset().map(|((verb, _), asset)| format!("{verb}[{}]", self.assets[asset].name)));
        sheet
    }
}

fn trades(plan: &Plan, order: &[usize]) -> Sheet {
    let shares = Vec::from_iter(plan.outcome.shares());
    let row = |&asset: &usize| {
        let [before, buy, sell, after] = without_traces(&plan.outcome.trades[asset], plan.money());
        vec![
            Cell::text(&plan.assets[asset]),
            Amount(before),
            Amount(buy),
            Amount(sell),
            Amount(after),
            Ratio(shares[asset]),
        ]
    };
    let mut sheet =
        Sheet::new("Trades", &["asset", "before", "buy", "sell", "after", "share"], order.iter().map(row));
    sheet.headings.extend((plan.status != Status::Optimal).then(|| plan.caveat().trim().into()));
    sheet
}

/// Ends with the shares of the assets in this order.
pub(super) fn stages(plan: &Plan, order: &[usize]) -> Sheet {
    let has_sponsor = plan.settings.contribution_rate.is_some();
    let row = |(number, stage): (usize, &Stage)| {
        let mut cells =
            vec![Number(number as f64), Cell::optional(Number, stage.years), Amount(stage.wealth.mean)];
        cells.extend(stage.wealth.quantiles.iter().copied().map(Amount));
        cells.extend([
            Ratio(stage.turnover),
            Amount(stage.fees),
            Cell::optional(Ratio, stage.funding.map(|funding| funding.ratio)),
            Cell::optional(Ratio, stage.funding.map(|funding| funding.underfunded)),
        ]);
        if plan.settings.funding_floor.is_some() {
            cells.push(Cell::optional(Ratio, stage.funding.and_then(|funding| funding.below_floor)));
        }
        if has_sponsor {
            cells.extend([
                Cell::optional(Ratio, stage.contribution_rate),
                Cell::optional(Amount, stage.sponsor_payment),
            ]);
        }
        let shares = Vec::from_iter(stage.shares());
        cells.extend(order.iter().map(|&asset| Ratio(shares[asset])));
        cells
    };
    let mut sheet =
        Sheet::new("Stages", &["stage", "years", "expected_wealth"], plan.stages.iter().enumerate().map(row));
    let headings = &mut sheet.headings;
    headings.extend(Wealth::LEVELS.iter().map(|level| format!("wealth_p{:.0}", 100.0 * level)));
    headings.extend(["turnover", "fees", "funding_ratio", "underfunding_probability"].map(String::from));
    headings.extend(plan.settings.funding_floor.map(|_| "below_floor_probability".into()));
    if has_sponsor {
        headings.extend(["contribution_rate", "sponsor_payment"].map(String::from));
    }
    headings.extend(order.iter().map(|&asset| plan.assets[asset].clone()));
    sheet
}

pub(super) fn limits(plan: &Plan) -> Sheet {
    let row = |limit: &Limit| {
        vec![
            Cell::text(&limit.name),
            Number(limit.setting),
            Flag(limit.binds_today),
            Ratio(limit.probability),
            Number(limit.value_of_a_point),
            Flag(limit.is_confirmed),
        ]
    };
    let headings = ["name", "setting", "binds_today", "probability", "value_of_a_point", "confirmed"];
    Sheet::new("Limits", &headings, plan.limits.iter().map(row))
}
