//! The tables of a plan, which the summary and the page share.

use super::{Limit, Plan, Stage, Trade, Wealth};
use crate::alm::documents::{Money, Table, percent, plain, signed_percent};
use crate::alm::{EventTree, Formulation, Measure, Moments};

/// A smaller share of the portfolio would show as 0.0%.
pub(super) const VISIBLE_SHARE: f64 = 0.0005;
/// The tables and the chart by stage name this many assets, and sum up the others.
const MOST_ASSETS: usize = 8;
/// They show about this many stages, evenly spaced.
const MOST_STAGES: usize = 40;

/// The one order in which a plan lists its assets: by today's share, and then as the tree has them.
pub(super) fn asset_order(plan: &Plan) -> Vec<usize> {
    let shares = Vec::from_iter(plan.outcome.shares().map(|share| (share / VISIBLE_SHARE) as u64));
    let mut order = Vec::from_iter(0..shares.len());
    order.sort_by_key(|&asset| std::cmp::Reverse(shares[asset]));
    order
}

pub(super) fn today(plan: &Plan) -> Table {
    let (money, outcome) = (plan.money(), &plan.outcome);
    let has_holdings = outcome.trades.iter().any(|trade| trade.before > 0.0);
    let shares = Vec::from_iter(outcome.shares());
    let mut assets = asset_order(plan);
    assets.retain(|&asset| shares[asset] >= VISIBLE_SHARE || outcome.trades[asset].before > 0.0);
    let rows = assets.iter().map(|&asset| {
        let amounts = without_traces(&outcome.trades[asset], money).map(|amount| money.show_exactly(amount));
        let amounts = &amounts[if has_holdings { 0 } else { 3 }..];
        [&[plan.assets[asset].clone()], amounts, &[percent(shares[asset])]].concat()
    });
    let mut table = match has_holdings {
        true => Table::new("Today's trades", &["asset", "before", "buy", "sell", "after", "share"], rows),
        false => Table::new("Today's allocation", &["asset", "buy", "share"], rows),
    };
    table.title += plan.caveat();
    let others = match plan.assets.len() - assets.len() {
        0 => None,
        1 => Some("and next to nothing in 1 other asset".into()),
        others => Some(format!("and next to nothing in {others} other assets")),
    };
    let rate = outcome
        .contribution_rate
        .map(|rate| format!("the sponsor is to pay {} of the payroll", signed_percent(rate)));
    let blind = plan.ignores_obligations().then(|| {
        "this plan ignores the obligations: --measure surplus or --funding-floor would heed them".into()
    });
    table.note = Vec::from_iter([others, rate, blind].into_iter().flatten()).join("; ");
    table
}

/// None where there are no limits.
pub(super) fn limits(plan: &Plan) -> Option<Table> {
    plan.limits.first()?;
    let row = |limit: &Limit| {
        let at_most = if limit.is_confirmed { "" } else { "at most " };
        vec![
            limit.name.clone(),
            limit.shown_setting(),
            if limit.binds_today { "yes" } else { "no" }.into(),
            percent(limit.probability),
            format!("{at_most}{}", plan.objective_unit().show_exactly(limit.value_of_a_point)),
        ]
    };
    let headings = ["limit", "set at", "binds today", "binds later", "a point is worth"];
    let mut table = Table::new("Limits", &headings, plan.limits.iter().map(row));
    if plan.limits.iter().any(Limit::binds) {
        table.note =
            "a point's worth is what the objective gains if the limit is loosened by one percentage point"
                .into();
    }
    Some(table)
}

/// The money before, to buy, to sell and after, which still add up.
pub(super) fn without_traces(trade: &Trade, money: Money) -> [f64; 4] {
    let (buy, sell) = (money.clean(trade.buy), money.clean(trade.sell));
    let is_sold_off = sell > 0.0 && money.clean(trade.after) == 0.0;
    let sell = if is_sold_off { trade.before + buy } else { sell };
    [trade.before, buy, sell, trade.before + buy - sell]
}

/// The final wealth, and then what the model judges if that is something else.
pub(super) fn at_the_horizon(plan: &Plan) -> Vec<Table> {
    let mut tables = vec![distribution(plan, Measure::Wealth, &plan.outcome.final_wealth)];
    if plan.settings.measure != Measure::Wealth {
        tables.push(distribution(plan, plan.settings.measure, &plan.outcome.judged));
    }
    tables
}

fn distribution(plan: &Plan, measure: Measure, wealth: &Wealth) -> Table {
    let settings = &plan.settings;
    let mut figures = vec![
        ("expected".to_string(), wealth.mean),
        ("standard deviation".into(), wealth.variance.sqrt()),
        ("downside deviation".into(), wealth.semivariance.sqrt()),
        ("mean shortfall".into(), wealth.shortfall),
        (format!("mean of the worst {}% (CVaR)", plain(100.0 * (1.0 - settings.confidence))), wealth.cvar),
    ];
    if settings.formulation == Formulation::Shortfall && settings.measure == measure {
        figures.push((Formulation::Shortfall.risk_name().into(), wealth.target_semivariance.sqrt()));
    }
    let labels = Wealth::LEVELS.iter().map(|level| format!("{:.0}% quantile", 100.0 * level));
    figures.extend(labels.zip(wealth.quantiles.iter().copied()));
    let rows = figures.into_iter().map(|(label, figure)| vec![label, plan.show(measure, figure)]);
    Table::new(format!("Final {measure}"), &[], rows)
}

/// None for a plan of one stage.
pub(super) fn by_stage(plan: &Plan) -> Vec<Table> {
    match plan.stages.len() {
        1 => Vec::new(),
        _ => vec![wealth_by_stage(plan), trading_by_stage(plan), allocation_by_stage(plan)],
    }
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
    type Figure<'a> = &'a dyn Fn(&Stage) -> Option<String>;
    let all: [(&str, Figure); 7] = [
        ("turnover", &|stage| Some(percent(stage.turnover))),
        ("fees", &|stage| Some(plan.money().show(stage.fees))),
        ("funding ratio", &|stage| Some(percent(stage.funding?.ratio))),
        ("underfunded", &|stage| Some(percent(stage.funding?.underfunded))),
        ("below floor", &|stage| stage.funding?.below_floor.map(percent)),
        ("sponsor pays", &|stage| Some(plan.money().show(stage.sponsor_payment?))),
        ("next rate", &|stage| stage.contribution_rate.map(signed_percent)),
    ];
    let columns = Vec::from_iter(
        all.iter().filter(|(_, figure)| plan.stages.iter().any(|stage| figure(stage).is_some())),
    );
    let row = |(time, stage)| {
        [plain(time)]
            .into_iter()
            .chain(columns.iter().map(|(_, figure)| figure(stage).unwrap_or_default()))
            .collect()
    };
    let headings =
        Vec::from_iter([time_unit(plan)].into_iter().chain(columns.iter().map(|(heading, _)| *heading)));
    let has_funding = plan.stages.iter().any(|stage| stage.funding.is_some());
    let title = if has_funding { "Trading and funding" } else { "Trading" };
    Table::new(format!("{title} by {}", time_unit(plan)), &headings, shown_stages(plan).map(row))
}

/// The [`leading`] assets, each with its share at the shown stages.
pub(super) fn leading_shares(plan: &Plan) -> Vec<(&str, Vec<f64>)> {
    let stages = Vec::from_iter(shown_stages(plan).map(|(_, stage)| Vec::from_iter(stage.shares())));
    let over_time =
        |asset: usize| (plan.assets[asset].as_str(), stages.iter().map(|shares| shares[asset]).collect());
    leading(asset_order(plan).into_iter().map(over_time).collect())
}

/// Of assets with their shares over time, those that matter most at any time, in the order given; then the others
/// together.
pub(in crate::alm) fn leading(mut assets: Vec<(&str, Vec<f64>)>) -> Vec<(&str, Vec<f64>)> {
    let peak = |shares: &[f64]| shares.iter().copied().fold(0.0, f64::max);
    assets.retain(|(_, shares)| peak(shares) >= VISIBLE_SHARE);
    if assets.len() > MOST_ASSETS + 1 {
        let mut ranking = Vec::from_iter(0..assets.len());
        ranking.sort_by(|&one, &other| peak(&assets[other].1).total_cmp(&peak(&assets[one].1)));
        let (leaders, rest) = ranking.split_at_mut(MOST_ASSETS);
        leaders.sort_unstable();
        let others = (0..assets[0].1.len())
            .map(|time| rest.iter().map(|&asset| assets[asset].1[time]).sum())
            .collect();
        assets = leaders.iter().map(|&asset| assets[asset].clone()).chain([("others", others)]).collect();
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

impl EventTree {
    /// A table for each stage of [`EventTree::moments`]: each moment as asked, then as reached.
    pub fn moments_summary(&self) -> String {
        let mut text = String::new();
        for (number, stage) in (1..).zip(self.moments()) {
            let row = |name: &str, asked: &Moments, reached: &Moments, is_rate: bool| {
                let pair = |figure: fn(&Moments) -> f64, unit: &str| {
                    [asked, reached]
                        .map(|moments| format!("{}{unit}", Money::of(100.0).show(figure(moments))))
                };
                let money = Money::of(asked.mean.abs().max(asked.deviation));
                let level =
                    |figure: fn(&Moments) -> f64| [asked, reached].map(|moments| money.show(figure(moments)));
                let rates = match is_rate {
                    true => [
                        pair(|moments| 100.0 * moments.mean, "%"),
                        pair(|moments| 100.0 * moments.deviation, "%"),
                    ],
                    false => [level(|moments| moments.mean), level(|moments| moments.deviation)],
                };
                let shape = [pair(|moments| moments.skewness, ""), pair(|moments| moments.kurtosis, "")];
                let shape = shape.into_iter().filter(|_| asked.is_risky());
                [name.into()].into_iter().chain(rates.into_iter().chain(shape).flatten()).collect()
            };
            let assets = self.assets().iter().zip(stage.asked.iter().zip(&stage.reached));
            let assets = assets.map(|(name, (asked, reached))| row(name, asked, reached, true));
            let others =
                stage.others.iter().map(|other| row(&other.name, &other.asked, &other.reached, false));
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
                assets.chain(others),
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
