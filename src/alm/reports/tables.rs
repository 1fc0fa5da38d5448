//! The tables of a plan, which the summary and the page share.

use super::words::{Money, Table, percent, plain};
use super::{Plan, Replications, Stage, Trade, Wealth};
use crate::alm::{EventTree, Formulation, Moments};

/// A smaller share of the portfolio would show as 0.0%.
const VISIBLE_SHARE: f64 = 0.0005;
/// The tables and the chart by stage name this many assets, and sum up the others.
const MOST_ASSETS: usize = 8;
/// They show about this many stages, evenly spaced.
const MOST_STAGES: usize = 40;

/// Today's table first.
pub(super) fn all(plan: &Plan) -> Vec<Table> {
    let mut tables = vec![today(plan), final_wealth(plan)];
    if plan.stages.len() > 1 {
        tables.extend([wealth_by_stage(plan), trading_by_stage(plan), allocation_by_stage(plan)]);
    }
    if let Some(replications) = &plan.replications {
        tables.extend([spread(plan, replications), worth(plan, replications)]);
    }
    tables
}

fn today(plan: &Plan) -> Table {
    let (money, outcome) = (plan.money(), &plan.outcome);
    let has_holdings = outcome.trades.iter().any(|trade| trade.before > 0.0);
    let mut assets: Vec<_> = plan.assets.iter().zip(&outcome.trades).zip(outcome.shares()).collect();
    assets.retain(|((_, trade), share)| *share >= VISIBLE_SHARE || trade.before > 0.0);
    assets.sort_by(|one, other| other.1.total_cmp(&one.1));
    let rows = assets.iter().map(|((name, trade), share)| {
        let amounts = without_traces(trade, money).map(|amount| money.show_exactly(amount));
        let amounts = &amounts[if has_holdings { 0 } else { 3 }..];
        [&[name.to_string()], amounts, &[percent(*share)]].concat()
    });
    let mut table = match has_holdings {
        true => Table::new("Today's trades", &["asset", "before", "buy", "sell", "after", "share"], rows),
        false => Table::new("Today's allocation", &["asset", "buy", "share"], rows),
    };
    table.title += plan.caveat();
    table.note = match plan.assets.len() - assets.len() {
        0 => String::new(),
        1 => "and next to nothing in 1 other asset".into(),
        others => format!("and next to nothing in {others} other assets"),
    };
    table
}

/// The money before, to buy, to sell and after, which still add up.
fn without_traces(trade: &Trade, money: Money) -> [f64; 4] {
    let (buy, sell) = (money.clean(trade.buy), money.clean(trade.sell));
    let is_sold_off = sell > 0.0 && money.clean(trade.after) == 0.0;
    let sell = if is_sold_off { trade.before + buy } else { sell };
    [trade.before, buy, sell, trade.before + buy - sell]
}

fn final_wealth(plan: &Plan) -> Table {
    let (wealth, settings) = (&plan.outcome.final_wealth, &plan.settings);
    let mut figures = vec![
        ("expected".to_string(), wealth.mean),
        ("standard deviation".into(), wealth.variance.sqrt()),
        ("downside deviation".into(), wealth.semivariance.sqrt()),
        ("mean shortfall".into(), wealth.shortfall),
        (format!("mean of the worst {}% (CVaR)", plain(100.0 * (1.0 - settings.confidence))), wealth.cvar),
    ];
    if settings.formulation == Formulation::Shortfall {
        figures.push((Formulation::Shortfall.risk_name().into(), wealth.target_semivariance.sqrt()));
    }
    let labels = Wealth::LEVELS.iter().map(|level| format!("{:.0}% quantile", 100.0 * level));
    figures.extend(labels.zip(wealth.quantiles.iter().copied()));
    Table::new(
        "Final wealth",
        &[],
        figures.into_iter().map(|(label, amount)| vec![label, plan.money().show(amount)]),
    )
}

/// The stages to show, each after its time: in years where those are known, and otherwise its number.
pub(super) fn shown_stages(plan: &Plan) -> impl Iterator<Item = (f64, &Stage)> {
    let (last, step) = (plan.stages.len() - 1, plan.stages.len().div_ceil(MOST_STAGES));
    // A stage that no scenario reaches has no figures.
    let is_shown = move |&(number, stage): &(usize, &Stage)| {
        (number % step == 0 || number == last) && stage.wealth.mean.is_finite()
    };
    plan.stages
        .iter()
        .enumerate()
        .filter(is_shown)
        .map(|(number, stage)| (stage.years.unwrap_or(number as f64), stage))
}

pub(super) fn time_unit(plan: &Plan) -> &'static str {
    if plan.stages[0].years.is_some() { "year" } else { "stage" }
}

fn wealth_by_stage(plan: &Plan) -> Table {
    let row = |(time, stage): (f64, &Stage)| {
        let amounts =
            [&stage.wealth.mean].into_iter().chain(&stage.wealth.quantiles[1..Wealth::LEVELS.len() - 1]);
        [plain(time)].into_iter().chain(amounts.map(|&amount| plan.money().show(amount))).collect()
    };
    let headings = [time_unit(plan), "expected", "5%", "25%", "median", "75%", "95%"];
    Table::new(format!("Wealth by {}", time_unit(plan)), &headings, shown_stages(plan).map(row))
}

fn trading_by_stage(plan: &Plan) -> Table {
    let row = |(time, stage): (f64, &Stage)| {
        let funding =
            stage.funding.iter().flat_map(|funding| [funding.ratio, funding.underfunded].map(percent));
        [plain(time), percent(stage.turnover), plan.money().show(stage.fees)]
            .into_iter()
            .chain(funding)
            .collect()
    };
    let headings = [time_unit(plan), "turnover", "fees", "funding ratio", "underfunded"];
    let (title, headings) = match plan.stages.iter().any(|stage| stage.funding.is_some()) {
        true => ("Trading and funding", &headings[..]),
        false => ("Trading", &headings[..3]),
    };
    Table::new(format!("{title} by {}", time_unit(plan)), headings, shown_stages(plan).map(row))
}

/// The assets that matter most at any stage, then the others together, each with its share at the shown stages.
pub(super) fn leading_shares(plan: &Plan) -> Vec<(&str, Vec<f64>)> {
    let mut assets: Vec<_> = plan.assets.iter().map(|name| (name.as_str(), Vec::new())).collect();
    for (_, stage) in shown_stages(plan) {
        assets.iter_mut().zip(stage.shares()).for_each(|(asset, share)| asset.1.push(share));
    }
    let peak = |shares: &[f64]| shares.iter().copied().fold(0.0, f64::max);
    assets.retain(|(_, shares)| peak(shares) >= VISIBLE_SHARE);
    assets.sort_by(|one, other| peak(&other.1).total_cmp(&peak(&one.1)));
    if assets.len() > MOST_ASSETS + 1 {
        let rest = assets.split_off(MOST_ASSETS);
        let sum = |stage: usize| rest.iter().map(|(_, shares)| shares[stage]).sum();
        assets.push(("others", (0..rest[0].1.len()).map(sum).collect()));
    }
    assets
}

fn allocation_by_stage(plan: &Plan) -> Table {
    let assets = leading_shares(plan);
    let headings = Vec::from_iter([time_unit(plan)].into_iter().chain(assets.iter().map(|asset| asset.0)));
    let row = |(place, (time, _))| {
        [plain(time)]
            .into_iter()
            .chain(assets.iter().map(|asset: &(_, Vec<f64>)| percent(asset.1[place])))
            .collect()
    };
    Table::new(
        format!("Mean allocation by {}", time_unit(plan)),
        &headings,
        shown_stages(plan).enumerate().map(row),
    )
}

fn spread(plan: &Plan, replications: &Replications) -> Table {
    let row = |(asset, name): (usize, &String)| {
        let shares = replications.spread(asset).filter(|[.., most]| *most >= VISIBLE_SHARE)?;
        Some([name.clone()].into_iter().chain(shares.map(percent)).collect())
    };
    let title = format!("Today's shares on {} trees", replications.trees.len());
    let mut table = Table::new(
        title,
        &["asset", "least", "mean", "most"],
        plan.assets.iter().enumerate().filter_map(row),
    );
    let unsolved = replications.unsolved.iter().map(|(seed, status)| format!("seed {seed} ended {status}"));
    table.note =
        Vec::from_iter(unsolved.chain(replications.interrupted.then(|| "interrupted".into()))).join("; ");
    table
}

fn worth(plan: &Plan, replications: &Replications) -> Table {
    let is_money = plan.settings.formulation != Formulation::LogUtility;
    let unit = if is_money { plan.money() } else { Money::of(1.0) }.finer();
    let has_failures = replications.trees.iter().any(|tree| tree.failures > 0);
    let rows = replications.trees.iter().map(|tree| {
        let figures = [Some(tree.objective), tree.worth, tree.regret]
            .map(|figure| figure.map_or("none".into(), |figure| unit.show(figure)));
        [tree.seed.to_string()]
            .into_iter()
            .chain(figures)
            .chain(has_failures.then(|| tree.failures.to_string()))
            .collect()
    });
    let headings = ["seed", "on its own tree", "on the others", "below their best", "no plan on"];
    Table::new(
        "The objective with each tree's trades for today",
        &headings[..4 + usize::from(has_failures)],
        rows,
    )
}

impl EventTree {
    /// A table for each stage of [`EventTree::moments`]: each moment as asked, then as reached.
    pub fn moments_summary(&self) -> String {
        let mut text = String::new();
        for (number, stage) in (1..).zip(self.moments()) {
            let row = |(name, (asked, reached)): (&String, (&Moments, &Moments))| {
                let pair = |figure: fn(&Moments) -> f64, unit: &str| {
                    [asked, reached]
                        .map(|moments| format!("{}{unit}", Money::of(100.0).show(figure(moments))))
                };
                let rates = [
                    pair(|moments| 100.0 * moments.mean, "%"),
                    pair(|moments| 100.0 * moments.deviation, "%"),
                ];
                let shape = [pair(|moments| moments.skewness, ""), pair(|moments| moments.kurtosis, "")];
                let shape = shape.into_iter().filter(|_| asked.is_risky());
                [name.clone()].into_iter().chain(rates.into_iter().chain(shape).flatten()).collect()
            };
            let years = format!("{} year{}", plain(stage.years), if stage.years == 1.0 { "" } else { "s" });
            let mut table = Table::new(
                format!("Stage {number}: {years}, branching {}", stage.children),
                &[
                    "asset",
                    "mean",
                    "reached",
                    "deviation",
                    "reached",
                    "skewness",
                    "reached",
                    "kurtosis",
                    "reached",
                ],
                self.assets().iter().zip(stage.asked.iter().zip(&stage.reached)).map(row),
            );
            let (error, redraws) = (stage.correlation_error, stage.redraws);
            table.note = format!(
                "largest error of a correlation {error:.3}; no arbitrage; draws thrown away: {redraws}"
            );
            text += &format!("\n{table}");
        }
        text
    }
}
