//! The charts of a plan, which the page and the picture share.

use super::tables::{asset_order, leading, leading_shares, shown_stages, time_unit};
use super::{Plan, Wealth};
use crate::alm::documents::{ACCENT, Axis, Chart, Drawing, PALETTE, bars, percent};

/// From the widest band of a fan to the narrowest.
const SHADES: [&str; 3] = ["#dbe8f2", "#b3cfe3", "#84b1d2"];
const MEAN: &str = PALETTE[5];
const FLOOR: &str = PALETTE[7];

/// A distribution at one time.
struct Slice<'a> {
    time: f64,
    mean: f64,
    /// For each of `Wealth::LEVELS`.
    quantiles: &'a [f64],
}

/// None for a plan of one stage.
pub(super) fn wealth(plan: &Plan) -> Option<Drawing> {
    let slices = Vec::from_iter(shown_stages(plan).map(|(time, stage)| Slice {
        time,
        mean: stage.wealth.mean,
        quantiles: &stage.wealth.quantiles,
    }));
    let chart = fan(&slices, Axis::of_money(values(&slices)))?;
    Some(finish(chart, plan, format!("Wealth over time{}", plan.caveat())))
}

/// The funding ratio against its floor, or else against full funding. None unless two stages have obligations.
pub(super) fn funding(plan: &Plan) -> Option<Drawing> {
    let slices = Vec::from_iter(shown_stages(plan).filter_map(|(time, stage)| {
        stage.funding.as_ref().map(|funding| Slice {
            time,
            mean: funding.ratio,
            quantiles: &funding.quantiles,
        })
    }));
    let (name, level) = match plan.settings.funding_floor {
        Some(floor) => (format!("floor, {}", percent(floor)), floor),
        None => ("fully funded".into(), 1.0),
    };
    let mut chart = fan(&slices, Axis::of_ratios(values(&slices).chain([level])))?;
    chart.line(&name, FLOOR, &vec![level; slices.len()]);
    Some(finish(chart, plan, "Funding ratio over time".into()))
}

/// None for a plan of one stage.
pub(super) fn allocation(plan: &Plan) -> Option<Drawing> {
    let times = times(plan);
    (times.len() > 1).then(|| {
        finish(Chart::stacked(times, &leading_shares(plan)), plan, "Mean allocation over time".into())
    })
}

pub(super) fn today(plan: &Plan) -> Drawing {
    let shares = Vec::from_iter(plan.outcome.shares());
    let assets =
        asset_order(plan).into_iter().map(|asset| (plan.assets[asset].as_str(), vec![shares[asset]]));
    let shown = Vec::from_iter(leading(assets.collect()).into_iter().map(|(name, shares)| (name, shares[0])));
    bars(format!("Today's allocation{}", plan.caveat()), &shown)
}

fn values<'a>(slices: &'a [Slice]) -> impl Iterator<Item = f64> + Clone + 'a {
    slices.iter().flat_map(|slice| slice.quantiles.iter().copied().chain([slice.mean]))
}

fn fan(slices: &[Slice], axis: Axis) -> Option<Chart> {
    slices.get(1)?;
    let mut chart = Chart::new(slices.iter().map(|slice| slice.time).collect(), axis);
    let quantile = |level: usize| Vec::from_iter(slices.iter().map(|slice| slice.quantiles[level]));
    for (low, shade) in SHADES.into_iter().enumerate() {
        let high = Wealth::LEVELS.len() - 1 - low;
        let name = format!("{:.0}–{:.0}%", 100.0 * Wealth::LEVELS[low], 100.0 * Wealth::LEVELS[high]);
        chart.band(&name, shade, &quantile(low), &quantile(high));
    }
    chart.line("median", ACCENT, &quantile(Wealth::LEVELS.len() / 2));
    chart.line("mean", MEAN, &Vec::from_iter(slices.iter().map(|slice| slice.mean)));
    Some(chart)
}

fn times(plan: &Plan) -> Vec<f64> {
    shown_stages(plan).map(|(time, _)| time).collect()
}

fn finish(chart: Chart, plan: &Plan, title: String) -> Drawing {
    chart.finish(title, &format!("{}s from today", time_unit(plan)), &times(plan))
}
